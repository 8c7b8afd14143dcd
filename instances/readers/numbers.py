"""Typed numbers to exact integers: decimal marks, thousands separators and units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Integers

_GROUPED = r"[1-9]\d{0,2}(?:[, '’_\xa0\u202f\u2009]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}"
_POINT = re.compile(
    rf"'?([+\-−]?)(?=\.?\d)(\d{{0,40}}|{_GROUPED})(?:\.(\d{{0,40}}))?(?:[eE]([+-]?\d{{1,3}}))?"
    r"\s*([^\W\d_]{1,8}[²³.]?|[\"″%×])?"
)
_PLAIN_DECIMALS = re.compile(
    r"(?:(?:[1-9]\d{0,2}(?:,\d{3}){1,5}|\d{1,18})(?:\.\d{1,15})?\n)++", re.ASCII
)
CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_SWAP_MARKS = str.maketrans(",.", ".,")
_NOT_DIGIT = re.compile(r"\D")


class Exact(str):
    """A number that a workbook or JSON stored as one, so its point is a decimal point."""


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[str]
    lines: Sequence[int]

    def fault(self, cell: str, cause: str, remedy: str = "") -> InputError:
        return InputError(cause, remedy, line=self.lines[self.cells.index(cell)])


@dataclass(frozen=True)
class Numbers:
    """values / 10**decimals, in `unit`."""

    values: Integers
    decimals: int = 0
    unit: str = ""

    def scaled_to(self, decimals: int) -> Integers:
        factor = 10 ** (decimals - self.decimals)
        limits.require_exact(int(self.values.max(initial=0)) * factor, 1)
        return self.values * factor

    def fraction(self, position: int = 0) -> Fraction:
        return Fraction(int(self.values[position]), 10**self.decimals)


def split_number(cell: str, mark: str) -> tuple[int, int, str] | None:
    """Digits, decimals and unit of a cell, if it is a number with that decimal mark."""
    swapped = mark == "comma" and type(cell) is not Exact
    match = _POINT.fullmatch(cell.translate(_SWAP_MARKS) if swapped else cell)
    if match is None:
        return None
    sign, whole, fraction, exponent, unit = match.groups("")
    fraction = fraction.rstrip("0")
    digits = int((whole if whole.isdigit() else _NOT_DIGIT.sub("", whole)) + fraction or "0")
    decimals = len(fraction) - int(exponent or 0)
    if decimals < 0:
        digits, decimals = digits * 10**-decimals, 0
    return -digits if sign not in "+" else digits, decimals, unit.rstrip(".,")


def is_number(cell: str) -> bool:
    return bool(split_number(cell, "point") or split_number(cell, "comma"))


def is_measure(cell: str) -> bool:
    return is_number(cell) or bool(CLOCK.fullmatch(cell))


def is_bare_number(cell: str) -> bool:
    parts = split_number(cell, "point") or split_number(cell, "comma")
    return parts is not None and not parts[2]


def value_of(cell: str, mark: str) -> Fraction | None:
    parts = split_number(cell, mark)
    return Fraction(parts[0], 10 ** parts[1]) if parts else None


def parse_column(column: Column, mark: str) -> Numbers:
    cells = column.cells
    if all(map(str.isdecimal, cells)) and max(map(len, cells), default=0) < 18:
        return Numbers(np.array(list(map(int, cells)), np.int64))
    if plain := _parse_plain_decimals(cells, mark):
        return plain
    parsed = {cell: _parse_cell(column, cell, mark) for cell in dict.fromkeys(cells)}
    units = {parts[2].lower(): cell for cell, parts in parsed.items()}
    if len(units) > 1:
        one, other = list(units.values())[:2]
        cause = f"{column.title} mixes units: {quoted(one)} and {quoted(other)}"
        raise column.fault(other, cause, "Give every value in one unit.")
    decimals = max(parts[1] for parts in parsed.values())
    scaled = {cell: parts[0] * 10 ** (decimals - parts[1]) for cell, parts in parsed.items()}
    if decimals > limits.MAX_DECIMALS or max(scaled.values()) > limits.MAX_VALUE:
        worst = max(parsed, key=lambda cell: (parsed[cell][1], parsed[cell][0]))
        cause = f"{column.title} {quoted(worst)} has too many digits to be added up exactly"
        raise column.fault(worst, cause, "Round it, or use a larger unit.")
    values = np.array(list(map(scaled.__getitem__, cells)), np.int64)
    return Numbers(values, decimals, parsed[cells[0]][2])


def _parse_plain_decimals(cells: Sequence[str], mark: str) -> Numbers | None:
    """The whole column at once, through floats where those are exact."""
    text = "\n".join(cells) + "\n"
    if mark == "comma":
        if Exact in set(map(type, cells)):
            return None
        text = text.translate(_SWAP_MARKS)
    if not _PLAIN_DECIMALS.fullmatch(text) or text.count("\n") != len(cells):
        return None
    values, decimals = np.array(text.replace(",", "").split(), np.float64), 0
    while re.search(rf"\.\d{{{decimals},}}[1-9]", text):
        decimals += 1
    if values.max() * 10**decimals >= 2**50:
        return None
    return Numbers(np.rint(values * 10**decimals).astype(np.int64), decimals)


def _parse_cell(column: Column, cell: str, mark: str) -> tuple[int, int, str]:
    parts = split_number(cell, mark)
    if not cell:
        raise column.fault(cell, f"the {column.title} is missing", "Fill it in, or delete the row.")
    if parts is None and is_number(cell):
        cause = f"{column.title} {quoted(cell)} does not go with the decimal {mark} used elsewhere"
        raise column.fault(cell, cause, "Use one decimal mark, and name it with --decimal.")
    if parts is None:
        optional = column.title in ("time", "quantity")
        remedy = f"Correct it, or give --{column.title}-column none." if optional else "Correct it."
        raise column.fault(cell, f"{column.title} {quoted(cell)} is not a number", remedy)
    if parts[0] < 0:
        raise column.fault(cell, f"{column.title} {quoted(cell)} is negative", "Correct it.")
    return parts


def parse_option(name: str, given: str | float, mark: str | None) -> Numbers:
    """A number from the command line or the API. `2,400` alone could mean two things."""
    cell = given.strip() if isinstance(given, str) else Exact(given)
    point, comma = value_of(cell, "point"), value_of(cell, "comma")
    if point is None or comma is None:
        mark = "comma" if point is None else "point"
    elif mark is None and point != comma and "," in cell:
        cause = f"--{name} {cell} could be {point} or {float(comma):g}"
        raise InputError(cause, "Write it without a thousands separator, and with a decimal point.")
    return parse_column(Column(f"--{name}", [cell], [0]), mark or "point")
