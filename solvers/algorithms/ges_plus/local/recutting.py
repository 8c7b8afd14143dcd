"""An integer program that cuts the pieces of some bars anew, to suit a preference better.

All patterns of those pieces are listed, so its optimum is the true best for these bars. A column is
a pattern, a type of bar, and how often it is cut. The price may not rise.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gestui.solvers.exact.lp.highs import FEASIBLE, add_columns, new_highs, run_until
from gestui.solvers.exact.lp.kinds import Kinds
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Flags, Ints
from gestui.solvers.problems.base import as_groups
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.cut_plan import CutPlan

MOST_KINDS = 100
MOST_LISTED = 60_000  # patterns, before the wasteful ones are dropped
MOST_PAIRS = 10**7  # of a pattern and a type of bar
EFFORT_OF_NOTHING_TO_GAIN = 1.0
EFFORT_PER_SOLVE = 5.0
EFFORT_PER_COLUMN = 0.05
EFFORT_PER_PIVOT = 0.05
# These steps can take seconds without a look at the time limit.
_INTERRUPTIBLE = {
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True)
class Plan:
    group_of: Ints
    price: int
    bars: Ints  # by group: its type of bar
    offcuts: Ints
    pattern_of: Ints
    flaw: int  # the count of patterns, or minus the longest offcut

    @property
    def rank(self) -> tuple[int, int]:
        return self.price, self.flaw


def plan_of(problem: Constrained, group_of: Ints, price: int) -> Plan:
    groups = as_groups(problem.in_input_order(group_of), int(group_of.max()) + 1)
    cut = CutPlan(problem.instance, groups)
    numbers: dict[object, int] = {}
    pattern_of = [numbers.setdefault(cut.pattern(g), len(numbers)) for g in range(len(groups))]
    flaw = len(numbers) if problem.preference == "patterns" else -int(cut.offcuts.max())
    return Plan(group_of.copy(), price, cut.bars, cut.offcuts, np.array(pattern_of), flaw)


class Recutting:
    """Call `list_columns`, and then `solve`."""

    def __init__(self, problem: Constrained, order: Order, plan: Plan, groups: Ints) -> None:
        self.order = order
        self.plan = plan
        self.seeks_offcut = problem.preference == "offcut"
        self.items = np.flatnonzero(np.isin(plan.group_of, groups))
        self.kinds, self.kind_of, self.demand = np.unique(
            order.kinds.kind_of[self.items], return_inverse=True, return_counts=True
        )
        self.price = int(order.types.price[plan.bars[groups]].sum())
        used_elsewhere = np.bincount(np.delete(plan.bars, groups), minlength=len(order.limits))
        self.stock = np.minimum(order.types.count - used_elsewhere, len(self.items))
        self.lengths = np.zeros(len(self.kinds), np.int64)
        self.lengths[self.kind_of] = problem.sizes[self.items, 0]
        self.present_patterns = len(np.unique(plan.pattern_of[groups]))

    def list_columns(self, most: int) -> bool:
        """Says whether there are no more than `most`."""
        types = self.order.types
        patterns = self._all_patterns()
        if patterns is None or not 0 < len(patterns) * len(types.room) <= MOST_PAIRS:
            return False
        waste = types.room - (patterns @ self.lengths)[:, None]
        most_waste = self._most_length() - int(self.demand @ self.lengths)
        is_at_hand = (self.stock > 0) & (types.price <= self.price)
        rows, bars = np.nonzero((waste >= 0) & (waste <= most_waste) & is_at_hand)
        patterns = patterns[rows]
        waste = waste[rows, bars]

        if self.seeks_offcut:
            # One chosen bar has the offcut. The others may as well be full, and cut too much.
            with_longer_offcut = np.flatnonzero(waste > -self.plan.flaw)
            full = np.flatnonzero(self._is_full(patterns, bars))
            chosen = np.append(with_longer_offcut, full)
            self.gains = np.append(waste[with_longer_offcut], np.zeros(len(full)))
            self.copies = np.ones(len(chosen), np.int64)
        else:
            # A pattern has a column for each number of copies, so a column counts as one pattern.
            often = self._most_copies(patterns, bars, waste, most_waste)
            if often.sum() > most:
                return False
            chosen = np.repeat(np.arange(len(rows)), often)
            self.copies = np.arange(len(chosen)) - np.repeat(np.cumsum(often) - often, often) + 1
        self.patterns = patterns[chosen]
        self.bars = bars[chosen]
        return len(chosen) <= most

    def _all_patterns(self) -> Ints | None:
        """None if they are too many."""
        sizes = self.order.sizes[self.kinds]
        limits = self.order.limits.max(axis=0)
        if len(sizes) > MOST_KINDS:
            return None
        patterns = np.zeros((1, len(sizes)), np.int32)
        for kind in reversed(range(len(sizes))):
            longer = patterns
            for _ in range(self.demand[kind]):
                longer = longer[(longer @ sizes + sizes[kind] <= limits).all(axis=1)]
                if not len(longer):
                    break
                longer[:, kind] += 1
                patterns = np.vstack([patterns, longer])
                if len(patterns) > MOST_LISTED:
                    return None
        return patterns[1:]

    def _is_full(self, patterns: Ints, bars: Ints) -> Flags:
        sizes = self.order.sizes[self.kinds]
        room = self.order.limits[bars] - patterns @ sizes
        fits = np.column_stack([(room >= size).all(axis=1) for size in sizes])
        return np.asarray(~(fits & (patterns < self.demand)).any(axis=1))

    def _most_copies(self, patterns: Ints, bars: Ints, waste: Ints, most_waste: int) -> Ints:
        by_kind = np.where(patterns, self.demand // np.maximum(patterns, 1), len(self.items))
        often = np.minimum(by_kind.min(axis=1), self.stock[bars])
        return np.minimum(often, np.where(waste, most_waste // np.maximum(waste, 1), often))

    def _most_length(self) -> int:
        """Of all bars that the price could buy, if they could be bought in part."""
        types = self.order.types
        length = 0
        money = self.price
        for bar in np.argsort(types.price / types.room, kind="stable").tolist():
            price = int(types.price[bar])
            room = int(types.room[bar])
            count = int(self.stock[bar])
            if price * count > money:
                return length + money * room // price + 1
            length += room * count
            money -= price * count
        return length

    def solve(self, incumbent: Incumbent, nodes: int) -> tuple[Ints | None, bool, float]:
        """A better plan if it finds one, whether none is better still, and the effort."""
        if self.seeks_offcut and not self.gains.any():
            return None, True, EFFORT_OF_NOTHING_TO_GAIN
        highs = self._program(nodes)
        run_until(highs, incumbent.interruption)
        pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        effort = EFFORT_PER_SOLVE + len(self.bars) * EFFORT_PER_COLUMN + pivots * EFFORT_PER_PIVOT
        is_optimal = highs.getModelStatus().name in ("kOptimal", "kInfeasible")
        solution = highs.getSolution()
        if not solution.value_valid or highs.getInfoValue("primal_solution_status")[1] != FEASIBLE:
            return None, is_optimal, effort
        return self._recut(np.rint(solution.col_value).astype(np.int64)), is_optimal, effort

    def _program(self, nodes: int) -> Any:
        """The rows: each kind, each type of bar, the price, and the preference."""
        types = self.order.types
        columns = len(self.bars)
        if self.seeks_offcut:  # exactly one column has the offcut, and it is as long as can be
            costs = -self.gains
            preferred = self.gains > 0
            preferred_range = (1, 1)
            most_cut = np.full(len(self.kinds), np.inf)
            most_uses = len(self.items)
        else:  # there are fewer columns than present patterns, and as few as can be
            costs = np.ones(columns)
            preferred = np.ones(columns, np.bool_)
            preferred_range = (0, self.present_patterns - 1)
            most_cut = self.demand.astype(np.float64)
            most_uses = 1
        most_price = self.price // types.price_unit + 0.5
        lowest = np.array([*self.demand, *np.zeros(len(self.stock)), 0, preferred_range[0]])
        highest = np.array([*most_cut, *self.stock, most_price, preferred_range[1]])
        bars_used = np.eye(len(types.price), dtype=np.int64)[self.bars]
        price = types.price[self.bars] / types.price_unit
        matrix = np.column_stack([self.patterns, bars_used, price]) * self.copies[:, None]

        highs = new_highs(mip_max_nodes=nodes, mip_rel_gap=0.0, **_INTERRUPTIBLE)
        highs.addRows(len(lowest), lowest, highest, 0, [], [], [])
        add_columns(highs, costs, np.column_stack([matrix, preferred]), most_uses)
        highs.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))
        return highs

    def _recut(self, uses: Ints) -> Ints:
        """The bar with the offcut comes first, so that it is the one that keeps all its pieces."""
        chosen = [(self.patterns[n], uses[n] * self.copies[n]) for n in np.flatnonzero(uses)]
        recut = Kinds(self.kind_of, len(self.kinds)).group_of(chosen)
        group_of = self.plan.group_of.astype(np.int64)
        group_of[self.items] = np.where(recut == NONE, NONE, recut + len(self.plan.bars))
        return group_of
