"""Which bar each group is cut from. A solution holds only groups; their bars follow from here.

The cheapest bars take the fullest groups that they hold. Since a longer bar holds whatever a
shorter one does, no exchange can lower the price, nor leave fewer groups without a bar.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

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
        stock = instance.stock_for(material)
        pieces = len(instance.sections[material])
        return cls(
            room=np.array([instance.usable(bar.length) + instance.kerf for bar in stock]),
            price=np.array([bar.price for bar in stock]),
            count=np.array([min(bar.count or pieces, pieces) for bar in stock]),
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
        bars = np.full(len(loads), NONE)
        waiting = np.argsort(-loads, kind="stable")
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
    order = np.argsort(loads, kind="stable")
    total = types.total(bars)
    for bar, room in enumerate(types.room.tolist()):
        others = types.count.copy()
        others[bar] -= 1
        longest = int((types.room[bars] - loads).max())
        # The emptier the group that gets this bar, the harder it is to place the others.
        low = 0
        high = int(np.searchsorted(loads[order], room - longest))
        while low < high:
            middle = (low + high) // 2
            trial = np.insert(
                types.cheapest(np.delete(loads, order[middle]), others), order[middle], bar
            )
            if types.total(trial) == total:
                bars = trial
                high = middle
            else:
                low = middle + 1
    return bars


class _Choice(NamedTuple):
    """Bars for some of the groups. Sets of like groups get theirs one set after another."""

    bars: Ints  # NONE for the groups that are still open
    patterns: int  # so far
    set_number: int
    done_in_set: int
    first_type: int  # the set's earlier groups have had the types below this


def with_fewest_patterns(
    types: BarTypes, loads: Ints, bars: Ints, contents: Sequence[Hashable]
) -> Ints:
    """Bars of the same total price, with like groups on like bars as far as can be.

    It is a depth-first search with a limit on its steps.
    """
    alike: dict[Hashable, list[int]] = {}
    for group in np.argsort(-loads, kind="stable").tolist():
        alike.setdefault(contents[group], []).append(group)
    sets = list(alike.values())
    best = bars
    fewest = len(set(zip(contents, bars.tolist())))
    price = types.total(bars)[1]

    stack = [_Choice(np.full(len(loads), NONE), 0, 0, 0, 0)]
    for _ in range(MOST_SPLIT_STEPS // (1 + len(loads) // 100)):
        if not stack or fewest == len(sets):
            break
        choice = stack.pop()
        is_open = choice.bars == NONE
        left = types.count - np.bincount(choice.bars[~is_open], minlength=len(types.count))
        missing, price_of_rest = types.total(types.cheapest(loads[is_open], left))
        is_too_dear = missing or types.total(choice.bars)[1] + price_of_rest > price
        if is_too_dear or choice.patterns + len(sets) - choice.set_number >= fewest:
            continue
        if choice.set_number == len(sets):
            best = choice.bars
            fewest = choice.patterns
            continue
        groups = sets[choice.set_number][choice.done_in_set :]
        for bar in reversed(range(choice.first_type, len(left))):
            if types.room[bar] >= loads[groups[0]]:
                stack += _with_copies(choice, groups, bar, int(left[bar]))
    return best


def _with_copies(choice: _Choice, groups: list[int], bar: int, left: int) -> Iterator[_Choice]:
    """Each way to give this type of bar to the first so many of these like groups."""
    for copies in range(1, min(left, len(groups)) + 1):
        bars = choice.bars.copy()
        bars[groups[:copies]] = bar
        if copies == len(groups):
            yield _Choice(bars, choice.patterns + 1, choice.set_number + 1, 0, 0)
        else:
            done = choice.done_in_set + copies
            yield _Choice(bars, choice.patterns + 1, choice.set_number, done, bar + 1)
