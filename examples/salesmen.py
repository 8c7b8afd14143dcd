"""Several salesmen leave one depot and share the towns, so that the longest tour is least.

The file's first row is the depot. The search only decides who visits which towns. Each tour is
then made by a quick rule, so it is short but not proven shortest.

gestui solve examples/towns.csv --plugin examples/salesmen.py --problem salesmen -a ges-plus
"""

import math
from functools import lru_cache
from itertools import combinations, pairwise

import gestui


def tour_through(depot, towns):
    """Always go to the nearest town, and then reverse stretches while that helps (2-opt)."""
    tour = [depot]
    waiting = list(towns)
    while waiting:
        nearest = min(waiting, key=lambda town: math.dist(tour[-1], town))
        waiting.remove(nearest)
        tour.append(nearest)
    tour.append(depot)

    has_improved = True
    while has_improved:
        has_improved = False
        for first, last in combinations(range(1, len(tour) - 1), 2):
            before = tour[first - 1]
            after = tour[last + 1]
            now = math.dist(before, tour[first]) + math.dist(tour[last], after)
            if_reversed = math.dist(before, tour[last]) + math.dist(tour[first], after)
            if if_reversed < now - 1e-9:
                tour[first : last + 1] = reversed(tour[first : last + 1])
                has_improved = True
    return tour


@gestui.problem("salesmen")
def salesmen(path, count: int = 3):
    """Tours from one depot, with the longest as short as can be."""
    table = gestui.read_columns(path, text=["name"], numbers=["x", "y"])
    depot, *places = zip(table["x"], table["y"])

    @lru_cache(100_000)  # the objective asks again about tours that have not changed
    def length(towns):
        tour = tour_through(depot, [places[town] for town in towns])
        return sum(math.dist(start, end) for start, end in pairwise(tour))

    def cost(towns):
        """The square makes a gain on a long tour count for more than one on a short tour."""
        return length(tuple(towns)) ** 2

    def longest(tours):
        return max(length(tuple(towns)) for towns in tours)

    names = table["name"][1:]
    return gestui.GroupingInstance(items=names, cost=cost, objective=longest, groups=count)
