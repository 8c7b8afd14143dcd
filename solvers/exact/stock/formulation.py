"""Column generation for several types of bar. HiGHS only suggests prices; `safe_bound` bounds."""

import math
from collections.abc import Callable, Generator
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
from gestui.solvers.exact.stock.order import Node, Order
from gestui.solvers.exact.stock.pricers import (
    STEPS_BY_THOROUGHNESS,
    Priced,
    pricer_for,
)
from gestui.solvers.kernels.arrays import NONE, Floats, Ints

DEAREST = 100.0  # the LP's prices are scaled to this
UNCUT = 50 * DEAREST  # what the LP pays for a piece that it leaves out, which keeps it feasible


@dataclass
class Relaxation:
    """An LP's outcome. If generation was cut short, `patterns` is None."""

    bound: int = 0
    worth: float = 0.0
    ceilings: Floats | None = None
    """At the prices behind the bound, the pieces are worth `worth`, and no bar holds more."""
    value: float = math.inf
    patterns: Ints | None = None  # those in use
    bars: Ints | None = None
    shares: Floats | None = None
    counts: Floats | None = None  # by type, and then of all types together


class Master:
    """It has a row for each kind, one for each type of bar, and one for the count of all bars.

    Its columns are the count of each type, a way to leave each kind uncut, and then the patterns.
    """

    def __init__(self, order: Order) -> None:
        self.order, self.kinds, self.types = order, len(order.sizes), len(order.limits)
        self.rows = self.kinds + self.types + 1
        self.unit = max(1, int(order.types.price.max())) / DEAREST
        self.costs = order.types.price / self.unit
        self.pricer = pricer_for(order)
        self.patterns, self.bars = np.zeros((0, self.kinds), np.int16), np.zeros(0, np.int64)
        self._known: set[tuple[bytes, int]] = set()
        self.lp = new_simplex(self.rows)
        self.lp.addRows(self.rows, np.zeros(self.rows), np.full(self.rows, np.inf), 0, [], [], [])
        counted = np.eye(self.types, self.rows, self.kinds)
        counted[:, -1] = 1
        add_columns(self.lp, self.costs, counted)
        add_columns(self.lp, np.full(self.kinds, UNCUT), np.eye(self.kinds, self.rows))
        self._first = self.types + self.kinds

    def add(self, patterns: Ints, bars: Ints) -> int:
        patterns = patterns.astype(np.int16)
        keys = {(row.tobytes(), int(bar)): n for n, (row, bar) in enumerate(zip(patterns, bars))}
        new = [n for key, n in keys.items() if key not in self._known and patterns[n].any()]
        if new:
            self._known.update(keys)
            matrix = np.zeros((len(new), self.rows), np.int16)
            matrix[:, : self.kinds] = patterns[new]
            matrix[np.arange(len(new)), self.kinds + bars[new]] = -1
            add_columns(self.lp, np.zeros(len(new)), matrix)
            self.patterns = np.vstack([self.patterns, patterns[new]])
            self.bars = np.append(self.bars, bars[new])
        return len(new)

    def add_solution(self, group_of: Ints) -> None:
        patterns, row_of = self.order.kinds.patterns(group_of)
        bars = self.order.bars_of(patterns, row_of)
        rows, types = np.unique(np.array([row_of, bars])[:, bars != NONE], axis=1)
        self.add(patterns[rows[: 3 * self.rows]], types[: 3 * self.rows])

    def solve(
        self,
        node: Node,
        cutoff: Callable[[], float],
        report: Callable[[int], None] | None = None,
        is_thorough: bool = True,
    ) -> Generator[float, None, Relaxation]:
        """Generate columns until the bound can rise no further, or reaches the cutoff.

        Unless it `is_thorough`, it ends as soon as the LP's value is below the cutoff and stalls.
        """
        self._pose(node)
        result, strategy, centre, best = Relaxation(), DUAL, None, 0.0
        while (yield from optimise(self.lp, strategy, len(self.bars) + 2 * self.rows)):
            solution, strategy = self.lp.getSolution(), PRIMAL
            duals = np.array(solution.row_dual)
            duals[:-1] = np.maximum(duals[:-1], 0.0)
            result.value, added = self.lp.getObjectiveValue() * self.unit, 0
            is_promising = self.rounded_up(result.value - TOLERANCE * self.unit) < cutoff()
            trials = [(duals, level) for level in range(len(STEPS_BY_THOROUGHNESS))]
            trials = trials[:-1] if is_promising and not is_thorough else trials
            if centre is not None and self.pricer.smoothing:
                # Prices nearer the best ones so far find better columns than the LP's own do.
                trials.insert(0, (duals + self.pricer.smoothing * (centre - duals), 0))
            for trial, thoroughness in trials:
                prices, allowance = trial[: self.kinds], trial[self.kinds : -1]
                priced = yield from self.pricer.price(
                    prices, allowance, node.demand, node.most > 0, thoroughness
                )
                worth, ceilings = float(prices @ node.demand), priced.ceilings * (1 + ROUNDING)
                bound = safe_bound(self.costs, node, worth, ceilings, trial[-1]) * self.unit
                if bound > best:
                    best, centre = bound, trial
                    result.bound = self.rounded_up(bound)
                    result.worth, result.ceilings = worth, ceilings
                    if report:
                        report(result.bound)
                if result.bound >= cutoff():
                    return result
                added = self._add_improving(priced, duals)
                if added or (trial is duals and priced.is_exact):
                    break
            if not added or best >= result.value - self._slack(result):
                return self._with_solution(result, np.array(solution.col_value))
            if len(self.bars) > 4 * self.rows + 1000:
                self._forget(np.array(solution.col_dual)[self._first :])
        return result

    def rounded_up(self, price: float) -> int:
        unit = self.order.types.price_unit
        return math.ceil(min(price, 2.0**62) / unit) * unit

    def _slack(self, result: Relaxation) -> float:
        """With one type only the rounded bound matters. With more, branching needs the optimum."""
        if self.types == 1 and result.value <= result.bound + TOLERANCE * self.unit:
            return math.inf
        return TOLERANCE * self.unit

    def _add_improving(self, priced: Priced, duals: Floats) -> int:
        gains = priced.patterns @ duals[: self.kinds] - duals[self.kinds + priced.bars]
        return self.add(priced.patterns[gains > TOLERANCE], priced.bars[gains > TOLERANCE])

    def _with_solution(self, result: Relaxation, values: Floats) -> Relaxation:
        used = np.flatnonzero(values[self._first :] > TOLERANCE)
        result.patterns, result.bars = self.patterns[used], self.bars[used]
        result.shares = values[self._first + used]
        result.counts = np.append(values[: self.types], values[: self.types].sum())
        return result

    def _pose(self, node: Node) -> None:
        kinds, types = np.arange(self.kinds), np.arange(self.types)
        self.lp.changeRowsBounds(self.kinds, kinds, node.demand, np.full(self.kinds, np.inf))
        self.lp.changeRowBounds(self.rows - 1, node.fewest_in_all, node.most_in_all)
        self.lp.changeColsBounds(self.types, types, node.fewest, node.most)
        # A pattern with more copies than are left would make the relaxation weaker.
        short = np.flatnonzero((node.demand > 0) & (node.demand < self.order.demand))
        improper = (self.patterns[:, short] > node.demand[short]).any(axis=1)
        columns = self._first + np.arange(len(self.bars))
        self.lp.changeColsBounds(
            len(columns), columns, 0.0 * columns, np.where(improper, 0, np.inf)
        )

    def _forget(self, reduced_costs: Floats) -> None:
        """Drop the dearest half of the patterns."""
        dear = np.flatnonzero(reduced_costs > max(TOLERANCE, np.median(reduced_costs)))
        self.lp.deleteCols(len(dear), self._first + dear)
        self._known -= {(self.patterns[n].tobytes(), int(self.bars[n])) for n in dear}
        self.patterns, self.bars = np.delete(self.patterns, dear, 0), np.delete(self.bars, dear)


def safe_bound(costs: Floats, node: Node, worth: float, ceilings: Floats, toll: float) -> float:
    """A lower bound from any prices at all, and any `toll` on the count of all bars.

    The bars must hold the pieces' worth: Σ N·ceiling ≥ worth. So for every factor f ≥ 0 the price
    is at least f·worth + toll·Σ N + Σ N·(cost − toll − f·ceiling), with each N at a limit. That is
    concave in f, and peaks where a slope changes sign.
    """
    turning = (costs - toll)[ceilings > 0] / ceilings[ceilings > 0]
    factors = np.append(turning[turning > 0][:200], [1.0, 1e4])[:, None]
    slopes = costs - toll - factors * ceilings
    counts = np.where(slopes >= 0, node.fewest, node.most)
    tolls = toll * (node.fewest_in_all if toll > 0 else node.most_in_all)
    gross = factors[:, 0] * worth
    terms = costs + abs(toll) + factors * ceilings
    error = ROUNDING * (gross + abs(tolls)) + 1e-14 * (terms @ node.most)
    return float((gross + tolls + (counts * slopes).sum(axis=1) - error).max())
