"""Finds the header among a table's first rows."""

from collections.abc import Iterable
from dataclasses import dataclass

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_bare_number, is_measure
from gestui.instances.readers.grid import Grid, Row, stripped, width_of
from gestui.instances.readers.headers import is_size, is_unit, role_of, unit_of
from gestui.instances.readers.table.picks import title_key

SEARCHED_ROWS = 60


@dataclass(frozen=True)
class Header:
    titles: list[str]
    units: list[str]
    row: int  # rows before this one are titles
    first_row: int
    stated: bool  # False if the titles are only column numbers


@dataclass(frozen=True, order=True)
class _Merit:
    """What speaks for a row as the header, the weightiest first."""

    names_a_measure: bool
    heads_numbers: bool
    known_titles: int
    data_is_next: bool


def find_header(grid: Grid, options: ReadOptions) -> Header:
    """The header of the first table. A table with none gets its columns' numbers as titles."""
    if grid.titles is not None:
        return Header(grid.titles, list(map(unit_of, grid.titles)), 0, 0, stated=True)
    if options.header:
        return _named_header(grid, options.header)
    first_rows = grid.rows[: 20 * SEARCHED_ROWS]
    places = [place for place, row in enumerate(first_rows) if any(map(str.strip, row))]
    rows = [stripped(grid.rows[place]) for place in places[:SEARCHED_ROWS]]
    if not rows:
        raise InputError("the file holds no items", "Add a row for each item.")
    merits = _merits(rows, options)
    width = max(map(len, rows))
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None:
        return _numbered(width, places[0])
    if not merits[best].names_a_measure:
        if any(any(map(is_size, row)) for row in rows[: best + 1]):
            return _numbered(width, places[0])
        if rows[best + 1 :] and not merits[best].heads_numbers:  # a title, over rows with no header
            return _numbered(width, places[best + 1])
    return header_at(grid, places[best])


def header_place(grid: Grid, line: str) -> int:
    """Of the row that --header names."""
    place = grid.place_of(int(line))
    if place is None or not any(stripped(grid.rows[place])):
        raise InputError("--header names a line that holds nothing", line=int(line))
    return place


def row_with_titles(grid: Grid, titles: Iterable[str], needs_all: bool = True) -> int | None:
    """The first row that has these titles, or one of them. A column's number is no title."""
    wanted = {title_key(title) for title in titles if not title.strip().isdecimal()} - {""}
    for place, row in enumerate(grid.rows[:SEARCHED_ROWS]):
        found = wanted.intersection(map(title_key, row))
        if found and (found == wanted or not needs_all):
            return place
    return None


def _named_header(grid: Grid, line: str) -> Header:
    if line == "none":
        return _numbered(width_of(grid.rows), 0)
    return header_at(grid, header_place(grid, line))


def _numbered(width: int, first_row: int) -> Header:
    titles = [str(column + 1) for column in range(width)]
    return Header(titles, [""] * width, first_row, first_row, stated=False)


def header_at(grid: Grid, place: int) -> Header:
    """The header in that row, with the row of units below it if there is one."""
    titles = stripped(grid.rows[place])
    units = list(map(unit_of, titles))
    for below in range(place + 1, min(place + 3, len(grid.rows))):
        row = stripped(grid.rows[below])
        if _states_units(row):
            for column, cell in enumerate(row[: len(units)]):
                units[column] = cell.strip("()[]") if is_unit(cell) else units[column]
            return Header(titles, units, place, below + 1, stated=True)
        if any(row):
            break
    return Header(titles, units, place, place + 1, stated=True)


def _merits(rows: list[Row], options: ReadOptions) -> dict[int, _Merit]:
    """Of each row that could be the header, down to the first data under a sure one."""
    picked = {str(c).casefold() for c in (options.size_column, options.time_column) if c}
    merits: dict[int, _Merit] = {}
    for position, row in enumerate(rows):
        if not any(is_bare_number(cell) or _is_value(cell, row) for cell in row):
            merits[position] = _merit(row, rows[position + 1 :], picked)
        elif any(merit.names_a_measure and merit.heads_numbers for merit in merits.values()):
            break
    return merits


def _is_value(cell: str, row: Row) -> bool:
    """`3 mm` is one in a setting or an item, but `2 h` may title a column beside a size."""
    return is_measure(cell) and not (sum(map(bool, row)) > 2 and "size" in map(role_of, row))


def _merit(row: Row, below: list[Row], picked: set[str]) -> _Merit:
    roles = list(map(role_of, row))
    measure = "size" in roles or "time" in roles or any(c.casefold() in picked for c in row)
    # Titles and notes above a header fill fewer cells than the rows of data do.
    widths = sorted(sum(map(bool, other)) for other in below) or [0]
    twice_filled = 2 * sum(map(bool, row))
    if len(row) == 2 and not row[0]:  # the names' column often has no title
        twice_filled += 1
    wide = twice_filled > widths[len(widths) // 2]
    numbers = [any(map(is_size, other)) for other in below[:3] if not _states_units(other)]
    return _Merit(wide and measure, wide and any(numbers), sum(map(bool, roles)), any(numbers[:1]))


def _states_units(row: Row) -> bool:
    """`b` or `d` alone is more likely a name than bytes or days."""
    units = (cell for cell in row if is_unit(cell) and cell.lower() not in "bdkp")
    return any(units) and not any(map(is_size, row))
