"""Cuts delimited text into a grid, and finds out what delimits it."""

import csv
import io
import re
from collections import Counter

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.quantities.grammar import is_quantity
from gestui.instances.readers.grid import SPACES, UNSPLIT, EvenRows, Grid, Row, stripped
from gestui.instances.readers.headers import MEASURES, is_size, role_of
from gestui.instances.readers.sources.lazy_rows import LazyRows
from gestui.instances.readers.sources.typed_lines import joined_quantities, splits_quantities

_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_SAMPLE_LINES = 100
_MANY_LINES = 100_000
_EMPHASIS = re.compile(r"(?<=\|) *(\*\*|__|`)([^|\n]+?)\1 *(?=\|)")


def split_text(text: str, stated: str | None) -> Grid:
    """The text as a grid. Spaces do not split `23 1/2`."""
    text, separator = _with_separator(text, stated)
    return _split_evenly(text, separator) or _split(text, separator, True)


def split_names(text: str, stated: str | None) -> Grid:
    """For a graph's rows, which hold no quantities, and which may number millions."""
    text, separator = _with_separator(text, stated)

    def split(lines: str) -> Grid:
        ends_in_a_row = lines != "\n" and not lines.endswith("\n\n")  # or it would lose a line
        even = _split_evenly(lines, separator) if ends_in_a_row else None
        return even or _split(lines, separator, True, join_quantities=False)

    if text.count("\n") > _MANY_LINES and '"' not in text:  # a quoted cell can span lines
        rows = LazyRows.of(text, lambda lines: split(lines).rows)
        if rows.longest_line() < csv.field_size_limit():
            return Grid(rows, range(1, len(rows) + 1), separator)
    return split(text)


def _with_separator(text: str, stated: str | None) -> tuple[str, str]:
    """The text without the marks that are no content, and what separates its cells."""
    limits.require_at_most(text.count("\n"), limits.MAX_LINES, "lines")
    if hint := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        text = "\n" + text[hint.end() :]
        stated = stated or hint[1]
    separator = _NAMED.get(stated.lower(), stated) if stated else _find_separator(text)
    if len(separator) > 1 or separator in ('"', "\n", "\r"):
        raise InputError(
            f"{quoted(separator)} cannot be a separator",
            "Give one character, or `--separator tab`.",
        )
    if separator == "|":  # Markdown
        text = _EMPHASIS.sub(r"\2", text)
    return text, separator


def _split_evenly(text: str, separator: str) -> Grid | None:
    """The quick way, for text with no quotes and the same number of cells on every line."""
    mark = (separator or "\x1f").encode()
    if len(mark) > 1:  # the check below goes byte by byte
        return None
    body = text.rstrip("\n") + "\n"
    # With the cells' content taken out, every line must be the same row of separators.
    content = bytes(set(range(256)) - {*mark, *b'\n"'})
    outline = body.encode(errors="replace").translate(None, content)
    width = outline.index(b"\n") + 1
    count = outline.count(b"\n")
    line = mark * (width - 1) + b"\n"
    # Lengths go first, or a wide line above many short ones would make a huge product.
    if len(outline) != width * count or outline != line * count:
        return None
    if separator == SPACES and (
        any(odd in f"\n{body}" for odd in ("  ", " \n", "\n ", "\t", "(", "["))
        or splits_quantities(body[:100_000])
    ):
        return None
    cells = body.replace(separator or "\n", "\n").split("\n")
    return Grid(EvenRows(cells, width, range(count)), range(1, count + 1), separator)


def _split(text: str, separator: str, strict: bool, join_quantities: bool = True) -> Grid:
    if separator == SPACES:
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text.replace("\t", " "))
        # A unit stays with its header.
        text = re.sub(r"(?<=\D) +(?=[(\[][^\s\d\])]*[)\]])", "\xa0", text)
    delimiter = separator or "\x1f"
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    lines = []
    line = 1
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
    if separator == SPACES and join_quantities and splits_quantities(text):
        rows = list(map(joined_quantities, rows))
    return Grid(rows, range(1, line) if len(rows) == line - 1 else lines, separator)


def _refuse_runaway_quote(row: Row, delimiter: str, line: int) -> None:
    """A stray quote swallows the rows below it, which would silently lose items."""
    for cell in row:
        for parts in (part.split(delimiter) for part in cell.split("\n")[1:]):
            if len(parts) > 1 and any(map(is_quantity, stripped(parts))):
                cause = "a quote opens here and takes in other rows"
                raise InputError(cause, "Close it.", line=line)


def _find_separator(text: str) -> str:
    sample = "\n".join(text[:50_000].lstrip("\n").split("\n")[:_SAMPLE_LINES])
    candidates = [mark for mark in ("\t", ";", "|", ",", SPACES) if mark in sample] + [UNSPLIT]
    if len(candidates) == 1:
        return UNSPLIT
    return max(candidates, key=lambda mark: _plausibility(_split(sample, mark, False)))


def _plausibility(grid: Grid) -> tuple[bool, float]:
    """Whether a header with a measure stands over numbers, and how regular the rows are."""
    rows = [row for row in map(stripped, grid.rows) if any(row)]
    split = [row for row in rows if len(row) > 1]
    width, regular = Counter(map(len, split)).most_common(1)[0] if split else (1, 0)
    is_split_as_asked = bool(split) or not grid.separator
    headed = is_split_as_asked and any(_heads_sizes(rows, p, width) for p in range(len(rows[:30])))
    if not grid.separator:
        return headed, 1.0 if all(is_size(row[0]) for row in rows) else 0.3
    # Spaces and commas also stand inside cells, so they must split more rows to be believed.
    trust = {SPACES: 0.6, ",": 0.7}.get(grid.separator, 1.0)
    if grid.separator == SPACES and all(sum(map(is_size, row)) == 1 for row in split):
        regular = len(split)  # names of several words, each with one size
    return headed, trust * regular / max(1, len(rows))


def _heads_sizes(rows: list[Row], place: int, width: int) -> bool:
    """Whether this row names a measure, under which most full rows have a number."""
    row = rows[place]
    if len(row) < width or any(map(is_quantity, row)):
        return False
    below = [other for other in rows[place + 1 :] if len(other) >= width]
    for column, cell in enumerate(row):
        if role_of(cell) in MEASURES:
            numbers = sum(column < len(other) and is_size(other[column]) for other in below)
            if 2 * numbers > len(below) or place == len(rows) - 1:
                return True
    return False
