"""A typed quantity as an exact number: `1.190,5`, `7' 3 1/2"`, `2.9G`, `12m 50s`, `30:00`."""

import re
import unicodedata
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from typing import Literal

from gestui.instances.quantities.units import meanings, of_one_kind, unit_named

Style = Literal["", "fraction", "feet", "clock", "spelled", "bytes", "money"]
"""As in 23.5, 23 1/2, 7' 3 1/2", 7:10, 12m 50s, 2.9G and 12.50."""
LONGEST_TEXT = 100
SWAP_MARKS = str.maketrans(",.", ".,")

_GROUPED = r"[1-9]\d{0,2}(?:[, '’_\xa0\u202f\u2009]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}"
_DECIMAL = (
    rf"(?=\.?\d)(?P<whole>{_GROUPED}|\d{{0,40}})(?:\.(?P<decimals>\d{{0,40}}))?"
    r"(?:[eE](?P<exponent>[+-]?\d{1,3}))?"
)
_FRACTION = r"(?:(?P<units>\d{1,15})(?:\s+|\s*[-+]\s*))?(?P<top>[1-9]\d*)/(?P<bottom>[1-9]\d{0,5})"
_UNIT = r"m3|[^\W\d_²³]{1,12}[²³.,]?|[\"'%]"
_TERM = re.compile(rf"(?:{_FRACTION}|{_DECIMAL})\s*(?P<unit>{_UNIT})?")
_BETWEEN_TERMS = re.compile(r"[\s.,]*(?:-\s*|and\s+)?")
_START = re.compile(
    r"'?(?P<about>(?:[~≈]|(?:ca|approx|about|circa)[.,]?)\s*)?(?P<sign>[+\-−]?)(?=\.?\d)", re.I
)
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,6}) days?[.,]? \+?)?(?P<first>\d{1,6}):(?P<second>[0-5]\d)"
    r"(?::(?P<third>[0-5]\d))?(?:[.,](?P<decimals>\d{1,9}))?(?:\s*(?P<unit>[^\W\d_]{1,8}))?"
)
_ISO_DURATION = re.compile(r"P(\d+D)?T((?:[\d.]+[HMS]){1,3})")
_VULGAR = {
    ord(sign): " " + unicodedata.normalize("NFKC", sign).replace("⁄", "/")
    for sign in "¼½¾⅐⅑⅒⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
}
_TYPOGRAPHY = _VULGAR | str.maketrans("⁄″“”′’‘–．，", "/\"\"\"'''-.,")
_NEXT_SMALLER = {"ft": "in", "h": "min"}  # as in 7'3 and 1h30


class Exact(str):
    """A cell that a workbook, JSON or Python stored as a number, so its point is a decimal one."""


@dataclass(frozen=True, slots=True)
class Quantity:
    value: Fraction
    unit: str = ""
    """As it was spelled. `7:10` has none, and counts 430 of whatever its last field counts."""
    style: Style = ""
    step: Fraction = Fraction(1)
    """What one in its last written place is worth, and so how far it may have been rounded."""
    approximate: bool = False

    @property
    def is_open_clock(self) -> bool:
        """Whether it could be h:mm as well as m:ss."""
        return self.style == "clock" and not self.unit


def parse_quantity(cell: str, mark: str = "point") -> Quantity | None:
    """The quantity that the whole cell spells with that decimal mark, `point` or `comma`."""
    if len(cell) > LONGEST_TEXT:
        return None
    text = cell if cell.isascii() else cell.translate(_TYPOGRAPHY).strip()
    if mark == "comma" and not isinstance(cell, Exact):
        text = text.translate(SWAP_MARKS)
    if iso := _ISO_DURATION.fullmatch(text):
        text = "".join(iso.groups("")).lower().replace("m", "min")
    start = _START.match(text)
    if start is None:
        return None
    rest = text[start.end() :].replace("''", '"')
    found = _clock(rest) if ":" in rest else _sum_of_terms(rest)
    if found and start["sign"] not in "+":
        found = replace(found, value=-found.value)
    return replace(found, approximate=True) if found and start["about"] else found


def in_either_mark(cell: str) -> Quantity | None:
    return parse_quantity(cell, "point") or parse_quantity(cell, "comma")


def is_quantity(cell: str) -> bool:
    return in_either_mark(cell) is not None


def is_measure(cell: str) -> bool:
    """A quantity with no unit or a known one, which `3rd` and `12A` are not."""
    found = in_either_mark(cell)
    return found is not None and (not found.unit or bool(meanings(found.unit)))


def is_bare_number(cell: str) -> bool:
    found = in_either_mark(cell)
    return found is not None and not (found.unit or found.style or found.approximate)


def value_of(cell: str, mark: str) -> Fraction | None:
    found = parse_quantity(cell, mark)
    return found.value if found else None


def _clock(text: str) -> Quantity | None:
    clock = _CLOCK.fullmatch(text)
    if clock is None:
        return None
    count = 60 * int(clock["first"]) + int(clock["second"])
    step = Fraction(1, 10 ** len(clock["decimals"] or ""))
    part = int(clock["decimals"] or 0) * step
    named = (of_one_kind([clock["unit"]], "duration") or {}).values() if clock["unit"] else ()
    if clock["unit"] and [unit.kind for unit in named] != ["duration"]:
        return None  # 9:30 pm is a time of day
    if clock["third"]:
        seconds = 86400 * int(clock["days"] or 0) + 60 * count + int(clock["third"])
        return Quantity(seconds + part, "s", "clock", step)
    if clock["days"]:
        return None
    if any(unit.symbol == "h" for unit in named):
        return Quantity(count + part, "min", "clock", step)
    return Quantity(count + part, "s" if named or clock["decimals"] else "", "clock", step)


def _sum_of_terms(text: str) -> Quantity | None:
    terms = []
    place = 0
    while match := _TERM.match(text, place):
        if (term := _term(match)) is None:
            return None
        terms.append(term)
        if match.end() == len(text):
            return term if len(terms) == 1 else _compound(terms)
        gap = _BETWEEN_TERMS.match(text, match.end())
        if not (term.unit and gap):
            return None
        place = gap.end()
    return None


def _term(match: re.Match[str]) -> Quantity | None:
    unit = (match["unit"] or "").rstrip(".,")
    if match["top"]:
        top = int(match["top"])
        bottom = int(match["bottom"])
        if top >= bottom and (match["units"] or bottom > 64):
            return None  # more likely a date or a ratio
        value = int(match["units"] or 0) + Fraction(top, bottom)
        return Quantity(value, unit, "fraction", Fraction(1, bottom))
    decimals = match["decimals"] or ""
    digits = int(re.sub(r"\D", "", match["whole"]) + decimals or "0")
    step = Fraction(10) ** (int(match["exponent"] or 0) - len(decimals))
    return Quantity(digits * step, unit, "", step)


def _compound(terms: list[Quantity]) -> Quantity | None:
    """`7' 3"` or `1h 30m`: ever smaller units of one kind, each amount but the last one whole."""
    spellings = [term.unit for term in terms]
    if not spellings[-1]:
        larger = (unit.symbol for unit in meanings(spellings[-2]))
        spellings[-1] = next(filter(None, map(_NEXT_SMALLER.get, larger)), "")
    found = of_one_kind(spellings)
    if found is None or any(term.value.denominator > 1 for term in terms[:-1]):
        return None
    units = [found[spelling] for spelling in spellings]
    for term, (larger_unit, unit) in zip(terms[1:], pairwise(units)):
        if max(term.value, Fraction(1)) * unit.factor >= larger_unit.factor or unit.kind == "bytes":
            return None
    last = unit_named("s") if units[-1].symbol in ("ms", "µs", "ns") else units[-1]
    value = sum(term.value * unit.factor for term, unit in zip(terms, units)) / last.factor
    style: Style = ""
    if last.symbol == "in":
        style = "feet"
    elif last.kind == "duration":
        style = "spelled"
    return Quantity(value, last.symbol, style, terms[-1].step * units[-1].factor / last.factor)
