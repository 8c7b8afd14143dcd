"""Pairs the groups of two solutions by a maximum-weight matching on Jaccard similarity.

Only groups that share an item have an edge, so there are no more edges than items. The
Hungarian method runs on that sparse graph; a row that stays single costs nothing.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Floats,
    Ints,
    fill,
    indices,
)
from gestui.solvers.operators.inheritance import Members


class Matching(NamedTuple):
    """Rows are the groups of one solution, and columns those of the other."""

    edge_start: Ints  # by row
    edge_column: Ints
    edge_weight: Floats
    row_price: Floats  # no edge weighs more than the prices of its ends together
    row_column: Ints  # its partner, or NONE
    column_size: Ints
    column_price: Floats
    column_row: Ints
    # For the search for a path, by column:
    distance: Floats
    came_from: Ints
    reached: Ints  # a list, with the settled columns first
    shared: Ints  # how many items it shares with the row whose edges are being listed


def new_matching(most_groups: int) -> Matching:
    size = most_groups + 1
    return Matching(
        edge_start=indices(size),
        edge_column=indices(size),
        edge_weight=np.zeros(size),
        row_price=np.zeros(size),
        row_column=indices(size),
        column_size=indices(size),
        column_price=np.zeros(size),
        column_row=indices(size),
        distance=np.full(size, np.inf),
        came_from=indices(size),
        reached=indices(size),
        shared=indices(size),
    )


@kernel
def pair_groups(
    work: Matching, members: Members, rows: int, other: Ints, columns: int, dissimilarity: Floats
) -> None:
    """For each group in `members`, its dissimilarity to its partner in `other`; 1 if single."""
    _list_edges(work, members, rows, other, columns)
    fill(work.column_price, columns, 0)
    fill(work.column_row, columns, NONE)
    for row in range(rows):
        _augment(work, row)
    for row in range(rows):
        dissimilarity[row] = 1.0
        for edge in range(work.edge_start[row], work.edge_start[row + 1]):
            if work.edge_column[edge] == work.row_column[row]:
                dissimilarity[row] = 1.0 - work.edge_weight[edge]


@inline
def _list_edges(work: Matching, members: Members, rows: int, other: Ints, columns: int) -> None:
    fill(work.column_size, columns, 0)
    for item in range(len(other)):
        work.column_size[other[item]] += 1
    edges = 0
    for row in range(rows):
        size = members.start[row + 1] - members.start[row]
        for place in range(members.start[row], members.start[row + 1]):
            column = other[members.items[place]]
            work.edge_column[edges] = column
            if work.shared[column] == 0:  # else the next one overwrites it
                edges += 1
            work.shared[column] += 1
        work.edge_start[row + 1] = edges
        for edge in range(work.edge_start[row], edges):
            column = work.edge_column[edge]
            shared = work.shared[column]
            work.shared[column] = 0
            work.edge_weight[edge] = shared / (size + work.column_size[column] - shared)


@inline
def _augment(work: Matching, new_row: int) -> None:
    """Dijkstra from a new row to a free column, or to a row that is best left single."""
    work.row_price[new_row] = 0.0
    work.row_column[new_row] = NONE
    row = new_row
    radius = 0.0
    settled = 0
    reached = 0
    single_row = new_row
    single_distance = np.inf
    column = NONE
    while row != NONE:
        if radius + work.row_price[row] < single_distance:
            single_row = row
            single_distance = radius + work.row_price[row]
        reached = _relax(work, row, radius, reached, row == new_row)
        nearest = NONE
        radius = single_distance
        for place in range(settled, reached):
            if work.distance[work.reached[place]] < radius:
                nearest = place
                radius = work.distance[work.reached[place]]
        if nearest == NONE:  # the path ends with a row that gives up its partner
            column = work.row_column[single_row]
            work.row_column[single_row] = NONE
            break
        column = work.reached[nearest]
        work.reached[nearest] = work.reached[settled]
        work.reached[settled] = column
        settled += 1
        row = work.column_row[column]

    # Move the prices so that the path has no slack, and then flip the pairs along it.
    work.row_price[new_row] -= radius
    for place in range(reached):
        passed = work.reached[place]
        if place < settled and work.column_row[passed] != NONE:
            work.column_price[passed] += radius - work.distance[passed]
            work.row_price[work.column_row[passed]] -= radius - work.distance[passed]
        work.distance[passed] = np.inf
    while column != NONE:
        row = work.came_from[column]
        work.column_row[column] = row
        column, work.row_column[row] = work.row_column[row], column


@inline
def _relax(work: Matching, row: int, radius: float, reached: int, is_new: bool) -> int:
    """Shorten the paths through this row's edges. Returns how many columns are now reached."""
    for edge in range(work.edge_start[row], work.edge_start[row + 1]):
        column = work.edge_column[edge]
        slack = work.row_price[row] + work.column_price[column] - work.edge_weight[edge]
        # Rounding must not make a matched row's slack negative, or a path could loop.
        distance = radius + (slack if is_new else max(slack, 0.0))
        if distance < work.distance[column]:
            if work.distance[column] == np.inf:
                work.reached[reached] = column
                reached += 1
            work.distance[column] = distance
            work.came_from[column] = row
    return reached
