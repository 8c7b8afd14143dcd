"""Simulated annealing that shifts one item or swaps two, for problems given by a cost function.

It is the sparse loop of GES with that one move. Nothing is known of the size of the costs, so the
temperature is steered, and the share of worse moves that are taken falls in ever longer rounds.
"""

from typing import Any, NamedTuple

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, Preset, register
from gestui.solvers.algorithms.ges.sparse import SparseSearch
from gestui.solvers.core.control import STEERED, Control, SuccessRule, falling, new_control
from gestui.solvers.core.model import Model
from gestui.solvers.core.moves import FORBIDDEN, Delta, any_group, may_shift, plan_swap, swap_delta
from gestui.solvers.core.pieces import built_in_pieces
from gestui.solvers.kernels import implements
from gestui.solvers.kernels.arrays import NONE, Rng, at
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.operators.notes import NO_NOTES, Notes
from gestui.solvers.operators.sparse_offspring import propose
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems.base import Problem

SHIFT_SHARE = 0.3  # of the proposals, where the counts allow a shift; the others are swaps
OPENING_SHARE = 0.2  # of the shifts, where the number of groups is free
CALMING = 0.5  # a longer round can be steered more gently, and so holds a steadier temperature


class AnnealParameters(Parameters):
    hottest: float = parameter(
        0.01, "", "The share of worse moves that are taken at the start of a round.", gt=0, le=1
    )
    coldest: float = parameter(0.0002, "", "The same at its end.", gt=0, le=1)
    first_round: int = parameter(
        200, "", "Moves in the first round, for each item.", ge=1, le=10**9
    )
    growth: float = parameter(1.5, "", "Each round is so many times as long.", ge=1, le=100)
    moves: int = parameter(100, "", "Moves tried in each iteration.", ge=1, le=10**6)

    def control(self, items: int) -> Control:
        first_round = self.first_round * items / self.moves
        cooling = falling(STEERED, self.hottest, self.coldest, first_round, self.growth)
        cooling = cooling._replace(calming=CALMING)
        rule = SuccessRule(window=self.moves)
        return new_control(rule, cooling, built_in_pieces(0), steps=self.moves)


class SingleMove(NamedTuple):
    notes: Notes = NO_NOTES  # since an iteration has no one offspring to show


@implements(propose, SingleMove)
def _propose(mutation: Any, model: Model, solution: Any, control: Any, rng: Rng) -> Delta:
    items = len(solution.group_of)
    item = below(rng, items)
    partner = below(rng, items)
    home = solution.group_of[at(item)]
    group = solution.group_of[at(partner)]
    draw = uniform(rng)
    if draw < SHIFT_SHARE:
        target = group
        if solution.fixed_groups:  # so that an empty group is reached too
            target = any_group(solution, rng)
        elif draw < SHIFT_SHARE * OPENING_SHARE:
            target = solution.used.members[solution.used.size[0]]
        if may_shift(solution, home, target):
            group = target
            partner = NONE
    if group == home:
        return FORBIDDEN, 0.0
    plan_swap(solution, item, group, partner)
    return swap_delta(model, solution, item, group, partner)


class AnnealSearch(SparseSearch):
    def __init__(self, problem: Problem[Instance], parameters: AnnealParameters, seed: int) -> None:
        super().__init__(problem, parameters, seed, slots=1, starts=1)
        self.set_up(problem.model(2.0), SingleMove(), parameters.control(problem.size))


register(
    Algorithm(
        name="anneal",
        summary="Simulated annealing that moves or swaps single items",
        parameters=AnnealParameters,
        start=AnnealSearch,
        presets={"standard": Preset("Ten seconds", {"iterations": 1_000_000, "time_limit": 10})},
        signal="temperature",
        needs=("cost function",),
        counts_moves=True,
    )
)
