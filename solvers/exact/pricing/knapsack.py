"""Pricing: one knapsack table, filled in ascending time, finds the best group for every time."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import compiled_as, entry, inline
from gestui.solvers.kernels.arrays import (
    Flags,
    Floats,
    Ints,
    at,
    fill,
    integers,
)


class Knapsack(NamedTuple):
    """The table of a bounded knapsack, solved as a 0-1 knapsack.

    The copies of each kind are bundled into pieces of 1, 2, 4... copies. For every piece, the table
    gives the best group that holds it and otherwise only earlier pieces. We call the piece that
    group's leader; since kinds ascend in time, it sets the group's time.
    """

    sizes: Ints  # by kind
    value: Floats  # two rows of the table, by room
    taken: Flags  # [piece, room]
    piece_kind: Ints
    piece_copies: Ints
    rooms: Ints  # the capacities that groups may have
    led_value: Floats  # [piece, capacity]: the best group of it and earlier pieces


def most_pieces(sizes: Ints, demand: Ints, capacity: int) -> int:
    copies = np.minimum(demand, capacity // np.maximum(sizes, 1))
    return int(np.floor(np.log2(np.maximum(copies, 1)) + 1).sum())


def new_knapsack(sizes: Ints, demand: Ints, rooms: Ints) -> Knapsack:
    capacity = int(rooms.max())
    pieces = most_pieces(sizes, demand, capacity) + len(sizes)
    return Knapsack(
        sizes=sizes.astype(np.int64),
        value=np.zeros((2, capacity + 1)),
        taken=np.zeros((pieces, capacity + 1), np.bool_),
        piece_kind=integers(pieces),
        piece_copies=integers(pieces),
        rooms=rooms,
        led_value=np.zeros((pieces, len(rooms))),
    )


@entry
def fill_table(table: Knapsack, prices: Floats, demand: Ints) -> int:
    """Solve the knapsack for these prices, and return the number of pieces."""
    capacity, pieces = table.value.shape[1] - 1, 0
    fill(table.value[0], capacity + 1, 0)
    for kind in range(len(prices)):
        left, copies = min(demand[kind], capacity // table.sizes[kind]), 1
        while left and prices[kind] > 0:
            copies = min(copies, left)
            table.piece_kind[pieces], table.piece_copies[pieces] = kind, copies
            _add_piece(table, pieces, copies * table.sizes[kind], copies * prices[kind])
            pieces, left, copies = pieces + 1, left - copies, 2 * copies
    return pieces


@inline
def _add_piece(table: Knapsack, piece: int, size: int, price: float) -> None:
    old, new, taken = table.value[piece % 2], table.value[1 - piece % 2], table.taken[piece]
    _take_the_better(old, old[:size], -np.inf, new[:size], taken[:size])  # it does not fit
    _take_the_better(old, old[size:], price, new[size:], taken[size:])
    for place in range(len(table.rooms)):
        left = table.rooms[place] - size
        table.led_value[piece, place] = old[at(left)] + price if left >= 0 else -np.inf


def _take_the_better_by_loop(
    rest: Floats, without: Floats, price: float, best: Floats, taken: Flags
) -> None:
    for room in range(len(without)):
        value = rest[room] + price
        taken[room] = value > without[room]
        best[room] = value if value > without[room] else without[room]


@compiled_as(_take_the_better_by_loop)
def _take_the_better(
    rest: Floats, without: Floats, price: float, best: Floats, taken: Flags
) -> None:
    """For each room, the value with the piece or without it. NumPy makes Python's form quick."""
    value = np.asarray(rest[: len(without)]) + price
    np.greater(value, without, out=np.asarray(taken))
    np.maximum(value, without, out=np.asarray(best))


@entry
def trace_groups(table: Knapsack, leaders: Ints, rooms: Ints, counts: Ints) -> None:
    """For each leading piece, trace its best group back into a row of counts by kind."""
    for row in range(len(leaders)):
        room = rooms[row]
        for piece in range(leaders[row], -1, -1):
            if piece == leaders[row] or table.taken[piece, room]:
                counts[row, table.piece_kind[piece]] += table.piece_copies[piece]
                room -= table.piece_copies[piece] * table.sizes[table.piece_kind[piece]]
