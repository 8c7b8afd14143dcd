"""For given prices of the kinds: good patterns, and the most that a bar of each type can hold."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gestui.solvers.exact.pricing import steered_search as steered
from gestui.solvers.exact.pricing.depth_first import new_pattern_search, search_patterns
from gestui.solvers.exact.pricing.knapsack import (
    fill_table,
    most_pieces,
    new_knapsack,
    trace_groups,
)
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.kernels.arrays import Flags, Floats, Ints

MOST_CELLS = 40_000_000
COLUMNS_PER_ROUND = 60
STEPS_BY_THOROUGHNESS = (40_000, 600_000, 10_000_000)  # for all leaders and types together


@dataclass(frozen=True)
class Priced:
    ceilings: Floats  # by type
    patterns: Ints
    bars: Ints
    is_exact: bool = True


Pricing = Generator[float, None, Priced]


class TablePricer:
    """One knapsack table over the longest bar prices all lengths at once."""

    smoothing = 0.5

    def __init__(self, order: Order) -> None:
        self.rooms = order.limits[:, 0].copy()
        self.table = new_knapsack(order.sizes[:, 0], order.demand, self.rooms)

    @staticmethod
    def suits(order: Order) -> bool:
        if not order.has_only_lengths:
            return False
        longest = max(1, int(order.limits.max()))
        return (most_pieces(order.sizes[:, 0], order.demand, longest) + 16) * longest <= MOST_CELLS

    def price(
        self, prices: Floats, allowance: Floats, demand: Ints, wanted: Flags, thoroughness: int
    ) -> Pricing:
        pieces = fill_table(self.table, prices, demand)
        values = self.table.led_value[:pieces]
        gains = np.where(wanted, values - allowance, -np.inf).ravel()
        best = np.argsort(-gains, kind="stable")
        # One pattern for each leading kind makes them differ, and so saves rounds.
        firsts = np.unique(self.table.piece_kind[best // len(self.rooms)], return_index=True)[1]
        best = best[np.union1d(firsts, np.arange(min(len(best), 10)))[:COLUMNS_PER_ROUND]]
        leaders, bars = np.divmod(best[gains[best] > -np.inf], len(self.rooms))
        patterns = np.zeros((len(leaders), len(prices)), np.int16)
        trace_groups(self.table, leaders, self.rooms[bars], patterns)
        priced = Priced(values.max(axis=0, initial=0.0), patterns, bars)
        yield 0.2 + pieces * self.table.value.shape[1] * 4e-7
        return priced


class GridPricer:
    """For lengths too fine for a full table. A coarse one steers a search with the true lengths."""

    smoothing = 0.5

    def __init__(self, order: Order) -> None:
        self.order, sizes = order, order.sizes[:, 0]
        self.work = steered.new_pricing(len(sizes), 1, steered.FINEST_GRID)
        self.work.sizes[:] = sizes
        self._cells = [
            [size * steered.FINEST_GRID // max(1, room) for size in sizes.tolist()]
            for room in order.limits[:, 0].tolist()
        ]

    def price(
        self, prices: Floats, allowance: Floats, demand: Ints, wanted: Flags, thoroughness: int
    ) -> Pricing:
        work, sizes = self.work, self.work.sizes
        work.prices[:], work.demand[:] = prices, demand
        ceilings, is_exact = allowance.copy(), True
        found, bars = [np.zeros((0, len(sizes)), np.int16)], [np.zeros(0, np.int64)]
        for bar in np.flatnonzero(wanted).tolist():
            room = int(self.order.limits[bar, 0])
            ranked = np.flatnonzero((prices > 0) & (demand > 0) & (sizes <= room))[::-1]
            count, steps = len(ranked), 8 * STEPS_BY_THOROUGHNESS[thoroughness] // int(wanted.sum())
            work.ranked[:count], work.cells[:], work.table[count] = ranked, self._cells[bar], 0.0
            least = float(allowance[bar])
            taken = steered.price(
                work._replace(capacity=room), count, room, least, steps // max(1, count)
            )
            ceilings[bar] = work.state["ceiling"][0]
            is_exact &= bool(ceilings[bar] <= work.worth[:count].max(initial=least) + 1e-8)
            found.append(steered.patterns_found(work, count))
            bars.append(np.full(len(found[-1]), bar))
            yield 0.4 + count * steered.FINEST_GRID * 1.5e-6 + taken * 4e-6
        return _best_of(
            np.vstack(found), np.concatenate(bars), prices, allowance, ceilings, is_exact
        )


class SearchPricer:
    smoothing = 0.0

    def __init__(self, order: Order) -> None:
        self.order, self.work = order, new_pattern_search(order.sizes)
        longest = np.maximum(order.limits.max(axis=0), 1)
        need = order.demand @ (order.sizes / longest)
        self._mix = (need / need.max()) ** 4 / longest  # the scarcest resources bound best
        self.work.weight[:] = order.sizes @ self._mix
        self._fits = order.holders(np.eye(len(order.sizes), dtype=np.int32))

    def price(
        self, prices: Floats, allowance: Floats, demand: Ints, wanted: Flags, thoroughness: int
    ) -> Pricing:
        work, order = self.work, self.order
        work.prices[:], work.demand[:] = prices, demand
        ranked = np.argsort(-prices / np.maximum(work.weight, 1e-300), kind="stable")
        ranked = ranked[(prices[ranked] > 0) & (demand[ranked] > 0)]
        steps_each = STEPS_BY_THOROUGHNESS[thoroughness] // max(1, len(ranked) * int(wanted.sum()))
        ceilings, is_exact = allowance.copy(), True
        found, bars = [work.best[:0]], [np.zeros(0, np.int64)]
        for bar in np.flatnonzero(wanted).tolist():
            leaders = ranked[self._fits[ranked, bar]]
            work.fitting[0, : len(leaders)], work.fitting_count[0] = leaders, len(leaders)
            work.room[0], work.best[leaders] = order.limits[bar], 0
            work.weight_left[0] = order.limits[bar] @ self._mix * (1 + 1e-12)
            steps = search_patterns(work, float(allowance[bar]), steps_each)
            values = work.best[leaders] @ prices
            ceilings[bar] = work.ceiling[leaders].max(initial=allowance[bar])
            is_exact &= bool(ceilings[bar] <= values.max(initial=allowance[bar]) + 1e-9)
            found.append(work.best[leaders[values > 0]])
            bars.append(np.full(len(found[-1]), bar))
            yield 0.1 + len(prices) ** 2 * 2e-6 + steps * (3 + order.sizes.shape[1]) * 7e-7
        return _best_of(
            np.vstack(found), np.concatenate(bars), prices, allowance, ceilings, is_exact
        )


def _best_of(
    patterns: Ints, bars: Ints, prices: Floats, allowance: Floats, ceilings: Floats, is_exact: bool
) -> Priced:
    best = np.argsort(allowance[bars] - patterns @ prices, kind="stable")
    best = best[: max(COLUMNS_PER_ROUND, len(prices) // 3)]
    return Priced(ceilings, patterns[best], bars[best], is_exact)


def pricer_for(order: Order) -> TablePricer | GridPricer | SearchPricer:
    if TablePricer.suits(order):
        return TablePricer(order)
    return GridPricer(order) if order.has_only_lengths else SearchPricer(order)
