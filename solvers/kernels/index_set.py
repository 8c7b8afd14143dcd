"""A set of small numbers, with every operation in constant time."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import inline
from gestui.solvers.kernels.arrays import Ints, at, integers


class IndexSet(NamedTuple):
    members: Ints  # all numbers; the first `size[0]` are in the set
    place: Ints  # of each number in `members`
    size: Ints


def new_index_set(numbers: int) -> IndexSet:
    every = np.arange(numbers, dtype=np.int32)
    return IndexSet(members=every, place=every.copy(), size=integers(1))


@inline
def include(numbers: IndexSet, number: int, is_member: bool) -> None:
    """Put it in the set, or take it out."""
    place = numbers.place[at(number)]
    size = numbers.size[0]
    if is_member == (place < size):
        return
    border = size if is_member else size - 1
    other = numbers.members[at(border)]
    numbers.members[at(border)] = number
    numbers.place[at(number)] = border
    numbers.members[at(place)] = other
    numbers.place[at(other)] = place
    numbers.size[0] = size + 1 if is_member else size - 1
