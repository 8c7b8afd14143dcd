"""Splits and joins whole groups of a user's problem, where their number is free.

Moves of one item seldom do that, since the way there leads uphill.
"""

import heapq
from collections.abc import Generator

import numpy as np

from gestui.solvers.algorithms.anneal import AnnealParameters
from gestui.solvers.algorithms.ges_plus.local import swaps
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems.base import as_groups
from gestui.solvers.problems.grouping.problem import Grouping

MOST_LOOSE = 40  # items that are taken out of the broken group
MOST_JOINED = 20  # of the other groups, that take part in a round
EFFORT_PER_PAIR = 2e-2
MENDING = AnnealParameters(hottest=0.0002, growth=1)
MENDING_MOVES = 20  # for each item
Group = tuple[int, ...]


def regroup(incumbent: Incumbent) -> Steps:
    """Break up one group of the best solution, join what gains by it, and mend by single moves."""
    problem = incumbent.problem
    assert isinstance(problem, Grouping)
    annealing = swaps.Annealing(incumbent, MENDING, False, "regrouping")
    chance = np.random.RandomState(incumbent.seed % 2**32)
    while True:
        start = problem.in_input_order(incumbent.best)
        groups = as_groups(start, int(start.max()) + 1)
        broken, *others = (groups[place] for place in chance.permutation(len(groups)))
        chance.shuffle(broken)
        pieces = [[item] for item in broken[:MOST_LOOSE]]
        taking_part = filter(None, [*pieces, broken[MOST_LOOSE:], *others[:MOST_JOINED]])
        joined = yield from _join(incumbent, [tuple(sorted(group)) for group in taking_part])
        for number, group in enumerate(joined, len(groups)):
            start[list(group)] = number

        yield from annealing.steps(start[problem.order], MENDING_MOVES * problem.size)


def _join(incumbent: Incumbent, waiting: list[Group]) -> Generator[float, None, set[Group]]:
    """Join the two groups that gain the most by it, for as long as any two gain."""
    problem = incumbent.problem
    assert isinstance(problem, Grouping)
    _, most_items = problem.instance.size_ranges[0]
    groups = set[Group]()
    offers = list[tuple[float, Group, Group]]()  # a heap, by the change in cost
    effort = 0.0
    while waiting or offers:
        if waiting:
            new = waiting.pop()
            for other in groups:
                if len(new) + len(other) <= most_items:
                    apart = problem.cost_if_fit(new) + problem.cost_if_fit(other)
                    change = problem.cost_if_fit(_union(new, other)) - apart
                    if change < 0:
                        heapq.heappush(offers, (change, new, other))
            groups.add(new)
            effort += EFFORT_PER_PAIR * len(groups)
            if effort > swaps.EFFORT_PER_STEP or incumbent.interruption():
                yield effort
                effort = 0.0
        else:
            _, one, other = heapq.heappop(offers)
            if one in groups and other in groups:
                groups -= {one, other}
                waiting.append(_union(one, other))
    yield effort
    return groups


def _union(one: Group, other: Group) -> Group:
    return tuple(sorted(one + other))
