"""Reads a grid of cells as a table: which rows are items, and what their numbers are."""

import re
from dataclasses import replace
from itertools import compress

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.counts import marked_count
from gestui.instances.quantities.grammar import Quantity, parse_quantity
from gestui.instances.quantities.units import meanings
from gestui.instances.readers.account import Account, ColumnUse, Reason, listed
from gestui.instances.readers.build.builder import InstanceBuilder
from gestui.instances.readers.build.rules import LimitedColumn, limit_options
from gestui.instances.readers.grid import Grid, is_error
from gestui.instances.readers.headers import joined_material
from gestui.instances.readers.table import other_rows, totals
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.columns import Survey
from gestui.instances.readers.table.header_row import find_header
from gestui.instances.readers.table.sections import item_sections, without_side_panel
from gestui.instances.readers.table.unused_columns import account_for_unused_columns
from gestui.instances.readers.values.column import Column
from gestui.instances.readers.values.counted_sizes import split_counts
from gestui.instances.readers.values.decimal_mark import choose_mark, proven_mark
from gestui.instances.readers.values.numbers import Numbers, parse_column
from gestui.instances.readers.values.settings import (
    capacity_option,
    setting_in,
    settings_from,
    with_unit,
)

_WORDS = ("name", "unit", "material")


def read_table(grid: Grid, name: str, options: ReadOptions, account: Account) -> Instance:
    """The account then holds a role or a reason for each column, and for each row left out."""
    account.open_grid(grid)
    table = _Table(grid, options, account)
    return table.builder(name).build(table.options)


class _Table:
    def __init__(self, grid: Grid, options: ReadOptions, account: Account) -> None:
        grid, self.setting_rows = without_side_panel(grid, account)
        self.grid, self.options, self.account = grid, options, account
        self.setting_rows += filter(None, map(setting_in, grid.settings))
        first = find_header(grid, options)
        sections = item_sections(grid, first, options, account)
        self.header = header = sections[0].header
        own = slice(sections[0].start, sections[0].stop)
        rows, lines = grid.rows[own], grid.lines[own]
        if len(sections) > 1:
            places = [place for section in sections for place in range(section.start, section.stop)]
            rows, lines = [grid.rows[p] for p in places], [grid.lines[p] for p in places]
        for column, title in enumerate(header.titles):
            account.columns[column] = ColumnUse(title, "", is_used=False)
        self.survey = Survey(rows, header, options, account)
        if self.survey.has_only_limits():
            first_limit, *others = options.limit or ()
            column_name, _, limit = first_limit.rpartition("=")
            self.options = replace(
                options, size_column=column_name, capacity=limit, limit=tuple(others)
            )
            self.survey = Survey(rows, header, self.options, account)
        self.roles = self.survey.roles()
        for column, role in self.roles.by_column().items():
            del account.columns[column]  # to list the roles in their usual order
            account.columns[column] = ColumnUse(
                header.titles[column] or str(column + 1),
                role,
                shown_as="".join(grid.shown_as[column:][:1]),
            )
        self.setting_rows += other_rows.settings_above(grid, first, self.roles.main, account)
        self.body = Body(rows, lines, len(header.titles), account)

    def builder(self, name: str) -> InstanceBuilder:
        roles, body = self.roles, self.body
        self._mind_hidden_cells()
        if self.grid.titles is None:
            self.setting_rows += other_rows.settings_within(body, roles)
        other_rows.set_aside_rows_without_size(body, roles)
        suspects = totals.suspected_totals(body, roles, self.grid.has_sums)
        unwanted = 0 if roles.quantity is None else body.columns[roles.quantity].count("0")
        limits.require_at_most(len(body) - len(suspects) - unwanted, limits.MAX_ITEMS, "rows")
        self._refuse_overlong_rows()
        stated = settings_from(self.setting_rows, self.options, self.account)
        self.capacity = capacity_option(self.options) or stated.capacity
        self.mark = self._decimal_mark()
        if roles.capacity is not None and self.options.stock:
            title = quoted(self.header.titles[roles.capacity])
            self.account.tell(f"--stock replaces the column {title}.")
        elif roles.capacity is not None:
            stated.capacity = self._one_capacity(self._column(roles.capacity)) or stated.capacity
            self.capacity = self.capacity or stated.capacity
        if suspects:
            totals.Totals(body, roles, suspects, self._measure, self.mark).set_aside(self.capacity)
        if not len(body):
            raise InputError("the file holds no items", "Add a row for each item.")
        main, quantities = self._measure()
        is_listing = roles.name is not None and not self.header.stated
        if is_listing and totals.set_aside_folders(body, roles.name or 0, main):
            main, quantities = self._measure()
        other_rows.tell_of_last_block(body, roles)
        self._doubt_numbers_in_names(main, quantities)
        account_for_unused_columns(body, self.survey, roles)
        if len(roles.times) > 1:
            stated.machines = len(roles.times)
        return InstanceBuilder(
            name,
            body.lines,
            self.account,
            sizes=None if roles.size is None else main,
            times=[main if c == roles.main else self._parse(self._column(c)) for c in roles.times],
            quantities=quantities,
            labels=() if roles.name is None else body.columns[roles.name],
            stated=stated,
            machine_names=tuple(self.header.titles[c] for c in roles.times if len(roles.times) > 1),
            has_decimal_commas=self.mark == "comma" or self.grid.separator == ";",
            materials=self._materials(),
            material_title=self._guessed_material_title(),
            limited=[
                LimitedColumn(self.header.titles[c], self._parse(self._column(c), limit), limit)
                for c, limit in zip(roles.limited, limit_options(self.options).values())
            ],
        )

    def _materials(self) -> list[str]:
        columns = [self.body.columns[column] for column in self.roles.materials]
        for cells in columns:
            for cell in filter(is_error, set(cells)):
                line = self.body.lines[cells.index(cell)]
                raise InputError(f"the material is the error {cell}", "Mend it.", line=line)
        return columns[0] if len(columns) == 1 else list(map(joined_material, zip(*columns)))

    def _guessed_material_title(self) -> str:
        titles = [quoted(self.header.titles[column]) for column in self.roles.materials]
        return "" if self.options.material_column else " or ".join(titles)

    def _column(self, column: int, kept: list[bool] | None = None) -> Column:
        body, unit = self.body, self.header.units[column]
        cells, lines = body.columns[column], body.lines
        if column in self.roles.units:
            units = body.columns[self.roles.units[column]]
            self._refuse_contradiction(column, units)
            cells = list(map(with_unit, cells, units))
        if kept is not None:
            cells, lines = list(compress(cells, kept)), list(compress(lines, kept))
        return Column(self.roles.by_column()[column], cells, lines, unit)

    def _refuse_contradiction(self, column: int, units: list[str]) -> None:
        stated = self.header.units[column]
        for unit in set(units) - {""} if meanings(stated) else ():
            if not set(meanings(stated)) & set(meanings(unit)):
                cause = f"the header says {stated}, and the unit column {quoted(unit)}"
                line = self.body.lines[units.index(unit)]
                raise InputError(cause, "Take the unit out of one of them.", line=line)

    def _decimal_mark(self) -> str:
        if self.options.decimal:
            return self.options.decimal
        measured = [c for c, role in self.roles.by_column().items() if role not in _WORDS]
        columns = list(map(self._column, measured))
        return choose_mark(columns, self.grid.separator, self.capacity, self.account)

    def _parse(self, column: Column, capacity: Quantity | None = None) -> Numbers:
        mark = self.options.decimal or proven_mark(column) or self.mark
        return parse_column(column, mark, self.account, capacity)

    def _measure(self, kept: list[bool] | None = None) -> tuple[Numbers, Numbers | None]:
        """The main column's numbers and the quantities, of all rows or of those flagged."""
        column = self._column(self.roles.main, kept)
        sizes, counts = split_counts(column, self.capacity, self.account)
        if self.roles.quantity is not None:
            if counts is not None:
                cell = next(cell for cell, size in zip(column.cells, sizes.cells) if cell != size)
                cause = (
                    f"{column.role} {quoted(cell)} holds two numbers, and there is a quantity too"
                )
                raise column.fault(cell, cause, "Correct it, or give --quantity-column none.")
            counts = self._column(self.roles.quantity, kept)
        return self._parse(sizes, self.capacity), self._quantities(counts) if counts else None

    def _quantities(self, column: Column) -> Numbers:
        if re.search(r"[^\d\n]", column.text):
            digits = {cell: marked_count(cell) or cell for cell in set(column.cells)}
            column = replace(column, cells=list(map(digits.__getitem__, column.cells)))
        numbers = self._parse(column)
        if meanings(unit := numbers.notation.unit) or numbers.notation.style == "clock":
            remedy = "Pick it with --size-column, or give --quantity-column none."
            raise column.fault(
                column.cells[0], f"the quantity is in {unit}, and so no count", remedy
            )
        return numbers

    def _one_capacity(self, column: Column) -> Quantity | None:
        """It is often filled in only once."""
        given = [(cell, line) for cell, line in zip(column.cells, column.lines) if cell]
        if not given:
            return None
        column = replace(column, cells=[cell for cell, _ in given], lines=[n for _, n in given])
        numbers = self._parse(column)
        if (differs := numbers.values != numbers.values[0]).any():
            remedy = "For bars of several lengths, give each with --stock."
            raise InputError(
                "the capacity changes", remedy, line=column.lines[int(differs.argmax())]
            )
        written = parse_quantity(column.cells[0], proven_mark(column) or self.mark)
        assert written is not None  # it has just been parsed
        return replace(written, unit=written.unit or column.unit * bool(meanings(column.unit)))

    def _doubt_numbers_in_names(self, main: Numbers, quantities: Numbers | None) -> None:
        """In `rail 1200, 3` with no header, the size may be in the name, and 3 a count."""
        name, has_titles = self.roles.name, self.header.stated and not self.grid.shown_as
        if name is None or has_titles or quantities or self.options.picks_columns:
            return
        names, sizes = self.body.columns[name][:50], main.values[:50].tolist()
        inside = [
            re.search(r"(?<!\S)(\d{2,6}) ?(mm|cm)?$|^(\d{2,6}) ?(mm|cm)?(?= )", n) for n in names
        ]
        numbers = [int(match[1] or match[3]) for match in inside if match]
        fits = (
            not self.capacity
            or self.capacity.unit
            or max(numbers, default=0) <= self.capacity.value
        )
        if len(numbers) == len(names) and main.denominator == 1 and not main.notation.unit and fits:
            cause = f"the number in {quoted(names[0])} could be the size, and {sizes[0]} a count"
            if self.capacity and all(number > 5 * size for number, size in zip(numbers, sizes)):
                remedy = f"Give it a column of its own, or --size-column {self.roles.main + 1}."
                raise InputError(cause, remedy, line=self.body.lines[0])

    def _mind_hidden_cells(self) -> None:
        body, hidden = self.body, self.grid.hidden_lines
        places = [p for p, line in enumerate(body.lines) if line in hidden] if hidden else []
        places = [place for place in places if any(body.row(place))]
        if self.options.hidden_rows == "skip":
            body.set_aside(dict.fromkeys(places, Reason.HIDDEN))
        elif places and not self.options.hidden_rows:
            lines = listed([body.lines[place] for place in places])
            self.account.tell(
                f"Read the hidden or filtered row{'s' * (len(places) > 1)} {lines} too; "
                "--hidden-rows skip leaves such rows out."
            )
        for column in self.grid.hidden_columns.intersection(self.roles.by_column()):
            self.account.tell(
                f"Read the hidden column {quoted(self.account.columns[column].title)}."
            )

    def _refuse_overlong_rows(self) -> None:
        width = len(self.header.titles)
        for column in self.body.columns[width:]:
            for line in compress(self.body.lines, column):
                cause = f"the row has more cells than the header's {width}"
                raise InputError(cause, "Quote cells that hold the separator.", line=line)
