"""A plan by tight filling: the longest piece left gets the company that wastes the least money.

In a large order nearly all bars can be filled exactly. The LP is slow to find that out by itself,
and quick once it starts from these patterns. It is a heuristic, and proves nothing.
"""

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.lp.dive import Copies
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.kernels.arrays import Ints

MOST_COPIES_TRIED = 64  # of one kind, beside one leader
WORK_PER_STEP = 4000
WORK_PER_PATTERN = 100  # the unit of work is one piece added to a short set of sums
BITS_PER_WORK = 10_000
EFFORT_PER_WORK = 6e-4


class _Sums:
    """The lengths that some pieces can add up to. Bit n of a set says that n is one of them."""

    def __init__(self, sizes: list[int], demand: Ints, room: int) -> None:
        self.sizes = sizes
        self.pieces: list[int] = []  # their kinds, longest first
        self.sets = [1]  # of the first 0, 1, 2... pieces
        within_room = (2 << room) - 1
        for kind in np.flatnonzero(demand)[::-1].tolist():
            for _ in range(min(int(demand[kind]), room // sizes[kind], MOST_COPIES_TRIED)):
                self.pieces.append(kind)
                self.sets.append((self.sets[-1] | self.sets[-1] << sizes[kind]) & within_room)

    def fullest(self, room: int) -> int:
        return (self.sets[-1] & (2 << room) - 1).bit_length() - 1

    def pattern_of(self, total: int) -> Ints:
        """Pieces that add up to it. A short piece is used only if it must be."""
        pattern = np.zeros(len(self.sizes), np.int32)
        for place, kind in reversed(list(enumerate(self.pieces))):
            if not self.sets[place] & 1 << total:
                pattern[kind] += 1
                total -= self.sizes[kind]
        return pattern


def fill_tightly(order: Order) -> Work[list[Copies]]:
    """For lengths alone. Pieces for which the stock runs out are left out."""
    sizes = order.sizes[:, 0].tolist()
    rooms = order.limits[:, 0].tolist()
    prices = order.types.price.tolist()
    demand = order.demand.copy()
    stock = order.types.count.copy()
    plan = []
    work = 0
    while demand.any():
        leader = int(np.flatnonzero(demand)[-1])
        bars = [bar for bar in np.flatnonzero(stock).tolist() if rooms[bar] >= sizes[leader]]
        if not bars:
            break
        others = demand.copy()
        others[leader] -= 1
        sums = _Sums(sizes, others, max(rooms) - sizes[leader])
        company = {bar: sums.fullest(rooms[bar] - sizes[leader]) for bar in bars}
        bar = min(bars, key=lambda bar: (prices[bar] / (company[bar] + sizes[leader]), rooms[bar]))
        pattern = sums.pattern_of(company[bar])
        pattern[leader] += 1

        count = int(min(stock[bar], (demand[pattern > 0] // pattern[pattern > 0]).min()))
        demand -= count * pattern
        stock[bar] -= count
        plan.append(Copies(pattern, bar, count))
        work += WORK_PER_PATTERN + len(sums.pieces) * (1 + max(rooms) // BITS_PER_WORK)
        if work > WORK_PER_STEP:
            yield EFFORT_PER_WORK * work
            work = 0
    return plan
