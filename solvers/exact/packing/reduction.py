"""Martello and Toth's reduction: fix a bin that is at least as good as any other for its item.

A filling dominates another if each of its items can stand in for a part of the other. When the
number of bins is given, the waste is limited too, and only fillings that waste no more compete.
Sets of sums are integers: bit n says that some items add up to n.
"""

from collections import Counter
from collections.abc import Generator
from dataclasses import dataclass, field

MOST_BITS = 40_000_000  # items × capacity


@dataclass
class Reduced:
    capacity: int
    left: Counter[int]  # how many there are of each size
    waste: int  # that the remaining bins may have; below zero, the bins are too few
    bins: list[list[int]] = field(default_factory=list)

    @classmethod
    def of(cls, sizes: list[int], capacity: int, bins: int) -> "Reduced":
        return cls(capacity, Counter(size for size in sizes if size), bins * capacity - sum(sizes))

    def fix(self, sizes: list[int]) -> None:
        copies = min(self.left[size] // sizes.count(size) for size in sizes)
        copies = copies if sum(sizes) == self.capacity and len(sizes) < 3 else 1
        for _ in range(copies):
            self.bins.append(sizes)
            self.left.subtract(sizes)
            self.waste -= self.capacity - sum(sizes)
        self.left = +self.left

    def sums(self, room: int, without: tuple[int, ...] = ()) -> tuple[list[int], list[int]]:
        """The items, largest first, and the sums that the first 0, 1, 2... of them reach."""
        items, sums, within = [], [1], (2 << room) - 1
        for size in sorted(self.left, reverse=True):
            for _ in range(min(self.left[size], room // size) if size not in without else 0):
                items.append(size)
                sums.append((sums[-1] | sums[-1] << size) & within)
        return items, sums


def reduce(state: Reduced) -> Generator[float, None, None]:
    """What is fixed here belongs to some packing into the given bins, if there is any."""
    capacity = state.capacity
    for size in sorted(state.left, reverse=True):
        if state.left[size] and state.left[capacity - size] > (2 * size == capacity):
            state.fix([size, capacity - size])
    if state.left.total() * capacity > MOST_BITS:
        return
    rivals: dict[int, Counter[int]] = {}  # by size: a filling that shows its pair not to dominate
    fixed = -1
    while fixed < len(state.bins) and state.waste >= 0:
        fixed = len(state.bins)
        yield from _fix_singles(state)
        for size in sorted(state.left, reverse=True):
            if state.left[size] and state.waste >= 0 and not _holds(state, rivals.get(size)):
                yield from _fix_pair(state, size, rivals)


def _holds(state: Reduced, filling: Counter[int] | None) -> bool:
    return filling is not None and all(state.left[size] >= n for size, n in filling.items())


def _effort(state: Reduced, room: int) -> float:
    return len(state.left) * (5e-4 + room * 2e-8)


def _fix_singles(state: Reduced) -> Generator[float, None, None]:
    """An item's best partner dominates if no set of items fills the bin better."""
    reached, sizes = state.sums(state.capacity)[1][-1], sorted(state.left)
    yield _effort(state, state.capacity)
    for size in reversed(sizes):
        room = state.capacity - size
        fullest = (reached & (2 << room) - 1).bit_length() - 1
        while state.left[size] and (not fullest or state.left[fullest] > (fullest == size)):
            state.fix([size, fullest] if fullest else [size])


def _fix_pair(
    state: Reduced, size: int, rivals: dict[int, Counter[int]]
) -> Generator[float, None, None]:
    """Two items that fill the bin exactly dominate every filling with either of their sizes."""
    room, left = state.capacity - size, state.left
    if 2 * room > state.capacity:
        return
    pairs = [
        (own, room - own)
        for own in left
        if 2 * own >= room and left[room - own] > (2 * own == room)
    ]
    if len(pairs) > 1:
        rivals[size] = Counter(pairs[0] + pairs[1])
    elif pairs:
        items, sums = state.sums(room, without=pairs[0])
        yield _effort(state, room)
        total = sums[-1].bit_length() - 1
        if total < room - state.waste:
            state.fix([size, *pairs[0]])
            return
        rivals[size] = Counter()
        for place in reversed(range(len(items))):
            if not sums[place] >> total & 1:
                rivals[size][items[place]], total = (
                    rivals[size][items[place]] + 1,
                    total - items[place],
                )
