"""Packing with several limits: take one bin fewer than the best plan has, and remove the overload.

Under several limits few exchanges keep both bins within all of them, so this search passes through
plans that do not. It is modern GES on a model of its own. Each limit of each bin has a weight that
grows while it is exceeded, so that the search leaves a local optimum (Morris's breakout method).
"""

from typing import Any, NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges_plus.local.evolution import modern_search, new_rows
from gestui.solvers.core import model as hooks
from gestui.solvers.core import moves
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Rng, at
from gestui.solvers.kernels.index_set import IndexSet, include, new_index_set
from gestui.solvers.kernels.random import below
from gestui.solvers.operators.pool import new_pool
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.constrained import Constrained

MOST_ITEMS = 2000  # it saves one bin at a time, which is too slow for more
PATIENCE = 400  # steps; an attempt that is stuck for longer seldom succeeds
GROWTH = 0.3  # of the weight of an exceeded limit, at each reweighing
HEAVIEST = 1e6  # a weight that passes this starts again at 1
FLAT_CHARGE = 0.05  # for any overload at all, as a share of the limit
ONE_ITEM_LEAVES = hooks.MoveSettings(most_drawn=1, receivers=8, hottest=0.04, coldest=0.04)
EFFORT_PER_OFFSPRING = 1.2e-3


class OverloadModel(NamedTuple):
    sizes: Ints  # [item, dimension]. NONE, as the last item, has none.
    share: Floats  # by dimension: one over its limit
    excess: Ints  # [bin, dimension]: the load less the limit
    weight: Floats
    charge: Floats  # by bin: its weighted overload
    overloaded: IndexSet


class FewerBins(Constrained):
    """Its objective is the number of overloaded bins."""

    bins = 0

    @property
    def group_count(self) -> int:
        return self.bins

    def model(self, exponent: float) -> Any:
        excess = -np.tile(self.limits, (self.bins, 1))
        return OverloadModel(
            sizes=np.vstack([self.sizes, np.zeros_like(self.limits)]),
            share=1.0 / self.limits,
            excess=excess,
            weight=np.ones(excess.shape),
            charge=np.zeros(self.bins),
            overloaded=new_index_set(self.bins),
        )

    def move_settings(self) -> hooks.MoveSettings:
        return ONE_ITEM_LEAVES


def supports(problem: Problem[Instance]) -> bool:
    if not isinstance(problem, Constrained) or not problem.has_rules_of(Constrained):
        return False
    kinds_of_bin = sum(len(types.room) for types in problem.bar_types.values())
    has_several_limits = len(problem.limits) > 1 and not problem.is_timed
    return kinds_of_bin == 1 and has_several_limits and problem.size <= MOST_ITEMS


def unload(incumbent: Incumbent) -> Steps:
    """Each attempt starts from the best plan, with fresh weights."""
    assert isinstance(incumbent.problem, Constrained)
    problem = FewerBins(incumbent.problem.instance)
    pool = new_pool(1, problem.size, incumbent.seed, "overload")
    pool.tally["target"] = 0
    rows = new_rows(problem)
    random = incumbent.generator("overload")
    while incumbent.best.any():
        objective = incumbent.objective
        problem.bins = int(incumbent.best.max())
        state = modern_search(problem, pool)
        state.start_from(_without_a_bin(problem, incumbent.best, random))
        for _ in range(PATIENCE):
            made = state.run(rows)
            incumbent.evaluations += made
            if not state.objective:
                incumbent.offer(pool.best)
            yield made * EFFORT_PER_OFFSPRING
            if not state.objective or incumbent.objective < objective:
                break


def _without_a_bin(problem: FewerBins, group_of: Ints, random: np.random.RandomState) -> Ints:
    """The items of the emptiest go anywhere."""
    fills = np.bincount(group_of, (problem.sizes / problem.limits).sum(axis=1))
    emptiest = fills.argmin()
    renumbered = np.where(group_of == problem.bins, emptiest, group_of)
    anywhere = random.randint(problem.bins, size=len(group_of))
    return np.where(group_of == emptiest, anywhere, renumbered)


@inline
def _charge(model: OverloadModel, group: int, leaving: int, entering: int) -> float:
    total = 0.0
    for dimension in range(len(model.share)):
        excess = model.excess[at(group), dimension]
        excess += model.sizes[entering, dimension] - model.sizes[leaving, dimension]
        charge = model.weight[at(group), dimension] * (
            excess * model.share[dimension] + FLAT_CHARGE
        )
        total += charge if excess > 0 else 0.0
    return total


@implements(hooks.cost_with, OverloadModel)
def _cost_with(
    model: OverloadModel, solution: Any, group: int, leaving: int, entering: int
) -> float:
    if leaving == entering:
        return model.charge[at(group)]
    return _charge(model, group, leaving, entering)


@implements(hooks.apply, OverloadModel)
def _apply(model: OverloadModel, solution: Any, group: int, item: int, sign: int) -> None:
    for dimension in range(len(model.share)):
        model.excess[at(group), dimension] += sign * model.sizes[at(item), dimension]
    model.charge[at(group)] = _charge(model, group, NONE, NONE)


@implements(hooks.refile, OverloadModel)
def _refile(model: OverloadModel, solution: Any, group: int) -> None:
    include(model.overloaded, group, model.charge[group] > 0)


@implements(hooks.reweigh, OverloadModel)
def _reweigh(model: OverloadModel, solution: Any) -> None:
    for group in model.overloaded.members[: model.overloaded.size[0]]:
        for dimension in range(len(model.share)):
            if model.excess[group, dimension] > 0:
                heavier = model.weight[group, dimension] * (1 + GROWTH)
                model.weight[group, dimension] = heavier if heavier < HEAVIEST else 1.0
        model.charge[group] = _charge(model, group, NONE, NONE)


@implements(hooks.score, OverloadModel)
def _score(model: OverloadModel, solution: Any) -> tuple[float, int]:
    return float(model.overloaded.size[0]), model.overloaded.size[0]


@implements(moves.choose_groups, OverloadModel)
def _choose_groups(model: OverloadModel, solution: Any, rng: Rng, picks: int) -> None:
    moves.touch(solution, model.overloaded.members[below(rng, model.overloaded.size[0])])
