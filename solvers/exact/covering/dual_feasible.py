"""Quick lower bounds on how many groups the items from each level of time up need.

A dual feasible function gives each size a worth, so that no group can hold more than a known total.
The items' worth, divided by that total and rounded up, is then a bound. These are the functions of
Martello and Toth's L2, and those of Fekete and Schepers.
"""

import numpy as np

from gestui.instances.division import divide_up
from gestui.solvers.exact.covering.model import Covering
from gestui.solvers.kernels.arrays import Flags, Ints

MANY_FUNCTIONS = 40
MOST_CELLS = 4_000_000  # kinds × functions


def fewest_groups(covering: Covering, demand: Ints, functions: int) -> Ints:
    """By level: the best bound of about so many functions of each family."""
    sizes = covering.sizes
    capacity = covering.capacity
    first_kinds = np.searchsorted(covering.level, np.arange(len(covering.times)))
    functions = max(2, min(functions, MOST_CELLS // len(sizes)))

    def needed(worth: Ints | Flags, of_a_group: int) -> Ints:
        from_each_kind_on = np.cumsum((worth * demand)[::-1])[::-1]
        return divide_up(from_each_kind_on[first_kinds], of_a_group)

    fewest = needed(2 * sizes > capacity, 1)

    # Items below a threshold count for nothing, and those that leave less room fill a whole group.
    thresholds = np.unique(np.append(0, np.minimum(sizes, capacity - sizes + 1)))
    thresholds = thresholds[2 * thresholds <= capacity]
    stride = divide_up(len(thresholds), functions)
    for threshold in thresholds[::stride]:
        worth = np.where(sizes >= threshold, sizes, 0)
        worth[sizes > capacity - threshold] = capacity
        fewest = np.maximum(fewest, needed(worth, capacity))

    # An item a little over one of k + 1 parts counts as one of k parts.
    for parts in range(2, functions // 2):
        whole, rest = np.divmod(sizes * (parts + 1), capacity)
        worth = np.where(rest == 0, whole * parts, whole * (parts + 1))
        fewest = np.maximum(fewest, needed(worth, parts * (parts + 1)))
    return fewest
