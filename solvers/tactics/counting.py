"""Lower bounds on how many groups the items from each level of time up need between them."""

from collections.abc import Generator

import numpy as np

from gestui.solvers.kernels.arrays import Array
from gestui.solvers.tactics.covering import ROUNDING, Covering, Node
from gestui.solvers.tactics.master import Master

MOST_THRESHOLDS = 40
COARSE_CAPACITY = 1000
LP_SAMPLES = 24


def _by_level(covering: Covering, worth: Array) -> Array:
    """The total worth of the items from each level up."""
    starts = np.searchsorted(covering.level, np.arange(len(covering.times)))
    return np.cumsum((worth * covering.demand)[::-1])[::-1][starts]


def quick_counts(covering: Covering) -> Array:
    """By dual feasible functions: Martello and Toth's thresholds, and Fekete and Schepers's."""
    sizes, capacity = covering.sizes, covering.capacity
    fewest = _by_level(covering, (2 * sizes > capacity).astype(np.int64))
    effort = max(2, min(MOST_THRESHOLDS, 4_000_000 // len(sizes)))
    small = np.unique(np.append(0, np.minimum(sizes, capacity - sizes + 1)))
    small = small[2 * small <= capacity]
    for threshold in small[:: -(-len(small) // effort)]:
        worth = np.where(sizes > capacity - threshold, capacity, sizes * (sizes >= threshold))
        fewest = np.maximum(fewest, -(-_by_level(covering, worth) // capacity))
    for parts in range(2, effort // 2):
        whole, rest = np.divmod(sizes * (parts + 1), capacity)
        worth = np.where(rest == 0, whole * parts, whole * (parts + 1))
        fewest = np.maximum(fewest, -(-_by_level(covering, worth) // (parts * (parts + 1))))
    return fewest


def counts_by_lp(covering: Covering, fewest: Array) -> Generator[float, None, Array]:
    """Solve the packing LP at some levels. Its prices bound the levels around those too.

    Sizes are rounded down to a coarse grid if need be, which keeps every packing a packing.
    """
    capacity = min(covering.capacity, COARSE_CAPACITY)
    sizes = (covering.sizes.astype(object) * capacity // covering.capacity).astype(np.int64)
    distinct, kind_of = np.unique(np.append(sizes, 0), return_inverse=True)
    kind_of, distinct = kind_of[:-1] - 1, distinct[1:]
    if not len(distinct):
        return fewest

    def demand_from(level: int) -> Array:
        counts = covering.demand * (covering.level >= level)
        return np.bincount(kind_of + 1, counts, len(distinct) + 1)[1:].astype(np.int64)

    everything, one = demand_from(0), np.ones(1, np.int64)
    master = Master(Covering(capacity, distinct, 0 * distinct, everything, one, kind_of))
    levels = len(covering.times)
    for level in np.unique(np.linspace(0, levels - 1, LP_SAMPLES).astype(int)):
        demand = demand_from(level)
        node = Node(demand, 0 * one, one * demand.sum())
        prices = (yield from master.solve(node, lambda: np.inf, exact=levels > 1)).prices
        if prices is not None and prices.any():
            ceiling = master.group_ceilings(prices, everything)[0][0]
            needed = _by_level(covering, np.append(prices, 0.0)[kind_of]) / ceiling
            fewest = np.maximum(fewest, np.ceil(needed * (1 - 100 * ROUNDING)).astype(np.int64))
    return fewest
