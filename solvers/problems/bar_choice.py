"""Which bar each group is cut from. A solution holds only groups; their bars follow from here.

The cheapest bars take the fullest groups that they hold. Since a longer bar holds whatever a
shorter one does, no exchange can lower the price, nor leave fewer groups without a bar.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gestui.instances.constrained import ConstrainedInstance
from gestui.solvers.kernels.arrays import NONE, Ints

MOST_SPLIT_STEPS = 5000


@dataclass(frozen=True)
class BarTypes:
    """One material's stock, cheapest first. Rooms and loads count a kerf for every piece."""

    room: Ints
    price: Ints
    count: Ints  # at most one for each piece

    @classmethod
    def of(cls, instance: ConstrainedInstance, material: int) -> "BarTypes":
        stock, pieces = instance.stock_for(material), len(instance.sections[material])
        return cls(
            room=np.array([instance.usable(own.length) + instance.kerf for own in stock]),
            price=np.array([own.price for own in stock]),
            count=np.array([min(own.count or pieces, pieces) for own in stock]),
        )

    @cached_property
    def price_unit(self) -> int:
        """Every total price is a multiple of this."""
        return max(1, int(np.gcd.reduce(self.price)))

    def too_dear(self, pieces: int) -> int:
        """A price that no plan within the stock reaches."""
        bars = np.diff(np.minimum(np.cumsum(self.count[::-1]), pieces), prepend=0)
        return int(bars @ self.price[::-1]) + self.price_unit

    def cheapest(self, loads: Ints, count: Ints | None = None) -> Ints:
        """The type of each group's bar, or NONE where the stock runs out."""
        bars, waiting = np.full(len(loads), NONE), np.argsort(-loads, kind="stable")
        for bar, most in enumerate((self.count if count is None else count).tolist()):
            if not len(waiting):
                break
            first = int(np.searchsorted(-loads[waiting], -self.room[bar]))
            bars[waiting[first : first + most]] = bar
            waiting = np.delete(waiting, slice(first, first + most))
        return bars

    def total(self, bars: Ints) -> tuple[int, int]:
        """How many bars are missing, and the price of the others."""
        return int((bars == NONE).sum()), int(self.price[bars[bars != NONE]].sum())


def with_longest_offcut(types: BarTypes, loads: Ints, bars: Ints) -> Ints:
    """Bars of the same total price, among which the longest offcut is as long as can be."""
    order, total = np.argsort(loads, kind="stable"), types.total(bars)
    for bar, room in enumerate(types.room.tolist()):
        others = types.count - (np.arange(len(types.count)) == bar)
        longest = int((types.room[bars] - loads).max())
        # The emptier the group that gets this bar, the harder it is to place the others.
        low, high = 0, int(np.searchsorted(loads[order], room - longest))
        while low < high:
            middle = (low + high) // 2
            trial = np.insert(
                types.cheapest(np.delete(loads, order[middle]), others), order[middle], bar
            )
            if types.total(trial) == total:
                bars, high = trial, middle
            else:
                low = middle + 1
    return bars


def with_fewest_patterns(
    types: BarTypes, loads: Ints, bars: Ints, contents: Sequence[Hashable]
) -> Ints:
    """Bars of the same total price, with like groups on like bars as far as can be."""
    alike: dict[Hashable, list[int]] = {}
    for group in np.argsort(-loads, kind="stable").tolist():
        alike.setdefault(contents[group], []).append(group)
    sets, best = list(alike.values()), bars
    fewest, price = len(set(zip(contents, bars.tolist()))), types.total(bars)[1]
    # Each entry: the set at hand, its groups placed, the next type to try, and all bars so far.
    stack, steps = [(0, 0, 0, 0, np.full(len(loads), NONE))], 0
    while stack and fewest > len(sets) and steps < MOST_SPLIT_STEPS // (1 + len(loads) // 100):
        place, done, first_bar, used, chosen = stack.pop()
        steps, is_open = steps + 1, chosen == NONE
        left = types.count - np.bincount(chosen[~is_open], minlength=len(types.count))
        missing, rest = types.total(types.cheapest(loads[is_open], left))
        if missing or types.total(chosen)[1] + rest > price or used + len(sets) - place >= fewest:
            continue
        if place == len(sets):
            best, fewest = chosen, used
            continue
        groups = sets[place][done:]
        for bar in reversed(range(first_bar, len(left))):
            most = min(int(left[bar]), len(groups)) * bool(types.room[bar] >= loads[groups[0]])
            for copies in range(1, most + 1):
                trial = chosen.copy()
                trial[groups[:copies]] = bar
                step = (
                    (place + 1, 0, 0) if copies == len(groups) else (place, done + copies, bar + 1)
                )
                stack.append((*step, used + 1, trial))
    return best
