"""The LP at a node of the packing tree, where kinds may be merged or in conflict."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gestui.solvers.exact.covering.model import ROUNDING
from gestui.solvers.exact.lp.highs import (
    DUAL,
    PRIMAL,
    TOLERANCE,
    add_columns,
    new_simplex,
    optimise,
)
from gestui.solvers.exact.pricing import steered_search as pricing
from gestui.solvers.kernels.arrays import Floats, Ints

UNPACKED = 2.0  # bins that the LP pays for an item that it leaves out, which keeps it feasible
STEPS_BY_THOROUGHNESS = (300_000, 5_000_000, 40_000_000)
MOST_NEW_COLUMNS = 150
SMOOTHING = 0.5


@dataclass(frozen=True)
class Node:
    demand: Ints  # by row; a row that no kind has at this node has 0
    sizes: Ints
    conflicts: frozenset[tuple[int, int]]
    bins: int


@dataclass(frozen=True)
class Outcome:
    is_refuted: bool
    patterns: Ints | None = None  # those in use, unless the LP failed
    shares: Floats | None = None


class Relaxation:
    def __init__(self, rows: int, capacity: int) -> None:
        self.rows, self.capacity = rows, capacity
        self.grid = capacity if pricing.is_fine(rows, capacity) else pricing.FINEST_GRID
        self.work = pricing.new_pricing(rows, capacity, self.grid)
        self.lp = new_simplex(rows)
        self.lp.addRows(rows, np.zeros(rows), np.full(rows, np.inf), 0, [], [], [])
        add_columns(self.lp, np.full(rows, UNPACKED), np.eye(rows))
        self.patterns = np.zeros((0, rows), np.int16)
        self._known: set[bytes] = set()
        self._is_barred = np.zeros(0, np.bool_)

    def add(self, patterns: Ints) -> int:
        fresh = {row.tobytes(): row for row in patterns.astype(np.int16) if row.any()}
        rows = [row for key, row in fresh.items() if key not in self._known]
        if rows:
            self._known.update(fresh)
            add_columns(self.lp, np.ones(len(rows)), np.array(rows))
            self.patterns = np.vstack([self.patterns, rows])
        return len(rows)

    def drop(self, columns: Ints) -> None:
        self.lp.deleteCols(len(columns), self.rows + columns)
        self._known -= {row.tobytes() for row in self.patterns[columns]}
        self.patterns = np.delete(self.patterns, columns, axis=0)

    def solve(self, node: Node) -> Generator[float, None, Outcome]:
        """Generates columns until the LP fits the node's bins, or its prices show that none can."""
        waste = node.bins * self.capacity - int(node.demand @ node.sizes)
        if waste < 0:
            return Outcome(is_refuted=True)
        self._pose(node, waste)
        yield 0.3 + self.patterns.size * 1e-6
        strategy, best = DUAL, 0.0
        centre = node.sizes / self.capacity  # the prices of the simplest bound
        while (yield from optimise(self.lp, strategy, len(self.patterns) + 2 * self.rows)):
            solution, strategy, added = self.lp.getSolution(), PRIMAL, 0
            duals = np.maximum(solution.row_dual, 0.0) * (node.demand > 0)
            fits = self.lp.getObjectiveValue() <= node.bins + 1e-9
            trials = [(duals + SMOOTHING * (centre - duals), STEPS_BY_THOROUGHNESS[0])]
            for prices, steps in (
                [] if fits else trials + [(duals, n) for n in STEPS_BY_THOROUGHNESS]
            ):
                patterns, ceiling, is_exact = yield from self._price(node, prices, waste, steps)
                bound = float(prices @ node.demand) / ceiling * (1 - ROUNDING)
                if bound > node.bins:
                    return Outcome(is_refuted=True)
                if bound > best:
                    best, centre = bound, prices / ceiling
                added = self.add(patterns[patterns @ duals > 1 + 1e-9][:MOST_NEW_COLUMNS])
                if added or (is_exact and prices is duals):
                    break
            if not added:
                shares = np.array(solution.col_value)[self.rows :]
                return Outcome(False, self.patterns[shares > TOLERANCE], shares[shares > TOLERANCE])
            if len(self.patterns) > 4 * self.rows:
                costs = np.array(solution.col_dual)[self.rows :]
                costs[: len(self._is_barred)][self._is_barred] = np.inf
                self.drop(np.flatnonzero(costs >= max(TOLERANCE, np.median(costs))))
                self._is_barred = self._is_barred[:0]
        return Outcome(is_refuted=False)

    def _pose(self, node: Node, waste: int) -> None:
        work, rows = self.work, np.arange(self.rows)
        self.lp.changeRowsBounds(self.rows, rows, node.demand, np.full(self.rows, np.inf))
        is_barred = np.asarray((self.patterns > node.demand.astype(np.int16)).any(axis=1))
        allowed = np.flatnonzero(~is_barred)
        is_barred[allowed] = self.patterns[allowed] @ node.sizes < self.capacity - waste
        work.conflicts[:], work.state["has_conflicts"] = False, bool(node.conflicts)
        for one, other in node.conflicts:
            work.conflicts[one, other] = work.conflicts[other, one] = True
            is_barred |= (self.patterns[:, one] > (one == other)) & (self.patterns[:, other] > 0)
        columns, self._is_barred = self.rows + np.arange(len(self.patterns)), is_barred
        self.lp.changeColsBounds(
            len(columns), columns, 0.0 * columns, np.where(is_barred, 0, np.inf)
        )
        work.sizes[:], work.demand[:] = node.sizes, node.demand
        work.cells[:] = [size * self.grid // self.capacity for size in node.sizes.tolist()]

    def _price(
        self, node: Node, prices: Floats, waste: int, steps: int
    ) -> Generator[float, None, tuple[Ints, float, bool]]:
        """Patterns, the best first; what none is worth more than; and whether that is exact."""
        work, ranked = self.work, np.argsort(-node.sizes, kind="stable")
        # Items of no price matter only in so far as they keep a bin's waste within the limit.
        waste = self.capacity if self.grid < self.capacity or waste > self.capacity // 4 else waste
        ranked = ranked[
            (node.demand[ranked] > 0) & ((prices[ranked] > 0) | (waste < self.capacity))
        ]
        count = len(ranked)
        work.ranked[:count], work.prices[:] = ranked, prices
        work.table[count] = np.where(np.arange(self.grid + 1) <= waste, 0.0, -np.inf)
        taken = pricing.price(work, count, waste, 1.0, steps // max(1, count))
        patterns = pricing.patterns_found(work, count)
        ceiling = float(work.state["ceiling"][0])
        yield 0.4 + count * self.grid * 8e-7 + taken * 4e-6
        return (
            patterns,
            ceiling * (1 + 1e-13),
            ceiling <= work.worth[:count].max(initial=1.0) + 1e-10,
        )
