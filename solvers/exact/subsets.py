"""A few items are solved exactly, by dynamic programming over all their subsets.

A subset is a number whose bits are its items. One step gives a group to a part of each subset.
It is all NumPy, so it is quick before anything is compiled.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels.arrays import NONE, Flags, Ints
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.colouring import Colouring
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.machines import Machines
from gestui.solvers.problems.packing import Packing

MOST_ITEMS = 12
IMPOSSIBLE = 2**62 - 1  # two of them still add up in 64 bits


@dataclass(frozen=True)
class Groups:
    """What each subset costs as one group."""

    any_number: Ints
    """For groups of which there may be any number."""
    single: Iterator[tuple[int, Ints]]
    """For each group that exists only once, such as a machine: its number, and the costs."""
    combine: np.ufunc = np.add


def supports(problem: Problem[Instance]) -> bool:
    return problem.size <= MOST_ITEMS and any(map(problem.has_rules_of, _GROUPS))


def solve_exactly(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    members = (np.arange(1 << problem.size)[:, None] >> np.arange(problem.size)) & 1
    kind = next(kind for kind in _GROUPS if problem.has_rules_of(kind))
    groups = _GROUPS[kind](problem, members)
    best = _with_any_number(groups.any_number, problem.size)
    steps = [(NONE, groups.any_number, best)]
    single = [
        (number, costs) for number, costs in groups.single if costs[1:].min() < incumbent.objective
    ]
    if single:
        subsets, parts, _ = _pairs(problem.size)
        is_useful = (np.min([costs for _, costs in single], axis=0) < incumbent.objective)[parts]
        subsets, parts = subsets[is_useful].astype(np.intp), parts[is_useful].astype(np.intp)
        starts, rests = np.searchsorted(subsets, np.arange(len(best))), subsets ^ parts
    for number, costs in single:
        steps.append((number, costs, best))
        best = np.minimum.reduceat(groups.combine(best[rests], costs[parts]), starts)
        yield 0.1 + len(parts) * 5e-6
    if best[-1] < incumbent.objective:
        incumbent.offer(_trace_back(steps, int(best[-1]), groups.combine, problem.size))
    incumbent.prove(incumbent.objective)
    yield 3.0


@cache
def _pairs(items: int) -> tuple[Ints, Ints, Ints]:
    """Every subset with each of its parts, in order, and where each subset's pairs start."""
    subsets = parts = np.zeros(1, np.int16)
    for item in range(items):
        subsets = np.concatenate([subsets, subsets | 1 << item, subsets | 1 << item])
        parts = np.concatenate([parts, parts, parts | 1 << item])
    order = np.argsort(subsets, kind="stable")
    return (
        subsets[order],
        parts[order],
        np.searchsorted(subsets[order], np.arange((1 << items) + 1)),
    )


def _with_any_number(costs: Ints, items: int) -> Ints:
    """The group of a subset's last item leaves a subset of earlier items, which is known."""
    (subsets, parts, starts), best = _pairs(items), np.full(len(costs), IMPOSSIBLE)
    best[0] = 0
    for last in range(items if (costs[1:] < IMPOSSIBLE).any() else 0):
        own = slice(starts[1 << last], starts[2 << last])
        totals = best[subsets[own] ^ parts[own]] + costs[parts[own]]
        least = np.minimum.reduceat(totals, starts[1 << last : 2 << last] - own.start)
        best[1 << last : 2 << last] = np.minimum(least, IMPOSSIBLE)
    return best


def _trace_back(
    steps: list[tuple[int, Ints, Ints]], value: int, combine: np.ufunc, items: int
) -> Ints:
    group_of, left = np.full(items, NONE), (1 << items) - 1
    everything, fresh = np.arange(1 << items), max(number for number, _, _ in steps)
    while left:
        number, costs, before = steps[-1]
        parts = everything[everything & left == everything][int(number == NONE) :]
        part = int(parts[np.argmax(combine(before[left ^ parts], costs[parts]) <= value)])
        fresh, left = fresh + 1, left ^ part
        group_of[(part >> np.arange(items)) & 1 == 1] = fresh if number == NONE else number
        value = int(before[left])
        if number != NONE:
            steps.pop()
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
    return Groups(_costs(is_allowed & False, 0), single, np.maximum)


def _bars(problem: Constrained, members: Ints) -> Groups:
    """For one material. A bar is needless if there are enough that are no shorter and no dearer."""
    (types,), loads = problem.bar_types.values(), members @ problem.sizes
    is_allowed = (loads <= problem.limits).all(axis=1)
    if problem.is_timed:
        return Groups(_costs(is_allowed, (members * problem.times).max(axis=1)), iter(()))
    any_number, limited = _costs(is_allowed, problem.penalty), []
    taken = np.zeros(len(types.room), np.int64)
    for bar in np.lexsort((-types.room, types.price)).tolist():
        wanted = problem.size - int(taken[types.room >= types.room[bar]].sum())
        # Two bars that one could replace are never needed, so all but one are over half full.
        enough = (
            1 + 2 * int(loads[-1, 0]) // int(types.room[bar])
            if len(problem.limits) == 1
            else wanted
        )
        taken[bar] = max(0, min(wanted, types.count[bar]))
        if taken[bar]:
            costs = _costs(is_allowed & (loads[:, 0] <= types.room[bar]), types.price[bar])
            if types.count[bar] == problem.size:
                any_number = np.minimum(any_number, costs)
            else:
                limited += [costs] * int(min(enough, taken[bar]))
    return Groups(any_number, enumerate(limited))


_GROUPS: dict[type[Problem[Any]], Callable[[Any, Ints], Groups]] = {
    Packing: _bins,
    Batching: _batches,
    Colouring: _colours,
    Machines: _machines,
    Constrained: _bars,
}
