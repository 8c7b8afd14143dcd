"""Best fit without a scan: the group with the least room that still takes an item.

Groups are sorted into classes by their room, and a two-level bit set finds the next class in
use. A small capacity gets a class for each room. A large one gets a class for each item size,
and every class is a skew heap.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    at,
    fill,
    indices,
    integers,
)
from gestui.solvers.kernels.bits import (
    WORD_BITS,
    add_to_set,
    bit,
    bits_from,
    lowest_bit,
    place_in_word,
    without_lowest_bit,
    word_of,
)


class RoomIndex(NamedTuple):
    exact: bool  # whether class equals room
    smallest: int  # a group with less room takes no item
    guide_shift: int
    floors: Ints  # the least room in each class
    guide: Ints  # the class of each multiple of 2**guide_shift
    in_use: Ints  # a bit for each class that holds a group
    words_in_use: Ints  # a bit for each word of `in_use` that is not zero
    root: Ints  # by class: the top of its heap, or of its list
    children: Ints  # two for each group


def new_index(sizes: Ints, capacity: int) -> tuple[RoomIndex, Ints]:
    """An empty index, and the least class that takes each item."""
    exact = capacity <= max(2048, 2 * len(sizes))
    if exact:
        floors = np.arange(capacity + 1)
        item_class = sizes
    else:
        bounds = np.append(0, sizes)
        floors, classes = np.unique(bounds, return_inverse=True)
        item_class = classes[1:]
    shift = (capacity // len(floors)).bit_length()
    marks = np.arange((capacity >> shift) + 2) << shift
    guide = (np.searchsorted(floors, marks, side="right") - 1).astype(np.int32)
    words = len(floors) // WORD_BITS + 2
    index = RoomIndex(
        exact=exact,
        smallest=int(sizes.min()),
        guide_shift=shift,
        floors=floors.astype(np.int64),
        guide=guide,
        in_use=integers(words),
        words_in_use=integers(words // WORD_BITS + 1),
        root=np.full(len(floors), NONE, np.int32),
        children=indices(2 * len(sizes)),
    )
    return index, item_class.astype(np.int32)


@inline
def clear(index: RoomIndex) -> None:
    for word in range(len(index.in_use)):
        bits = index.in_use[word]
        while bits:
            index.root[WORD_BITS * word + lowest_bit(bits)] = NONE
            bits = without_lowest_bit(bits)
        index.in_use[word] = 0
    fill(index.words_in_use, len(index.words_in_use), 0)


@inline
def add(index: RoomIndex, room: Ints, group: int) -> None:
    node = at(group)
    if room[node] < index.smallest:
        return
    if index.exact:
        room_class = at(room[node])
        index.children[2 * node] = index.root[room_class]
        index.root[room_class] = group
    else:
        room_class = at(_class_of(index.floors, index.guide, room[node], index.guide_shift))
        index.children[2 * node] = index.children[2 * node + 1] = NONE
        index.root[room_class] = _merge(index.children, room, group, index.root[room_class])
    add_to_set(index.in_use, room_class)
    add_to_set(index.words_in_use, word_of(room_class))


@inline
def take_tightest(index: RoomIndex, room: Ints, least_class: int) -> int:
    """Remove and return the group with the least room from `least_class` up, or NONE."""
    word = at(word_of(least_class))
    bits = bits_from(index.in_use[word], place_in_word(least_class))
    if bits == 0:
        block = word_of(word + 1)
        words = bits_from(index.words_in_use[block], place_in_word(word + 1))
        while words == 0:
            block += 1
            if block == len(index.words_in_use):
                return NONE
            words = index.words_in_use[block]
        word = at(WORD_BITS * block + lowest_bit(words))
        bits = index.in_use[word]
    position = lowest_bit(bits)
    room_class = at(WORD_BITS * word + position)
    group = at(index.root[room_class])
    rest = index.children[2 * group]
    if not index.exact:
        rest = _merge(index.children, room, rest, index.children[2 * group + 1])
    index.root[room_class] = rest
    bits = index.in_use[word] ^ (bit(position) if rest == NONE else 0)
    index.in_use[word] = bits
    if bits == 0:
        index.words_in_use[word_of(word)] ^= bit(place_in_word(word))
    return group


@kernel
def _class_of(floors: Ints, guide: Ints, room: int, shift: int) -> int:
    low = guide[room >> shift]
    high = guide[(room >> shift) + 1]
    while low < high:
        middle = (low + high + 1) >> 1
        if floors[middle] <= room:
            low = middle
        else:
            high = middle - 1
    return low


@inline
def _merge(children: Ints, room: Ints, first: int, second: int) -> int:
    """Join two skew heaps, and return the group with the least room in them."""
    if first == NONE or second == NONE:
        return max(first, second)
    if room[second] < room[first]:
        first, second = second, first
    root = first
    while True:
        right = children[2 * first + 1]
        children[2 * first + 1] = children[2 * first]
        if right == NONE:
            children[2 * first] = second
            return root
        if room[second] < room[right]:
            right, second = second, right
        children[2 * first] = right
        first = right
