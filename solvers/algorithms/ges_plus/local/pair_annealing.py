"""Costs of pairs: annealing in the sparse loop, with moves that are read off the table.

An item goes to its best other group, or swaps with its best partner among some. Few random moves
would be taken, so this does the work of many at a small part of their cost.
"""

from typing import Any, NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.anneal import AnnealParameters
from gestui.solvers.algorithms.ges_plus.local.swaps import Annealing
from gestui.solvers.core.moves import FORBIDDEN, Delta, may_shift, plan_swap, swap_delta
from gestui.solvers.core.rules import rule_delta
from gestui.solvers.core.solution import Solution
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import NONE, Ints, Rng, at
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.operators.notes import NO_NOTES, Notes
from gestui.solvers.operators.sparse_offspring import propose
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.grouping.pair_sums import PairSums, entry, has_table
from gestui.solvers.problems.grouping.problem import Grouping

PARTNERS = 32
CHOICES_SHARE = 0.25  # of the items, at most, so that the same best partner does not keep winning
MOST_GROUPS = 48
SHIFT_SHARE = 0.1  # where the counts are limited. Where they are not, every move is a shift.
SHIFTING = AnnealParameters(hottest=0.3, coldest=0.01, first_round=50)
SWAPPING = AnnealParameters(hottest=0.1, coldest=0.002, first_round=50)
EFFORT_PER_MOVE = 1e-4
MOST_SIZE_CELLS = 20_000_000  # groups × items × sizes of a group
NO_MOVE = (1 << 63) - 1


class TableMove(NamedTuple):
    shift_share: float
    partners: int
    notes: Notes = NO_NOTES


def supports(problem: Problem[Instance]) -> bool:
    if not isinstance(problem, Grouping) or not problem.has_rules_of(Grouping):
        return False
    return not problem.has_functions and has_table(problem.size, problem.group_count)


def anneal(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Grouping)
    ranges = problem.instance.size_ranges
    is_free = all(least <= 1 and most >= problem.size for least, most in ranges)
    partners = max(1, min(PARTNERS, int(CHOICES_SHARE * problem.size)))
    move = TableMove(1.0 if is_free and not problem.has_rules else SHIFT_SHARE, partners)
    parameters = SHIFTING if move.shift_share == 1 else SWAPPING
    annealing = Annealing(incumbent, parameters, False, "pairs", (move, EFFORT_PER_MOVE))
    start = incumbent.best
    has_own_limits = len(set(ranges)) > 1 and not (problem.has_rules or problem.instance.start_plan)
    if has_own_limits and problem.source.pair_costs.sum() < 0:
        start = _in_uneven_groups(ranges, problem.size, start)
    yield from annealing.steps(start)


def _in_uneven_groups(ranges: list[tuple[int, int]], items: int, fallback: Ints) -> Ints:
    """With the most pairs that the limits allow, by dynamic programming.

    Where pairs gain on average, a larger group draws in more items. So single moves never undo a
    poor choice of which groups are the large ones.
    """
    if items * sum(min(most, items) - least + 1 for least, most in ranges) > MOST_SIZE_CELLS:
        return fallback
    pairs = np.full(items + 1, -np.inf)  # by the items in the groups so far
    pairs[0] = 0
    choices = []
    for least, most in ranges:
        options = np.full((min(most, items) - least + 1, items + 1), -np.inf)
        for row, size in enumerate(range(least, min(most, items) + 1)):
            options[row, size:] = pairs[: items + 1 - size] + size * size
        pairs = options.max(axis=0)
        choices.append(least + options.argmax(axis=0))
    sizes: list[int] = []
    for chosen in reversed(choices):
        sizes.insert(0, int(chosen[items - sum(sizes)]))
    return np.repeat(np.arange(len(ranges), dtype=np.int32), sizes)


@implements(propose, TableMove)
def _propose(mutation: Any, model: Any, solution: Any, control: Any, rng: Rng) -> Delta:
    item = below(rng, len(solution.group_of))
    group = NONE
    partner = NONE
    if uniform(rng) < mutation.shift_share:
        group = _best_group(model, solution, item, rng)
    if group == NONE:
        partner = _best_partner(model, solution, item, mutation.partners, rng)
        if partner == NONE:
            return FORBIDDEN, 0.0
        group = solution.group_of[at(partner)]
    plan_swap(solution, item, group, partner)
    return swap_delta(model, solution, item, group, partner)


@inline
def _best_group(model: PairSums, solution: Solution, item: int, rng: Rng) -> int:
    """Or NONE. Where the number of groups is free, a new one is among them."""
    home = solution.group_of[at(item)]
    groups = solution.used.size[0] + (0 if solution.fixed_groups else 1)
    first = below(rng, groups)
    least = NO_MOVE
    chosen = NONE
    for place in range(first, first + min(groups, MOST_GROUPS)):
        group = solution.used.members[at(place if place < groups else place - groups)]
        cost = model.sums[at(group), at(item)]
        if cost < least and group != home and _may_join(solution, item, home, group):
            least = cost
            chosen = group
    return chosen


@inline
def _may_join(solution: Solution, item: int, home: int, group: int) -> bool:
    is_lawful = rule_delta(solution.rules, solution, item, group, NONE) <= 0
    return may_shift(solution, home, group) and is_lawful


@inline
def _best_partner(model: PairSums, solution: Solution, item: int, count: int, rng: Rng) -> int:
    """Of so many items in a row; or NONE, if they are all in its own group."""
    items = len(solution.group_of)
    home = solution.group_of[at(item)]
    first = below(rng, items + count - 1) - count + 1  # so that the first and last get their turns
    least = NO_MOVE
    chosen = NONE
    for other in range(max(0, first), min(items, first + count)):
        group = solution.group_of[at(other)]
        change = model.sums[at(group), at(item)] - 2 * entry(model, item, other)
        change += model.sums[at(home), at(other)] - model.sums[at(group), at(other)]
        change = NO_MOVE if group == home else change
        chosen = other if change < least else chosen
        least = min(least, change)
    return chosen
