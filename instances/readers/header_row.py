"""Finds the header among a table's first rows."""

from dataclasses import dataclass

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import is_unit, role_of, unit_of
from gestui.instances.readers.numbers import is_bare_number, is_measure

_SEARCHED_ROWS = 60
Row = list[str]


@dataclass(frozen=True)
class Header:
    titles: list[str]
    units: list[str]
    row: int  # rows before this one are titles
    first_row: int
    stated: bool  # False if the titles are only column numbers


def find_header(grid: Grid, options: ReadOptions) -> Header:
    places = [
        p for p, row in enumerate(grid.rows[: 20 * _SEARCHED_ROWS]) if any(map(str.strip, row))
    ]
    rows = [[cell.strip() for cell in grid.rows[place]] for place in places[:_SEARCHED_ROWS]]
    if not rows:
        raise InputError("the file holds no items", "Add a row for each item.")
    picked = {str(c).casefold() for c in (options.size_column, options.time_column) if c}
    merits = {
        position: _merit(row, rows[position + 1 :], picked)
        for position, row in enumerate(rows)
        if not any(map(is_bare_number, row))
    }
    width = max(map(len, rows))
    numbered = [str(column + 1) for column in range(width)], [""] * width
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None:
        return Header(*numbered, places[0], places[0], stated=False)
    titles, below = rows[best], rows[best + 1 :]
    names_a_measure, heads_numbers, *_ = merits[best]
    if not names_a_measure:
        if any(any(map(is_measure, row)) for row in rows[: best + 1]):
            return Header(*numbered, places[0], places[0], stated=False)
        if below and not heads_numbers:  # a title, over rows with no header
            return Header(*numbered, places[best + 1], places[best + 1], stated=False)
    units, own_place = [unit_of(title) for title in titles], places[best]
    if below and _states_units(below[0]):
        best += 1
        for column, cell in enumerate(below[0][: len(units)]):
            units[column] = cell.strip("()[]") if is_unit(cell) else units[column]
    return Header(titles, units, own_place, places[best] + 1, stated=True)


def _merit(row: Row, below: list[Row], picked: set[str]) -> tuple[bool, bool, int, bool]:
    """Whether it names a size or time, numbers follow, its titles are known, and data is next."""
    roles = list(map(role_of, row))
    measure = "size" in roles or "time" in roles or any(c.casefold() in picked for c in row)
    # Titles and notes above a header fill fewer cells than the rows of data do.
    widths = sorted(sum(map(bool, other)) for other in below) or [0]
    wide = 2 * sum(map(bool, row)) + (not row[0] and len(row) == 2) > widths[len(widths) // 2]
    numbers = [any(map(is_measure, other)) for other in below[:3] if not _states_units(other)]
    return wide and measure, wide and any(numbers), sum(map(bool, roles)), any(numbers[:1])


def _states_units(row: Row) -> bool:
    return any(map(is_unit, row)) and not any(map(is_measure, row))
