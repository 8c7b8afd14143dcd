"""Pricing with conflicts and a limit on waste, by a depth-first search that a table steers.

The table is the knapsack without conflicts, over the kinds from each one on. It is exact if the
capacity is small, so the search then hardly backs up. For a large capacity it has a coarse grid,
with sizes rounded down, and still bounds every branch.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import compiled_as, entry, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Flags,
    Floats,
    Ints,
    Record,
    at,
    indices,
    integers,
    record,
)

MOST_CELLS = 6_000_000
FINEST_GRID = 4096  # of a coarse table
DEEPEST = 200  # items in a bin


class Pricing(NamedTuple):
    capacity: int
    sizes: Ints  # by kind
    cells: Ints  # sizes on the table's grid
    prices: Floats
    demand: Ints
    conflicts: Flags  # [kind, kind]
    ranked: Ints  # the kinds that take part, largest first
    table: Floats  # [rank, room on the grid]
    blocked: Ints  # by kind: how many chosen items it conflicts with
    chosen: Ints  # by depth: a rank
    copies: Ints  # by depth: how often that rank has been chosen so far
    value: Floats  # by depth
    patterns: Ints  # [rank]: the best pattern that it leads, as kinds up to a NONE
    worth: Floats  # by rank: of that pattern
    state: Record  # `ceiling`: no pattern is worth more


def is_fine(kinds: int, capacity: int) -> bool:
    return capacity <= max(FINEST_GRID, min(MOST_CELLS // (kinds + 1), 8 * FINEST_GRID))


def new_pricing(kinds: int, capacity: int, grid: int) -> Pricing:
    return Pricing(
        capacity=capacity,
        sizes=integers(kinds),
        cells=integers(kinds),
        prices=np.zeros(kinds),
        demand=integers(kinds),
        conflicts=np.zeros((kinds, kinds), np.bool_),
        ranked=integers(kinds),
        table=np.zeros((kinds + 1, grid + 1)),
        blocked=indices(kinds),
        chosen=integers(DEEPEST + 1),
        copies=integers(DEEPEST + 1),
        value=np.zeros(DEEPEST + 2),
        patterns=indices(kinds, DEEPEST + 1),
        worth=np.zeros(kinds),
        state=record(ceiling=np.float64, has_conflicts=np.bool_),
    )


def patterns_found(work: Pricing, count: int) -> Ints:
    """As counts by kind, the most valuable first."""
    worth = work.worth[:count]
    listed = work.patterns[np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]]
    rows, places = np.nonzero(np.cumsum(listed == NONE, axis=1) == 0)
    patterns = np.zeros((len(listed), len(work.sizes)), np.int16)
    np.add.at(patterns, (rows, listed[rows, places]), 1)
    return patterns


def _improve_by_loop(rest: Floats, price: float, best: Floats) -> None:
    for room in range(len(best)):
        value = rest[room] + price
        best[room] = value if value > best[room] else best[room]


@compiled_as(_improve_by_loop)
def _improve(rest: Floats, price: float, best: Floats) -> None:
    """NumPy makes Python's form quick."""
    np.maximum(np.asarray(rest[: len(best)]) + price, best, out=np.asarray(best))


def _copy_by_loop(source: Floats, target: Floats) -> None:
    for room in range(len(target)):
        target[room] = source[room]


@compiled_as(_copy_by_loop)
def _copy(source: Floats, target: Floats) -> None:
    target[:] = source


@entry
def price(work: Pricing, count: int, waste: int, least: float, steps_each: int) -> int:
    """For each of the first `count` ranked kinds, the best pattern that it leads, if worth `least`.

    Row `count` of the table is given: 0 where that room may be left, and else minus infinity.
    Returns the steps taken.
    """
    grid = work.table.shape[1] - 1
    for rank in range(count - 1, -1, -1):
        kind, later, own = work.ranked[rank], work.table[rank + 1], work.table[rank]
        _copy(later, own)
        for copies in range(1, min(work.demand[kind], work.capacity // work.sizes[kind]) + 1):
            _improve(later, copies * work.prices[kind], own[copies * work.cells[kind] : grid + 1])
    steps, work.state[0]["ceiling"] = 0, least
    for leader in range(count):
        steps += _search(work, count, leader, waste, least, steps_each)
    return steps


@inline
def _search(
    work: Pricing, count: int, leader: int, waste: int, least: float, most_steps: int
) -> int:
    state, table = work.state[0], work.table
    room, cells, depth, rank, record, steps = work.capacity, table.shape[1] - 1, 0, leader, least, 0
    work.worth[leader] = 0.0
    hope = least
    while True:
        # Find the next kind that may be added here and could beat the record.
        is_found = False
        while rank < (count if depth else leader + 1) and steps <= most_steps:
            if work.value[depth] + table[at(rank), at(cells)] <= record:
                break
            kind, steps = at(work.ranked[at(rank)]), steps + 1
            copies = work.copies[depth - 1] + 1 if depth and work.chosen[depth - 1] == rank else 1
            if work.sizes[kind] <= room and copies <= work.demand[kind] and not work.blocked[kind]:
                rest = rank if copies < work.demand[kind] else rank + 1
                bound = (
                    work.value[depth]
                    + work.prices[kind]
                    + table[at(rest), at(cells - work.cells[kind])]
                )
                if bound > record:
                    hope, is_found = bound if depth == 0 else hope, True
                    steps = steps if depth < DEEPEST else most_steps + 1
                    break
            rank += 1
        if is_found and steps <= most_steps:
            work.chosen[depth], work.copies[depth] = rank, copies
            work.value[depth + 1] = work.value[depth] + work.prices[kind]
            room, cells, depth = room - work.sizes[kind], cells - work.cells[kind], depth + 1
            _block(work, kind, 1)
            if room <= waste and work.value[depth] > record:
                work.worth[leader] = work.value[depth]
                record = work.value[depth] * (1 + 1e-12)
                for level in range(depth):
                    work.patterns[leader, level] = work.ranked[work.chosen[level]]
                work.patterns[leader, depth] = NONE
        elif depth == 0:
            break
        else:
            depth -= 1
            kind, rank = at(work.ranked[work.chosen[depth]]), work.chosen[depth] + 1
            room, cells = room + work.sizes[kind], cells + work.cells[kind]
            _block(work, kind, -1)
    state["ceiling"] = max(state["ceiling"], record, hope if steps > most_steps else record)
    return steps


@inline
def _block(work: Pricing, kind: int, change: int) -> None:
    if work.state[0]["has_conflicts"]:
        for other in range(len(work.blocked)):
            work.blocked[other] += change * work.conflicts[kind, other]
