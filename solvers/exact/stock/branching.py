"""Branching on how many bars of each type are bought, with a dive wherever those are whole.

With the counts settled, a plan nearly always exists if the LP says so. So the counts are where a
dearer plan and a weaker bound both come from.
"""

import heapq
import itertools
from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from gestui.solvers.exact.lp.turns import BETWEEN_SOLVES
from gestui.solvers.exact.stock.bar_counts import cells_needed, cheapest_cover
from gestui.solvers.exact.stock.diving import Diver, Partial
from gestui.solvers.exact.stock.formulation import Relaxation
from gestui.solvers.exact.stock.order import Node
from gestui.solvers.incumbent import Steps
from gestui.solvers.kernels.arrays import Floats, Ints

MOST_CELLS = 1_500_000  # of the knapsack over prices, at a node; ten times that at the root
NEARBY = 2  # bars of each type, more or fewer than the LP's, among which counts are guessed
WHOLE = 1e-4


class CountTree:
    """Best first, and deepest first among equals. All prices are of what `start` leaves to cut."""

    def __init__(self, diver: Diver, start: Partial) -> None:
        self.diver, self.start, self.master = diver, start, diver.master
        self.unit = diver.order.types.price_unit
        self.prices = diver.order.types.price // self.unit
        self._serial = itertools.count()
        self._queue = [(0, 0, start.rest)]
        self._tried: set[bytes] = set()
        self.settled: list[tuple[int, Node]] = []
        """Nodes of fixed counts that the LP allows and no dive has met, each with its bound."""

    def cutoff(self) -> int:
        return self.diver.cutoff(self.start)

    def explore(self, most_nodes: int, report: Callable[[int], None] | None = None) -> Steps:
        for visited in range(most_nodes):
            if not self._queue or self._queue[0][0] >= self.cutoff():
                return
            bound, _, node = heapq.heappop(self._queue)
            yield from self._visit(node, bound, MOST_CELLS * (1 if visited else 10))
            if report:
                open_bounds = [own[0] for own in self._queue[:1]] + [own[0] for own in self.settled]
                report(min([self.cutoff(), *open_bounds]))
            yield BETWEEN_SOLVES

    def _visit(self, node: Node, bound: int, most_cells: int) -> Steps:
        relaxation = yield from self.master.solve(node, self.cutoff)
        bound = max(bound, relaxation.bound, int(self.prices @ node.fewest) * self.unit)
        if bound < self.cutoff():
            bound = yield from self._in_whole_bars(node, relaxation, bound, most_cells)
        if bound >= self.cutoff():
            return
        if relaxation.counts is None:
            self.settled.append((bound, node))  # HiGHS gave up, so the node stays open
            return
        counts = relaxation.counts
        if (np.abs(counts - np.rint(counts)) < WHOLE).all():
            yield from self._try(np.rint(counts[:-1]).astype(np.int64))
        elif (guess := self._guess(node, relaxation, counts[:-1], bound)) is not None:
            yield from self._try(guess)
        if (node.fewest == node.most).all():
            self.settled.append((bound, node))
        for child in self._children(node, counts):
            if child.is_possible:
                heapq.heappush(self._queue, (bound, -next(self._serial), child))

    def _in_whole_bars(
        self, node: Node, relaxation: Relaxation, bound: int, most_cells: int
    ) -> Generator[float, None, int]:
        """The bound, raised to a price at which whole bars can hold the pieces' worth."""
        below = -(-self.cutoff() // self.unit)
        cells = cells_needed(self.prices, node.fewest, node.most, below)
        if relaxation.ceilings is None or cells > most_cells:
            return bound
        yield 0.2 + cells * 1.5e-6
        fewest, most = node.fewest, node.most
        worth, ceilings, lowest = relaxation.worth, relaxation.ceilings, bound // self.unit
        counts = cheapest_cover(self.prices, ceilings, worth, fewest, most, lowest, below)
        return below * self.unit if counts is None else int(self.prices @ counts) * self.unit

    def _guess(self, node: Node, relaxation: Relaxation, counts: Floats, bound: int) -> Ints | None:
        fewest = np.maximum(node.fewest, np.ceil(counts - NEARBY).astype(np.int64))
        most = np.minimum(node.most, (counts + NEARBY).astype(np.int64))
        below = -(-self.cutoff() // self.unit)
        if (
            relaxation.ceilings is None
            or cells_needed(self.prices, fewest, most, below) > 10 * MOST_CELLS
        ):
            return None
        worth, ceilings, lowest = relaxation.worth, relaxation.ceilings, bound // self.unit
        return cheapest_cover(self.prices, ceilings, worth, fewest, most, lowest, below)

    def _try(self, bars: Ints) -> Steps:
        if (
            bars.tobytes() not in self._tried
            and int(self.prices @ bars) * self.unit < self.cutoff()
        ):
            self._tried.add(bars.tobytes())
            yield from self.diver.dive(replace(self.start, rest=self.start.rest.within(bars)))

    def _children(self, node: Node, counts: Floats) -> list[Node]:
        """The one to visit first comes last."""
        doubt, many = np.abs(counts - np.rint(counts)), node.most_in_all
        if doubt.max() >= WHOLE:
            weighted = (doubt[:-1] >= WHOLE) * (doubt[:-1] + 0.2) * (self.prices + 1)
            bar = len(self.prices) if doubt[-1] >= WHOLE else int(weighted.argmax())
            below = int(counts[bar])
            children = [node.between(bar, below + 1, many), node.between(bar, 0, below)]
            return children[:: -1 if counts[bar] - below > 0.5 else 1]
        for bar in np.flatnonzero(node.fewest < node.most)[-1:].tolist():
            count = round(counts[bar])
            ranges = (count, count), (count + 1, many), (0, count - 1)
            return [node.between(bar, *own) for own in ranges]
        return []
