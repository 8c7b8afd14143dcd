"""Pricing: one knapsack table, filled in ascending time, finds the best group for every time."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import compiled_as, entry, inline
from gestui.solvers.kernels.arrays import Array, at, fill, integers


class Knapsack(NamedTuple):
    """A kind of item enters in pieces of 1, 2, 4... copies. Every piece leads one candidate."""

    sizes: Array  # by kind
    value: Array  # two rows of the table, by room
    taken: Array  # [piece, room]
    piece_kind: Array
    piece_copies: Array
    led_value: Array  # by piece: the best group of it and earlier pieces


def most_pieces(sizes: Array, demand: Array, capacity: int) -> int:
    copies = np.minimum(demand, capacity // np.maximum(sizes, 1))
    return int(np.floor(np.log2(np.maximum(copies, 1)) + 1).sum())


def new_knapsack(sizes: Array, demand: Array, capacity: int) -> Knapsack:
    pieces = most_pieces(sizes, demand, capacity) + len(sizes)
    return Knapsack(
        sizes.astype(np.int64),
        np.zeros((2, capacity + 1)),
        np.zeros((pieces, capacity + 1), np.bool_),
        integers(pieces),
        integers(pieces),
        np.zeros(pieces),
    )


@entry
def fill_table(table: Knapsack, prices: Array, demand: Array) -> int:
    """Returns the number of pieces."""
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
    old, new, taken = table.value[piece & 1], table.value[1 - (piece & 1)], table.taken[piece]
    _take_the_better(old, old[:size], -np.inf, new[:size], taken[:size])  # it does not fit
    _take_the_better(old, old[size:], price, new[size:], taken[size:])
    table.led_value[piece] = old[at(len(old) - size - 1)] + price


def _take_the_better_by_loop(
    rest: Array, without: Array, price: float, best: Array, taken: Array
) -> None:
    for room in range(len(without)):
        value = rest[room] + price
        taken[room] = value > without[room]
        best[room] = value if value > without[room] else without[room]


@compiled_as(_take_the_better_by_loop)
def _take_the_better(rest: Array, without: Array, price: float, best: Array, taken: Array) -> None:
    """For each room, the value with the piece or without it. NumPy makes Python's form quick."""
    value = np.asarray(rest[: len(without)]) + price
    np.greater(value, without, out=np.asarray(taken))
    np.maximum(value, without, out=np.asarray(best))


@entry
def trace_groups(table: Knapsack, leaders: Array, counts: Array) -> None:
    """Write the group that each leader leads into a row of zeros, as a count for each kind."""
    for row in range(len(leaders)):
        room = table.value.shape[1] - 1
        for piece in range(leaders[row], -1, -1):
            if piece == leaders[row] or table.taken[piece, room]:
                counts[row, table.piece_kind[piece]] += table.piece_copies[piece]
                room -= table.piece_copies[piece] * table.sizes[table.piece_kind[piece]]
