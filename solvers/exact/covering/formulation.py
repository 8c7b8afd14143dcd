"""Column generation with HiGHS. Its answers only suggest prices; bounds come from safe_bound."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, field

import numpy as np

from gestui.solvers.exact.covering.model import ROUNDING, Covering, Node, safe_bound
from gestui.solvers.exact.lp.highs import (
    DUAL,
    PRIMAL,
    TOLERANCE,
    add_columns,
    new_simplex,
    optimise,
)
from gestui.solvers.exact.pricing.knapsack import fill_table, new_knapsack, trace_groups
from gestui.solvers.kernels.arrays import Floats, Ints

SMOOTHING = 0.5
COLUMNS_PER_ROUND = 40
_NOTHING = np.zeros(0)


@dataclass
class Relaxation:
    """An LP's outcome. If column generation was cut short, only the bounds are set."""

    fractional_bound: float = 0.0
    value: float = math.inf
    counts: Floats = field(default_factory=_NOTHING.copy)  # N
    groups: Ints | None = None  # those in use, as rows of counts by kind
    shares: Floats = field(default_factory=_NOTHING.copy)

    @property
    def bound(self) -> int:
        return math.ceil(self.fractional_bound)


class Master:
    """The restricted master problem.

    It has a row for each kind of item, which must be covered, and one for each level of time, which
    limits the groups of that level. Its columns are the counts N, the slack that a level passes to
    the one below, a penalty for one more group than the limits allow, and then the groups.
    """

    def __init__(self, covering: Covering, fractional_demand: bool = False) -> None:
        """With `fractional_demand`, a group may hold more of a kind than a node asks for."""
        self.covering, self._fractional = covering, fractional_demand
        self.kinds, self.levels = len(covering.sizes), len(covering.times)
        self.rows = self.kinds + self.levels
        self.unit = float(covering.times[-1]) / min(100, covering.times[-1])
        self.steps = covering.steps / self.unit
        self.table = new_knapsack(covering.sizes, covering.demand, np.array([covering.capacity]))
        self.groups = np.zeros((0, self.kinds), np.int16)
        self._known: set[bytes] = set()
        self.lp = new_simplex(self.rows)
        self._build_frame()
        self.add(np.eye(self.kinds, dtype=np.int16))

    def _build_frame(self) -> None:
        self.lp.addRows(self.rows, np.zeros(self.rows), np.full(self.rows, np.inf), 0, [], [], [])
        level_rows = np.eye(self.levels, self.rows, self.kinds)
        passed_down = np.vstack([np.zeros(self.rows), level_rows[:-1]]) - level_rows
        add_columns(self.lp, self.steps, -passed_down)
        add_columns(self.lp, np.zeros(self.levels), passed_down)
        # Paying a penalty for one more group keeps a node with tight limits feasible.
        add_columns(self.lp, np.full(1, 4.0 * self.steps.sum()), level_rows[-1:])
        self._first_group = 2 * self.levels + 1

    def level_of(self, groups: Ints) -> Ints:
        return self.covering.level[self.kinds - 1 - np.argmax(groups[..., ::-1] > 0, axis=-1)]

    def add(self, groups: Ints) -> int:
        fresh = {row.tobytes(): row for row in groups.astype(np.int16) if row.any()}
        rows = [row for key, row in fresh.items() if key not in self._known]
        if rows:
            self._known.update(fresh)
            added = np.array(rows)
            matrix = np.zeros((len(rows), self.rows), np.int16)
            matrix[:, : self.kinds] = added
            matrix[np.arange(len(rows)), self.kinds + self.level_of(added)] = -1
            add_columns(self.lp, np.zeros(len(rows)), matrix)
            self.groups = np.vstack([self.groups, added])
        return len(rows)

    def add_solution(self, group_of: Ints) -> None:
        """A search's groups are good columns, and the LP recombines them."""
        wanted = (self.covering.kind_of >= 0) & (group_of < 2 * self.rows)
        groups = np.zeros((2 * self.rows, self.kinds), np.int16)
        np.add.at(groups, (group_of[wanted], self.covering.kind_of[wanted]), 1)
        self.add(groups)

    def solve(
        self,
        node: Node,
        cutoff: Callable[[], float],
        report: Callable[[int], None] | None = None,
    ) -> Generator[float, None, Relaxation]:
        """Generate columns until the bound can rise no further, or reaches the cutoff."""
        self._pose(node)
        result, strategy, centre = Relaxation(), DUAL, None
        while (yield from optimise(self.lp, strategy, len(self.groups) + 2 * self.rows)):
            solution, strategy = self.lp.getSolution(), PRIMAL
            duals = np.maximum(solution.row_dual, 0.0)
            result.value = self.lp.getObjectiveValue() * self.unit
            # Prices nearer the best ones so far find better columns than the LP's own do.
            smoothed: list[Floats] = (
                [] if centre is None else [duals + SMOOTHING * (centre - duals)]
            )
            for trial in [*smoothed, duals]:
                bound, groups, cells = self._price(node, trial, duals)
                if bound > result.fractional_bound:
                    result.fractional_bound, centre = bound, trial
                    if report:
                        report(result.bound)
                yield 0.2 + cells * 4e-7
                if result.bound >= cutoff():
                    return result
                if added := self.add(groups):
                    break
            reach = (
                result.fractional_bound * 1.0001
                if self._fractional and self.levels > 1
                else result.bound
            )
            if not added or reach >= result.value - TOLERANCE:
                shares = np.array(solution.col_value)
                used = np.flatnonzero(shares[self._first_group :] > TOLERANCE)
                result.counts = shares[: self.levels]
                result.groups, result.shares = self.groups[used], shares[self._first_group + used]
                break
            if len(self.groups) > 2 * self.rows + 500:
                self._forget(np.array(solution.col_dual)[self._first_group :])
        return result

    def _pose(self, node: Node) -> None:
        kinds, levels = np.arange(self.kinds), np.arange(self.levels)
        self.lp.changeRowsBounds(self.kinds, kinds, node.demand, np.full(self.kinds, np.inf))
        self.lp.changeColsBounds(self.levels, levels, node.fewest, node.most)
        if self._fractional:
            return
        # A group with more copies than are left would make the relaxation weaker.
        short = np.flatnonzero((node.demand > 0) & (node.demand < self.covering.demand))
        improper = (self.groups[:, short] > node.demand[short]).any(axis=1)
        columns = self._first_group + np.arange(len(self.groups))
        self.lp.changeColsBounds(
            len(columns), columns, 0.0 * columns, np.where(improper, 0, np.inf)
        )

    def _ceilings(self, prices: Floats, demand: Ints) -> tuple[Floats, int]:
        """The most that a group of each level can be worth, and the table's piece count."""
        pieces = fill_table(self.table, prices, demand)
        ceiling = np.zeros(self.levels)
        level = self.covering.level[self.table.piece_kind[:pieces]]
        np.maximum.at(ceiling, level, self.table.led_value[:pieces, 0])
        return np.maximum.accumulate(ceiling) * (1 + ROUNDING), pieces

    def _price(self, node: Node, trial: Floats, duals: Floats) -> tuple[float, Ints, int]:
        prices, allowance = trial[: self.kinds], trial[self.kinds :]
        ceiling, pieces = self._ceilings(
            prices, self.covering.demand if self._fractional else node.demand
        )
        worth, allowance = float(prices @ node.demand), np.maximum(allowance, 1e-9)
        excess = max(1.0, float((ceiling / allowance).max()))
        bound = max(
            safe_bound(self.steps, node, worth, np.maximum(ceiling, allowance)),
            safe_bound(self.steps, node, worth / excess, allowance),
        )
        level = self.covering.level[self.table.piece_kind[:pieces]]
        gain = self.table.led_value[:pieces, 0] - allowance[level]
        leaders = np.argsort(-gain, kind="stable")[: COLUMNS_PER_ROUND + self.levels // 2]
        groups = np.zeros((len(leaders), self.kinds), np.int16)
        trace_groups(self.table, leaders, np.full(len(leaders), self.covering.capacity), groups)
        gain = groups @ duals[: self.kinds] - duals[self.kinds + level[leaders]]
        return bound * self.unit, groups[gain > TOLERANCE / 10], pieces * self.covering.capacity

    def _forget(self, reduced_costs: Floats) -> None:
        """Drop the dearest half of the columns. Single items stay, to keep the LP feasible."""
        dear = np.flatnonzero(reduced_costs > max(TOLERANCE, np.median(reduced_costs)))
        dear = dear[dear >= self.kinds]
        self.lp.deleteCols(len(dear), self._first_group + dear)
        self._known -= {row.tobytes() for row in self.groups[dear]}
        self.groups = np.delete(self.groups, dear, axis=0)
