"""Rows of cells, and how delimited text is cut into them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.readers.headers import role_of
from gestui.instances.readers.numbers import Exact, Numbers, is_number

SPACES, UNSPLIT = " ", ""
_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_SAMPLE_LINES = 100


@dataclass(frozen=True)
class EvenRows(Sequence[list[str]]):
    """Rows of one width, held as one list of cells: a million rows need no million lists."""

    cells: list[str]
    width: int
    numbers: range

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return EvenRows(self.cells, self.width, self.numbers[index])
        return self.cells[self.numbers[index] * self.width : (self.numbers[index] + 1) * self.width]


def columns_of(rows: Sequence[list[str]], fewest: int) -> list[list[str]]:
    """Stripped cells, column by column, with short rows padded."""
    if isinstance(rows, EvenRows):
        start, end, width = (
            rows.numbers.start * rows.width,
            rows.numbers.stop * rows.width,
            rows.width,
        )
        return [list(map(str.strip, rows.cells[start + c : end : width])) for c in range(width)]
    width = max(fewest, *map(len, rows))
    limits.require_at_most(width * len(rows), 2 * limits.MAX_SHEET_CELLS, "cells")
    return [
        [
            c if type(c := row[column] if column < len(row) else "") is Exact else c.strip()
            for row in rows
        ]
        for column in range(width)
    ]


@dataclass(frozen=True)
class Grid:
    rows: Sequence[list[str]]
    lines: Sequence[int]
    separator: str = UNSPLIT
    capacity: Numbers | None = None
    name: str = ""


def split_text(text: str, stated: str | None) -> Grid:
    limits.require_at_most(text.count("\n"), 3 * limits.MAX_ITEMS, "lines")
    if hint := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        text, stated = "\n" + text[hint.end() :], stated or hint[1]
    separator = _NAMED.get(stated.lower(), stated) if stated else _find_separator(text)
    if len(separator) > 1 or separator in ('"', "\n", "\r"):
        raise InputError(
            f"{quoted(separator)} cannot be a separator", "Give one character, or tab."
        )
    return _split_evenly(text, separator) or _split(text, separator, strict=True)


def _split_evenly(text: str, separator: str) -> Grid | None:
    """The quick way, for text with no quotes and the same number of cells on every line."""
    body, mark = text.rstrip("\n") + "\n", re.escape(separator or "\x1f")
    width = 1 + body.count(separator or "\x1f", 0, body.index("\n"))
    line = rf'(?:[^{mark}\n"]*+{mark}){{{width - 1}}}[^{mark}\n"]*+\n'
    if separator == SPACES or not re.fullmatch(f"(?:{line})++", body):
        return None
    cells = body.replace(separator or "\n", "\n").split("\n")
    count = (len(cells) - 1) // width
    return Grid(EvenRows(cells, width, range(count)), range(1, count + 1), separator)


def _split(text: str, separator: str, strict: bool) -> Grid:
    if separator == SPACES:
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text.replace("\t", " "))
        text = re.sub(r" +(?=[(\[][^\s\])]*[)\]])", "\xa0", text)  # a unit stays with its header
    delimiter = separator or "\x1f"
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            rows.append(row)
            lines.append(line)
            if strict and reader.line_num > line:
                _refuse_runaway_quote(row, delimiter, line)
            line = reader.line_num + 1
    except csv.Error:
        if strict:
            raise InputError("a quote is never closed, or a cell is huge", line=line) from None
    return Grid(rows, lines, separator)


def _refuse_runaway_quote(row: list[str], delimiter: str, line: int) -> None:
    """A stray quote swallows the rows below it, which would silently lose items."""
    for cell in row:
        swallowed = [part.split(delimiter) for part in cell.split("\n")[1:]]
        if any(len(parts) > 1 and any(is_number(p.strip()) for p in parts) for parts in swallowed):
            raise InputError("a quote opens here and takes in other rows", "Close it.", line=line)


def _find_separator(text: str) -> str:
    sample = "\n".join(text[:50_000].lstrip("\n").split("\n")[:_SAMPLE_LINES])
    candidates = [mark for mark in ("\t", ";", "|", ",", SPACES) if mark in sample] + [UNSPLIT]
    return max(candidates, key=lambda mark: _plausibility(_split(sample, mark, False)))


def _plausibility(grid: Grid) -> tuple[bool, float]:
    """Whether a header with a measure stands over numbers, and how regular the rows are."""
    rows = [[cell.strip() for cell in row] for row in grid.rows if any(map(str.strip, row))]
    split = [row for row in rows if len(row) > 1]
    width, regular = Counter(map(len, split)).most_common(1)[0] if split else (1, 0)
    headed = False
    for place, row in enumerate(rows[:30]):
        if len(row) >= width and not any(map(is_number, row)) and (split or not grid.separator):
            below = [other for other in rows[place + 1 :] if len(other) >= width]
            for column, cell in enumerate(row):
                if role_of(cell) in ("size", "time"):
                    numbers = sum(column < len(r) and is_number(r[column]) for r in below)
                    headed |= 2 * numbers > len(below) or not rows[place + 1 :]
    if not grid.separator:
        return headed, 0.3
    # Spaces and commas also stand inside cells, so they must split more rows to be believed.
    trust = {SPACES: 0.6, ",": 0.7}.get(grid.separator, 1.0)
    return headed, trust * regular / max(1, len(rows))
