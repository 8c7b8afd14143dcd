"""Where a grid's table stands: its header, and the rows under it."""

from collections.abc import Sequence
from dataclasses import dataclass

from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account, ColumnUse
from gestui.instances.readers.grid import Grid, Row
from gestui.instances.readers.table.header_row import Header, find_header
from gestui.instances.readers.table.sections import choose_sections, without_side_panel
from gestui.instances.readers.values.settings import SettingRow, setting_in


@dataclass(frozen=True)
class Frame:
    grid: Grid
    topmost: Header
    """The grid's first header, which may be that of another table."""
    header: Header
    rows: Sequence[Row]
    lines: Sequence[int]
    kept_lines: frozenset[int]
    """Those that the user has declared to be items."""
    settings: list[SettingRow]
    """Those that stand beside the table."""


def find_frame(
    grid: Grid, options: ReadOptions, account: Account, wants_stock: bool = False
) -> Frame:
    """The rows of all other tables are set aside. `wants_stock` prefers a list of stock."""
    account.open_grid(grid)
    grid, settings = without_side_panel(grid, account)
    settings += filter(None, map(setting_in, grid.settings))
    topmost = find_header(grid, options)
    kept_places = grid.places_of(options.kept_lines())
    sections = choose_sections(grid, topmost, kept_places, wants_stock, options, account)
    header = sections[0].header
    for column, title in enumerate(header.titles):
        account.columns[column] = ColumnUse(title, "", is_used=False)

    rows: Sequence[Row]
    lines: Sequence[int]
    if len(sections) == 1 and not kept_places:  # a slice copies nothing
        rows = grid.rows[sections[0].start : sections[0].stop]
        lines = grid.lines[sections[0].start : sections[0].stop]
    else:
        places = sorted(
            kept_places.union(*(range(section.start, section.stop) for section in sections))
        )
        rows = [grid.rows[place] for place in places]
        lines = [grid.lines[place] for place in places]
    kept_lines = frozenset(grid.lines[place] for place in kept_places)
    return Frame(grid, topmost, header, rows, lines, kept_lines, settings)
