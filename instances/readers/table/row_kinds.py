"""Rows of one kind, which `--skip-rows COLUMN=VALUE` leaves out all at once."""

from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.grid import Grid, column_of, filled, stripped, width_of
from gestui.instances.readers.table.header_row import SEARCHED_ROWS, find_header, row_with_titles
from gestui.instances.readers.table.picks import picked_one, title_key


def without_kinds(grid: Grid, options: ReadOptions) -> Grid:
    """Letter case does not count, and no value stands for a blank."""
    lines: list[int] = []
    for title, value in options.skipped_kinds():
        column, first = _column_and_first_row(grid, options, title)
        cells = column_of(grid.rows[first:], column)
        spellings = {cell for cell in set(cells) if title_key(cell) == title_key(value)}
        places = [place for place, cell in enumerate(cells, first) if cell in spellings]
        if value and not places:
            cause = f"no row has {quoted(value)} in the column {quoted(title)}"
            raise InputError(cause, "Correct --skip-rows.")
        lines += [grid.lines[place] for place in places if filled(grid.rows[place])]
    return grid.skipping([range(line, line + 1) for line in lines])


def _column_and_first_row(grid: Grid, options: ReadOptions, title: str) -> tuple[int, int]:
    """The header is the first row that has this title, since a list of names has no other sign."""
    place = row_with_titles(grid, [title])
    if grid.titles is None and not options.header and place is not None:
        return picked_one(stripped(grid.rows[place]), title), place + 1
    header = find_header(grid, options)
    width = width_of(grid.rows[:SEARCHED_ROWS])
    titles = [*header.titles, *[""] * (width - len(header.titles))]
    return picked_one(titles, title), header.first_row
