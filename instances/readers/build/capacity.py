"""The capacity or the stock lengths, the kerf and the trim, in the unit of the sizes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gestui.instances import limits
from gestui.instances.advice import advice, any_of
from gestui.instances.errors import InputError
from gestui.instances.model import Integers
from gestui.instances.quantities.floats import round_floats
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.quantities.units import Unit, meanings, of_one_kind
from gestui.instances.readers.account import Account
from gestui.instances.readers.values.conversion import Notation, tell_of_bytes
from gestui.instances.readers.values.numbers import Numbers, denominator_for

MOST_ITEMS_A_BIN = 500  # past this, a unit that had to be guessed is more likely wrong
# What people write bare sizes in, when they give the capacity in a larger unit.
_USUAL_SMALLER = {"m": ("cm", "mm"), "cm": ("mm",), "ft": ("in",), "kg": ("g",), "t": ("kg",)}
_USUAL_SMALLER |= {"h": ("min", "s"), "min": ("s",)}
_USUAL_UNITS = ("mm", "cm", "m", "g", "kg", "t", "s", "min", "h", "B", "KiB", "MiB", "GiB")


class UnitClash(InputError):
    """The unit of the capacity, the kerf or the trim does not go with that of the sizes."""

    def __init__(self, name: str, cause: str, numbers: Sequence[Fraction]) -> None:
        """`numbers` are what it may come to in the sizes' unit, the likeliest first."""
        self.name = name
        self.plain_numbers = [f"{float(number):.15g}" for number in numbers]
        pieces = any_of(advice(f"--{name}", number) for number in self.plain_numbers)
        super().__init__(cause, f"Give it as a plain number in the sizes' unit, such as {pieces}.")

    def __reduce__(self) -> tuple[object, ...]:
        return InputError, (self.cause, self.remedy)


@dataclass(frozen=True)
class Room:
    """Sizes, lengths, kerf and trim in one unit, and the denominator that makes them all whole."""

    sizes: Numbers
    lengths: list[Fraction]
    kerf: Fraction
    trim: Fraction
    denominator: int
    unrounded_capacity: float

    def whole(self, value: Fraction) -> int:
        limits.require_exact(int(value * self.denominator), 1)
        return int(value * self.denominator)

    def whole_lengths(self) -> list[int]:
        return list(map(self.whole, self.lengths))

    def whole_sizes(self) -> Integers:
        values = self.sizes.over(self.denominator)
        largest = self.sizes.largest_unrounded
        if largest and largest <= self.unrounded_capacity:  # rounding must not push an item out
            return np.minimum(values, max(self.whole_lengths()))
        return values


def room_for(
    sizes: Numbers,
    lengths: Sequence[Quantity],
    kerf: Quantity | None,
    account: Account,
    trim: Quantity | None = None,
) -> Room:
    """`lengths` are the one capacity, or the stock's. Raises InputError where units clash."""
    leading = max(
        lengths,
        key=lambda measure: (bool(measure.unit), measure.value * _ratio(measure.unit, "mm")),
    )
    if not sizes.notation.unit and sizes.notation.style != "clock":
        sizes = _with_unit_of_options(sizes, leading, kerf, trim, account)
    exact = [_capacity(sizes, length, account) for length in lengths]
    cut = _exact_loss("kerf", sizes, leading, kerf, account)
    end = _exact_loss("trim", sizes, leading, trim, account)
    if cut >= max(exact) > 0:
        account.tell("The kerf is as large as the capacity; check their units.")
    rooms = [_without_float_digits("capacity", *pair, account) for pair in zip(exact, lengths)]
    styles = {given.style for given in (*lengths, kerf, trim) if given}
    if not sizes.notation.style and sizes.denominator == 1 and "fraction" in styles:
        sizes = replace(sizes, notation=replace(sizes.notation, style="fraction"))
    denominator = math.lcm(
        sizes.denominator, *(measure.denominator for measure in (*rooms, cut, end))
    )
    if sizes.notation.style not in ("fraction", "feet", "bytes"):
        denominator = denominator_for(Fraction(1, denominator))
    return Room(sizes, rooms, cut, end, denominator, float(min(max(exact), Fraction(2**100))))


def round_capacity(sizes: Numbers) -> str:
    """A capacity that would hold every item, as an example."""
    largest = Fraction(int(sizes.values.max()), sizes.denominator)
    power = 10 ** len(str(int(largest)))
    number = next(
        round_one
        for round_one in (power // 5, power // 2, power)
        if round_one >= largest and round_one
    )
    return f"{number}{sizes.notation.unit}"


def _exact_loss(
    name: str, sizes: Numbers, capacity: Quantity, given: Quantity | None, account: Account
) -> Fraction:
    if given is None or not given.value:
        return Fraction(0)
    return _without_float_digits(name, _loss(name, sizes, capacity, given, account), given, account)


def _without_float_digits(
    name: str, value: Fraction, given: Quantity, account: Account
) -> Fraction:
    """The capacity goes down and the kerf up, so that the plan holds for the true ones."""
    digits = len(str(given.value // given.step).strip("0"))
    if given.style or digits < 14 or given.step > Fraction(1, 10**5) or value >= 2**53:
        return value
    numerators, denominator = round_floats(np.array([float(value)]), upward=name != "capacity")
    rounded = Fraction(int(numerators[0]), denominator)
    account.tell(f"Rounded the {name} to {float(rounded):.12g}, so that it adds up exactly.")
    return rounded


def _with_unit_of_options(
    sizes: Numbers,
    capacity: Quantity,
    kerf: Quantity | None,
    trim: Quantity | None,
    account: Account,
) -> Numbers:
    """Bare sizes take the unit of the capacity, where that gives them a sensible magnitude."""
    if capacity.is_open_clock:
        account.tell("Read the sizes as counts of the capacity's last field, such as seconds.")
        return replace(sizes, notation=Notation("", "clock"))
    loss = kerf or trim
    spellings = [given.unit for given in (capacity, loss) if given and given.unit]
    if not spellings:
        return sizes
    sensible = _sensible_units(sizes, capacity, spellings)
    if not sensible or (sensible[0] not in spellings and len(sensible) > 1):
        if loss and not capacity.unit:
            raise _no_unit("kerf" if kerf else "trim", loss, [loss.value])
        raise _no_unit("capacity", capacity, _in_other_units(sizes, capacity))
    units = of_one_kind(spellings) or {}
    shown = units[sensible[0]].symbol if sensible[0] in units else sensible[0]
    account.tell(f"The sizes state no unit, and were read as {shown}.")
    return replace(sizes, notation=replace(sizes.notation, unit=sensible[0]))


def _sensible_units(sizes: Numbers, capacity: Quantity, spellings: list[str]) -> list[str]:
    """Those of the options' units, or of the usual smaller ones, that bare sizes could be in."""
    column_unit = (of_one_kind(spellings) or {}).get(capacity.unit)
    smaller = _USUAL_SMALLER.get(column_unit.symbol, ()) if column_unit else ()
    sensible = [
        spelling
        for spelling in [*spellings, *smaller]
        if _is_sensible(sizes, capacity.value * _ratio(capacity.unit, spelling))
    ]
    if (
        not sensible and column_unit and column_unit.kind == "bytes"
    ):  # files may be tiny beside a disk
        room = capacity.value * column_unit.factor * sizes.denominator
        if 100 * float(sizes.values.sum(dtype=float)) >= room:
            return ["B"]
    return sensible


def _in_other_units(sizes: Numbers, capacity: Quantity) -> list[Fraction]:
    """The capacity in each usual unit of its kind in which it holds most items, least first."""
    numbers = {capacity.value * _ratio(capacity.unit, symbol) for symbol in _USUAL_UNITS}
    return sorted(number for number in numbers if number >= sizes.median()) or [capacity.value]


def _no_unit(name: str, given: Quantity, numbers: list[Fraction]) -> UnitClash:
    cause = f"the {name} is in {given.unit}, but the sizes are in no stated unit"
    return UnitClash(name, cause, numbers)


def _is_sensible(sizes: Numbers, capacity: Fraction) -> bool:
    largest = Fraction(int(sizes.values.max()), sizes.denominator)
    return sizes.median() <= capacity <= MOST_ITEMS_A_BIN * largest


def _ratio(unit: str, other: str) -> Fraction:
    """How many of `other` make one `unit`; 1 if they do not convert."""
    units = of_one_kind([unit, other])
    return units[unit].factor / units[other].factor if units else Fraction(1)


def _capacity(sizes: Numbers, capacity: Quantity, account: Account) -> Fraction:
    if capacity.is_open_clock:
        return _open_clock("capacity", sizes, capacity, account)
    if capacity.unit:
        return _converted("capacity", sizes, capacity, account)
    if not sizes.notation.rivals:
        total = float(sizes.values.sum(dtype=float)) / sizes.denominator
        if meanings(sizes.notation.unit) and 0 < 20 * total < capacity.value:
            symbol = meanings(sizes.notation.unit)[0].symbol
            account.tell(f"Read the capacity in {symbol}, like the sizes, which hardly fill it.")
        return capacity.value
    column_unit = _unit_of(sizes, sizes.notation.rivals[0])
    for unit in sizes.notation.rivals:  # the smallest in which most items fit
        if (room := capacity.value * unit.factor / column_unit.factor) >= sizes.median():
            break
    account.tell(f"The capacity states no unit, and was read as {unit.symbol}.")
    return room


def _loss(
    name: str, sizes: Numbers, capacity: Quantity, loss: Quantity, account: Account
) -> Fraction:
    """The kerf or the trim."""
    if loss.is_open_clock:
        return _open_clock(name, sizes, capacity, account) * loss.value / (capacity.value or 1)
    if loss.unit:
        return _converted(name, sizes, loss, account)
    units = of_one_kind(filter(None, [sizes.notation.unit, capacity.unit])) or {}
    if len(set(units.values())) < 2 and len(sizes.notation.rivals) < 2:
        return loss.value
    smallest = min(units.values(), key=lambda unit: unit.factor)
    account.tell(f"The {name} states no unit, and was read as {smallest.symbol}.")
    return loss.value * smallest.factor / units[sizes.notation.unit].factor


def _unit_of(sizes: Numbers, like: Unit) -> Unit:
    return next(unit for unit in meanings(sizes.notation.unit) if unit.kind == like.kind)


def _converted(name: str, sizes: Numbers, given: Quantity, account: Account) -> Fraction:
    column_unit = sizes.notation.unit
    if given.unit.lower() == column_unit.lower():
        return given.value
    units = of_one_kind([column_unit, given.unit])
    if units is None:
        cause = (
            f"the {name} is in {given.unit}, but the sizes are in {column_unit or 'no stated unit'}"
        )
        raise UnitClash(name, cause, [given.value])
    if units[column_unit] != units[given.unit]:
        tell_of_bytes(units.values(), account)
    return given.value * units[given.unit].factor / units[column_unit].factor


def _open_clock(name: str, sizes: Numbers, given: Quantity, account: Account) -> Fraction:
    """30:00 is half an hour if the sizes hold seconds and fit, and otherwise thirty hours."""
    if not sizes.notation.unit:
        return given.value
    as_seconds = _converted(name, sizes, replace(given, unit="s"), account)
    counts_seconds = _converted(name, sizes, Quantity(Fraction(1), "min"), account) > 1
    if as_seconds >= sizes.median() and counts_seconds:
        account.tell("Read the capacity as m:ss; for hours, write it as h:mm:ss.")
        return as_seconds
    account.tell("Read the capacity as h:mm; for minutes and seconds, write it as 0:mm:ss.")
    return 60 * as_seconds
