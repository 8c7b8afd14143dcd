"""The LP for several types of bar, after Belov and Scheithauer.

A node counts the bars of each type, and last of all types together. After the rows of the kinds,
each type has a row which says that its patterns number no more than its count. The last row adds up
the counts, so that branching can limit their total.
"""

import math
from typing import Any

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.lp.formulation import (
    DiveStyle,
    DivingFormulation,
    Priced,
    too_many_copies,
)
from gestui.solvers.exact.lp.highs import TOLERANCE
from gestui.solvers.exact.lp.node import ROUNDING, Node, safe_bound
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.exact.stock.pricers import STEPS_BY_LEVEL, pricer_for
from gestui.solvers.kernels.arrays import Flags, Floats, Ints

DEAREST = 100.0  # the LP's prices of bars are scaled to this
UNCUT = 50 * DEAREST  # what the LP pays for a piece that it leaves out, which keeps it feasible
LARGE_FIRST = 0.5  # in a dive; small pieces are the easier ones to have left at the end
MOST_FACTORS = 200
SHORTAGE_FACTOR = 1e4  # duals this high show that the stock is too little, if it is


def node_within(demand: Ints, bars: Ints) -> Node:
    """These bars of each type are at hand, and need not all be used."""
    most = np.append(bars, bars.sum())
    return Node(demand, np.zeros_like(most), most)


class StockFormulation(DivingFormulation):
    dive_style = DiveStyle(
        rounds_up_from=0.7, rounds_at_each_depth=False, always_fixes_a_fraction=False
    )

    def __init__(self, order: Order) -> None:
        self.order = order
        self.items = order.kinds
        self.kinds = len(order.sizes)
        self.types = len(order.limits)
        self.rows = self.kinds + self.types + 1
        self.most_patterns = 4 * self.rows + 1000
        self.unit = max(1, int(order.types.price.max())) / DEAREST
        self.costs = order.types.price / self.unit
        self.too_dear = order.types.too_dear(len(order.kinds.kind_of))
        self.pricer = pricer_for(order)
        self.smoothing = self.pricer.smoothing
        most = np.append(order.types.count, order.demand.sum())
        self.root = Node(order.demand, np.zeros_like(most), most)
        shares = (order.sizes / np.maximum(order.limits.max(axis=0), 1)).mean(axis=1)
        self._bulk = shares / shares.max()

    def own_columns(self) -> tuple[Floats, Floats]:
        """The count of each type, and then a way to leave each kind uncut."""
        counts = np.eye(self.types, self.rows, self.kinds)
        counts[:, -1] = 1
        costs = np.append(self.costs, np.full(self.kinds, UNCUT))
        return costs, np.vstack([counts, np.eye(self.kinds, self.rows)])

    def pose(self, lp: Any, node: Node, patterns: Ints) -> Flags:
        lp.changeRowBounds(self.rows - 1, node.fewest[-1], node.most[-1])
        lp.changeColsBounds(self.types, np.arange(self.types), node.fewest[:-1], node.most[:-1])
        return too_many_copies(patterns, node, self.order.demand)

    def clipped_duals(self, duals: Floats, node: Node) -> Floats:
        """The last row has two bounds, so its dual, a toll on every bar, may have either sign."""
        return np.append(np.maximum(duals[:-1], 0.0), duals[-1])

    def pricing_levels(self, is_promising: bool, is_thorough: bool) -> int:
        """A dive needs no proof that its LP is at the optimum, unless that decides its end."""
        if is_promising and not is_thorough:
            return len(STEPS_BY_LEVEL) - 1
        return len(STEPS_BY_LEVEL)

    def price(self, node: Node, duals: Floats, level: int) -> Work[Priced]:
        kind_duals = duals[: self.kinds]
        allowances = duals[self.kinds : -1]
        is_at_hand = node.most[:-1] > 0
        found = yield from self.pricer.price(kind_duals, allowances, node.demand, is_at_hand, level)
        worth = float(kind_duals @ node.demand)
        ceilings = found.ceilings * (1 + ROUNDING)
        bound = self._bound(node, worth, ceilings, toll=duals[-1]) * self.unit
        return Priced(found.patterns, found.types, bound, duals, found.is_exact, worth, ceilings)

    def _bound(self, node: Node, worth: float, ceilings: Floats, toll: float) -> float:
        """Any toll may be taken off each type's cost and put on the count of all bars.

        The bound is concave in the factor on the duals, so it peaks where some slope changes sign.
        """
        costs = self.costs - toll
        turning = costs[ceilings > 0] / ceilings[ceilings > 0]
        factors = np.append(turning[turning > 0][:MOST_FACTORS], [1.0, SHORTAGE_FACTOR])
        holds = np.append(ceilings, 0.0)
        magnitudes = np.append(self.costs, 0.0) + abs(toll) + holds
        return safe_bound(node, worth, np.append(costs, toll), holds, magnitudes, factors)

    def rounded_up(self, bound: float) -> int:
        step = self.order.types.price_unit
        return math.ceil(min(bound, 2.0**62) / step) * step

    def is_settled(self, value: float, bound: float) -> bool:
        """With one type only the rounded bound matters. With more, branching needs the optimum."""
        reach = self.rounded_up(bound) if self.types == 1 else bound
        return reach >= value - TOLERANCE * self.unit

    def hope(self, value: float, bound: int) -> int:
        """Pricing in a dive is not thorough, so the bound is weak, and the value tells more."""
        return self.rounded_up(value - 10 * TOLERANCE * self.unit)

    def counted(self, group_type: int) -> Ints:
        counted = np.zeros(self.types + 1, np.int64)
        counted[[group_type, -1]] = 1
        return counted

    def cost_of(self, group_type: int) -> int:
        return int(self.order.types.price[group_type])

    def urgency(self, patterns: Ints) -> Floats:
        return LARGE_FIRST * np.where(patterns > 0, self._bulk, 0).max(axis=1)

    def groups_left(self, node: Node, group_type: int) -> float:
        return int(node.most[group_type])
