"""A user's problem of a few items, whose objective is no sum, is solved by trying every split.

Each item in turn joins one of the groups so far, or opens the next one. That makes every partition
once. A group that does not fit ends its branch, since it cannot fit with more items either.
Groups that differ are all there from the start.
"""

import math
from collections.abc import Iterator

import numpy as np

from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import Instance
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.grouping.problem import Grouping

MOST_ITEMS = 9  # which have 21,147 partitions
MOST_ASSIGNMENTS = 100_000
EFFORT_PER_PARTITION = 0.02
EFFORT_PER_STEP = 5.0
Partition = list[tuple[int, ...]]


def supports(problem: Problem[Instance]) -> bool:
    if not (isinstance(problem, Grouping) and problem.has_rules_of(Grouping)):
        return False
    if not problem.instance.has_objective or problem.size > MOST_ITEMS:
        return False
    return not _groups_differ(problem) or problem.group_count**problem.size <= MOST_ASSIGNMENTS


def _groups_differ(problem: Problem[Instance]) -> bool:
    """In more than their sizes."""
    instance = problem.instance
    is_named = isinstance(instance, GroupingInstance) and bool(instance.group_names)
    return is_named or bool(instance.rules.allowed or (instance.has_locks and problem.group_count))


def solve_exactly(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Grouping)
    effort = 0.0
    for groups in _groupings(problem):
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


def _groupings(problem: Grouping) -> Iterator[Partition]:
    if _groups_differ(problem):
        return _partitions(problem, [()] * problem.group_count, 0)
    return (_in_their_places(problem, partition) for partition in _partitions(problem, [], 0))


def _partitions(problem: Grouping, groups: Partition, item: int) -> Iterator[Partition]:
    if item == problem.size:
        yield groups
        return
    for place, group in enumerate(groups):
        if problem.cost_if_fit((*group, item), place) < math.inf:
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
    ranges = problem.source.size_ranges
    free = sorted(range(len(ranges)), key=lambda place: ranges[place][1])
    groups: Partition = [()] * len(ranges)
    empty: Partition = [()] * (len(ranges) - len(partition))
    for count, group in sorted((len(problem.unmerged(g)), g) for g in empty + partition):
        taking = (place for place in free if ranges[place][0] <= count <= ranges[place][1])
        place = next(taking, free[0])
        free.remove(place)
        groups[place] = group
    return groups
