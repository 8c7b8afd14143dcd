"""Sets a sparse GES up on a problem. A search uses it, and so does ges-plus."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.algorithms.ges.sparse import bins, exchange, rules
from gestui.solvers.algorithms.ges.sparse.batches import new_batches
from gestui.solvers.algorithms.ges.sparse.draft import MOST_TOUCHED, Changes, new_changes, new_draft
from gestui.solvers.algorithms.ges.sparse.grouping import new_grouping, renumbered
from gestui.solvers.algorithms.ges.sparse.loop import evolve_sparsely
from gestui.solvers.algorithms.ges.sparse.offspring import SparseGes
from gestui.solvers.algorithms.ges.success_rule import new_success_rule
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Record, Stream, record
from gestui.solvers.operators.variation import new_kept_table
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.capacity import CapacityProblem
from gestui.solvers.problems.grouping.problem import Grouping


def _new_state(objective: int, energy: float) -> Record:
    state = record(
        objective=np.int64,  # of the parent
        energy=np.float64,
        best=np.int64,
        best_energy=np.float64,
        target=np.int64,
        built=np.int64,
        rank_change=np.int64,  # of the last iteration's fittest offspring
        objective_change=np.int64,
        energy_change=np.float64,
        survived=np.bool_,
    )
    state["objective"] = state["best"] = objective
    state["energy"] = state["best_energy"] = energy
    state["target"] = NONE
    return state


class Walk:
    """The state of a sparse GES. It gives solutions with the items in the input's order."""

    def __init__(
        self, problem: Problem[Instance], parameters: GesParameters, start: Ints, stream: Stream
    ) -> None:
        """`start` is as a search numbers the items."""
        self.problem = problem
        latest = new_changes()
        if isinstance(problem, Grouping):
            setting = _on_costs(problem, start, latest)
        else:
            setting = _on_sizes(problem, parameters, start, latest)
        self.parent = setting.parent
        self.position_of = setting.position_of
        self._present = setting.present
        self._best = setting.best
        self.ges = SparseGes(
            offspring=parameters.offspring,
            law=parameters.law,
            greedy_rate=parameters.greedy_rate,
            groups_per_alpha=setting.groups_per_alpha,
            first_fit=parameters.fit == "first",
            replaces=parameters.replacement,
            tolerance=parameters.tolerance * setting.tolerance_factor,
            table=new_kept_table(),
            rule=new_success_rule(parameters, most_alpha=MOST_TOUCHED / 2),
            latest=latest,
            fittest=new_changes() if parameters.offspring > 1 else latest,
            stream=stream,
            state=_new_state(setting.objective, setting.energy),
        )
        self.state = self.ges.state[0]

    def run(self, rows: Floats) -> int:
        return evolve_sparsely(self.parent, self.ges, rows)

    def present(self) -> Ints:
        return self._in_input_order(self._present)

    def best(self) -> Ints:
        return self.numbered(self._in_input_order(self._best))

    def numbered(self, group_of: Ints) -> Ints:
        return group_of if self.problem.group_count else renumbered(group_of)

    def _in_input_order(self, group_of: Ints) -> Ints:
        ordered = np.empty_like(group_of)
        ordered[self.position_of] = group_of
        return ordered


@dataclass(frozen=True)
class _Setting:
    """All in which one kind of problem starts differently."""

    parent: rules.Parent
    present: Ints  # the parent's own array of each item's group
    best: Ints
    position_of: Ints  # by the parent's number for an item
    objective: int
    groups_per_alpha: float
    energy: float = 0.0
    tolerance_factor: float = 1.0


def _on_sizes(
    problem: Problem[Instance], parameters: GesParameters, start: Ints, latest: Changes
) -> _Setting:
    assert isinstance(problem, CapacityProblem)
    sizes, capacity = problem.padded()
    times = problem.times() if isinstance(problem, Batching) else np.ones_like(sizes)
    grouping = new_grouping(sizes, times, capacity, start)
    groups = int(start.max()) + 1
    draft = new_draft(len(sizes), latest)
    setting = partial(
        _Setting,
        present=grouping.group_of,
        best=grouping.best,
        position_of=problem.order,
        # Items are numbered longest first, so each group's first item sets its time.
        objective=int(times[grouping.first[:groups]].sum()),
        # In a large instance successes come easily for long, and need few groups.
        groups_per_alpha=min(1.0, 1000 / problem.size) ** 0.3,
    )
    if isinstance(problem, Batching):
        return setting(new_batches(grouping, draft))
    fills = 1.0 - grouping.room[:groups] / capacity
    return setting(
        bins.Bins(grouping, draft, parameters.exponent),
        energy=-(fills**parameters.exponent).sum(),
        tolerance_factor=bins.TOLERANCE,
    )


def _on_costs(problem: Grouping, start: Ints, latest: Changes) -> _Setting:
    parent = exchange.new_costed(problem, problem.in_input_order(start), latest)
    return _Setting(
        parent=parent,
        present=parent.roster.group_of,
        best=parent.best,
        position_of=np.arange(problem.size),
        objective=int(parent.state["objective"][0]),
        groups_per_alpha=exchange.GROUPS_PER_ALPHA,
        tolerance_factor=exchange.TOLERANCE,
    )
