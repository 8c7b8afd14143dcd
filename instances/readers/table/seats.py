"""A list with no sizes, in which each row takes one seat. It gets a column that says so."""

from dataclasses import replace

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions, is_none
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Grid, stripped, width_of
from gestui.instances.readers.table.listing import end_of_list, header_of_list

SEAT = "one seat a row"


def are_seats(options: ReadOptions) -> bool:
    has_no_size = is_none(options.size_column)
    has_no_time = is_none(options.time_column or "none")
    is_for_seats = options.max_items is not None and not options.wants_machines
    return has_no_size and has_no_time and is_for_seats


def with_seats(grid: Grid, options: ReadOptions, account: Account) -> tuple[Grid, ReadOptions]:
    """The grid with that column, and the options that read it as the sizes."""
    if options.gives_room:
        cause = "seats have no size, and so no capacity"
        raise InputError(cause, "Give the seats of a group by --max-items alone.")
    width = max(width_of(grid.rows), len(grid.titles or ()))
    rows = [[*row, *[""] * (width - len(row))] for row in grid.rows]
    header = None if grid.titles is not None else header_of_list(grid, options, account)
    if header is not None:
        rows[header].append(SEAT)
    first = 0 if header is None else header + 1
    for row in rows[first : end_of_list(rows, first)]:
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
