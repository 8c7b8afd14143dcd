"""A few items are solved exactly, by dynamic programming over all their subsets.

A subset is a number whose bits are its items. One stage gives a group to a part of each subset,
for all 3^n pairs of a subset and a part. Nothing is left out, so the result is the optimum.
Where groups have an order, each is a stage, and the stages so far hold all that their items follow.
It is all NumPy, so it is quick before anything is compiled.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.effort import Steps, Work
from gestui.solvers.exact.subset_rules import SubsetRules
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Flags, Ints
from gestui.solvers.problems.bar_choice import BarTypes
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.colouring import Colouring
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.grouping.problem import Grouping
from gestui.solvers.problems.machines import Machines
from gestui.solvers.problems.packing import Packing

MOST_ITEMS = 12
MOST_STATIONS = 500
MOST_USERS_GROUPS = 64
IMPOSSIBLE = 2**62 - 1  # two of them still add up in 64 bits
EFFORT_PER_STAGE = 0.1
EFFORT_PER_PAIR = 5e-6
EFFORT_OF_THE_REST = 3.0
EFFORT_PER_QUESTION = 0.01
QUESTIONS_PER_STEP = 64
Costs = Any  # whole numbers, or a user's floats


@dataclass(frozen=True)
class Groups:
    """What each subset costs as one group."""

    any_number: Costs
    """For groups of which there may be any number."""
    single: Iterator[tuple[int, Costs]]
    """For each group that exists only once, such as a machine: its number, and the costs."""
    combine: np.ufunc = np.add


@dataclass(frozen=True)
class _Stage:
    """One group that exists only once; or, with the number NONE, all the others."""

    number: int
    costs: Costs
    before: Costs  # by subset: the least cost of what this stage's part leaves


def supports(problem: Problem[Instance]) -> bool:
    if problem.size > MOST_ITEMS:
        return False
    if isinstance(problem, Grouping):
        is_sum = not problem.instance.has_objective
        return (
            is_sum and problem.group_count <= MOST_USERS_GROUPS and problem.has_rules_of(Grouping)
        )
    is_long_line = problem.instance.rules.after and problem.group_count > MOST_STATIONS
    return not is_long_line and any(map(problem.plain.has_rules_of, _GROUPS))


def solve_exactly(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    members = (np.arange(1 << problem.size)[:, None] >> np.arange(problem.size)) & 1
    rules = SubsetRules(problem, members)
    if isinstance(problem, Grouping):
        groups = yield from _users_groups(incumbent, rules)
        too_dear = np.inf
    else:
        kind = next(kind for kind in _GROUPS if problem.plain.has_rules_of(kind))
        groups = _GROUPS[kind](problem.plain, members, rules)
        too_dear = min(IMPOSSIBLE, incumbent.objective)
    if rules.is_ordered and not problem.group_count:
        in_order = enumerate([groups.any_number] * problem.size)
        groups = Groups(_costs(np.zeros(len(members), np.bool_), 0), in_order)

    # best[s] is the least cost of the subset s, with the groups that have been considered so far.
    best = _with_any_number(groups.any_number, problem.size)
    impossible = _impossible(best)
    stages = [_Stage(NONE, groups.any_number, best)]
    single = [(n, costs) for n, costs in groups.single if costs[0] or costs[1:].min() < too_dear]
    if single:
        is_useful = np.min([costs for _, costs in single], axis=0) < too_dear
        is_useful[0] = True
        subsets, parts, _ = _pairs(problem.size)
        subsets = subsets[is_useful[parts]].astype(np.intp)
        parts = parts[is_useful[parts]].astype(np.intp)
        rests = subsets ^ parts
        starts = np.searchsorted(subsets, np.arange(len(best)))
    for number, costs in single:
        stages.append(_Stage(number, costs, best))
        best = np.minimum.reduceat(groups.combine(best[rests], costs[parts]), starts)
        best = np.where(rules.can_come_first, np.minimum(best, impossible), impossible)
        yield EFFORT_PER_STAGE + EFFORT_PER_PAIR * len(parts)

    if best[-1] < too_dear:
        incumbent.offer(_trace_back(stages, best[-1], groups.combine, problem.size))
    incumbent.prove(incumbent.objective)
    yield EFFORT_OF_THE_REST


def _impossible(costs: Costs) -> Any:
    return np.inf if costs.dtype.kind == "f" else IMPOSSIBLE


@cache
def _pairs(items: int) -> tuple[Ints, Ints, Ints]:
    """Every subset with each of its parts, in order, and where each subset's pairs start."""
    subsets = np.zeros(1, np.int16)
    parts = np.zeros(1, np.int16)
    for item in range(items):  # it is outside the subset, or inside, or in the part too
        subsets = np.concatenate([subsets, subsets | 1 << item, subsets | 1 << item])
        parts = np.concatenate([parts, parts, parts | 1 << item])
    order = np.argsort(subsets, kind="stable")
    starts = np.searchsorted(subsets[order], np.arange((1 << items) + 1))
    return subsets[order], parts[order], starts


def _with_any_number(costs: Costs, items: int) -> Costs:
    """The group of a subset's last item leaves a subset of earlier items, whose best is known."""
    impossible = _impossible(costs)
    best = np.full(len(costs), impossible)
    best[0] = 0
    if costs[1:].min() == impossible:
        return best
    subsets, parts, starts = _pairs(items)
    for last in range(items):
        ending_in_last = slice(1 << last, 2 << last)
        pairs = slice(starts[1 << last], starts[2 << last])
        totals = best[subsets[pairs] ^ parts[pairs]] + costs[parts[pairs]]
        least = np.minimum.reduceat(totals, starts[ending_in_last] - pairs.start)
        best[ending_in_last] = np.minimum(least, impossible)
    return best


def _trace_back(stages: list[_Stage], value: float, combine: np.ufunc, items: int) -> Ints:
    """Each stage, from the last, takes a part that explains the value. The first takes many."""
    group_of = np.full(items, NONE)
    everything = np.arange(1 << items)
    left = (1 << items) - 1
    next_group = 1 + max(stage.number for stage in stages)
    while left:
        stage = stages[-1]
        parts = everything[everything & left == everything]
        if stage.number == NONE:
            parts = parts[1:]  # not the empty one
            group = next_group
        else:
            stages.pop()
            group = stage.number
        next_group += 1
        explains = combine(stage.before[left ^ parts], stage.costs[parts]) <= value
        part = int(parts[np.argmax(explains)])
        group_of[(part >> np.arange(items)) & 1 == 1] = group
        left ^= part
        value = stage.before[left]
    return group_of


def _costs(is_allowed: Flags | np.bool_, cost: Ints | int) -> Ints:
    costs = np.where(is_allowed, cost, IMPOSSIBLE)
    costs[0] = 0
    return costs


def _bins(problem: Packing, members: Ints, rules: SubsetRules) -> Groups:
    sizes, capacity = problem.padded()
    return Groups(_costs(rules.lawful() & (members @ sizes <= capacity), 1), iter(()))


def _batches(problem: Batching, members: Ints, rules: SubsetRules) -> Groups:
    sizes, capacity = problem.padded()
    fits = rules.lawful() & (members @ sizes <= capacity)
    return Groups(_costs(fits, (members * problem.times()).max(axis=1)), iter(()))


def _colours(problem: Colouring, members: Ints, rules: SubsetRules) -> Groups:
    ends = problem.in_input_order(np.arange(problem.size))[problem.instance.edges]
    has_edge = (members[:, ends[:, 0]] & members[:, ends[:, 1]]).any(axis=1)
    return Groups(_costs(rules.lawful() & ~has_edge, 1), iter(()))


def _machines(problem: Machines, members: Ints, rules: SubsetRules) -> Groups:
    """A job need only be tried on its quickest machines, one for each job: one of them is idle.

    In a line, that one may stand in the wrong place.
    """
    times = problem.instance.times[problem.order] * problem.instance.slowness
    machines = list(range(problem.group_count))
    if not rules.is_ordered:
        quickest = np.argsort(np.where(rules.may_go, times, IMPOSSIBLE), axis=1, kind="stable")
        machines = np.unique(quickest[:, : problem.size]).tolist()
    single = ((m, _costs(rules.lawful(m), members @ times[:, m])) for m in machines)
    return Groups(_costs(np.zeros(len(members), np.bool_), 0), single, np.maximum)


def _bars(problem: Constrained, members: Ints, rules: SubsetRules) -> Groups:
    loads = members @ problem.sizes
    fits = rules.lawful() & (loads <= problem.limits).all(axis=1)
    any_number = _costs(np.zeros_like(fits), 0)
    limited = []
    for material, types in problem.bar_types.items():
        is_other = problem.instance.material_of[problem.order] != material
        is_own = fits & (members @ is_other == 0) & (loads[:, 0] <= types.room.max())
        # The penalty is for a bar that the stock lacks.
        alone = (members * problem.times).max(axis=1) if problem.is_timed else problem.penalty
        any_number = np.minimum(any_number, _costs(is_own, alone))
        for bar, count in [] if problem.is_timed else _bars_worth_trying(types, sum(~is_other)):
            costs = _costs(is_own & (loads[:, 0] <= types.room[bar]), types.price[bar])
            if count is None:
                any_number = np.minimum(any_number, costs)
                continue
            if len(problem.limits) == 1 and not rules.has_any:
                # Two bars that one could replace are never needed, so all but one are half full.
                count = min(count, 1 + 2 * int(loads[-1, 0]) // int(types.room[bar]))
            limited += [costs] * count
    return Groups(any_number, enumerate(limited))


def _bars_worth_trying(types: BarTypes, pieces: int) -> Iterator[tuple[int, int | None]]:
    """Each with its count, or None for any. Enough that are no shorter and no dearer spare one."""
    taken = np.zeros(len(types.room), np.int64)
    for bar in np.lexsort((-types.room, types.price)).tolist():
        wanted = pieces - int(taken[types.room >= types.room[bar]].sum())
        taken[bar] = max(0, min(wanted, types.count[bar]))
        if taken[bar]:
            yield bar, None if types.count[bar] == pieces else int(taken[bar])


def _users_groups(incumbent: Incumbent, rules: SubsetRules) -> Work[Groups]:
    problem = incumbent.problem
    assert isinstance(problem, Grouping)
    tables = []
    for number in range(problem.group_count or 1):
        costs = np.full(len(rules.members), np.inf)
        for asked, subset in enumerate(np.flatnonzero(rules.lawful(number)).tolist(), 1):
            group = tuple(sorted(problem.order[rules.members[subset] == 1].tolist()))
            costs[subset] = problem.cost_if_lawful(group, number)
            if asked % QUESTIONS_PER_STEP == 0 or incumbent.interruption():
                yield QUESTIONS_PER_STEP * EFFORT_PER_QUESTION
        tables.append(costs)
    if problem.group_count:
        return Groups(np.full(len(costs), np.inf), enumerate(tables))
    costs[0] = 0
    return Groups(costs, iter(()))


_GROUPS: dict[type[Problem[Any]], Callable[[Any, Ints, SubsetRules], Groups]] = {
    Packing: _bins,
    Batching: _batches,
    Colouring: _colours,
    Machines: _machines,
    Constrained: _bars,
}
