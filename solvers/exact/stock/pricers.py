"""For given duals of the kinds: good patterns, and the most that a bar of each type can hold.

The ceilings are what makes a bound safe, so each pricer gives true ones even if its search is cut
short. A type's allowance is what the LP lets such a bar be worth; patterns above it are wanted.
"""

from dataclasses import dataclass

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.pricing import depth_first, knapsack, steered_search
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.kernels.arrays import Flags, Floats, Ints

PATTERNS_PER_ROUND = 60
BEST_WHATEVER_THEIR_LEADER = 10
STEPS_BY_LEVEL = (40_000, 600_000, 10_000_000)  # for all leaders and types together
STEERED_STEPS_PER_STEP = 8  # that search's steps are so much cheaper
EFFORT_PER_GRID_CELL = 1.5e-6
EFFORT_PER_SEARCH = 0.1
EFFORT_PER_PAIR_OF_KINDS = 2e-6
EFFORT_PER_STEP_AND_DIMENSION = 7e-7


@dataclass(frozen=True)
class Found:
    ceilings: Floats  # by type
    patterns: Ints
    types: Ints
    is_exact: bool = True


class TablePricer:
    """One knapsack table over the longest bar prices all lengths at once."""

    smoothing = 0.5

    def __init__(self, order: Order) -> None:
        self.rooms = order.limits[:, 0].copy()
        self.table = knapsack.new_knapsack(order.sizes[:, 0], order.demand, self.rooms)

    @staticmethod
    def suits(order: Order) -> bool:
        longest = max(1, int(order.limits.max()))
        lengths = order.sizes[:, 0]
        return order.has_only_lengths and knapsack.fits_in_memory(lengths, order.demand, longest)

    def price(
        self, duals: Floats, allowances: Floats, demand: Ints, is_wanted: Flags, level: int
    ) -> Work[Found]:
        bundles = knapsack.fill_table(self.table, duals, demand)
        values = self.table.led_value[:bundles]  # [bundle, type]
        gains = np.where(is_wanted, values - allowances, -np.inf).ravel()
        ranked = np.argsort(-gains, kind="stable")

        # One pattern for each leading kind makes them differ, and so saves rounds.
        leading_kinds = self.table.bundle_kind[ranked // len(self.rooms)]
        firsts = np.unique(leading_kinds, return_index=True)[1]
        top = np.arange(min(len(ranked), BEST_WHATEVER_THEIR_LEADER))
        chosen = ranked[np.union1d(firsts, top)[:PATTERNS_PER_ROUND]]
        leaders, types = np.divmod(chosen[gains[chosen] > -np.inf], len(self.rooms))

        patterns = np.zeros((len(leaders), len(duals)), np.int16)
        knapsack.trace_patterns(self.table, leaders, self.rooms[types], patterns)
        ceilings = values.max(axis=0, initial=0.0)
        yield knapsack.effort_of(self.table, bundles)
        return Found(ceilings, patterns, types)


class _TypeByTypePricer:
    """It searches each type of bar by itself."""

    def price(
        self, duals: Floats, allowances: Floats, demand: Ints, is_wanted: Flags, level: int
    ) -> Work[Found]:
        ceilings = allowances.copy()
        patterns = np.zeros((0, len(duals)), np.int16)
        types = np.zeros(0, np.int64)
        is_exact = True
        wanted = np.flatnonzero(is_wanted).tolist()
        for bar in wanted:
            steps = STEPS_BY_LEVEL[level] // len(wanted)
            found, ceiling = yield from self.search(bar, duals, demand, allowances[bar], steps)
            ceilings[bar] = ceiling
            best_found = (found @ duals).max(initial=allowances[bar])
            is_exact = is_exact and bool(ceiling <= best_found + 1e-8)
            patterns = np.vstack([patterns, found])
            types = np.append(types, np.full(len(found), bar))
        best = np.argsort(allowances[types] - patterns @ duals, kind="stable")
        best = best[: max(PATTERNS_PER_ROUND, len(duals) // 3)]
        return Found(ceilings, patterns[best], types[best], is_exact)

    def search(
        self, bar: int, duals: Floats, demand: Ints, allowance: float, steps: int
    ) -> Work[tuple[Ints, float]]:
        """Patterns for that type of bar, and its ceiling, within about so many steps."""
        raise NotImplementedError


class GridPricer(_TypeByTypePricer):
    """For lengths too fine for a full table. A coarse one steers a search with the true lengths."""

    smoothing = 0.5

    def __init__(self, order: Order) -> None:
        self.rooms = order.limits[:, 0].tolist()
        sizes = order.sizes[:, 0]
        grid = steered_search.FINEST_GRID
        self._search = steered_search.new_search(len(sizes), 1, grid)
        self._search.sizes[:] = sizes
        # Python's integers, since these products may pass 64 bits.
        self._cells = [
            [size * grid // max(1, room) for size in sizes.tolist()] for room in self.rooms
        ]

    def search(
        self, bar: int, duals: Floats, demand: Ints, allowance: float, steps: int
    ) -> Work[tuple[Ints, float]]:
        room = self.rooms[bar]
        search = self._search._replace(capacity=room)
        ranked = np.flatnonzero((duals > 0) & (demand > 0) & (search.sizes <= room))[::-1]
        count = len(ranked)
        search.duals[:] = duals
        search.demand[:] = demand
        search.ranked[:count] = ranked
        search.cells[:] = self._cells[bar]
        search.table[count] = 0.0  # any room may be left
        steps_each = STEERED_STEPS_PER_STEP * steps // max(1, count)
        taken = steered_search.price(search, count, room, float(allowance), steps_each)
        outcome = (steered_search.patterns_found(search, count), search.state["ceiling"][0])
        table_effort = EFFORT_PER_GRID_CELL * count * steered_search.FINEST_GRID
        search_effort = steered_search.EFFORT_PER_STEP * taken
        yield steered_search.EFFORT_PER_PRICING + table_effort + search_effort
        return outcome


class SearchPricer(_TypeByTypePricer):
    """For several limits at once, or for batching under constraints."""

    smoothing = 0.0

    def __init__(self, order: Order) -> None:
        self.order = order
        self._search = depth_first.new_pattern_search(order.sizes)
        longest = np.maximum(order.limits.max(axis=0), 1)
        need = order.demand @ (order.sizes / longest)
        self._mix = (need / need.max()) ** 4 / longest  # the scarcest resources bound best
        self._search.weight[:] = order.sizes @ self._mix
        self._fits = order.holders(np.eye(len(order.sizes), dtype=np.int32))  # [kind, type]

    def search(
        self, bar: int, duals: Floats, demand: Ints, allowance: float, steps: int
    ) -> Work[tuple[Ints, float]]:
        search = self._search
        limits = self.order.limits[bar]
        ranked = np.argsort(-duals / np.maximum(search.weight, 1e-300), kind="stable")
        ranked = ranked[(duals[ranked] > 0) & (demand[ranked] > 0)]
        leaders = ranked[self._fits[ranked, bar]]
        search.duals[:] = duals
        search.demand[:] = demand
        search.fitting[0, : len(leaders)] = leaders
        search.fitting_count[0] = len(leaders)
        search.room[0] = limits
        search.weight_left[0] = limits @ self._mix * (1 + 1e-12)  # rounding must not cut a branch
        search.best[leaders] = 0
        taken = depth_first.search_patterns(search, float(allowance), steps // max(1, len(ranked)))
        found = search.best[leaders]
        outcome = (found[found.any(axis=1)], search.ceiling[leaders].max(initial=allowance))
        setup_effort = EFFORT_PER_SEARCH + EFFORT_PER_PAIR_OF_KINDS * len(duals) ** 2
        yield setup_effort + EFFORT_PER_STEP_AND_DIMENSION * taken * (3 + len(limits))
        return outcome


def pricer_for(order: Order) -> TablePricer | GridPricer | SearchPricer:
    if TablePricer.suits(order):
        return TablePricer(order)
    return GridPricer(order) if order.has_only_lengths else SearchPricer(order)
