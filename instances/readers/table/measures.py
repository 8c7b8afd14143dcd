"""The cells of a table's measured columns as exact numbers."""

import re
from dataclasses import replace
from itertools import compress

import numpy as np

from gestui.instances import limits
from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, quoted
from gestui.instances.quantities.counts import marked_count
from gestui.instances.quantities.grammar import Quantity, parse_quantity
from gestui.instances.quantities.units import meanings
from gestui.instances.readers.table.body import Body
from gestui.instances.readers.table.roles import Roles
from gestui.instances.readers.table.survey import Survey
from gestui.instances.readers.values.column import Column, RowError
from gestui.instances.readers.values.counted_sizes import split_counts
from gestui.instances.readers.values.decimal_mark import choose_mark, proven_mark
from gestui.instances.readers.values.numbers import Numbers, parse_column
from gestui.instances.readers.values.settings import with_unit

_WORDS = ("name", "unit", "material")


class Measures:
    """It reads the body as it stands when it is asked, so rows may be set aside in between."""

    def __init__(
        self, body: Body, survey: Survey, roles: Roles, separator: str, capacity: Quantity | None
    ) -> None:
        """The capacity, if one is known, settles what `1,200` or `7:10` means."""
        self.body = body
        self.survey = survey
        self.roles = roles
        self.capacity = capacity
        self.mark = survey.options.decimal or self._decimal_mark(separator)

    def numbers(self, column: int, limit: Quantity | None = None) -> Numbers:
        return self._parse(self._cells(column), limit)

    def sizes_and_quantities(
        self, wanted: list[bool] | None = None
    ) -> tuple[Numbers, Numbers | None]:
        """Of all rows, or of those that `wanted` flags. The sizes are the main column's numbers."""
        written = self._cells(self.roles.main, wanted)
        sizes, counts = split_counts(written, self.capacity, self.body.account)
        if counts and self.roles.quantities:
            cell = next(cell for cell, size in zip(written.cells, sizes.cells) if cell != size)
            cause = f"{written.role} {quoted(cell)} holds two numbers, and there is a quantity too"
            raise written.row_fault(cell, cause, "Correct it, or add `--quantity-column none`.")
        numbers = self._parse(sizes, self.capacity)
        if counts:
            return numbers, self._parse(counts)
        factors = [self._counts(column, wanted) for column in self.roles.quantities]
        return numbers, _product(factors)

    def stated_capacity(self, column: int) -> Quantity | None:
        """From a column of capacities, which is often filled in only once."""
        written = self._cells(column, list(map(bool, self.body.columns[column])))
        if not written.cells:
            return None
        values = self._parse(written).values
        if (differs := values != values[0]).any():
            lengths = [word for cell in dict.fromkeys(written.cells) for word in ("--stock", cell)]
            remedy = f"For bars of several lengths, add {advice(*lengths[:16])}."
            raise InputError("the capacity changes", remedy, line=written.lines[differs.argmax()])
        capacity = parse_quantity(written.cells[0], proven_mark(written) or self.mark)
        assert capacity is not None  # it has just been parsed
        if not capacity.unit and meanings(written.unit):
            return replace(capacity, unit=written.unit)
        return capacity

    def _cells(self, column: int, wanted: list[bool] | None = None) -> Column:
        cells = self.body.columns[column]
        lines = self.body.lines
        if column in self.roles.units:
            units = self.body.columns[self.roles.units[column]]
            self._refuse_contradiction(column, units)
            cells = list(map(with_unit, cells, units))
        if wanted is not None:
            cells = list(compress(cells, wanted))
            lines = list(compress(lines, wanted))
        role = self.roles.by_column()[column]
        unit = self.survey.header.units[column]
        is_main = column == self.roles.main
        if is_main:
            unit = self.survey.options.unit or unit
        return Column(role, cells, lines, unit, takes_unit_option=is_main)

    def _refuse_contradiction(self, column: int, units: list[str]) -> None:
        stated = self.survey.header.units[column]
        if not meanings(stated):
            return
        for unit in dict.fromkeys(units):
            if unit and not set(meanings(stated)) & set(meanings(unit)):
                cause = f"the header says {stated}, and the unit column {quoted(unit)}"
                line = self.body.lines[units.index(unit)]
                raise RowError(cause, "Take the unit out of one of them.", line=line)

    def _decimal_mark(self, separator: str) -> str:
        measured = [c for c, role in self.roles.by_column().items() if role not in _WORDS]
        columns = [self._cells(column) for column in measured]
        return choose_mark(columns, separator, self.capacity, self.body.account)

    def _parse(self, written: Column, limit: Quantity | None = None) -> Numbers:
        mark = self.survey.options.decimal or proven_mark(written) or self.mark
        return parse_column(written, mark, self.body.account, limit)

    def _counts(self, column: int, wanted: list[bool] | None) -> Numbers:
        written = self._cells(column, wanted)
        if re.search(r"[^\d\n]", written.text):
            digits = {cell: marked_count(cell) or cell for cell in set(written.cells)}
            written = replace(written, cells=list(map(digits.__getitem__, written.cells)))
        numbers = self._parse(written)
        unit = numbers.notation.unit
        if meanings(unit) or numbers.notation.style == "clock":
            pieces = ["`--quantity-column none`", self.survey.advice("size", column)]
            cause = f"the quantity is in {unit}, and so no count"
            raise written.fault(written.cells[0], cause, f"Add {any_of(pieces)}.")
        return numbers


def _product(factors: list[Numbers]) -> Numbers | None:
    if len(factors) < 2:
        return factors[0] if factors else None
    values = np.ones_like(factors[0].values)
    denominator = 1
    for factor in factors:
        limits.require_exact(int(values.max(initial=0)) * int(factor.values.max(initial=0)), 1)
        values = values * factor.values
        denominator *= factor.denominator
    return Numbers(values, denominator)
