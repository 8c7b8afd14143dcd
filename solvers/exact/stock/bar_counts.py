"""The cheapest whole bars that hold a given worth: a knapsack over the total price.

At any prices of the pieces, the bars of a plan must together hold the pieces' worth. The LP may buy
fractions of bars for that; whole ones cost more, which raises the bound.
"""

import numpy as np

from gestui.solvers.exact.lp.node import ROUNDING
from gestui.solvers.kernels.arrays import Floats, Ints


def cells_needed(prices: Ints, fewest: Ints, most: Ints, below: int) -> int:
    """About how large the table of `cheapest_cover` would be."""
    span = max(0, _span(prices, fewest, most, below))
    bundles = int(np.log2(np.minimum(most - fewest, span) + 1).sum() + 1)
    return span * bundles


def _span(prices: Ints, fewest: Ints, most: Ints, below: int) -> int:
    """How many different amounts could be paid on top of the fewest bars."""
    return min(below - int(prices @ fewest), int(prices @ (most - fewest)) + 1)


def cheapest_cover(
    prices: Ints, ceilings: Floats, worth: float, fewest: Ints, most: Ints, lowest: int, below: int
) -> Ints | None:
    """Counts from `fewest` to `most` whose ceilings add up to `worth`, or None if there are none.

    Their price is the least from `lowest` up that is less than `below`. Of those, they hold most.
    """
    counts = np.where(prices == 0, most, fewest)
    span = _span(prices, counts, most, below)
    if span <= 0:
        return None
    held = np.full(span, -np.inf)  # by the price paid on top
    held[0] = float(ceilings @ counts)
    bundles = []  # of 1, 2, 4... further bars of a type
    for bar, price in enumerate(prices.tolist()):
        left = min(int(most[bar] - counts[bar]), (span - 1) // max(price, 1))
        copies = 1
        while left:
            copies = min(copies, left)
            cost = copies * price
            with_bundle = held[:-cost] + copies * ceilings[bar]
            bundles.append((bar, copies, cost, with_bundle > held[cost:]))
            np.maximum(with_bundle, held[cost:], out=held[cost:])
            left -= copies
            copies *= 2

    too_cheap = max(0, lowest - int(prices @ counts))
    enough = np.flatnonzero(held[too_cheap:] >= worth * (1 - ROUNDING))
    if not len(enough):
        return None
    on_top = too_cheap + int(enough[0])
    for bar, copies, cost, is_taken in reversed(bundles):
        if on_top >= cost and is_taken[on_top - cost]:
            counts[bar] += copies
            on_top -= cost
    return counts
