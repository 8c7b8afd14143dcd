"""Pricing with conflicts and a limit on waste, by a depth-first search that a table steers.

The table is the knapsack without conflicts, over the kinds from each one on. It is exact if the
capacity is small, so the search then hardly backs up. For a large capacity it has a coarse grid,
with sizes rounded down, and still bounds every branch. A pattern's leader is its largest kind.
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
EFFORT_PER_PRICING = 0.4
EFFORT_PER_STEP = 4e-6


class SteeredSearch(NamedTuple):
    capacity: int
    sizes: Ints  # by kind
    cells: Ints  # sizes on the table's grid
    duals: Floats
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
    """Whether the table can have a cell for every room."""
    return capacity <= max(FINEST_GRID, min(MOST_CELLS // (kinds + 1), 8 * FINEST_GRID))


def new_search(kinds: int, capacity: int, grid: int) -> SteeredSearch:
    return SteeredSearch(
        capacity=capacity,
        sizes=integers(kinds),
        cells=integers(kinds),
        duals=np.zeros(kinds),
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


def warm_up() -> None:
    """Call the kernel with nothing to price, so that it gets compiled."""
    price(new_search(kinds=1, capacity=1, grid=1), 0, 0, 1.0, 1)


def patterns_found(search: SteeredSearch, count: int) -> Ints:
    """As counts by kind, the most valuable first."""
    worth = search.worth[:count]
    listed = search.patterns[np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]]
    rows, places = np.nonzero(np.cumsum(listed == NONE, axis=1) == 0)
    patterns = np.zeros((len(listed), len(search.sizes)), np.int16)
    np.add.at(patterns, (rows, listed[rows, places]), 1)
    return patterns


def _improve_by_loop(rest: Floats, price: float, best: Floats) -> None:
    for room in range(len(best)):
        value = rest[room] + price
        best[room] = value if value > best[room] else best[room]


@compiled_as(_improve_by_loop)
def _improve(rest: Floats, price: float, best: Floats) -> None:
    """Set best[r] to max(best[r], rest[r] + price)."""
    np.maximum(np.asarray(rest[: len(best)]) + price, best, out=np.asarray(best))


def _copy_by_loop(source: Floats, target: Floats) -> None:
    for room in range(len(target)):
        target[room] = source[room]


@compiled_as(_copy_by_loop)
def _copy(source: Floats, target: Floats) -> None:
    target[:] = source


@entry
def price(search: SteeredSearch, count: int, waste: int, least: float, steps_each: int) -> int:
    """For each of the first `count` ranked kinds, the best pattern that it leads, if worth `least`.

    Row `count` of the table is given: 0 where that room may be left, and else minus infinity.
    Returns the steps taken.
    """
    _fill_table(search, count)
    search.state[0]["ceiling"] = least
    steps = 0
    for leader in range(count):
        steps += _best_pattern_of(search, count, leader, waste, least, steps_each)
    return steps


@inline
def _fill_table(search: SteeredSearch, count: int) -> None:
    for rank in range(count - 1, -1, -1):
        kind = search.ranked[rank]
        later = search.table[rank + 1]
        row = search.table[rank]
        _copy(later, row)
        most_copies = min(search.demand[kind], search.capacity // search.sizes[kind])
        for copies in range(1, most_copies + 1):
            _improve(later, copies * search.duals[kind], row[copies * search.cells[kind] :])


@inline
def _best_pattern_of(
    search: SteeredSearch, count: int, leader: int, waste: int, least: float, most_steps: int
) -> int:
    """Depth first, over the patterns whose largest item has that rank. Returns the steps."""
    room = search.capacity
    cells = search.table.shape[1] - 1  # the room on the table's grid
    depth = 0  # how many items are chosen
    rank = leader  # of the kind to try next
    record = least
    hope = least  # the table's bound on all patterns of this leader
    steps = 0
    search.worth[leader] = 0.0
    while True:
        # Find the next kind that may be added here and could beat the record.
        is_found = False
        end = count if depth else leader + 1
        while rank < end and steps <= most_steps:
            if search.value[depth] + search.table[at(rank), at(cells)] <= record:
                break
            steps += 1
            kind = at(search.ranked[at(rank)])
            copies = _copies_with(search, depth, rank)
            fits = search.sizes[kind] <= room and copies <= search.demand[kind]
            if fits and not search.blocked[kind]:
                next_rank = rank if copies < search.demand[kind] else rank + 1
                rest = search.table[at(next_rank), at(cells - search.cells[kind])]
                bound = search.value[depth] + search.duals[kind] + rest
                if bound > record:
                    is_found = True
                    break
            rank += 1

        if is_found and depth == 0:
            hope = bound
        if is_found and depth == DEEPEST:  # the search is then incomplete, as if out of steps
            steps = most_steps + 1

        if is_found and steps <= most_steps:  # add it
            search.chosen[depth] = rank
            search.copies[depth] = copies
            search.value[depth + 1] = search.value[depth] + search.duals[kind]
            room -= search.sizes[kind]
            cells -= search.cells[kind]
            depth += 1
            _block(search, kind, 1)
            if room <= waste and search.value[depth] > record:
                _keep_pattern(search, leader, depth)
                record = search.value[depth] * (1 + 1e-12)  # so that ties are not searched
        elif depth:  # take the last item out, and go on with the kind after it
            depth -= 1
            kind = at(search.ranked[search.chosen[depth]])
            rank = search.chosen[depth] + 1
            room += search.sizes[kind]
            cells += search.cells[kind]
            _block(search, kind, -1)
        else:
            break
    ceiling = max(record, hope) if steps > most_steps else record
    search.state[0]["ceiling"] = max(search.state[0]["ceiling"], ceiling)
    return steps


@inline
def _copies_with(search: SteeredSearch, depth: int, rank: int) -> int:
    """How many of that rank the pattern would hold with one more."""
    if depth and search.chosen[depth - 1] == rank:
        return search.copies[depth - 1] + 1
    return 1


@inline
def _keep_pattern(search: SteeredSearch, leader: int, depth: int) -> None:
    search.worth[leader] = search.value[depth]
    for place in range(depth):
        search.patterns[leader, place] = search.ranked[search.chosen[place]]
    search.patterns[leader, depth] = NONE


@inline
def _block(search: SteeredSearch, kind: int, change: int) -> None:
    """An item of this kind has come into the pattern (1), or has left it (-1)."""
    if search.state[0]["has_conflicts"]:
        for other in range(len(search.blocked)):
            search.blocked[other] += change * search.conflicts[kind, other]
