"""Branching on how many bars of each type are bought, with a dive wherever those are whole.

With the counts settled, a plan nearly always exists if the LP says so. So the counts are where a
dearer plan and a weaker bound both come from. Every plan has whole counts, and so lies in some node
that is open or settled; the least bound among those is what the tree proves.
"""

import heapq
import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gestui.instances.division import divide_up
from gestui.solvers.effort import Steps, Work
from gestui.solvers.exact.lp.dive import Diver, Partial
from gestui.solvers.exact.lp.formulation import Priced
from gestui.solvers.exact.lp.node import Node
from gestui.solvers.exact.lp.turns import BETWEEN_SOLVES
from gestui.solvers.exact.stock.bar_counts import cells_needed, cheapest_cover
from gestui.solvers.exact.stock.formulation import node_within
from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.problems.bar_choice import BarTypes

MOST_CELLS = 1_500_000  # of the knapsack over prices, at a node
MOST_CELLS_AT_ROOT = 10 * MOST_CELLS
NEARBY = 2  # bars of each type, more or fewer than the LP's, among which counts are guessed
WHOLE = 1e-4  # a count this near to a whole number is one
EFFORT_PER_COVER = 0.2
EFFORT_PER_CELL = 1.5e-6


class CountTree:
    """Best first, and deepest first among equals. All prices are of what `start` leaves to cut."""

    def __init__(self, diver: Diver, types: BarTypes, start: Partial) -> None:
        self.diver = diver
        self.start = start
        self.step = types.price_unit
        self.prices = types.price // self.step  # in steps, which keeps the knapsack small
        self.settled: list[tuple[int, Node]] = []
        """Nodes of fixed counts that the LP allows and no dive has met, each with its bound."""
        self._serial = itertools.count()
        self._queue = [(0, 0, start.rest)]
        self._tried: set[bytes] = set()

    def cutoff(self) -> int:
        return self.diver.cutoff(self.start)

    def explore(self, most_nodes: int, report: Callable[[int], None] | None = None) -> Steps:
        for visited in range(most_nodes):
            if not self._queue or self._queue[0][0] >= self.cutoff():
                return
            bound, _, node = heapq.heappop(self._queue)
            yield from self._visit(node, bound, MOST_CELLS if visited else MOST_CELLS_AT_ROOT)
            if report:
                bounds = [bound for bound, _ in self.settled]
                bounds += [bound for bound, _, _ in self._queue[:1]]
                report(min([self.cutoff(), *bounds]))
            yield BETWEEN_SOLVES

    def _visit(self, node: Node, bound: int, most_cells: int) -> Steps:
        relaxation = yield from self.diver.master.solve(node, self.cutoff)
        bound = max(bound, relaxation.bound, self._price_of(node.fewest[:-1]))
        if bound < self.cutoff() and relaxation.best:
            bound = yield from self._in_whole_bars(node, relaxation.best, bound, most_cells)
        if bound >= self.cutoff():
            return
        if relaxation.solution is None:
            self.settled.append((bound, node))  # HiGHS gave up, so the node stays open
            return

        by_type = relaxation.solution.own_values[: len(self.prices)]
        counts = np.append(by_type, by_type.sum())
        if (np.abs(counts - np.rint(counts)) < WHOLE).all():
            yield from self._dive_within(np.rint(by_type).astype(np.int64))
        elif relaxation.best:
            yield from self._dive_nearby(node, relaxation.best, by_type, bound)
        if (node.fewest[:-1] == node.most[:-1]).all():
            self.settled.append((bound, node))
        for child in filter(_is_possible, self._children(node, counts)):
            heapq.heappush(self._queue, (bound, -next(self._serial), child))

    def _price_of(self, bars: Ints) -> int:
        return int(self.prices @ bars) * self.step

    def _cutoff_in_steps(self) -> int:
        return divide_up(self.cutoff(), self.step)

    def _cover(
        self, priced: Priced, fewest: Ints, most: Ints, bound: int, below: int
    ) -> Ints | None:
        assert priced.ceilings is not None
        lowest = bound // self.step
        return cheapest_cover(
            self.prices, priced.ceilings, priced.worth, fewest, most, lowest, below
        )

    def _in_whole_bars(self, node: Node, priced: Priced, bound: int, most_cells: int) -> Work[int]:
        """The bound, raised to a price at which whole bars can hold the pieces' worth."""
        fewest = node.fewest[:-1]
        most = node.most[:-1]
        below = self._cutoff_in_steps()
        cells = cells_needed(self.prices, fewest, most, below)
        if cells > most_cells:
            return bound
        yield EFFORT_PER_COVER + EFFORT_PER_CELL * cells
        bars = self._cover(priced, fewest, most, bound, below)
        return below * self.step if bars is None else self._price_of(bars)

    def _dive_nearby(self, node: Node, priced: Priced, by_type: Floats, bound: int) -> Steps:
        """Within the cheapest whole counts near the LP's that could hold the pieces."""
        fewest = np.maximum(node.fewest[:-1], np.ceil(by_type - NEARBY).astype(np.int64))
        most = np.minimum(node.most[:-1], (by_type + NEARBY).astype(np.int64))
        below = self._cutoff_in_steps()
        if cells_needed(self.prices, fewest, most, below) <= MOST_CELLS_AT_ROOT:
            bars = self._cover(priced, fewest, most, bound, below)
            if bars is not None:
                yield from self._dive_within(bars)

    def _dive_within(self, bars: Ints) -> Steps:
        if bars.tobytes() not in self._tried and self._price_of(bars) < self.cutoff():
            self._tried.add(bars.tobytes())
            rest = node_within(self.start.rest.demand, bars)
            yield from self.diver.dive(replace(self.start, rest=rest))

    def _children(self, node: Node, counts: Floats) -> list[Node]:
        """The one to visit first comes last. The last count is that of all bars."""
        most_bars = int(node.most[-1])
        fractions = np.abs(counts - np.rint(counts))
        if fractions.max() >= WHOLE:
            count = self._count_to_split(fractions)
            below = int(counts[count])
            more = node.narrowed(count, below + 1, most_bars)
            fewer = node.narrowed(count, 0, below)
            return [fewer, more] if counts[count] - below > 0.5 else [more, fewer]

        # The counts are whole, and yet no plan was found. Fix one more of them.
        unfixed = np.flatnonzero(node.fewest[:-1] < node.most[:-1])
        if not len(unfixed):
            return []
        count = int(unfixed[-1])
        bars = round(counts[count])
        ranges = [(bars, bars), (bars + 1, most_bars), (0, bars - 1)]
        return [node.narrowed(count, fewest, most) for fewest, most in ranges]

    def _count_to_split(self, fractions: Floats) -> int:
        """The total, if that is fractional. Else a type, and rather a dear one."""
        if fractions[-1] >= WHOLE:
            return len(self.prices)
        by_type = fractions[:-1]
        return int(np.where(by_type >= WHOLE, (by_type + 0.2) * (self.prices + 1), 0).argmax())


def _is_possible(node: Node) -> bool:
    fewest_in_all = max(node.fewest[:-1].sum(), node.fewest[-1])
    most_in_all = min(node.most[:-1].sum(), node.most[-1])
    return bool(fewest_in_all <= most_in_all and (node.fewest <= node.most).all())
