"""A grid of cells to a draft: which rows are items, and what their numbers are."""

from dataclasses import replace
from fractions import Fraction
from itertools import compress

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.columns import Survey
from gestui.instances.readers.decimal_mark import choose_mark, proven_mark
from gestui.instances.readers.draft import Draft
from gestui.instances.readers.grid import Grid, columns_of
from gestui.instances.readers.header_row import find_header
from gestui.instances.readers.headers import IS_TOTAL, STARTS_AS_TOTAL, role_of
from gestui.instances.readers.numbers import (
    CLOCK,
    Column,
    Exact,
    Numbers,
    is_number,
    parse_column,
    parse_option,
    value_of,
)
from gestui.instances.readers.plain_numbers import capacity_of


class Table:
    def __init__(self, grid: Grid, options: ReadOptions, notices: list[str]) -> None:
        self.grid, self.options, self.notices = grid, options, notices
        self.header = find_header(grid, options)
        survey = Survey(grid, self.header, options)
        self.roles = survey.roles()
        notices += survey.notices
        self.cells = columns_of(grid.rows[self.header.first_row :], len(self.header.titles))
        self.lines = list(grid.lines[self.header.first_row :])
        self.main = self.roles.times[0] if self.roles.size is None else self.roles.size

    def draft(self, name: str) -> Draft:
        roles = self.roles
        self._keep([not flag for flag in self._non_items()])
        limits.require_at_most(len(self.lines), limits.MAX_ITEMS + 1, "rows")
        self._refuse_overlong_rows()
        stated = self.grid.capacity or self._capacity_above()
        limit = capacity_of(self.options) or (stated.fraction() if stated else None)
        measured = [self.main, *roles.times, roles.quantity, roles.capacity]
        used = list(dict.fromkeys(column for column in measured if column is not None))
        columns = {column: self._column(column) for column in used}
        mark = self.options.decimal or choose_mark(
            list(columns.values()), self.grid.separator, limit, self.notices
        )
        if totals := self._totals(columns[self.main], mark, limit):
            self._keep([place not in totals for place in range(len(self.lines))])
            columns = {column: self._column(column) for column in used}
        if not self.lines:
            raise InputError("the file holds no items", "Add a row for each item.")
        numbers = {column: self._parse(column, cells, mark) for column, cells in columns.items()}
        per_machine = len(roles.times) > 1
        return Draft(
            name,
            self.lines,
            self.notices,
            sizes=None if roles.size is None else numbers[roles.size],
            times=[numbers[column] for column in roles.times],
            quantities=None if roles.quantity is None else numbers[roles.quantity],
            labels=() if roles.name is None else self.cells[roles.name],
            capacity=stated if roles.capacity is None else self._one_value(numbers[roles.capacity]),
            machines=len(roles.times) if per_machine else None,
            machine_names=tuple(self.header.titles[c] for c in roles.times) if per_machine else (),
        )

    def _keep(self, flags: list[bool]) -> None:
        if not all(flags):
            self.lines = list(compress(self.lines, flags))
            self.cells = [list(compress(column, flags)) for column in self.cells]

    def _row(self, place: int) -> list[str]:
        return [column[place] for column in self.cells]

    def _column(self, column: int) -> Column:
        roles, cells = self.roles, self.cells[column]
        titles = {roles.capacity: "capacity", roles.quantity: "quantity", roles.size: "size"}
        if column == roles.capacity:  # often filled in only once
            cells = [cell or max(cells) for cell in cells]
        return Column(titles.get(column, "time"), cells, self.lines)

    def _non_items(self) -> list[bool]:
        """Rows with no number that are blank, a note, a total or the header again."""
        cells = self.cells[self.main]
        if all(map(str.isdecimal, cells)):
            return []
        flags = [not cell[:1].isdigit() and not is_number(cell) for cell in cells]
        last_item = next((p for p in range(len(flags) - 1, -1, -1) if not flags[p]), len(flags))
        after_gap = False
        for place in compress(range(len(flags)), flags):
            row = self._row(place)
            filled = [cell for cell in row if cell]
            after_gap |= not filled and place > last_item
            unnamed = self.roles.name is not None and not self.cells[self.roles.name][place]
            if unnamed and len(filled) == 1 and not (cells[place] or is_number(filled[0])):
                self.notices.append(f"Left out line {self.lines[place]}, {quoted(filled[0])}.")
                continue
            if (
                not filled
                or row[: len(self.header.titles)] == self.header.titles
                or not "".join(filled).strip("-=_:+")
            ):
                continue
            footer = place > last_item and after_gap and len(filled) == 1
            if footer or filled[0].startswith(("# ", "//")) or STARTS_AS_TOTAL.match(filled[0]):
                self.notices.append(f"Left out line {self.lines[place]}, {quoted(filled[0])}.")
            else:
                flags[place] = False  # an item with a bad number, which parsing will name
        return flags

    def _refuse_overlong_rows(self) -> None:
        width = len(self.header.titles)
        for column in self.cells[width:]:
            for line in compress(self.lines, column):
                cause = f"the row has more cells than the header's {width}"
                raise InputError(cause, "Quote cells that hold the separator.", line=line)

    def _capacity_above(self) -> Numbers | None:
        """A line such as `Capacity, 2400` above the header. Other lines there are titles."""
        capacity = None
        for row, line in zip(self.grid.rows[: self.header.row], self.grid.lines):
            filled = [cell if type(cell) is Exact else cell.strip() for cell in row if cell.strip()]
            if len(filled) == 2 and role_of(filled[0]) == "capacity" and is_number(filled[1]):
                capacity = parse_option("capacity", filled[1], self.options.decimal)
            elif len(filled) == len(self.header.titles) > 1 and is_number(row[self.main].strip()):
                remedy = "Move it below the header, or delete it."
                raise InputError(
                    "the row looks like an item, but is above the header", remedy, line=line
                )
            elif filled and (
                any(map(is_number, filled)) or len(filled) > 1 or not self.header.stated
            ):
                self.notices.append(f"Left out line {line}, which stands above the table.")
        return capacity

    def _totals(self, sizes: Column, mark: str, limit: Fraction | None) -> set[int]:
        """Rows that add up others. A row that only says so, and could be an item, is refused."""
        roles = self.roles
        label_column = 0 if roles.name is None else roles.name
        labels = self.cells[label_column]
        suspects = {}
        if not "".join(labels).isdecimal():
            places = compress(range(len(labels)), map(STARTS_AS_TOTAL.match, labels))
            suspects = {place: labels[place] for place in places}
        if len(labels) > 1:
            last = next(filter(STARTS_AS_TOTAL.match, self._row(-1)), None)
            if last or (roles.name is not None and not labels[-1] and labels[-2]):
                suspects[len(labels) - 1] = (last or "").strip()
        if not suspects:
            return set()
        counts = ["1"] * len(labels) if roles.quantity is None else self.cells[roles.quantity]
        values = {cell: value_of(cell, mark) or 0 for cell in {*sizes.cells, *counts}}
        totals, sums = set(), np.zeros((2, 2), object)  # plain and weighted; all and since a total
        for place, (cell, count) in enumerate(zip(sizes.cells, counts)):
            size, label = values[cell], suspects.get(place)
            certain = label is not None and bool(IS_TOTAL.fullmatch(label))
            adds_up = label is not None and size in sums and (certain or place > 1) and place > 0
            if adds_up or (certain and (not count or (limit is not None and size > limit))):
                totals.add(place)
                sums[1] = 0
                what = f"the {quoted(label)} row" if label else "the sum of the rows above"
                self.notices.append(f"Left out line {self.lines[place]}, {what}.")
            elif certain and place == len(labels) - 1:
                cause = f"the row {quoted(label or '')} is not the sum of the rows above"
                raise InputError(cause, "Delete it, or rename the item.", line=self.lines[place])
            else:
                sums += (size, size * values[count])
        return totals

    def _parse(self, column: int, cells: Column, mark: str) -> Numbers:
        if cells.title == "time" and CLOCK.fullmatch(cells.cells[0]):
            return self._parse_clock(cells)
        numbers = parse_column(cells, self.options.decimal or proven_mark(cells) or mark)
        return replace(numbers, unit=numbers.unit or self.header.units[column])

    def _parse_clock(self, column: Column) -> Numbers:
        seconds = []
        for cell in column.cells:
            clock = CLOCK.fullmatch(cell)
            if clock is None:
                raise column.fault(cell, f"time {quoted(cell)} is not h:mm like the others")
            seconds.append(3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0))
        values = np.array(seconds, np.int64)
        numbers = (
            Numbers(values, 0, "s") if (values % 60).any() else Numbers(values // 60, 0, "min")
        )
        self.notices.append(f"Read times as h:mm or h:mm:ss, and counted them in {numbers.unit}.")
        return numbers

    def _one_value(self, capacities: Numbers) -> Numbers:
        if (differs := np.flatnonzero(capacities.values != capacities.values[0])).size:
            remedy = "All groups have one capacity: solve each part of the table by itself."
            raise InputError("the capacity changes", remedy, line=self.lines[int(differs[0])])
        return replace(capacities, values=capacities.values[:1], unit="")
