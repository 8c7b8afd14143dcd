"""Costs of pairs as a model. A table has each item's sum of entries with each group.

So a move is judged in constant time, and only one that is made costs a row of the matrix. Entries
are whole multiples of a tiny unit, so that no rounding builds up. Where the table would be too
large, as for many items in a free number of groups, each sum is read from the item's row instead.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gestui.instances import float_scale
from gestui.instances.pair_costs import Matrix
from gestui.solvers.core import model as hooks
from gestui.solvers.kernels import compiled_as, implements, inline
from gestui.solvers.kernels.arrays import NONE, Ints, at, indices, integers

MOST_CELLS = 200_000_000  # of the table, whose rows take memory only once their groups are used
TOTAL_BITS = 61
rank_of = inline(float_scale.rank_of)


class PairSums(NamedTuple):
    unit: float
    is_dense: bool  # then each row has an entry for every item, and there are no columns
    start: Ints  # the rows of the matrix lie end to end
    columns: Ints
    entries: Ints
    own: Ints  # by item: the pairs inside it, if it was merged from several
    sums: Ints  # [group, item], or nothing
    total: Ints  # by group, and last for all


def unit_of(matrix: Matrix) -> float:
    """The least power of two in which all entries add up within 64 bits."""
    magnitude = float(abs(matrix).sum()) or 1.0
    return math.ldexp(1.0, max(-1000, math.frexp(magnitude)[1] - TOTAL_BITS))


def has_table(items: int, groups: int) -> bool:
    """With no groups, their number is free."""
    return items * (groups or items + 1) <= MOST_CELLS


def new_pair_sums(matrix: Matrix, item_of: Ints, groups: int) -> PairSums:
    """`item_of` gives the search's item for each row of the matrix."""
    from scipy import sparse

    items = int(item_of.max()) + 1
    unit = unit_of(matrix)
    pairs = sparse.coo_array(matrix)
    rows = item_of[pairs.row]
    columns = item_of[pairs.col]
    entries = np.rint(pairs.data / unit).astype(np.int64)
    is_own = rows == columns
    own = integers(items)
    np.add.at(own, rows[is_own], entries[is_own])
    entries[is_own] = 0
    merged = sparse.csr_array((entries, (rows, columns)), (items, items))
    merged.sum_duplicates()
    is_dense = isinstance(matrix, np.ndarray)
    return PairSums(
        unit=unit,
        is_dense=is_dense,
        start=np.arange(items + 1) * items if is_dense else merged.indptr.astype(np.int64),
        columns=indices(0) if is_dense else merged.indices.astype(np.int32),
        entries=merged.toarray().ravel() if is_dense else merged.data,
        own=own // 2,
        sums=integers(groups if has_table(items, groups) else 0, items),
        total=integers(groups + 1),
    )


@inline
def entry(model: PairSums, item: int, other: int) -> int:
    low = model.start[at(item)]
    if model.is_dense:
        return model.entries[low + other]
    high = model.start[at(item + 1)]
    while low < high:
        middle = (low + high) >> 1
        if model.columns[middle] == other:
            return model.entries[middle]
        if model.columns[middle] < other:
            low = middle + 1
        else:
            high = middle
    return 0


@inline
def _sum_with(model: PairSums, solution: Any, group: int, item: int) -> int:
    if len(model.sums):
        return model.sums[at(group), at(item)]
    total = 0
    first = model.start[at(item)]
    for place in range(first, model.start[at(item + 1)]):
        other = place - first if model.is_dense else model.columns[place]
        if solution.group_of[at(other)] == group:
            total += model.entries[place]
    return total


@implements(hooks.cost_with, PairSums)
def _cost_with(model: PairSums, solution: Any, group: int, leaving: int, entering: int) -> float:
    """An item's own pairs are not moved with it, since they cost the same in any group."""
    total = model.total[at(group)]
    if leaving != NONE:
        total -= _sum_with(model, solution, group, leaving)
    if entering != NONE:
        total += _sum_with(model, solution, group, entering)
        if leaving != NONE:
            total -= entry(model, min(leaving, entering), max(leaving, entering))
    return total * model.unit


@implements(hooks.apply, PairSums)
def _apply(model: PairSums, solution: Any, group: int, item: int, sign: int) -> None:
    change = sign * (_sum_with(model, solution, group, item) + model.own[at(item)])
    model.total[at(group)] += change
    model.total[-1] += change
    if not len(model.sums):
        return
    sums = model.sums[at(group)]
    first = model.start[at(item)]
    end = model.start[at(item + 1)]
    if model.is_dense:
        _add_row(sums, model.entries[first:end], sign)
    else:
        for place in range(first, end):
            sums[at(model.columns[place])] += sign * model.entries[place]


def _add_row_by_loop(sums: Ints, row: Ints, sign: int) -> None:
    if sign > 0:
        for item in range(len(sums)):
            sums[item] += row[item]
    else:
        for item in range(len(sums)):
            sums[item] -= row[item]


@compiled_as(_add_row_by_loop)
def _add_row(sums: Ints, row: Ints, sign: int) -> None:
    np.add(sums, sign * np.asarray(row), out=np.asarray(sums))


@implements(hooks.score, PairSums)
def _score(model: PairSums, solution: Any) -> tuple[float, int]:
    total = model.total[-1] * model.unit
    return total, rank_of(total)


@implements(hooks.measures, PairSums)
def _measures(model: PairSums, solution: Any, group: int) -> hooks.Measures:
    return 0.0, 0.0, 0.0, 0.0, model.total[at(group)] * model.unit
