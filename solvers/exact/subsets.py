"""A few items are solved exactly, by dynamic programming over all their subsets.

A subset is a number whose bits are its items. One stage gives a group to a part of each subset,
for all 3^n pairs of a subset and a part. Nothing is left out, so the result is the optimum.
It is all NumPy, so it is quick before anything is compiled.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Flags, Ints
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.colouring import Colouring
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.machines import Machines
from gestui.solvers.problems.packing import Packing

MOST_ITEMS = 12
IMPOSSIBLE = 2**62 - 1  # two of them still add up in 64 bits
EFFORT_PER_STAGE = 0.1
EFFORT_PER_PAIR = 5e-6
EFFORT_OF_THE_REST = 3.0


@dataclass(frozen=True)
class Groups:
    """What each subset costs as one group."""

    any_number: Ints
    """For groups of which there may be any number."""
    single: Iterator[tuple[int, Ints]]
    """For each group that exists only once, such as a machine: its number, and the costs."""
    combine: np.ufunc = np.add


@dataclass(frozen=True)
class _Stage:
    """One group that exists only once; or, with the number NONE, all the others."""

    number: int
    costs: Ints
    before: Ints  # by subset: the least cost of what this stage's part leaves


def supports(problem: Problem[Instance]) -> bool:
    return problem.size <= MOST_ITEMS and any(map(problem.has_rules_of, _GROUPS))


def solve_exactly(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    members = (np.arange(1 << problem.size)[:, None] >> np.arange(problem.size)) & 1
    kind = next(kind for kind in _GROUPS if problem.has_rules_of(kind))
    groups = _GROUPS[kind](problem, members)

    # best[s] is the least cost of the subset s, with the groups that have been considered so far.
    best = _with_any_number(groups.any_number, problem.size)
    stages = [_Stage(NONE, groups.any_number, best)]
    single = [(n, costs) for n, costs in groups.single if costs[1:].min() < incumbent.objective]
    if single:
        is_useful = np.min([costs for _, costs in single], axis=0) < incumbent.objective
        subsets, parts, _ = _pairs(problem.size)
        subsets = subsets[is_useful[parts]].astype(np.intp)
        parts = parts[is_useful[parts]].astype(np.intp)
        rests = subsets ^ parts
        starts = np.searchsorted(subsets, np.arange(len(best)))
    for number, costs in single:
        stages.append(_Stage(number, costs, best))
        best = np.minimum.reduceat(groups.combine(best[rests], costs[parts]), starts)
        yield EFFORT_PER_STAGE + EFFORT_PER_PAIR * len(parts)

    if best[-1] < incumbent.objective:
        incumbent.offer(_trace_back(stages, int(best[-1]), groups.combine, problem.size))
    incumbent.prove(incumbent.objective)
    yield EFFORT_OF_THE_REST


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


def _with_any_number(costs: Ints, items: int) -> Ints:
    """The group of a subset's last item leaves a subset of earlier items, whose best is known."""
    best = np.full(len(costs), IMPOSSIBLE)
    best[0] = 0
    if costs[1:].min() == IMPOSSIBLE:
        return best
    subsets, parts, starts = _pairs(items)
    for last in range(items):
        ending_in_last = slice(1 << last, 2 << last)
        pairs = slice(starts[1 << last], starts[2 << last])
        totals = best[subsets[pairs] ^ parts[pairs]] + costs[parts[pairs]]
        least = np.minimum.reduceat(totals, starts[ending_in_last] - pairs.start)
        best[ending_in_last] = np.minimum(least, IMPOSSIBLE)
    return best


def _trace_back(stages: list[_Stage], value: int, combine: np.ufunc, items: int) -> Ints:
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
        value = int(stage.before[left])
    return group_of


def _costs(is_allowed: Flags | np.bool_, cost: Ints | int) -> Ints:
    costs = np.where(is_allowed, cost, IMPOSSIBLE)
    costs[0] = 0
    return costs


def _bins(problem: Packing, members: Ints) -> Groups:
    sizes, capacity = problem.padded()
    return Groups(_costs(members @ sizes <= capacity, 1), iter(()))


def _batches(problem: Batching, members: Ints) -> Groups:
    sizes, capacity = problem.padded()
    return Groups(_costs(members @ sizes <= capacity, (members * problem.times()).max(1)), iter(()))


def _colours(problem: Colouring, members: Ints) -> Groups:
    ends = problem.in_input_order(np.arange(problem.size))[problem.instance.edges]
    has_edge = (members[:, ends[:, 0]] & members[:, ends[:, 1]]).any(axis=1)
    return Groups(_costs(~has_edge, 1), iter(()))


def _machines(problem: Machines, members: Ints) -> Groups:
    """A job need only be tried on its quickest machines, one for each job: one of them is idle."""
    times = problem.instance.times[problem.order] * problem.instance.slowness
    quickest = np.unique(np.argsort(times, axis=1, kind="stable")[:, : problem.size]).tolist()
    is_allowed = members.sum(axis=1) <= problem.most_jobs
    single = ((machine, _costs(is_allowed, members @ times[:, machine])) for machine in quickest)
    return Groups(_costs(np.zeros_like(is_allowed), 0), single, np.maximum)


def _bars(problem: Constrained, members: Ints) -> Groups:
    """For one material. A bar is needless if there are enough that are no shorter and no dearer."""
    (types,) = problem.bar_types.values()
    loads = members @ problem.sizes
    is_allowed = (loads <= problem.limits).all(axis=1)
    if problem.is_timed:
        return Groups(_costs(is_allowed, (members * problem.times).max(axis=1)), iter(()))
    any_number = _costs(is_allowed, problem.penalty)  # a bar that the stock lacks
    limited = []
    taken = np.zeros(len(types.room), np.int64)
    for bar in np.lexsort((-types.room, types.price)).tolist():
        wanted = problem.size - int(taken[types.room >= types.room[bar]].sum())
        taken[bar] = max(0, min(wanted, types.count[bar]))
        if not taken[bar]:
            continue
        costs = _costs(is_allowed & (loads[:, 0] <= types.room[bar]), types.price[bar])
        if types.count[bar] == problem.size:
            any_number = np.minimum(any_number, costs)
            continue
        count = int(taken[bar])
        if len(problem.limits) == 1:
            # Two bars that one could replace are never needed, so all but one are over half full.
            count = min(count, 1 + 2 * int(loads[-1, 0]) // int(types.room[bar]))
        limited += [costs] * count
    return Groups(any_number, enumerate(limited))


_GROUPS: dict[type[Problem[Any]], Callable[[Any, Ints], Groups]] = {
    Packing: _bins,
    Batching: _batches,
    Colouring: _colours,
    Machines: _machines,
    Constrained: _bars,
}
