"""Martello and Toth's reduction: fix a bin that is at least as good as any other for its item.

A filling dominates another if each of its items can stand in for a part of the other. When the
number of bins is given, the waste is limited too, and only fillings that waste no more compete.
Sets of sums are integers: bit n says that some items add up to n.
"""

from collections import Counter
from dataclasses import dataclass, field

from gestui.solvers.effort import Steps

MOST_BITS = 40_000_000  # items × capacity
EFFORT_PER_SIZE = 5e-4
EFFORT_PER_SIZE_AND_BIT = 2e-8


@dataclass
class Reduced:
    capacity: int
    left: Counter[int]  # how many there are of each size
    waste: int  # that the remaining bins may have; below zero, the bins are too few
    bins: list[list[int]] = field(default_factory=list)

    @classmethod
    def of(cls, sizes: list[int], capacity: int, bins: int) -> "Reduced":
        return cls(capacity, Counter(size for size in sizes if size), bins * capacity - sum(sizes))

    def has_pair(self, one: int, other: int) -> bool:
        """Whether an item of the other size is left, beside one of the first."""
        return self.left[one] > 0 and self.left[other] > (1 if one == other else 0)

    def fix(self, sizes: list[int]) -> None:
        """Fix one such bin. One or two items that fill a bin dominate always, so all go at once."""
        copies = 1
        if sum(sizes) == self.capacity and len(sizes) < 3:
            copies = min(self.left[size] // sizes.count(size) for size in sizes)
        for _ in range(copies):
            self.bins.append(sizes)
            self.left.subtract(sizes)
            self.waste -= self.capacity - sum(sizes)
        self.left = +self.left  # without the sizes that are used up

    def sums(self, room: int, without: tuple[int, ...] = ()) -> tuple[list[int], list[int]]:
        """The items, largest first, and the sums that the first 0, 1, 2... of them reach."""
        items = []
        sums = [1]
        within_room = (2 << room) - 1
        for size in sorted(self.left.keys() - without, reverse=True):
            for _ in range(min(self.left[size], room // size)):
                items.append(size)
                sums.append((sums[-1] | sums[-1] << size) & within_room)
        return items, sums


def reduce(state: Reduced) -> Steps:
    """What is fixed here belongs to some packing into the given bins, if there is any."""
    for size in sorted(state.left, reverse=True):
        if state.has_pair(size, state.capacity - size):
            state.fix([size, state.capacity - size])
    if state.left.total() * state.capacity > MOST_BITS:
        return
    # By size: a filling that its pair does not dominate. While that is left, nothing is to try.
    rivals: dict[int, Counter[int]] = {}
    fixed = -1
    while fixed < len(state.bins) and state.waste >= 0:
        fixed = len(state.bins)
        yield from _fix_singles(state)
        for size in sorted(state.left, reverse=True):
            has_rival = size in rivals and rivals[size] <= state.left
            if state.left[size] and state.waste >= 0 and not has_rival:
                yield from _fix_pair(state, size, rivals)


def _effort(state: Reduced, room: int) -> float:
    return len(state.left) * (EFFORT_PER_SIZE + EFFORT_PER_SIZE_AND_BIT * room)


def _fix_singles(state: Reduced) -> Steps:
    """An item's best partner dominates if no set of items fills the bin better."""
    _, sums = state.sums(state.capacity)
    sizes = sorted(state.left, reverse=True)
    yield _effort(state, state.capacity)
    for size in sizes:
        room = state.capacity - size
        fullest = (sums[-1] & (2 << room) - 1).bit_length() - 1
        while state.left[size] and not fullest:
            state.fix([size])
        while state.has_pair(size, fullest):
            state.fix([size, fullest])


def _fix_pair(state: Reduced, size: int, rivals: dict[int, Counter[int]]) -> Steps:
    """Two items that fill the bin exactly dominate every filling with either of their sizes.

    So they dominate all, if each other filling wastes more than is allowed.
    """
    room = state.capacity - size
    if 2 * room > state.capacity:
        return
    larger_ones = (one for one in state.left if 2 * one >= room)
    pairs = [(one, room - one) for one in larger_ones if state.has_pair(one, room - one)]
    if len(pairs) > 1:
        rivals[size] = Counter(pairs[0] + pairs[1])
    if len(pairs) != 1:
        return
    items, sums = state.sums(room, without=pairs[0])
    yield _effort(state, room)
    total = sums[-1].bit_length() - 1
    if total < room - state.waste:
        state.fix([size, *pairs[0]])
        return
    rivals[size] = Counter()
    for place in reversed(range(len(items))):
        if not sums[place] >> total & 1:
            rivals[size][items[place]] += 1
            total -= items[place]
