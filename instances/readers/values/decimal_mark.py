"""Decides whether a file writes one and a half as 1.5 or 1,5. `1,190` alone proves neither."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from gestui.instances.errors import quoted
from gestui.instances.quantities.counts import split_count
from gestui.instances.quantities.grammar import Exact, Quantity, in_either_mark, value_of
from gestui.instances.quantities.units import of_one_kind
from gestui.instances.readers.account import Account
from gestui.instances.readers.values.column import Column

_EITHER = re.compile(r"['+]*([1-9]\d{0,2})[.,](\d{3})(\s*[^\d.,]+\.?)?")


def choose_mark(
    columns: Sequence[Column], separator: str, capacity: Quantity | None, account: Account
) -> str:
    """The mark that some cell proves; else the only sensible one. The first column is the size."""
    for column in columns:
        if mark := proven_mark(column):
            return mark
    for column in columns:
        if unclear := [cell for cell in _marked(column) if _EITHER.fullmatch(cell)]:
            limit = _limit(column, unclear[0], capacity) if column is columns[0] else None
            return _settle(column, unclear, separator, limit, account)
    return "point"


def proven_mark(column: Column) -> str | None:
    for cell in _marked(column):
        if not _EITHER.fullmatch(cell):
            point = value_of(cell, "point")
            comma = value_of(cell, "comma")
            if (point is None) != (comma is None):
                return "comma" if point is None else "point"
    return None


def _marked(column: Column) -> Iterator[str]:
    """The typed numbers that hold a point or a comma, without any count beside them."""
    if "." not in column.text and "," not in column.text:
        return
    for cell in column.cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Exact):
            counted = split_count(cell) if " " in cell or "x" in cell else None
            yield counted.size if counted else cell


def _limit(column: Column, example: str, capacity: Quantity | None) -> Fraction | None:
    """The capacity in the unit of the example."""
    written = in_either_mark(example)
    written_unit = written and (written.unit or column.unit)
    units = of_one_kind([written_unit, capacity.unit]) if written_unit and capacity else None
    if capacity and written_unit and units:
        return capacity.value * units[capacity.unit].factor / units[written_unit].factor
    return capacity.value if capacity else None


def _settle(
    column: Column, unclear: list[str], separator: str, limit: Fraction | None, account: Account
) -> str:
    example = unclear[0]
    as_decimal, as_thousands = ("point", "comma") if "." in example else ("comma", "point")
    if as_decimal == "point" and separator == ",":
        return "point"
    usual = as_decimal == ("comma" if separator == ";" else "point")
    plain = [int(cell) for cell in column.cells if cell.isdecimal() and len(cell) < 18]
    largest = max(unclear, key=lambda cell: (len(cell), cell))
    thousands_fit = limit is None or (value_of(largest, as_thousands) or 0) <= limit
    if not thousands_fit and (usual or not plain):
        return as_decimal
    # Beside 795, nobody writes 1.19 as 1.190.
    if max(plain, default=0) >= 100 and any(cell.endswith("0") for cell in unclear):
        account.tell(f"Read {example} as {value_of(example, as_thousands)}; see --decimal.")
        return as_thousands
    if usual and limit is None and max(plain, default=0) < 100:
        return as_decimal
    large = value_of(example, as_thousands)
    small = float(value_of(example, as_decimal) or 0)
    raise column.fault(
        next(cell for cell in column.cells if example in cell),
        f"{column.role} {quoted(example)} could be {large} or {small:g}",
        f"Add `--decimal {as_thousands}` for {large}, or `--decimal {as_decimal}` for {small:g}.",
    )
