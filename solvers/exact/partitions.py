"""A user's problem of a few items is solved exactly, by trying every way to split them.

Each item in turn joins one of the groups so far, or opens the next one. That makes every partition
once. A group that does not fit ends its branch, since it cannot fit with more items either.
"""

import math
from collections.abc import Iterator

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.grouping.problem import Grouping

MOST_ITEMS = 9  # which have 21,147 partitions
EFFORT_PER_PARTITION = 0.02
EFFORT_PER_STEP = 5.0
Partition = list[tuple[int, ...]]


def supports(problem: Problem[Instance]) -> bool:
    return problem.has_rules_of(Grouping) and problem.size <= MOST_ITEMS


def solve_exactly(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Grouping)
    effort = 0.0
    for partition in _partitions(problem, [], 0):
        groups = _in_their_places(problem, partition)
        cost, objective = problem.scored(groups, probes_order=True)
        if (objective, cost) < (incumbent.objective, incumbent.cost):
            group_of = np.empty(problem.size, np.int64)
            for number, group in enumerate(groups):
                group_of[list(group)] = number
            incumbent.offer(group_of[problem.order])
        effort += EFFORT_PER_PARTITION
        if effort > EFFORT_PER_STEP or incumbent.interruption():
            yield effort
            effort = 0.0
    incumbent.prove(incumbent.objective)
    yield effort


def optimum(problem: Grouping) -> Partition:
    """The same at one go, and with no kernel."""
    placed = (_in_their_places(problem, partition) for partition in _partitions(problem, [], 0))
    return min(placed, key=lambda groups: problem.scored(groups)[1], default=[])


def _partitions(problem: Grouping, groups: Partition, item: int) -> Iterator[Partition]:
    if item == problem.size:
        yield groups
        return
    for place, group in enumerate(groups):
        if problem.cost_if_fit((*group, item)) < math.inf:
            joined = [*groups[:place], (*group, item), *groups[place + 1 :]]
            yield from _partitions(problem, joined, item + 1)
    if len(groups) != problem.group_count or not problem.group_count:
        yield from _partitions(problem, [*groups, (item,)], item + 1)


def _in_their_places(problem: Grouping, partition: Partition) -> Partition:
    """Where groups have sizes of their own, an order that meets them all, if there is one.

    The smallest goes first, to the place with the lowest upper limit of those that take it. That
    leaves the most to the larger ones.
    """
    if not problem.group_count:
        return partition
    ranges = problem.instance.size_ranges
    free = sorted(range(len(ranges)), key=lambda place: ranges[place][1])
    groups: Partition = [()] * len(ranges)
    empty: Partition = [()] * (len(ranges) - len(partition))
    for group in empty + sorted(partition, key=len):
        taking = (place for place in free if ranges[place][0] <= len(group) <= ranges[place][1])
        place = next(taking, free[0])
        free.remove(place)
        groups[place] = group
    return groups
