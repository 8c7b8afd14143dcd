"""Brings the quantities of one column into one unit."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import median_high

from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError, quoted
from gestui.instances.quantities.grammar import Exact, Quantity, Style
from gestui.instances.quantities.units import Kind, Unit, meanings, of_one_kind
from gestui.instances.readers.account import Account
from gestui.instances.readers.values.column import Column

Parsed = dict[str, Quantity]
_STYLES_BY_RANK: tuple[Style, ...] = ("feet", "clock", "spelled", "fraction", "")
_USUAL_UNITS = {
    "length": "mm cm m",
    "mass": "g kg t",
    "volume": "ml l",
    "bytes": "B kB MB GB",
    "duration": "s min h",
}
SAME_MAGNITUDE = 5  # a bare number this close to its neighbours is in their unit


@dataclass(frozen=True)
class Notation:
    """How a column was written."""

    unit: str = ""
    style: Style = ""
    rivals: tuple[Unit, ...] = ()
    """The units in which a bare capacity could be meant, smallest first, if there are several."""


def in_one_unit(
    column: Column, parsed: Parsed, capacity: Quantity | None, account: Account
) -> tuple[dict[str, Fraction], Notation]:
    """Each cell's value in the header's unit, or else in the smallest unit that a cell has."""
    stated = column.unit if ":" not in column.unit else ""
    styles = {found.style for found in parsed.values()}
    style = next(style for style in _STYLES_BY_RANK if style in styles or not style)
    if style == "clock":
        return _clocks(column, parsed, capacity, account)
    examples: dict[str, str] = {}
    for cell, found in parsed.items():
        examples.setdefault(found.unit, cell)
    bare = examples.pop("", None)
    values = {cell: found.value for cell, found in parsed.items()}
    if not examples:
        return values, Notation(stated, style)
    spellings = [*examples, stated] if meanings(stated) else [*examples]
    units = of_one_kind(spellings, _likely_kind(column, capacity))
    if units is None:
        if len({spelling.lower() for spelling in spellings}) > 1 or bare is not None:
            raise _mixed(column, [*examples.values(), bare or stated])
        return values, Notation(spellings[0], style)
    return _converted(column, parsed, units, stated, style, account)


def _converted(
    column: Column,
    parsed: Parsed,
    units: dict[str, Unit],
    stated: str,
    style: Style,
    account: Account,
) -> tuple[dict[str, Fraction], Notation]:
    """`units` has the unit behind each spelling, and `stated` is the header's spelling."""
    values = {cell: found.value for cell, found in parsed.items()}
    spellings = [found.unit for found in parsed.values()]
    used = sorted(set(units.values()), key=lambda unit: unit.factor)
    target = units.get(stated) or used[0]
    if "" in spellings:
        units[""] = units.get(stated) or _unit_of_bare(column, parsed, used, account)
    if len(used) > 1 or units.get("", target) != target:
        tell_of_bytes(used, account)
        values = {c: q.value * units[q.unit].factor / target.factor for c, q in parsed.items()}
        style = style or ("bytes" if target.kind == "bytes" else "")
    if {unit.symbol for unit in used} == {"in", "ft"} and target.symbol == "in":
        style = "feet"
    spelling = next(s for s in (stated, *spellings) if s and units.get(s) == target)
    if target.symbol == "min" and (style or spelling == "m"):
        spelling = target.symbol  # by itself, `m` would be metres
    rivals = () if stated in units and stated else _rivals(used, style)
    return values, Notation(spelling, style, rivals)


def tell_of_bytes(units: Iterable[Unit], account: Account) -> None:
    for unit in units:
        if unit.is_disputed and len(unit.symbol) == 1:
            account.tell("Read K, M and G as powers of 1024, as du writes them.")
        elif unit.is_disputed:
            account.tell("Read kB, MB and GB as powers of 1000; for 1024, write KiB, MiB and GiB.")


def _likely_kind(column: Column, capacity: Quantity | None) -> Kind | None:
    if column.role == "time":
        return "duration"
    return next((unit.kind for unit in meanings(capacity.unit)), None) if capacity else None


def _rivals(used: list[Unit], style: Style) -> tuple[Unit, ...]:
    implied = {"feet": ["ft"], "spelled": ["min", "h"], "bytes": ["B"]}.get(style, [])
    units = {*used, *(meanings(symbol)[0] for symbol in implied)}
    return tuple(sorted(units, key=lambda unit: unit.factor)) if len(units) > 1 else ()


def _unit_of_bare(column: Column, parsed: Parsed, used: list[Unit], account: Account) -> Unit:
    """The unit of the cells that state none, beside cells that do."""
    bare = {cell: q.value for cell, q in parsed.items() if not q.unit and q.value}
    if not bare:
        return used[0]
    example = next(iter(bare))
    are_letters = used[0].kind == "bytes" and all(len(unit.symbol) == 1 for unit in used)
    if are_letters and all(value < 1024 and value.denominator == 1 for value in bare.values()):
        account.tell(f"Read {example} as bytes, as ls -h writes them.")
        return meanings("B")[0]
    marked = [found.value for found in parsed.values() if found.unit]
    low = min(marked) / SAME_MAGNITUDE
    high = max(marked) * SAME_MAGNITUDE
    inches = {unit.symbol for unit in used} == {"in", "ft"}
    if inches or (len(used) == 1 and all(low <= value <= high for value in bare.values())):
        account.tell(f"Read {quoted(example)} as {used[0].symbol}, like the cells around it.")
        return used[0]
    marked_cell = next(cell for cell, found in parsed.items() if found.unit)
    cause = f"{column.role} {quoted(example)} has no unit, while {quoted(marked_cell)} has one"
    if not column.takes_unit_option:
        raise column.fault(example, cause, "Write the unit in the header.")
    pieces = (advice("--unit", unit.symbol) for unit in _likely_units(parsed, used[0].kind))
    raise column.fault(example, cause, f"For the unit of bare numbers, add {any_of(pieces)}.")


def _likely_units(parsed: Parsed, kind: Kind) -> list[Unit]:
    """First those in which the bare numbers are about as large as the others."""

    def unit_of(spelling: str) -> Unit:
        return next(unit for unit in meanings(spelling) if unit.kind == kind)

    marked = [found for found in parsed.values() if found.unit]
    usual = median_high(found.value * unit_of(found.unit).factor for found in marked) or 1
    bare = median_high(found.value for found in parsed.values() if found.value and not found.unit)
    used = [unit_of(found.unit) for found in marked]
    units = dict.fromkeys([*used, *map(unit_of, _USUAL_UNITS[kind].split())])

    def distance(unit: Unit) -> Fraction:
        ratio = bare * unit.factor / usual
        return max(ratio, 1 / ratio)

    return sorted(units, key=distance)


def _mixed(column: Column, cells: list[str]) -> InputError:
    def kinds(cell: str) -> set[Kind]:
        return {unit.kind for unit in meanings(cell.lstrip("0123456789.,/ "))}

    other = next((cell for cell in cells[1:] if not kinds(cell) & kinds(cells[0])), cells[1])
    cause = f"{column.role} mixes units: {quoted(cells[0])} and {quoted(other)}"
    remedy = "Give every value a unit of the same kind."
    return column.row_fault(other if other in column.cells else cells[0], cause, remedy)


def _clocks(
    column: Column, parsed: Parsed, capacity: Quantity | None, account: Account
) -> tuple[dict[str, Fraction], Notation]:
    """A column with times such as 7:10. It counts in minutes if they are all whole, or seconds."""
    undecided = [cell for cell, found in parsed.items() if found.is_open_clock]
    stated = (of_one_kind([column.unit], "duration") or {}).get(column.unit)
    field = "s"
    if undecided:
        if capacity and capacity.is_open_clock and len(undecided) == len(parsed):
            # Written alike, they compare alike, whichever the fields are.
            return {cell: found.value for cell, found in parsed.items()}, Notation("", "clock")
        field = _last_field(column, parsed, undecided, stated, capacity, account)
    seconds = {}
    for cell, found in parsed.items():
        spelling = field if found.is_open_clock else found.unit
        if not spelling and stated:
            spelling = column.unit
        unit = (of_one_kind([spelling], "duration") or {}).get(spelling)
        if found.value and (unit is None or unit.kind != "duration"):
            cause = f"{column.role} {quoted(cell)} is not a time like the others"
            raise column.fault(cell, cause, "Write it as h:mm:ss, or with a unit.")
        seconds[cell] = found.value * unit.factor if unit else found.value
    is_typed_in_seconds = bool(undecided) and field == "s"
    return _in_whole_minutes_or_seconds(seconds, is_typed_in_seconds, stated)


def _in_whole_minutes_or_seconds(
    seconds: dict[str, Fraction], is_typed_in_seconds: bool, stated: Unit | None
) -> tuple[dict[str, Fraction], Notation]:
    in_minutes = not is_typed_in_seconds and not any(value % 60 for value in seconds.values())
    notation = Notation("min" if in_minutes else "s", "clock")
    if stated and stated.kind == "duration":
        notation = replace(notation, rivals=(stated,))
    else:
        candidates = ("min", "h") if in_minutes else ("s", "min", "h")
        notation = replace(notation, rivals=tuple(meanings(s)[0] for s in candidates))
    return {cell: v / 60 if in_minutes else v for cell, v in seconds.items()}, notation


def _last_field(
    column: Column,
    parsed: Parsed,
    undecided: list[str],
    stated: Unit | None,
    capacity: Quantity | None,
    account: Account,
) -> str:
    """Whether the 10 of 7:10 counts minutes or seconds."""
    if ":" in column.unit:
        return "min" if column.unit == "h:mm" else "s"
    if stated and stated.symbol == "h":
        return "min"
    typed = (q for cell, q in parsed.items() if not isinstance(cell, Exact) and q.style == "clock")
    seconds = bool(stated and stated.kind == "duration") or any(q.unit == "s" for q in typed)
    limit = of_one_kind([capacity.unit], "duration") if capacity else None
    if capacity and limit and not seconds:
        usual = median_high(parsed[cell].value for cell in undecided)
        seconds = 60 * usual > capacity.value * limit[capacity.unit].factor
    read, other = ("m:ss", "h:mm") if seconds else ("h:mm", "m:ss")
    account.tell(f"Read {undecided[0]} as {read}; for {other}, put ({other}) in the header.")
    return "s" if seconds else "min"
