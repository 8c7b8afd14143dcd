"""Finds a table's header row, and which column is which."""

import re
from dataclasses import dataclass

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.options import ReadOptions
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import is_unit, names_a_machine, role_of, unit_of, words_of
from gestui.instances.readers.numbers import is_bare_number, is_number

CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_SEARCHED_ROWS = 60
_ROW_NUMBERS = {"", "no", "nr", "pos", "position", "index", "row", "unnamed 0"}


@dataclass(frozen=True)
class Header:
    titles: list[str]
    units: list[str]
    first_row: int
    stated: bool  # False if the titles are only column numbers


@dataclass
class Roles:
    size: int | None
    times: list[int]
    quantity: int | None
    name: int | None
    capacity: int | None


def find_header(grid: Grid, options: ReadOptions) -> Header:
    filled = [
        (place, [cell.strip() for cell in row])
        for place, row in enumerate(grid.rows[: 20 * _SEARCHED_ROWS])
        if any(map(str.strip, row))
    ][:_SEARCHED_ROWS]
    if not filled:
        raise InputError("the file holds no items", "Add a row for each item.")
    picked = {str(c).casefold() for c in (options.size_column, options.time_column) if c}

    def measures(row: list[str]) -> int:
        return sum(role_of(c) in ("size", "time") or c.casefold() in picked for c in row)

    def merit(position: int) -> tuple[bool, bool, int]:
        row, below = filled[position][1], [other for _, other in filled[position + 1 :]]
        # Titles and notes above a header fill fewer cells than the rows of data do.
        widths = sorted(sum(map(bool, other)) for other in below)
        wide = 2 * sum(map(bool, row)) > (widths[len(widths) // 2] if widths else 0)
        first = [
            other
            for other in below[:2]
            if any(map(_is_measure, other)) or not any(map(is_unit, other))
        ]
        heads_numbers = bool(first) and any(map(_is_measure, first[0]))
        return wide and measures(row) > 0, wide and heads_numbers, sum(map(bool, map(role_of, row)))

    wordy = [p for p, (_, row) in enumerate(filled) if not any(map(is_bare_number, row))]
    best = max(wordy, key=merit, default=None)
    data_above = sum(any(map(is_bare_number, row)) for _, row in filled[:best])
    if best is None or not (merit(best)[0] or not data_above) or _holds_data(filled[best][1]):
        width = max(len(row) for _, row in filled)
        return Header([str(c + 1) for c in range(width)], [""] * width, filled[0][0], False)
    place, titles = filled[best]
    if not merit(best)[0] and not merit(best)[1] and best + 1 < len(filled):
        width = max(len(row) for _, row in filled)
        return Header([str(c + 1) for c in range(width)], [""] * width, filled[best + 1][0], False)
    units = [unit_of(title) for title in titles]
    below = filled[best + 1][1] if best + 1 < len(filled) else []
    if any(map(is_unit, below)) and not any(map(_is_measure, below)):
        place = filled[best + 1][0]
        for column, cell in enumerate(below[: len(units)]):
            units[column] = cell.strip("()[]") if is_unit(cell) else units[column]
    return Header(titles, units, place + 1, True)


def _is_measure(cell: str) -> bool:
    return is_number(cell) or bool(CLOCK.fullmatch(cell))


def _holds_data(row: list[str]) -> bool:
    return any(map(_is_measure, row)) and not any(role_of(c) in ("size", "time") for c in row)


def assign_roles(grid: Grid, header: Header, options: ReadOptions, notices: list[str]) -> Roles:
    titles = header.titles
    sample = [row for row in grid.rows[header.first_row :][:500] if any(map(str.strip, row))]
    if not sample:
        raise InputError("the file holds no items", "Add a row for each item under the header.")
    cells = [
        [r[c].strip() for r in sample if c < len(r) and r[c].strip()] for c in range(len(titles))
    ]
    numeric = [c for c, some in enumerate(cells) if 2 * sum(map(_is_measure, some)) > len(some)]
    meaning = [role_of(title) if header.stated else None for title in titles]
    picks = {
        role: _picked(titles, getattr(options, f"{role}_column"))
        for role in ("size", "time", "quantity", "name")
    }
    taken = {column for columns in picks.values() for column in columns or ()}

    def find(role: str) -> list[int]:
        if picks.get(role) is not None:
            return picks[role] or []
        found = [c for c, m in enumerate(meaning) if m == role and c not in taken and cells[c]]
        # A column named as a measure is one even if it holds text: its cells are then refused.
        return found if role == "name" else [c for c in found if c in numeric] or found[:1]

    sizes, times, quantities, names = find("size"), find("time"), find("quantity"), find("name")
    capacities = [c for c in find("capacity") if c in numeric]
    spare = [c for c in numeric if meaning[c] is None and c not in taken]
    spare = [c for c in spare if not _counts_rows(titles[c], cells[c], header.stated, len(numeric))]
    machines = [column for column in numeric if names_a_machine(titles[column])]
    on_machines = options.wants_machines or (len(machines) > 1 and options.capacity is None)
    if on_machines and picks["time"] is None:
        if len(machines) < 2:
            one_each = not sizes + times and 1 < len(spare) == options.machines
            machines = spare if one_each else []
            notices += ["Read each column of numbers as the times on one machine."] * one_each
        times = [] if picks["size"] else machines or times
    if on_machines and times:
        sizes = []
    if not sizes and not times:
        sizes = spare or [c for c in numeric if c not in taken and meaning[c] != "capacity"]
        quantities = [c for c in quantities if c not in sizes]
    elif not sizes and spare and not on_machines and picks["size"] is None:
        raise _which("size", titles, spare + times)
    for role, found in (("size", sizes), ("quantity", quantities)):
        if len(found) > 1:
            raise _which(role, titles, found)
    if len(times) > 1 and not (on_machines and (picks["time"] or times == machines)):
        raise _which("time", titles, times)
    if not sizes and not times:
        listed = ", ".join(map(quoted, titles[:12]))
        raise InputError(f"no column holds numbers (there are {listed})", "Check --separator.")
    used = {*sizes, *times, *quantities, *capacities}
    if picks["name"] is None:
        texts = [c for c in range(len(titles)) if cells[c] and c not in numeric and c not in used]
        names = [c for c in names if c in texts] or [c for c in names if c not in used] or texts
        names.sort(key=lambda c: "name" not in words_of(titles[c]))
    if ignored := [c for c in numeric if c not in used and (c in spare or meaning[c] != "name")]:
        listed = ", ".join(quoted(titles[c]) for c in ignored[:12])
        notices.append(f"Did not use the column(s) {listed}; see --quantity-column, --time-column.")
    for column, role in enumerate(meaning):
        if role in ("time", "quantity") and not cells[column]:
            notices.append(f"The column {quoted(titles[column])} is empty, and was not used.")
    size, quantity, name, capacity = (
        next(iter(found), None) for found in (sizes, quantities, names, capacities)
    )
    return Roles(size, times, quantity, name, capacity)


def _counts_rows(title: str, cells: list[str], stated: bool, numeric_columns: int) -> bool:
    counting = any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))
    return stated and numeric_columns > 1 and counting and " ".join(words_of(title)) in _ROW_NUMBERS


def _picked(titles: list[str], wanted: str | None) -> list[int] | None:
    """Columns by header or by number from 1, several with commas; `none` picks none."""
    if not wanted:
        return None
    known = {str(number): number - 1 for number in range(1, len(titles) + 1)}
    known |= {" ".join(words_of(title)): column for column, title in enumerate(titles)}
    known |= {title.casefold(): column for column, title in enumerate(titles)}
    whole = str(wanted).strip().casefold()
    if whole == "none" and whole not in known:
        return []
    parts = [whole] if whole in known else [part.strip() for part in whole.split(",")]
    for part in parts:
        if part not in known:
            raise unknown("column", part, titles)
    return [known[part] for part in parts]


def _which(role: str, titles: list[str], columns: list[int]) -> InputError:
    listed = " and ".join(quoted(titles[column]) for column in sorted(columns)[:12])
    return InputError(
        f"the {role} could be in the columns {listed}", f"Pick one with --{role}-column."
    )
