"""Which rows of a sheet are the table of items, when it holds other tables and notes too."""

import re
from dataclasses import dataclass, replace

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_bare_number
from gestui.instances.readers.account import Account, ColumnUse, Reason, listed
from gestui.instances.readers.grid import (
    Grid,
    Row,
    column_of,
    filled,
    places_without_digit,
    raw_column_of,
    stripped,
    width_of,
)
from gestui.instances.readers.headers import is_known_title, is_size, role_of, speaks_of_stock
from gestui.instances.readers.table.header_row import Header, header_at
from gestui.instances.readers.values.settings import SettingRow, setting_in

_SAMPLE_ROWS = 60


@dataclass
class Section:
    """A header, or a caption such as "Stock", and the rows down to the next one."""

    header: Header
    top: int  # the row of its caption, or else of its header
    start: int
    stop: int
    is_stock: bool

    @property
    def roles(self) -> list[tuple[str | None, str]]:
        return [(role_of(t), unit) for t, unit in zip(self.header.titles, self.header.units) if t]

    @property
    def key(self) -> tuple[object, ...]:
        """Sections with one key are one table whose header is repeated."""
        return self.is_stock, *(title.casefold() for title in self.header.titles if title)


def item_sections(
    grid: Grid, first: Header, options: ReadOptions, account: Account
) -> list[Section]:
    """The sections that hold the items. All other rows below the first header are set aside."""
    sections = _sections(grid, first)
    tables: dict[tuple[object, ...], list[Section]] = {}
    for section in sections:
        tables.setdefault(section.key, []).append(section)
    chosen = _choose(list(tables.values()), grid, options)
    kept = set(map(id, chosen))
    for section in sections:
        other = Reason.STOCK if section.is_stock else Reason.OTHER_TABLE
        for place in range(section.top, section.start if id(section) in kept else section.stop):
            if cells := filled(grid.rows[place]):
                own = Reason.NOTE if place < section.header.row else Reason.HEADER
                account.set_aside(
                    grid.lines[place], own if id(section) in kept else other, cells[0]
                )
    return chosen


def _choose(tables: list[list[Section]], grid: Grid, options: ReadOptions) -> list[Section]:
    measured = [
        table
        for table in tables
        if table is tables[0] or any(role in ("size", "time") for role, _ in table[0].roles)
    ]
    if grid.titles is not None:  # in JSON, the option has picked a key
        return tables[0]
    if options.table == "all":
        if any(table[0].roles[1:] != measured[0][0].roles[1:] for table in measured):
            raise InputError("the tables differ in their columns", "Pick one with --table 1.")
        return sorted((section for table in measured for section in table), key=lambda s: s.top)
    if options.table:
        numbered = {str(number): table for number, table in enumerate(tables, 1)}
        if options.table not in numbered:
            raise unknown("table", options.table, [*numbered, "all"])
        return numbered[options.table]
    candidates = [table for table in measured if not table[0].is_stock] or measured
    if len(candidates) > 1:
        places = [
            f"{tables.index(table) + 1} (line {grid.lines[table[0].top]})" for table in candidates
        ]
        remedy = "Pick one with --table and its number, or give --table all."
        raise InputError(f"the items could be in the tables {listed(places)}", remedy)
    return candidates[0]


def _sections(grid: Grid, first: Header) -> list[Section]:
    rows, end = grid.rows, len(grid.rows)
    caption = _caption_above(grid, first.row, 0)
    is_stock = first.stated and _is_stock(
        [*first.titles[:1], *filled(rows[caption] if end else [])[:1]]
    )
    sections = [Section(first, first.row, first.first_row, end, is_stock and grid.titles is None)]
    if grid.titles is not None or first.first_row >= end:
        return sections
    key = _key_column(grid, first)
    wordy = places_without_digit(raw_column_of(rows[first.first_row :], key))
    for place in (first.first_row + offset for offset in wordy):
        last, row = sections[-1], stripped(rows[place])
        if place < last.start or "".join(row[key:][:1])[:1].isdigit():
            continue
        if not any(row) or any(map(is_size, row)):
            continue
        if _is_header(row, key, last.header, grid, place):
            header, top = header_at(grid, place), _caption_above(grid, place, last.start)
            names = [*(title for title in row if not role_of(title)), *filled(rows[top])[:1]]
            if not any(map(filled, rows[last.start : place])) and len(sections) > 1:
                top, names = last.top, [*names, *filled(rows[last.top])[:1]]
                sections.pop()  # it was only this header's caption
            is_stock = _is_stock(names) or (
                top == place and row == last.header.titles and last.is_stock
            )
            section = Section(header, top, header.first_row, end, is_stock)
        elif len(words := filled(row)) == 1 and _is_stock(words) and _stands_apart(grid, place):
            section = Section(last.header, place, place + 1, end, is_stock=True)
        else:
            continue
        sections[-1].stop = section.top
        sections.append(section)
    return sections


def _key_column(grid: Grid, header: Header) -> int:
    """The column that items fill with a number, and headers with a word."""
    sample = grid.rows[header.first_row :][:_SAMPLE_ROWS]

    def merit(column: int) -> tuple[bool, int]:
        title = header.titles[column] if column < len(header.titles) else ""
        numbers = sum(cell[:1].isdigit() for cell in column_of(sample, column))
        return role_of(title) in ("size", "time") and numbers > 0, numbers

    return max(range(width_of(sample)), key=merit, default=0)


def _is_header(row: Row, key: int, above: Header, grid: Grid, place: int) -> bool:
    """A row with no number is a header if it has a title where items have their number."""
    if filled(row) == filled(above.titles):
        return True
    if len(filled(row)) < min(2, len(filled(above.titles))) or setting_in(row):
        return False
    below = next(filter(any, map(filled, grid.rows[place + 1 : place + 4])), [])
    own = row[key] if key < len(row) else ""
    titled = is_known_title(own) if own else any(map(is_known_title, row))
    is_total = re.match(r"[\W_]*(sub|grand )?(total|sum)", filled(row)[0], re.IGNORECASE)
    return titled and not is_total and any(map(is_size, below))


def _is_stock(names: list[str]) -> bool:
    return any(speaks_of_stock(name) and len(name.split()) <= 4 for name in names)


def _stands_apart(grid: Grid, place: int) -> bool:
    return not filled(grid.rows[place - 1]) or filled(grid.rows[place])[0].endswith(":")


def _caption_above(grid: Grid, place: int, first: int) -> int:
    """The row of a lone text above a header, if it stands apart from those before; or `place`."""
    for above in range(place - 1, max(first, place - 3) - 1, -1):
        if cells := filled(grid.rows[above]):
            apart = above == 0 or _stands_apart(grid, above) or _is_stock(cells)
            return above if len(cells) == 1 and not is_size(cells[0]) and apart else place
    return place


def without_side_panel(grid: Grid, account: Account) -> tuple[Grid, list[SettingRow]]:
    """Takes off what stands to the right of an empty column, if it holds settings or figures."""
    sample = grid.rows[:_SAMPLE_ROWS]
    used = [any(column_of(sample, column)) for column in range(width_of(sample))]
    first = used.index(True) if any(used) else len(used)
    gaps = (c for c in range(first + 1, len(used) - 1) if not used[c] and used[c + 1])
    gap = next(gaps, None) if grid.titles is None else None
    if gap is None:
        return grid, []
    headers = [row for row in sample if {"size", "time"} & set(map(role_of, stripped(row[:gap])))]
    found = [setting for row in sample if (setting := setting_in(row[gap:]))]
    sure = [setting for setting in found if not setting.is_doubtful]
    if not headers or not (sure or any(map(is_bare_number, filled(headers[0][gap:])))):
        return grid, []
    for column in range(gap + 1, width_of(grid.rows)):
        account.columns[column] = ColumnUse("", "beside", is_used=False)
    texts = []
    for row, line in zip(grid.rows, grid.lines):
        if cells := filled(row[gap:]):
            texts += [] if setting_in(cells) in sure else [quoted(cells[0])]
            if not filled(row[:gap]):
                account.set_aside(line, Reason.SETTING)
    if texts:
        account.tell(f"Left out what stands beside the table: {listed(texts)}.")
    return replace(grid, rows=[row[:gap] for row in grid.rows]), sure
