"""A column of typed quantities as exact integers in one unit."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Integers
from gestui.instances.quantities.floats import KEPT_DIGITS, is_full_float, round_floats
from gestui.instances.quantities.grammar import (
    SWAP_MARKS,
    Exact,
    Quantity,
    is_quantity,
    parse_quantity,
)
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Unreadable
from gestui.instances.readers.values.column import Column, RowError
from gestui.instances.readers.values.conversion import Notation, in_one_unit
from gestui.instances.scale import Scale

_WHOLE_NUMBERS = re.compile(r"(?:[0-9]{1,17}\n)++")
_PLAIN_DECIMALS = re.compile(
    r"(?:(?:[1-9]\d{0,2}(?:,\d{3}){1,5}|\d{1,18})(?:\.\d{1,25})?(?:e-\d\d)?\n)++", re.ASCII
)
_SHARED_UNIT = re.compile(r"[\d.,]+( ?[A-Za-df-z][A-Za-z]*)")


@dataclass(frozen=True)
class Numbers:
    """Each row holds its value / denominator, in the notation's unit."""

    values: Integers
    denominator: int = 1
    notation: Notation = Notation()  # noqa: RUF009  # it is frozen
    largest_unrounded: float | None = None

    def over(self, denominator: int) -> Integers:
        """The numerators for a multiple of the own denominator."""
        factor = denominator // self.denominator
        limits.require_exact(max(int(self.values.max(initial=0)), 1) * factor, 1)
        return self.values * factor

    def median(self) -> Fraction:
        sample = np.sort(self.values[:: len(self.values) // 1000 + 1])
        return Fraction(int(sample[len(sample) // 2]), self.denominator)

    def scale(self, denominator: int) -> Scale:
        return Scale(denominator, self.notation.unit, self.notation.style)


def whole_counts(quantities: Numbers, lines: Sequence[int]) -> Integers:
    counts, fractions = np.divmod(quantities.values, quantities.denominator)
    if fractions.any():
        line = lines[int(fractions.argmax())]
        raise RowError("the quantity is not a whole number", "Correct it.", line=line)
    return counts


def denominator_for(value: Fraction) -> int:
    """A power of ten where one serves, since most numbers are shown as decimals."""
    powers = (10**decimals for decimals in range(limits.MAX_DECIMALS + 1))
    return next((power for power in powers if power % value.denominator == 0), value.denominator)


def parse_column(
    column: Column, mark: str, account: Account, capacity: Quantity | None = None
) -> Numbers:
    """Raises InputError for a cell that is no quantity. `capacity` helps to tell m:ss from h:mm."""
    if (plain := _parse_plain(column, mark, account)) is not None:
        numbers, unit = plain
        sample = {column.cells[0]: Quantity(Fraction(1), unit)} if column.cells else {}
        values, notation = in_one_unit(column, sample, capacity, account)
        if all(value == 1 for value in values.values()):
            return replace(numbers, notation=notation)
    parsed = {cell: _parse_cell(column, cell, mark) for cell in dict.fromkeys(column.cells)}
    if rough := next((cell for cell, found in parsed.items() if found.approximate), None):
        account.tell(f"Took approximate values such as {quoted(rough)} as exact.")
    values, notation = in_one_unit(column, parsed, capacity, account)
    if example := next(filter(is_full_float, parsed), None):
        floats = np.array([float(values[cell]) for cell in column.cells])
        if floats.max() < 2**53:
            return replace(_rounded(column, floats, example, account), notation=notation)
    return replace(_exact(column, values, notation), notation=notation)


def _exact(column: Column, values: dict[str, Fraction], notation: Notation) -> Numbers:
    denominator = math.lcm(*{value.denominator for value in values.values()})
    if notation.style not in ("fraction", "feet"):
        denominator = denominator_for(Fraction(1, denominator))
    scaled = {cell: v.numerator * (denominator // v.denominator) for cell, v in values.items()}
    if max(denominator, *scaled.values()) > limits.MAX_VALUE:
        worst = max(values, key=lambda cell: (values[cell].denominator, values[cell]))
        cause = f"{column.role} {quoted(worst)} has too many digits to be added up exactly"
        raise column.fault(worst, cause, "Round it, or use a larger unit.")
    return Numbers(np.array(list(map(scaled.__getitem__, column.cells)), np.int64), denominator)


def _rounded(
    column: Column, floats: NDArray[np.float64], example: str, account: Account
) -> Numbers:
    """Upward, so that what fits the rounded sizes fits the true ones."""
    values, denominator = round_floats(floats, upward=True)
    if (np.abs(values / denominator - floats) <= 1e-14 * floats).all():
        meant = Fraction(int(values[column.cells.index(example)]), denominator)
        shown = f"{float(meant):.15g}" if 10**17 % meant.denominator == 0 else meant
        account.tell(f"Rounded floats to what they stand for, such as {example} to {shown}.")
    else:
        account.tell(
            f"Rounded each {column.role} up, to {KEPT_DIGITS} digits of the largest, since "
            f"floats such as {example} cannot be added up exactly."
        )
    return Numbers(values, denominator, largest_unrounded=float(floats.max()))


def _parse_plain(column: Column, mark: str, account: Account) -> tuple[Numbers, str] | None:
    """The quick way, for decimals that all have one unit or none. It gives that unit too."""
    cells = column.cells
    text = column.text
    if not cells:
        return Numbers(np.zeros(0, np.int64)), ""
    if text.count("\n") != len(cells):  # some cell holds a line break
        return None
    if _WHOLE_NUMBERS.fullmatch(text):
        return Numbers(np.fromstring(text, np.int64, sep="\n")), ""
    unit = ""
    first = _SHARED_UNIT.fullmatch(cells[0])
    if first and text.count(first[1] + "\n") == len(cells):
        text = text.replace(first[1] + "\n", "\n")
        unit = first[1].strip()
    if mark == "comma":
        if any(issubclass(kind, Exact) for kind in set(map(type, cells))):
            return None
        text = text.translate(SWAP_MARKS)
    numbers = _through_floats(column, text, bool(unit), account)
    return (numbers, unit) if numbers else None


def _through_floats(column: Column, text: str, has_unit: bool, account: Account) -> Numbers | None:
    """`text` holds a bare number a line. None if floats could not hold them exactly."""
    if not _PLAIN_DECIMALS.fullmatch(text):
        return None
    values = np.fromstring(text.replace(",", ""), np.float64, sep="\n")
    has_many_decimals = re.search(r"\.\d{5}", text)
    if has_many_decimals and (example := next(filter(is_full_float, column.cells), None)):
        is_quick = values.max() < 2**53 and not has_unit
        return _rounded(column, values, example, account) if is_quick else None
    decimals = 0
    while re.search(rf"\.\d{{{decimals},}}[1-9]", text):
        decimals += 1
    if "e" in text or decimals > 15 or values.max() * 10**decimals >= 2**50:
        return None
    return Numbers(np.rint(values * 10**decimals).astype(np.int64), 10**decimals)


def _parse_cell(column: Column, cell: str, mark: str) -> Quantity:
    found = parse_quantity(cell, mark)
    if found is None:
        raise _no_quantity(column, cell, mark)
    if found.value < 0:
        raise column.row_fault(cell, f"{column.role} {quoted(cell)} is negative")
    return found


def _no_quantity(column: Column, cell: str, mark: str) -> InputError:
    role = column.role
    if not cell:
        return column.row_fault(cell, f"the {role} is missing", "Fill it in.")
    if isinstance(cell, Unreadable):
        place = f"the {role} in cell {cell.address}"
        if cell.startswith("="):
            remedy = "Open the workbook in a spreadsheet program, and save it."
            return column.fault(cell, f"{place} is a formula that was never worked out", remedy)
        return column.row_fault(cell, f"{place} is the error {cell}", "Mend it.")
    if is_quantity(cell):
        cause = f"{role} {quoted(cell)} does not go with the decimal {mark} used elsewhere"
        return column.row_fault(cell, cause, "Use one decimal mark.")
    remedy = "Correct it."
    if role in ("time", "quantity"):
        remedy = f"Correct it, or add `--{role}-column none`."
    return column.row_fault(cell, f"{role} {quoted(cell)} is not a number", remedy)
