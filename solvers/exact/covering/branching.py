"""Branch and price for batching, on the counts N of batches that last at least each time.

The objective depends on nothing but these counts. So once they are whole, the LP's bound can rise
no further by this branching, and a dive looks for batches that match them. Limits on N leave the
pricing as it is.
"""

import heapq
import itertools

import numpy as np

from gestui.solvers.effort import Steps
from gestui.solvers.exact.lp.dive import Diver, Partial
from gestui.solvers.exact.lp.node import Node
from gestui.solvers.exact.lp.turns import BETWEEN_SOLVES
from gestui.solvers.kernels.arrays import Floats

MOST_OPEN_NODES = 10_000
WHOLE = 1e-4  # a count this near to a whole number is one


def branch_on_counts(diver: Diver, steps: Floats, root: Node, dives: bool) -> Steps:
    """Best bound first. What it proves is the bound of the weakest node that is open or unsplit."""
    incumbent = diver.incumbent
    serial = itertools.count()  # among equals, the latest node comes first
    queue = [(incumbent.lower_bound, 0.0, 0, root)]
    weakest_unsplit = incumbent.objective
    weights = steps * np.linspace(1, 2, len(steps))  # the counts of long batches matter more

    def report() -> None:
        weakest_open = queue[0][0] if queue else weakest_unsplit
        incumbent.prove(min(weakest_open, weakest_unsplit, incumbent.objective))

    while 0 < len(queue) < MOST_OPEN_NODES and queue[0][0] < incumbent.objective:
        bound, _, _, node = heapq.heappop(queue)
        relaxation = yield from diver.master.solve(node, lambda: incumbent.objective)
        bound = max(bound, relaxation.bound)
        children = []
        if relaxation.solution:
            counts = relaxation.solution.own_values[: len(steps)]
            children = _children(node, counts, weights)
        if children:
            for child in children:
                if (child.fewest <= child.most).all():
                    heapq.heappush(queue, (bound, relaxation.value, -next(serial), child))
        else:
            weakest_unsplit = min(weakest_unsplit, bound)
            if dives and bound < incumbent.objective:
                yield from diver.dive(Partial(node))
        report()
        yield BETWEEN_SOLVES
    report()


def _children(node: Node, counts: Floats, weights: Floats) -> list[Node]:
    """None if all counts are whole."""
    fractions = np.abs(counts - np.rint(counts))
    if fractions.max() < WHOLE:
        return []
    level = int(np.argmax(np.where(fractions >= WHOLE, fractions * weights, 0)))
    below = int(counts[level])
    # N falls with the level, so a lower limit holds for the levels below too, and an upper above.
    more = node.narrowed(slice(None, level + 1), fewest=below + 1)
    fewer = node.narrowed(slice(level, None), most=below)
    return [more, fewer]
