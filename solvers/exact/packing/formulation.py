"""The LP at a node of the packing tree, where kinds may be merged or in conflict.

It asks only whether the items could fit a given number of bins. So a pattern costs one bin, and
there is no row but those of the kinds. That number also limits the waste of all bins together, and
so of each. Pricing looks only at patterns that waste no more, which is a far stronger relaxation.

The bound is Farley's: if no pattern is worth more than c, the items need their worth / c bins.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.lp.formulation import Formulation, Priced
from gestui.solvers.exact.lp.node import ROUNDING, Node
from gestui.solvers.exact.pricing import steered_search
from gestui.solvers.kernels.arrays import Flags, Floats, Ints

UNPACKED = 2.0  # bins that the LP pays for an item that it leaves out, which keeps it feasible
STEPS_BY_LEVEL = (300_000, 5_000_000, 40_000_000)
EFFORT_PER_CELL = 8e-7


@dataclass(frozen=True)
class PairedNode(Node):
    """Its one count is that of the bins. A row that no kind has at this node has no demand."""

    sizes: Ints  # by row
    conflicts: frozenset[tuple[int, int]]  # pairs of rows that may not share a bin

    @classmethod
    def root(
        cls,
        sizes: list[int],
        demand: list[int],
        bins: int,
        conflicts: Iterable[tuple[int, int]] = (),
    ) -> "PairedNode":
        return cls(
            demand=np.array(demand),
            fewest=np.array([0]),
            most=np.array([bins]),
            sizes=np.array(sizes),
            conflicts=frozenset(conflicts),
        )

    @property
    def bins(self) -> int:
        return int(self.most[0])

    def waste(self, capacity: int) -> int:
        """The free room in all its bins together. Below zero, they are too few."""
        return self.bins * capacity - int(self.demand @ self.sizes)


class PackingFormulation(Formulation[PairedNode]):
    least_gain = 1e-9  # hard instances turn on differences far below the LP's tolerance
    most_new_patterns = 150
    forgets_barred = True

    def __init__(self, rows: int, capacity: int) -> None:
        self.kinds = rows
        self.rows = rows
        self.most_patterns = 4 * rows
        self.capacity = capacity
        self._is_fine = steered_search.is_fine(rows, capacity)
        self._grid = capacity if self._is_fine else steered_search.FINEST_GRID
        self._search = steered_search.new_search(rows, capacity, self._grid)

    @property
    def last_sizes(self) -> Ints:
        """Those of the node that was posed last."""
        return self._search.sizes

    def own_columns(self) -> tuple[Floats, Floats]:
        return np.full(self.rows, UNPACKED), np.eye(self.rows)

    def columns_of(self, patterns: Ints, types: Ints) -> tuple[Floats, Ints]:
        return np.ones(len(patterns)), patterns

    def pose(self, lp: Any, node: PairedNode, patterns: Ints) -> Flags:
        search = self._search
        search.sizes[:] = node.sizes
        search.demand[:] = node.demand
        search.cells[:] = [size * self._grid // self.capacity for size in node.sizes.tolist()]
        search.conflicts[:] = False
        search.state["has_conflicts"] = bool(node.conflicts)

        is_barred = np.asarray((patterns > node.demand.astype(np.int16)).any(axis=1))
        allowed = np.flatnonzero(~is_barred)
        least_load = self.capacity - node.waste(self.capacity)
        is_barred[allowed] = patterns[allowed] @ node.sizes < least_load
        ones, others = np.array(list(node.conflicts), np.int64).reshape(-1, 2).T
        search.conflicts[ones, others] = True
        search.conflicts[others, ones] = True
        return np.asarray(is_barred | holds_both(patterns, ones, others).any(axis=1))

    def clipped_duals(self, duals: Floats, node: PairedNode) -> Floats:
        return np.where(node.demand > 0, np.maximum(duals, 0.0), 0.0)

    def first_duals(self, node: PairedNode) -> Floats:
        """Those of the simplest bound, by total size."""
        return node.sizes / self.capacity

    def pricing_levels(self, is_promising: bool, is_thorough: bool) -> int:
        """Once the LP fits the bins, no pattern can refute the node."""
        return 0 if is_promising else len(STEPS_BY_LEVEL)

    def price(self, node: PairedNode, duals: Floats, level: int) -> Work[Priced]:
        search = self._search
        waste = node.waste(self.capacity)
        if not self._is_fine or waste > self.capacity // 4:  # the limit is then of little use
            waste = self.capacity
        # Items of no price matter only in so far as they keep a bin's waste within the limit.
        takes_part = (node.demand > 0) & ((duals > 0) | (waste < self.capacity))
        ranked = np.argsort(-node.sizes, kind="stable")
        ranked = ranked[takes_part[ranked]]
        count = len(ranked)
        search.ranked[:count] = ranked
        search.duals[:] = duals
        search.table[count] = np.where(np.arange(self._grid + 1) <= waste, 0.0, -np.inf)

        steps_each = STEPS_BY_LEVEL[level] // max(1, count)
        taken = steered_search.price(search, count, waste, 1.0, steps_each)
        patterns = steered_search.patterns_found(search, count)
        ceiling = float(search.state["ceiling"][0])
        is_exact = bool(ceiling <= search.worth[:count].max(initial=1.0) + 1e-10)
        table_effort = EFFORT_PER_CELL * count * self._grid
        search_effort = steered_search.EFFORT_PER_STEP * taken
        yield steered_search.EFFORT_PER_PRICING + table_effort + search_effort

        ceiling *= 1 + 1e-13  # for the rounding in a pattern's sum
        bound = float(duals @ node.demand) / ceiling * (1 - ROUNDING)
        return Priced(patterns, one_type(patterns), bound, duals / ceiling, is_exact)


def one_type(patterns: Ints) -> Ints:
    return np.zeros(len(patterns), np.int64)


def holds_both(patterns: Ints, one: int | Ints, other: int | Ints) -> Flags:
    """Which patterns have an item of each row; or two, if the rows are the same."""
    needed = np.where(one == other, 2, 1)
    return (patterns[:, one] >= needed) & (patterns[:, other] > 0)
