"""Pricing by the table of a bounded knapsack, which is exact.

The copies of each kind are put into bundles of 1, 2, 4... copies, from which any number can be
made. That turns it into a 0-1 knapsack (Martello and Toth). For every bundle, the table gives the
best pattern that holds it and otherwise only earlier bundles. We call that bundle the pattern's
leader. For batching the kinds ascend in time, so the leader sets the pattern's time.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import compiled_as, entry, inline
from gestui.solvers.kernels.arrays import Flags, Floats, Ints, at, fill, integers

MOST_CELLS = 40_000_000
CELLS_PER_VALUE_ROW = 8  # a float takes as much memory as eight flags
EFFORT_PER_TABLE = 0.2
EFFORT_PER_CELL = 4e-7


class Knapsack(NamedTuple):
    sizes: Ints  # by kind
    value: Floats  # two rows of the table, by room
    taken: Flags  # [bundle, room]: whether the best pattern up to that bundle holds it
    bundle_kind: Ints
    bundle_copies: Ints
    rooms: Ints  # the capacities that groups may have
    led_value: Floats  # [bundle, place in `rooms`]: of the best pattern that it leads


def _most_bundles(sizes: Ints, demand: Ints, capacity: int) -> int:
    copies = np.minimum(demand, capacity // np.maximum(sizes, 1))
    return int(np.floor(np.log2(np.maximum(copies, 1)) + 1).sum())


def fits_in_memory(sizes: Ints, demand: Ints, capacity: int) -> bool:
    rows = _most_bundles(sizes, demand, capacity) + 2 * CELLS_PER_VALUE_ROW
    return rows * capacity <= MOST_CELLS


def new_knapsack(sizes: Ints, demand: Ints, rooms: Ints) -> Knapsack:
    capacity = int(rooms.max())
    bundles = _most_bundles(sizes, demand, capacity) + len(sizes)
    return Knapsack(
        sizes=sizes.astype(np.int64),
        value=np.zeros((2, capacity + 1)),
        taken=np.zeros((bundles, capacity + 1), np.bool_),
        bundle_kind=integers(bundles),
        bundle_copies=integers(bundles),
        rooms=rooms,
        led_value=np.zeros((bundles, len(rooms))),
    )


def effort_of(table: Knapsack, bundles: int) -> float:
    capacity = table.value.shape[1] - 1
    return EFFORT_PER_TABLE + EFFORT_PER_CELL * (bundles * capacity)


@entry
def fill_table(table: Knapsack, duals: Floats, demand: Ints) -> int:
    """Solve the knapsack for these duals, and return the number of bundles."""
    capacity = table.value.shape[1] - 1
    fill(table.value[0], capacity + 1, 0)
    bundles = 0
    for kind in range(len(duals)):
        left = min(demand[kind], capacity // table.sizes[kind])
        copies = 1
        while left and duals[kind] > 0:
            copies = min(copies, left)
            table.bundle_kind[bundles] = kind
            table.bundle_copies[bundles] = copies
            _add_bundle(table, bundles, copies * table.sizes[kind], copies * duals[kind])
            bundles += 1
            left -= copies
            copies *= 2
    return bundles


@inline
def _add_bundle(table: Knapsack, bundle: int, size: int, price: float) -> None:
    old = table.value[bundle % 2]
    new = table.value[1 - bundle % 2]
    taken = table.taken[bundle]
    _take_the_better(old, old[:size], -np.inf, new[:size], taken[:size])  # it does not fit
    _take_the_better(old, old[size:], price, new[size:], taken[size:])
    for place in range(len(table.rooms)):
        left = table.rooms[place] - size
        table.led_value[bundle, place] = old[at(left)] + price if left >= 0 else -np.inf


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
    """Set best[r] to max(without[r], rest[r] + price), and taken[r] to whether it is the latter."""
    value = np.asarray(rest[: len(without)]) + price
    np.greater(value, without, out=np.asarray(taken))
    np.maximum(value, without, out=np.asarray(best))


@entry
def trace_patterns(table: Knapsack, leaders: Ints, rooms: Ints, patterns: Ints) -> None:
    """For each leading bundle and its room, write its best pattern into a row of `patterns`."""
    for row in range(len(leaders)):
        room = rooms[row]
        for bundle in range(leaders[row], -1, -1):
            if bundle == leaders[row] or table.taken[bundle, room]:
                kind = table.bundle_kind[bundle]
                patterns[row, kind] += table.bundle_copies[bundle]
                room -= table.bundle_copies[bundle] * table.sizes[kind]
