"""A square table in which any entry but zero, off the diagonal, is an edge."""

from fractions import Fraction

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import in_either_mark
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.graphs.building import build_graph
from gestui.instances.readers.grid import Grid, Row, filled, stripped
from gestui.instances.readers.headers import names_a_machine, role_of

_MARKS = {"": 0.0, "-": 0.0, "false": 0.0, "no": 0.0, "x": 1.0, "true": 1.0, "yes": 1.0}
FEWEST_VERTICES = 3  # two rows of two numbers could be anything


def starts_as_matrix(head: Grid) -> bool:
    """A quick test on the first rows: they are wide enough to be part of a square."""
    rows = [row for row in head.rows if filled(row) and not row[0].lstrip().startswith(("#", "%"))]
    width = max(map(len, rows), default=0)
    return width >= FEWEST_VERTICES and len(rows) <= width + 2


def read(
    grid: Grid, name: str, is_asked_for: bool, options: ReadOptions, account: Account
) -> ColouringInstance | None:
    """Unasked, it takes only a matrix that is symmetric, triangular, or all zeros and ones."""
    if not is_asked_for and not starts_as_matrix(Grid(grid.rows[:20_000], grid.lines)):
        return None
    placed = {line: stripped(row) for line, row in zip(grid.lines, grid.rows) if filled(row)}
    reasons = {line: Reason.COMMENT for line, row in placed.items() if _is_comment(row)}
    lines = [line for line in placed if line not in reasons]
    if _starts_with_count([placed[line] for line in lines]):
        reasons[lines.pop(0)] = Reason.HEADER
    rows = [placed[line] for line in lines]
    labels, body = _split_labels(rows)
    values = _entries(body, len(labels))
    if values is None or not (is_asked_for or _is_plainly_a_graph(values, labels)):
        if is_asked_for:
            raise InputError("it is no square matrix of numbers", "Leave --format out.")
        return None
    account.open_grid(grid)
    account.use(lines)
    for line, reason in reasons.items():
        account.set_aside(line, reason)
    tails, heads = np.nonzero(values)
    return from_entries(tails, heads, labels, name, options, account)


def _is_comment(row: Row) -> bool:
    return row[0].startswith(("# ", "%")) or row[0] == "#"


def _starts_with_count(rows: list[Row]) -> bool:
    """Whether the first row gives the number of the others, once or twice."""
    count = str(len(rows) - 1)
    return len(rows) > 1 and filled(rows[0]) in ([count], [count, count]) and len(rows[1]) > 2


def from_entries(
    rows: np.ndarray,
    columns: np.ndarray,
    labels: Row,
    name: str,
    options: ReadOptions,
    account: Account,
) -> ColouringInstance:
    """The graph of a matrix's nonzero entries."""
    count = len(labels)
    above = rows < columns
    below = rows > columns
    upper = np.unique(rows[above].astype(np.int64) * count + columns[above])
    lower = np.unique(columns[below].astype(np.int64) * count + rows[below])
    if len(upper) and len(lower) and not np.array_equal(upper, lower):
        account.tell("The matrix is not symmetric; an entry on either side counts as an edge.")
    if (rows == columns).any():
        account.tell("Left out the diagonal: no colouring could satisfy a loop.")
    edges = np.column_stack(np.divmod(np.union1d(upper, lower), max(count, 1)))
    return build_graph(name, labels, edges, options, account)


def _split_labels(rows: list[Row]) -> tuple[Row, list[Row]]:
    """The names of the vertices, from the top row or the first column, and the entries."""
    top = filled(rows[0]) if rows else []
    firsts = [row[0] for row in rows]
    side = firsts[1:]
    if len(rows) > 2 and top[-len(side) :] == side and len(set(side)) == len(side):
        return side, [row[1:] for row in rows[1:]]
    if len(top) == len(rows) - 1:
        return top, rows[1:]
    if rows and all(_entry(cell) is None for cell in firsts):
        return firsts, [row[1:] for row in rows]
    return list(map(str, range(1, len(rows) + 1))), rows


def _entry(cell: str) -> float | None:
    if cell.lower() in _MARKS:
        return _MARKS[cell.lower()]
    found = in_either_mark(cell)
    return float(min(abs(found.value), Fraction(10**18))) if found and not found.unit else None


def _entries(rows: list[Row], count: int) -> np.ndarray | None:
    if not rows or any(any(row[count:]) or len(row) < count for row in rows):
        return None
    limits.require_at_most(count * count, limits.MAX_SHEET_CELLS, "cells")
    known = {cell: _entry(cell) for cell in {cell for row in rows for cell in row}}
    if None in known.values():
        return None
    return np.array([list(map(known.__getitem__, row[:count])) for row in rows])


def _is_plainly_a_graph(values: np.ndarray, labels: Row) -> bool:
    if len(labels) < FEWEST_VERTICES or any(map(names_a_machine, labels)):
        return False
    if any(role_of(label) in ("size", "time") for label in labels):
        return False
    is_triangular = not np.triu(values, 1).any() or not np.tril(values, -1).any()
    return bool(np.array_equal(values, values.T) or is_triangular or np.isin(values, (0, 1)).all())
