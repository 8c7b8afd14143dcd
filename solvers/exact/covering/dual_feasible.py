"""Quick lower bounds on how many groups the items from each level of time up need."""

import numpy as np

from gestui.solvers.exact.covering.model import Covering
from gestui.solvers.kernels.arrays import Flags, Ints


def fewest_groups(covering: Covering, demand: Ints, effort: int) -> Ints:
    """By dual feasible functions: Martello and Toth's thresholds, and Fekete and Schepers's."""
    sizes, capacity = covering.sizes, covering.capacity
    starts = np.searchsorted(covering.level, np.arange(len(covering.times)))

    def needed(worth: Ints | Flags, of_a_group: int) -> Ints:
        return -(-np.cumsum((worth * demand)[::-1])[::-1][starts] // of_a_group)

    fewest = needed(2 * sizes > capacity, 1)
    effort = max(2, min(effort, 4_000_000 // len(sizes)))
    small = np.unique(np.append(0, np.minimum(sizes, capacity - sizes + 1)))
    small = small[2 * small <= capacity]
    for threshold in small[:: -(-len(small) // effort)]:
        worth = np.where(sizes > capacity - threshold, capacity, sizes * (sizes >= threshold))
        fewest = np.maximum(fewest, needed(worth, capacity))
    for parts in range(2, effort // 2):
        whole, rest = np.divmod(sizes * (parts + 1), capacity)
        worth = np.where(rest == 0, whole * parts, whole * (parts + 1))
        fewest = np.maximum(fewest, needed(worth, parts * (parts + 1)))
    return fewest
