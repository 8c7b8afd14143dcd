"""Rows of cells, whatever kind of file they came from."""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter
from typing import overload

from gestui.instances import limits
from gestui.instances.quantities.grammar import Exact

SPACES = " "
UNSPLIT = ""
Row = list[str]
ERROR_VALUE = r"#(?:N/A|NV|DIV/0!|REF!|VALUE!|WERT!|BEZUG!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!)"
"""What a spreadsheet writes into a CSV file for a formula that failed."""


class Unreadable(str):
    """A workbook's cell that has no value: an error such as #N/A, or a formula never worked out."""

    address: str


class Summed(Exact):
    """A workbook's number that a formula gets by adding up other rows of its column."""


@dataclass(frozen=True)
class EvenRows(Sequence[Row]):
    """Rows of one width, held as one list of cells: a million rows need no million lists."""

    cells: list[str]
    width: int
    numbers: range

    def __len__(self) -> int:
        return len(self.numbers)

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: slice) -> "EvenRows": ...

    def __getitem__(self, index: int | slice) -> "Row | EvenRows":
        if isinstance(index, slice):
            return EvenRows(self.cells, self.width, self.numbers[index])
        return self.cells[self.numbers[index] * self.width : (self.numbers[index] + 1) * self.width]


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Row]
    lines: Sequence[int]
    """Where each row starts in the file, ascending. In JSON, a record's place in its list."""
    separator: str = UNSPLIT
    name: str = ""
    titles: Row | None = None
    """The header, where the format states one. It is then not among the rows."""
    shown_as: Sequence[str] = ()
    """What the summary calls the columns, where a reader had to make their titles up."""
    settings: Sequence[Row] = ()
    """Names with their values that stand beside the rows, such as a JSON object's capacity."""
    has_sums: bool = False
    """Whether some cell is Summed."""
    hidden_lines: frozenset[int] = field(default_factory=frozenset)
    hidden_columns: frozenset[int] = field(default_factory=frozenset)
    skipped: Mapping[int, Row] = field(default_factory=dict)
    """By line: the rows that the user has left out. They are no longer among `rows`."""

    def place_of(self, line: int) -> int | None:
        """Where the row that starts on this line stands among `rows`."""
        place = bisect_left(self.lines, line)
        return place if place < len(self.lines) and self.lines[place] == line else None

    def places_of(self, spans: Sequence[range]) -> set[int]:
        """Of all rows that start on one of these lines."""
        places: set[int] = set()
        for span in spans:
            first = bisect_left(self.lines, span.start)
            places.update(range(first, bisect_left(self.lines, span.stop)))
        return places

    def row_at(self, line: int) -> Row:
        place = self.place_of(line)
        return self.skipped.get(line, []) if place is None else self.rows[place]

    def skipping(self, spans: Sequence[range]) -> "Grid":
        """Without the rows on these lines."""
        gone = self.places_of(spans)
        if not gone:
            return self
        kept = [place for place in range(len(self.rows)) if place not in gone]
        return replace(
            self,
            rows=[self.rows[place] for place in kept],
            lines=[self.lines[place] for place in kept],
            skipped={**self.skipped, **{self.lines[place]: self.rows[place] for place in gone}},
        )


def is_error(cell: str) -> bool:
    return isinstance(cell, Unreadable) or (cell[:1] == "#" and bool(re.match(ERROR_VALUE, cell)))


def stripped(row: Row) -> Row:
    """Without outer spaces. Cells of a special type have none, and keep their type."""
    return [cell.strip() if type(cell) is str else cell for cell in row]


def filled(row: Row) -> Row:
    return [cell for cell in stripped(row) if cell]


def column_of(rows: Sequence[Row], column: int) -> list[str]:
    """Stripped cells, with an empty one for each row that is too short."""
    cells = raw_column_of(rows, column)
    text = "\n".join(cells)
    is_bare = text.isascii() and not any(gap in text for gap in (" \n", "\n ", "\t", "\n\n"))
    return cells if is_bare and text == text.strip() else stripped(cells)


def raw_column_of(rows: Sequence[Row], column: int) -> list[str]:
    if isinstance(rows, EvenRows):
        start = rows.numbers.start * rows.width
        end = rows.numbers.stop * rows.width
        is_inside = column < rows.width
        return rows.cells[start + column : end : rows.width] if is_inside else [""] * len(rows)
    try:
        return list(map(itemgetter(column), rows))
    except IndexError:
        return [row[column] if column < len(row) else "" for row in rows]


def places_without_digit(cells: list[str]) -> list[int]:
    """Of the cells that do not start with a digit. It is quick where there is none."""
    text = "\n" + "\n".join(cells) + "\n"
    if not re.search(r"\n\D", text):
        return []
    return [place for place, cell in enumerate(cells) if not cell[:1].isdigit()]


def width_of(rows: Sequence[Row]) -> int:
    width = rows.width if isinstance(rows, EvenRows) else max(map(len, rows), default=0)
    limits.require_at_most(width * len(rows), 2 * limits.MAX_SHEET_CELLS, "cells")
    return width
