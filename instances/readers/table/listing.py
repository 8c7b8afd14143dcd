"""A list that has no column of sizes, such as one of people. Its columns are read on demand."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from statistics import median_high

from gestui.instances import limits
from gestui.instances.advice import advice
from gestui.instances.errors import InputError, listed, plural
from gestui.instances.options import GOALS, ReadOptions
from gestui.instances.quantities.units import meanings
from gestui.instances.readers.account import Account, ColumnUse, Reason
from gestui.instances.readers.grid import Grid, Row, column_of, filled, is_error
from gestui.instances.readers.headers import is_known_title, is_size, role_of
from gestui.instances.readers.table import blanks, other_rows
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.frame import Frame
from gestui.instances.readers.table.header_row import (
    SEARCHED_ROWS,
    find_header,
    header_place,
    row_with_titles,
)
from gestui.instances.readers.table.picks import picked, title_key
from gestui.instances.readers.table.roles import Roles, name_columns
from gestui.instances.readers.table.rule_columns import doubt_rules, read_rule_columns
from gestui.instances.readers.table.survey import Survey
from gestui.instances.readers.table.totals import sums_up
from gestui.instances.readers.values.column import Column, RowError
from gestui.instances.readers.values.decimal_mark import choose_mark
from gestui.instances.readers.values.numbers import parse_column
from gestui.instances.readers.values.rule_cells import RuleColumns, is_blank

_MINUS = re.compile(r"[-−–](?=\s*[\d.,])")


class Listing:
    """Titles, notes, totals and repeated headers are set aside, and the account says so."""

    def __init__(
        self, grid: Grid, options: ReadOptions, account: Account, titles: Sequence[str] = ()
    ) -> None:
        """`titles` are some that the header must have, beside those that the options name."""
        account.open_grid(grid)
        self.account = account
        self._separator = grid.separator
        frame = _frame_of(grid, options, account, titles)
        self.survey = Survey(frame, options)
        self._body = Body(frame, account)
        self._set_aside_other_rows(frame)
        other_rows.mind_hidden_cells(grid, self._body, Roles(None), options)
        other_rows.refuse_overlong_rows(self._body, len(self.survey.titles))
        blanks.fill_down(self._body, self.survey.picked_by("fill_down") or [])
        if not len(self._body):
            raise InputError("the file holds no items", "Add a row for each item.")
        limits.require_at_most(len(self._body), limits.MAX_ITEMS, "rows")
        self.lines = self._body.lines
        account.use(self.lines)
        self._name: int | None = None

    def _set_aside_other_rows(self, frame: Frame) -> None:
        body = self._body
        end = end_of_list(list(frame.rows), 0)
        header = list(map(title_key, filled(self.survey.titles)))
        reasons: dict[int, Reason | None] = {}
        for place in range(len(body)):
            cells = filled(body.row(place))
            if not cells:
                reasons[place] = None
            elif all(re.fullmatch(r"[-–—=_:+ ]+", cell) for cell in cells):
                reasons[place] = Reason.RULE
            elif list(map(title_key, cells)) == header and frame.header.stated:
                reasons[place] = Reason.HEADER
            elif sums_up(cells[0]) and all(map(is_size, cells[1:])):
                reasons[place] = Reason.TOTAL
            elif re.match(r"#\s*[^\d\s]", cells[0]) and len(cells) == 1:
                reasons[place] = Reason.COMMENTED_OUT
            elif place >= end:
                reasons[place] = Reason.NOTE
        body.set_aside(reasons)

    def take(self, wanted: str | None, role: str) -> list[int]:
        """The columns that an option's text names. They get that role."""
        columns = picked(self.survey.titles, wanted, f"--{role}") or []
        for column in columns:
            self.give(column, role)
        return columns

    def give(self, column: int, role: str) -> None:
        if not self.account.columns[column].is_used:
            del self.account.columns[column]  # to list the roles in the order of their use
            self.account.columns[column] = ColumnUse(self.title(column), role)

    def title(self, column: int) -> str:
        return self.survey.titles[column] or str(column + 1)

    def cells(self, column: int) -> list[str]:
        cells = self._body.columns[column]
        for cell in filter(is_error, dict.fromkeys(cells)):
            cause = f"the column {self.survey.shown(column)} holds the error {cell}"
            raise RowError(cause, "Mend it.", line=self.lines[cells.index(cell)])
        return cells

    def numbers(
        self, column: int, allows_blanks: bool = False, in_seconds: bool = False
    ) -> list[float]:
        """In one unit, which may be asked for. They may be below zero, and a blank is NaN."""
        cells = self.cells(column)
        is_given = [not (allows_blanks and is_blank(cell)) for cell in cells]
        given = list(compress(cells, is_given))
        written = Column(
            role=self.title(column),
            cells=[cell[1:].strip() if _MINUS.match(cell) else cell for cell in given],
            lines=list(compress(self.lines, is_given)),
            unit=self.survey.header.units[column],
        )
        if not given:
            return [math.nan] * len(cells)
        mark = self.survey.options.decimal
        mark = mark or choose_mark([written], self._separator, None, self.account)
        parsed = parse_column(written, mark, self.account)
        units = meanings(parsed.notation.unit) if in_seconds else ()
        factor = next((unit.factor for unit in units if unit.kind == "duration"), 1)
        sizes = (float(value * factor / parsed.denominator) for value in parsed.values.tolist())
        signed = (-size if _MINUS.match(cell) else size for cell, size in zip(given, sizes))
        return [next(signed) if flag else math.nan for flag in is_given]

    def tell_of_lines(self, flags: Sequence[bool], what: str) -> None:
        if lines := list(compress(self.lines, flags)):
            self.account.tell(f"On {plural('line', lines)} {listed(lines)}, {what}.")

    def names(self) -> list[str]:
        """From a column that has no other role, or from all that --name-column gives."""
        used = {column for column, use in self.account.columns.items() if use.is_used}
        columns = name_columns(self.survey, used)
        if self.survey.picks["name"] is None:
            parts = [c for c in columns if _is_part_of_name(self.survey.words(c))]
            columns = sorted(parts) if len(parts) == 2 else columns[:1]
        for column in columns:
            self.give(column, "name")
        self._name = columns[0] if len(columns) == 1 else None
        names = [" ".join(filter(None, row)) for row in zip(*map(self.cells, columns))]
        if "" in names:
            line = self.lines[names.index("")]
            skip = advice(*self.survey.options.adding("skip_rows", line))
            self.account.doubt(f"Line {line} has no name.", "If it is no one", skip)
        return names

    def rule_columns(self, names: list[str]) -> RuleColumns | None:
        """Unused columns that name other rows become doubts."""
        name = self._name
        if name is None and names:  # they were put together from several columns
            name = len(self._body.columns)
            self._body.columns.append(names)
            self.survey.titles = [*self.survey.titles, "name"]
        roles = Roles(None, name=name)
        found = read_rule_columns(self._body, self.survey, roles)
        unused = [column for column, use in self.account.columns.items() if not use.is_used]
        for column in doubt_rules(self._body, self.survey, roles, unused):
            self.account.columns[column] = ColumnUse(self.title(column), "in doubt", is_used=False)
        return found


def _is_part_of_name(words: list[str]) -> bool:
    parts = r"(first|given|fore|last|family|sur) ?name|(vor|nach)name|pr[ée]nom|nom"
    return bool(re.fullmatch(parts, " ".join(words)))


def _frame_of(grid: Grid, options: ReadOptions, account: Account, titles: Sequence[str]) -> Frame:
    if grid.titles is None:
        place = header_of_list(grid, options, account, titles)
        options = replace(options, header="none" if place is None else str(grid.lines[place]))
    header = find_header(grid, options)
    for place in range(header.first_row):
        if cells := filled(grid.rows[place]):
            reason = Reason.ABOVE if len(cells) > 1 else Reason.TITLE
            reason = Reason.HEADER if place >= header.row else reason
            account.set_aside(grid.lines[place], reason, cells[0])
    for column, title in enumerate(header.titles):
        account.columns[column] = ColumnUse(title, "unused", is_used=False)
    kept = frozenset(grid.lines[place] for place in grid.places_of(options.kept_lines()))
    first = header.first_row
    return Frame(grid, header, header, grid.rows[first:], grid.lines[first:], kept, [])


def header_of_list(
    grid: Grid, options: ReadOptions, account: Account, titles: Sequence[str] = ()
) -> int | None:
    """No numbers need follow it, so it is known by its titles, or else by its place."""
    if options.header:
        return None if options.header == "none" else header_place(grid, options.header)
    rows = {n: cells for n, row in enumerate(grid.rows[:SEARCHED_ROWS]) if (cells := filled(row))}
    if not rows:
        raise InputError("the file holds no items", "Add a row for each item.")
    picks = [*options.rule_columns().values(), options.name_column, options.quantity_column]
    picks += [getattr(options, goal) for goal in GOALS]
    parts = [*titles, *(part for pick in filter(None, picks) for part in pick.split(","))]
    named = {title_key(part) for part in parts if not part.strip().isdecimal()} - {"none"}
    if (place := row_with_titles(grid, named)) is not None:
        return place
    # A title above the list is a lone cell. So is every row of a list with one column.
    usual = median_high(map(len, rows.values()))
    place, cells = next((n, cells) for n, cells in rows.items() if len(cells) >= usual)
    has_title = any(role_of(cell) or is_known_title(cell) for cell in cells)
    below = [grid.rows[n] for n in rows if n > place]
    columns = (filled(column_of(below, column)) for column in range(len(grid.rows[place])))
    heads_numbers = any(len(own) > 1 and all(map(is_size, own)) for own in columns)
    if named or ((has_title or heads_numbers) and not any(map(is_size, cells))):
        return place
    line = grid.lines[place]
    account.doubt(f"Gave line {line} a seat.", "If it is the header", f"`--header {line}`")
    return None


def end_of_list(rows: list[Row], first: int) -> int:
    """Lone cells after the last empty row are notes, if the list has several columns."""
    counts = [len(filled(row)) for row in rows[first:]]
    last_full = max((place for place, count in enumerate(counts) if count > 1), default=None)
    if last_full is None or 0 not in counts[last_full:]:
        return len(rows)
    return first + counts.index(0, last_full)
