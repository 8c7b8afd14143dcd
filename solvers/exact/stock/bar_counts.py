"""The cheapest whole bars that hold a given worth: a knapsack over the total price."""

import numpy as np

from gestui.solvers.exact.covering.model import ROUNDING
from gestui.solvers.kernels.arrays import Floats, Ints


def cells_needed(prices: Ints, fewest: Ints, most: Ints, below: int) -> int:
    span = min(below - int(prices @ fewest), int(prices @ (most - fewest)) + 1)
    return max(0, span) * int(np.log2(np.minimum(most - fewest, max(span, 0)) + 1).sum() + 1)


def cheapest_cover(
    prices: Ints, ceilings: Floats, worth: float, fewest: Ints, most: Ints, lowest: int, below: int
) -> Ints | None:
    """Counts from `fewest` to `most` whose ceilings add up to `worth`, or None if there are none.

    Their price is the least from `lowest` up that is less than `below`. Of those, they hold most.
    """
    counts = np.where(prices == 0, most, fewest)
    paid, spare = int(prices @ counts), (most - counts).tolist()
    span = min(below - paid, int(prices @ (most - counts)) + 1)
    if span <= 0:
        return None
    held = np.full(span, -np.inf)  # by the price paid on top
    held[0], pieces = float(ceilings @ counts), []
    for bar, (price, left) in enumerate(zip(prices.tolist(), spare)):
        left, copies = min(left, (span - 1) // max(price, 1)), 1
        while left:
            copies = min(copies, left)
            shift = copies * price
            more = held[:-shift] + copies * ceilings[bar]
            pieces.append((bar, copies, shift, more > held[shift:]))
            np.maximum(more, held[shift:], out=held[shift:])
            left, copies = left - copies, 2 * copies
    skipped = max(0, lowest - paid)
    enough = np.flatnonzero(held[skipped:] >= worth * (1 - ROUNDING))
    if not len(enough):
        return None
    extra = skipped + int(enough[0])
    for bar, copies, shift, is_taken in reversed(pieces):
        if extra >= shift and is_taken[extra - shift]:
            counts[bar], extra = counts[bar] + copies, extra - shift
    return counts
