"""Which rows of a sheet are the table of items, when it holds other tables and notes too."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, listed, quoted, unknown
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import is_bare_number
from gestui.instances.readers.account import Account, ColumnUse, Reason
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
from gestui.instances.readers.headers import (
    MEASURES,
    is_known_title,
    is_size,
    role_of,
    speaks_of_stock,
)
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
    def has_measure(self) -> bool:
        return any(role in MEASURES for role, _ in self.roles)

    @property
    def key(self) -> tuple[object, ...]:
        """Sections with one key are one table whose header is repeated."""
        return self.is_stock, *(title.casefold() for title in self.header.titles if title)


def choose_sections(
    grid: Grid,
    first: Header,
    kept_places: set[int],
    wants_stock: bool,
    options: ReadOptions,
    account: Account,
) -> list[Section]:
    """The sections of the wanted table. Other rows below the first header are set aside."""
    sections = _sections(grid, first)
    tables: dict[tuple[object, ...], list[Section]] = {}
    for section in sections:
        tables.setdefault(section.key, []).append(section)
    chosen = _choose(list(tables.values()), grid, wants_stock, options)
    for number, table in enumerate(tables.values(), 1):
        if table is not chosen and not (table[0].is_stock or wants_stock or options.table):
            rows = (row for section in table for row in grid.rows[section.start : section.stop])
            name = f"the table on line {grid.lines[table[0].top]}"
            count = sum(any(map(is_size, row)) for row in rows)
            account.pass_over(count, name, advice("--table", number))
    chosen_tops = {section.top for section in chosen}
    for section in sections:
        reasons = _reasons(section, section.top in chosen_tops)
        for place, reason in reasons.items():
            if (cells := filled(grid.rows[place])) and place not in kept_places:
                account.set_aside(grid.lines[place], reason, cells[0])
        if Reason.STOCK in reasons.values():
            account.lists_stock = True
    return chosen


def _reasons(section: Section, is_chosen: bool) -> dict[int, Reason]:
    """By place, for its rows that give no item."""
    if not is_chosen:
        reason = Reason.STOCK if section.is_stock else Reason.OTHER_TABLE
        return dict.fromkeys(range(section.top, section.stop), reason)
    captions = dict.fromkeys(range(section.top, section.header.row), Reason.NOTE)
    header = range(max(section.top, section.header.row), section.start)
    return captions | dict.fromkeys(header, Reason.HEADER)


def _choose(
    tables: list[list[Section]], grid: Grid, wants_stock: bool, options: ReadOptions
) -> list[Section]:
    if grid.titles is not None:  # in JSON, the option has picked a key
        return tables[0]
    measured = [table for table in tables if table is tables[0] or table[0].has_measure]
    are_alike = all(table[0].roles[1:] == measured[0][0].roles[1:] for table in measured)
    if options.table == "all":
        if not are_alike:
            raise InputError("the tables differ in their columns", "Pick one, as with `--table 1`.")
        return sorted((section for table in measured for section in table), key=lambda s: s.top)
    if options.table:
        numbered = {str(number): table for number, table in enumerate(tables, 1)}
        if options.table not in numbered:
            raise unknown("table", options.table, [*numbered, "all"], option="--table")
        return numbered[options.table]
    among = tables if wants_stock else measured
    candidates = [table for table in among if table[0].is_stock == wants_stock] or measured
    if len(candidates) == 1:
        return candidates[0]
    numbers = [tables.index(table) + 1 for table in candidates]
    places = [f"{n} (line {grid.lines[table[0].top]})" for n, table in zip(numbers, candidates)]
    choices = [*numbers[:2], "all"] if are_alike else numbers
    remedy = f"Add {any_of(advice('--table', choice) for choice in choices)}."
    raise InputError(f"the items could be in the tables {listed(places)}", remedy)


def _sections(grid: Grid, first: Header) -> list[Section]:
    rows = grid.rows
    end = len(rows)
    is_stock = False
    if first.stated and grid.titles is None:
        caption = filled(rows[_caption_above(grid, first.row, 0)])
        is_stock = _is_stock([*first.titles[:1], *caption[:1]])
    sections = [Section(first, first.row, first.first_row, end, is_stock)]
    if grid.titles is not None or first.first_row >= end:
        return sections
    key = _key_column(grid, first)
    wordy = places_without_digit(raw_column_of(rows[first.first_row :], key))
    for place in (first.first_row + offset for offset in wordy):
        last = sections[-1]
        row = stripped(rows[place])
        has_number = "".join(row[key:][:1])[:1].isdigit() or any(map(is_size, row))
        if place < last.start or not any(row) or has_number:
            continue
        if _is_header(row, key, last.header, grid, place):
            section = _under_header(grid, place, sections)
        elif len(filled(row)) == 1 and _is_stock(filled(row)) and _stands_apart(grid, place):
            section = Section(last.header, place, place + 1, end, is_stock=True)
        else:
            continue
        sections[-1].stop = section.top
        sections.append(section)
    return sections


def _under_header(grid: Grid, place: int, sections: list[Section]) -> Section:
    """The section that this header opens. If the last one was only its caption, that one goes."""
    last = sections[-1]
    header = header_at(grid, place)
    top = _caption_above(grid, place, last.start)
    names = [title for title in header.titles if not role_of(title)] + filled(grid.rows[top])[:1]
    if len(sections) > 1 and not any(map(filled, grid.rows[last.start : place])):
        top = last.top
        names += filled(grid.rows[top])[:1]
        sections.pop()
    repeats_last = top == place and header.titles == last.header.titles
    is_stock = _is_stock(names) or (repeats_last and last.is_stock)
    return Section(header, top, header.first_row, len(grid.rows), is_stock)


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
    key_cell = row[key] if key < len(row) else ""
    titled = is_known_title(key_cell) if key_cell else any(map(is_known_title, row))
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
    gap = _empty_column(sample) if grid.titles is None else None
    if gap is None:
        return grid, []
    headers = [row for row in sample if {*MEASURES} & set(map(role_of, stripped(row[:gap])))]
    found = [setting for row in sample if (setting := setting_in(row[gap:]))]
    sure = [setting for setting in found if not setting.is_doubtful]
    if not headers or not (sure or any(map(is_bare_number, filled(headers[0][gap:])))):
        return grid, []
    for column in range(gap + 1, width_of(grid.rows)):
        account.columns[column] = ColumnUse("", "beside", is_used=False)
    texts = []
    for row, line in zip(grid.rows, grid.lines):
        cells = filled(row[gap:])
        if cells and setting_in(cells) not in sure:
            texts.append(quoted(cells[0]))
        if cells and not filled(row[:gap]):
            account.set_aside(line, Reason.SETTING)
    if texts:
        account.tell(f"Left out what stands beside the table: {listed(texts)}.")
    return replace(grid, rows=[row[:gap] for row in grid.rows]), sure


def _empty_column(rows: Sequence[Row]) -> int | None:
    """The first one that has something on its left, and something just to its right."""
    is_used = [any(column_of(rows, column)) for column in range(width_of(rows))]
    for column in range(1, len(is_used) - 1):
        if any(is_used[:column]) and not is_used[column] and is_used[column + 1]:
            return column
    return None
