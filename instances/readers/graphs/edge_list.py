"""Two names a row, perhaps with a weight or with networkx's `{'weight': 2}` after them."""

import re

import numpy as np
from numpy.typing import NDArray

from gestui.instances.advice import within_limit
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import ColouringInstance
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_quantity
from gestui.instances.readers.account import Account, ColumnUse, Reason
from gestui.instances.readers.graphs.building import Vertices, build_graph
from gestui.instances.readers.graphs.named_rows import NamedRows, named_header
from gestui.instances.readers.grid import Grid, Row, filled
from gestui.instances.readers.headers import names_a_machine, role_of
from gestui.instances.readers.table.other_jobs import other_jobs

LEAST_LIST = 4  # rows
_ENDS = [("source", "target"), ("from", "to"), ("tail", "head"), ("src", "dst"), ("u", "v")]
_NUMBERED_END = re.compile(r"(.*?[^\W\d_]{3})(?:[ _]?[12]|[ _][ab])")
_EMPTY_OR_RULE = re.compile(r"\n[-=:]*\n")


def is_edge_list(grid: Grid) -> bool:
    if _find_header(grid):
        return True
    rows = [row for row in map(filled, grid.rows[:200]) if row and not _is_comment(row)]
    if not (rows and grid.separator):
        return False
    if all(len(row) > 2 and row[2].startswith("{") for row in rows):
        return True
    pairs = [row for row in rows if len(row) > 1]
    named = not any(is_quantity(cell) for row in rows for cell in row[:2])
    weighted = any(len(row) > 2 for row in pairs)
    if weighted and not {row[0] for row in pairs} & {row[1] for row in pairs}:
        return False  # two columns of text and one of numbers are a table
    is_short = all(len(row) <= 3 or not any(map(is_quantity, row)) for row in rows)
    return named and is_short and len(pairs) > max(1, len(rows) // 2)


def _is_comment(row: Row) -> bool:
    return row[0] in ("#", "%") or row[0].startswith(("# ", "% ", "//"))


def _find_header(grid: Grid) -> tuple[int, list[int]] | None:
    """The header's row, and the two columns that hold an edge's ends."""
    for place, row in enumerate(grid.rows[:10]):
        titles = [cell.strip().lower().removeprefix("#") for cell in row]
        if sum(map(bool, titles)) < 2 or _is_comment(filled(row)):
            continue
        later = {
            cell.strip().lower() for below in grid.rows[place + 1 :][:500] for cell in below[:2]
        }
        for ends in _ENDS:
            if set(ends) <= set(titles) and not (len(ends[0]) == 1 and later.intersection(ends)):
                return place, [titles.index(end) for end in ends]
        return (place, [0, 1]) if _are_numbered_titles(titles, later) else None
    return None


def _are_numbered_titles(titles: Row, later: set[str]) -> bool:
    """`exam1, exam2` is a header, unless such names come again in the later rows."""
    stems = {m[1] if (m := _NUMBERED_END.fullmatch(title)) else None for title in titles[:2]}
    if len(stems) > 1 or not (stem := stems.pop()) or _measures(titles[0]):
        return False
    return not any(cell.startswith(stem) for cell in later)


def _measures(title: str) -> bool:
    return names_a_machine(title) or role_of(title) in ("size", "time", "quantity")


def read(
    grid: Grid, name: str, is_asked_for: bool, options: ReadOptions, account: Account
) -> ColouringInstance:
    """A name alone is a vertex with no edge."""
    found, columns = _find_header(grid) or (None, [0, 1])
    header = named_header(grid, options, found)
    rows = NamedRows(grid, header, options, account)
    vertex_count = _stated_vertex_count(rows.titles)
    if vertex_count is not None:
        rows.titles = []
    columns = (rows.picked_pair() or (columns if header == found else [0, 1]))[:2]
    rows.use_columns(
        dict.fromkeys(columns, "vertices"), "a graph", "; to pack a column, give --capacity"
    )
    edges = _Edges(rows, columns, account)
    for chunk in rows.chunks():
        if not edges.read_if_plain(chunk):
            edges.read_row_by_row(chunk)
    if vertex_count is not None:
        edges.vertices.add_numbered(vertex_count)
    names = edges.vertices.names
    ends = np.concatenate(edges.ends)
    if edges.has_data:
        account.columns[2] = ColumnUse("3", "unused", is_used=False)
        account.tell("Did not use the weights or other data of the edges.")
    if header is None and not is_asked_for and names:
        _refuse_possible_list(ends, len(names), rows)
        first_two = " and ".join(map(quoted, names[:2]))
        account.tell(f"Read as an edge list with no header: {first_two} are vertices.")
    if header is None and not options.header and not _doubt_counts_line(rows, len(ends) // 2):
        rows.doubt_first_row()
    return build_graph(name, names, ends, options, account)


def _stated_vertex_count(row: Row) -> int | None:
    """From a first line of whole numbers, which counts the vertices and perhaps the edges."""
    cells = filled(row)
    is_counts = 0 < len(cells) <= 3 and all(c.isdecimal() and len(c) < 15 for c in cells)
    return int(cells[0]) if is_counts else None


def _doubt_counts_line(rows: NamedRows, edge_count: int) -> bool:
    """Whether the first line, which was read as an edge or a vertex, may hold counts instead."""
    placed = zip(map(filled, rows.grid.rows[:100]), rows.grid.lines)
    left_out = rows.account.left_out
    first, line = next(((r, n) for r, n in placed if r and not _is_comment(r)), ([], 0))
    if _stated_vertex_count(first) is None:
        return False
    loops = sum(reason is Reason.LOOP for reason in left_out.values())
    other_lines = edge_count + loops - 1
    if len(first) > 1 and int(first[-1]) != other_lines and int(first[1]) != other_lines:
        return False
    rows.doubt_header(line, f"Line {line} was read as part of the graph, and may count it.")
    return True


class _Edges:
    """Collects the two zero-based ends of each edge, from the two given columns."""

    def __init__(self, rows: NamedRows, columns: list[int], account: Account) -> None:
        self.rows = rows
        self.columns = columns
        self.account = account
        self.vertices = Vertices()
        self.has_data = False
        self.ends: list[NDArray[np.int32]] = [np.zeros(0, np.int32)]
        self._first_extra = len(rows.titles) or max(columns) + 1

    def read_if_plain(self, chunk: slice) -> bool:
        """The quick way: if each row joins two vertices, whole columns are read at once."""
        cells = self.rows.plain_columns(chunk)
        if cells is None or len(cells) <= max(self.columns):
            return False
        tails, heads = (cells[column] for column in self.columns)
        names = tails + heads
        names[::2] = tails  # in turns, since vertices are numbered as they come
        names[1::2] = heads
        if _EMPTY_OR_RULE.search("\n" + "\n".join(names) + "\n"):
            return False
        extras = [filled(list(extra)) for extra in set(zip(*cells[self._first_extra :]))]
        if not all(map(self._is_edge_data, extras)):
            return False
        ends = np.fromiter(map(self.vertices.number, names), np.int32, len(names))
        if (ends[::2] == ends[1::2]).any():
            return False
        self.has_data = self.has_data or any(map(_says_something, extras))
        self.ends.append(ends)
        self.rows.use(chunk)
        return True

    def read_row_by_row(self, chunk: slice) -> None:
        ends: list[int] = []
        for row, line in self.rows.one_by_one(chunk):
            names = [row[column] for column in self.columns if column < len(row) and row[column]]
            extra = filled(row[self._first_extra :])
            if not self._is_edge_data(extra):
                remedy = "Give one edge a row. For one person's exams, add `--format enrolments`."
                raise InputError("the row holds more than two names", remedy, line=line)
            self.has_data = self.has_data or _says_something(extra)
            numbers = list(map(self.vertices.number, names))
            if not names:
                self.account.set_aside(line, Reason.NOTE, filled(row)[0])
            elif len(names) == 2 and numbers[0] == numbers[1]:
                self.account.set_aside(line, Reason.LOOP, names[0])
            elif len(names) == 2:
                ends += numbers
        self.ends.append(np.array(ends, np.int32))

    def _is_edge_data(self, extra: Row) -> bool:
        """Whether the cells after an edge are none, weights, or networkx's attributes."""
        if not extra:
            return True
        return not self.rows.titles and (extra[0][0] == "{" or all(map(is_quantity, extra)))


def _says_something(extra: Row) -> bool:
    return extra not in ([], ["{}"])


def _refuse_possible_list(ends: NDArray[np.int32], vertices: int, rows: NamedRows) -> None:
    """If no name stands in both columns, two colours would do, which nobody needs to ask."""
    left, right = (np.bincount(ends[side::2], minlength=vertices) for side in (0, 1))
    if (left * right).any():
        return
    if min(left.max(), right.max()) > 1:
        raise InputError(
            "no name stands in both columns, so the rows could be edges or enrolments",
            "Add `--format edges`, or `--format enrolments` if the first column holds the people.",
        )
    if left.max() == 1 and left.sum() >= LEAST_LIST:
        cause = "no name stands in both columns, so the rows could be edges or a list of people"
        others = other_jobs(rows.grid.rows, rows.options)
        raise InputError(cause, within_limit(f"For edges, add `--format edges`. {others}"))
