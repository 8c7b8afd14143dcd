"""First fit without a scan: a tree of maxima finds the first position with enough room."""

from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    integers,
)

CLOSED = -1  # the room of a position that takes nothing


def new_tree(positions: int) -> Ints:
    return integers(2 << positions.bit_length())


@kernel
def build(tree: Ints, room: Ints, used: int, positions: int) -> int:
    """Fill the first `used` of `positions` leaves, and return the node of the first leaf."""
    leaves = 1
    while leaves < positions:
        leaves *= 2
    for position in range(leaves):
        tree[leaves + position] = room[position] if position < used else CLOSED
    for node in range(leaves - 1, 0, -1):
        tree[node] = max(tree[2 * node], tree[2 * node + 1])
    return leaves


@inline
def set_room(tree: Ints, leaves: int, position: int, room: int) -> None:
    node = leaves + position
    tree[node] = room
    while node > 1:
        sibling = node ^ 1
        room = max(room, tree[sibling])
        node >>= 1  # its parent
        tree[node] = room


@inline
def first_with_room(tree: Ints, leaves: int, size: int) -> int:
    if tree[1] < size:
        return NONE
    node = 1
    while node < leaves:
        node *= 2
        if tree[node] < size:  # the left child has no room
            node += 1
    return node - leaves


@inline
def next_with_room(tree: Ints, leaves: int, start: int, size: int) -> int:
    """The first position from `start` on with enough room, or NONE."""
    if start >= leaves:
        return NONE
    node = leaves + start
    while tree[node] < size:
        while node % 2:  # climb while it is a right child
            node //= 2
        if node == 0:
            return NONE
        node += 1
    while node < leaves:
        node *= 2
        if tree[node] < size:  # the left child has no room
            node += 1
    return node - leaves
