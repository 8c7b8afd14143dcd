"""A plan by tight filling: the longest piece left gets the company that wastes the least money.

In a large order nearly all bars can be filled exactly. The LP is slow to find that out by itself,
and quick once it starts from these patterns.
"""

from collections.abc import Generator

import numpy as np

from gestui.solvers.exact.stock.diving import Cut
from gestui.solvers.exact.stock.order import Order

PIECES_EACH_STEP = 4000


def fill_tightly(order: Order) -> Generator[float, None, list[Cut]]:
    """For lengths alone. Pieces for which the stock runs out are in no cut."""
    sizes, rooms = order.sizes[:, 0].tolist(), order.limits[:, 0].tolist()
    demand, stock, prices = (
        order.demand.copy(),
        order.types.count.copy(),
        order.types.price.tolist(),
    )
    longest, cuts, work = max(rooms), [], 0
    while demand.any():
        leader = int(np.flatnonzero(demand)[-1])
        bars = [bar for bar in np.flatnonzero(stock).tolist() if rooms[bar] >= sizes[leader]]
        if not bars:
            break
        demand[leader] -= 1
        # Bit n of a set says that the pieces so far, longest first, can add up to n.
        pieces, sums, within = [], [1], (2 << (longest - sizes[leader])) - 1
        for kind in np.flatnonzero(demand)[::-1].tolist():
            for _ in range(min(int(demand[kind]), (longest - sizes[leader]) // sizes[kind], 64)):
                pieces.append(kind)
                sums.append((sums[-1] | sums[-1] << sizes[kind]) & within)
        demand[leader] += 1
        fills = {b: (sums[-1] & (2 << rooms[b] - sizes[leader]) - 1).bit_length() - 1 for b in bars}
        bar = min(bars, key=lambda own: (prices[own] / (fills[own] + sizes[leader]), rooms[own]))
        pattern, left = np.zeros(len(sizes), np.int32), fills[bar]
        pattern[leader] = 1
        for place in reversed(range(len(pieces))):  # a short piece is used only if it must be
            if not sums[place] & 1 << left:
                pattern[pieces[place]], left = (
                    pattern[pieces[place]] + 1,
                    left - sizes[pieces[place]],
                )
        copies = int(min(stock[bar], (demand[pattern > 0] // pattern[pattern > 0]).min()))
        demand, stock[bar] = demand - copies * pattern, stock[bar] - copies
        cuts.append(Cut(pattern, bar, copies))
        work += 100 + len(pieces) * (1 + longest // 10_000)
        if work > PIECES_EACH_STEP:
            yield work * 6e-4
            work = 0
    return cuts
