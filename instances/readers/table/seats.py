"""A list with no sizes, in which each row takes one seat. It gets a column that says so."""

from dataclasses import replace
from statistics import median_high

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Grid, Row, filled, stripped, width_of
from gestui.instances.readers.headers import is_known_title, is_size, role_of
from gestui.instances.readers.table.header_row import header_place
from gestui.instances.readers.table.picks import title_key

SEAT = "one seat a row"
SEARCHED_ROWS = 60


def are_seats(options: ReadOptions) -> bool:
    has_no_size = title_key(options.size_column or "") == "none"
    has_no_time = title_key(options.time_column or "none") == "none"
    is_for_seats = options.max_items is not None and not options.wants_machines
    return has_no_size and has_no_time and is_for_seats


def with_seats(grid: Grid, options: ReadOptions, account: Account) -> tuple[Grid, ReadOptions]:
    """The grid with that column, and the options that read it as the sizes."""
    if options.gives_room:
        cause = "seats have no size, and so no capacity"
        raise InputError(cause, "Give the seats of a group by --max-items alone.")
    width = max(width_of(grid.rows), len(grid.titles or ()))
    rows = [[*row, *[""] * (width - len(row))] for row in grid.rows]
    header = None if grid.titles is not None else _header_place(grid, options, account)
    if header is not None:
        rows[header].append(SEAT)
    first = 0 if header is None else header + 1
    for row in rows[first : _end_of_list(rows, first)]:
        if any(stripped(row)):
            row.append(SEAT if header is not None and row == rows[header][:-1] else "1")
    titles = grid.titles and [*grid.titles, *[""] * (width - len(grid.titles)), SEAT]
    line = "none" if header is None else str(grid.lines[header])
    seated = replace(
        options,
        size_column=str(width + 1) if header is None and not titles else SEAT,
        time_column="none",
        capacity=options.max_items,
        max_items=None,
        header=None if titles else line,
    )
    return replace(grid, rows=rows, titles=titles), seated


def _header_place(grid: Grid, options: ReadOptions, account: Account) -> int | None:
    """No numbers need follow it, so it is known by its titles, or else by its place."""
    if options.header:
        return None if options.header == "none" else header_place(grid, options.header)
    rows = {n: cells for n, row in enumerate(grid.rows[:SEARCHED_ROWS]) if (cells := filled(row))}
    if not rows:
        raise InputError("the file holds no items", "Add a row for each item.")
    picks = [*options.rule_columns().values(), options.name_column, options.quantity_column]
    named = {title_key(pick) for pick in picks if pick and not pick.isdecimal()} - {"none"}
    for place, cells in rows.items():
        if named and named <= set(map(title_key, cells)):
            return place
    # A title above the list is a lone cell. So is every row of a list with one column.
    usual = median_high(map(len, rows.values()))
    place, cells = next((n, cells) for n, cells in rows.items() if len(cells) >= usual)
    has_title = any(role_of(cell) or is_known_title(cell) for cell in cells)
    if named or (has_title and not any(map(is_size, cells))):
        return place
    line = grid.lines[place]
    account.doubt(f"Gave line {line} a seat.", "If it is the header", f"`--header {line}`")
    return None


def _end_of_list(rows: list[Row], first: int) -> int:
    """Lone cells after the last empty row are notes, if the list has several columns."""
    counts = [len(filled(row)) for row in rows[first:]]
    last_full = max((place for place, count in enumerate(counts) if count > 1), default=None)
    if last_full is None or 0 not in counts[last_full:]:
        return len(rows)
    return first + counts.index(0, last_full)
