"""The LP for packing and batching, over the counts N of model.py.

After the rows of the kinds, each level has a row. It says that the patterns of that level number
at most N[t] − N[t + 1], plus what the level above leaves unused. A pattern's type is its level.

One knapsack table, filled in ascending order of time, gives the best pattern of every level. So
pricing is exact, and costs no more for batching than for packing.
"""

from typing import Any

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.covering.dual_feasible import fewest_groups
from gestui.solvers.exact.covering.model import Covering
from gestui.solvers.exact.lp.formulation import (
    DiveStyle,
    DivingFormulation,
    Priced,
    too_many_copies,
)
from gestui.solvers.exact.lp.highs import TOLERANCE
from gestui.solvers.exact.lp.kinds import Kinds
from gestui.solvers.exact.lp.node import ROUNDING, Node, safe_bound
from gestui.solvers.exact.pricing import knapsack
from gestui.solvers.kernels.arrays import NONE, Flags, Floats, Ints

LONGEST_TIME = 100  # in the LP's units
PATTERNS_PER_ROUND = 40  # and one more for every two levels
PENALTY = 4.0  # for a group beyond the limits, in times that of the longest group
LONG_FIRST = 2.0  # in a dive; what is left for the end is then short, and cheap to round


class CoveringFormulation(DivingFormulation):
    least_gain = TOLERANCE / 10
    dive_style = DiveStyle(
        rounds_up_from=0.5, rounds_at_each_depth=True, always_fixes_a_fraction=True
    )

    def __init__(self, covering: Covering) -> None:
        self.covering = covering
        self.kinds = len(covering.sizes)
        self.levels = len(covering.times)
        self.rows = self.kinds + self.levels
        self.most_patterns = 2 * self.rows + 500
        self.unit = float(covering.times[-1]) / min(LONGEST_TIME, covering.times[-1])
        self.steps = covering.steps / self.unit
        self.items = Kinds(covering.kind_of, self.kinds)
        rooms = np.array([covering.capacity])
        self._table = knapsack.new_knapsack(covering.sizes, covering.demand, rooms)

    def own_columns(self) -> tuple[Floats, Floats]:
        """The counts N; what each level passes down unused; and groups beyond the limits."""
        own_row = np.eye(self.levels, self.rows, self.kinds)
        row_below = np.vstack([np.zeros(self.rows), own_row[:-1]])
        matrix = np.vstack([own_row - row_below, row_below - own_row, own_row[-1:]])
        costs = np.concatenate([self.steps, np.zeros(self.levels), [PENALTY * self.steps.sum()]])
        return costs, matrix

    def first_patterns(self) -> tuple[Ints, Ints]:
        """Each kind by itself, so that any demand can be covered."""
        return np.eye(self.kinds, dtype=np.int16), self.covering.level

    def patterns_of(self, group_of: Ints) -> tuple[Ints, Ints]:
        """The first groups of a solution, with their levels. The LP can recombine them."""
        kind_of = self.covering.kind_of
        patterns = np.zeros((2 * self.rows, self.kinds), np.int16)
        is_wanted = (kind_of != NONE) & (group_of < len(patterns))
        np.add.at(patterns, (group_of[is_wanted], kind_of[is_wanted]), 1)
        return patterns, self.level_of(patterns)

    def level_of(self, patterns: Ints) -> Ints:
        """That of each pattern's last kind, since kinds ascend in level."""
        last_kind = self.kinds - 1 - np.argmax(patterns[..., ::-1] > 0, axis=-1)
        return self.covering.level[last_kind]

    def pose(self, lp: Any, node: Node, patterns: Ints) -> Flags:
        lp.changeColsBounds(self.levels, np.arange(self.levels), node.fewest, node.most)
        return too_many_copies(patterns, node, self.covering.demand)

    def copies_allowed(self, node: Node) -> Ints:
        """How many of each kind one pattern may hold."""
        return node.demand

    def price(self, node: Node, duals: Floats, level: int) -> Work[Priced]:
        table = self._table
        kind_duals, allowances = np.split(duals, [self.kinds])
        allowances = np.maximum(allowances, 1e-9)  # what the LP lets a group of each level be worth
        bundles = knapsack.fill_table(table, kind_duals, self.copies_allowed(node))
        levels = self.covering.level[table.bundle_kind[:bundles]]
        values = table.led_value[:bundles, 0]

        # A group of some level may hold any pattern of that level, or of a lower one.
        ceilings = np.zeros(self.levels)
        np.maximum.at(ceilings, levels, values)
        ceilings = np.maximum.accumulate(ceilings) * (1 + ROUNDING)
        bound = self._bound(node, float(kind_duals @ node.demand), ceilings, allowances)

        gains = values - allowances[levels]
        leaders = np.argsort(-gains, kind="stable")[: PATTERNS_PER_ROUND + self.levels // 2]
        patterns = np.zeros((len(leaders), self.kinds), np.int16)
        rooms = np.full(len(leaders), self.covering.capacity)
        knapsack.trace_patterns(table, leaders, rooms, patterns)
        yield knapsack.effort_of(table, bundles)
        return Priced(patterns, levels[leaders], bound * self.unit, duals)

    def _bound(self, node: Node, worth: float, ceilings: Floats, allowances: Floats) -> float:
        """The better of two: with the allowances raised, or with the duals scaled down."""

        def bound_with(worth: float, most_held: Floats) -> float:
            holds = np.diff(most_held, prepend=0.0)  # N[t] pays only for the step up to level t
            magnitudes = self.steps + 2 * np.maximum.accumulate(most_held)
            return safe_bound(node, worth, self.steps, holds, magnitudes)

        raised = bound_with(worth, np.maximum(ceilings, allowances))
        excess = max(1.0, float((ceilings / allowances).max()))
        return max(raised, bound_with(worth / excess, allowances))

    def is_settled(self, value: float, bound: float) -> bool:
        return self.rounded_up(bound) >= value - TOLERANCE

    def counted(self, group_type: int) -> Ints:
        return (np.arange(self.levels) <= group_type).astype(np.int64)

    def cost_of(self, group_type: int) -> int:
        return int(self.covering.times[group_type])

    def urgency(self, patterns: Ints) -> Floats:
        return LONG_FIRST * self.level_of(patterns) / self.levels

    def type_after_cut(self, pattern: Ints, group_type: int) -> int:
        return int(self.level_of(pattern))

    def tightened(self, node: Node) -> Node:
        if self.levels == 1:  # a limit on N would only hide the duals that a dive steers by
            return node
        fewest = np.maximum(node.fewest, fewest_groups(self.covering, node.demand, functions=2))
        return Node(node.demand, fewest, np.maximum(node.most, fewest))
