"""The units that convert into each other, and the ways in which they are spelled."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal

Kind = Literal["length", "mass", "volume", "bytes", "duration"]


@dataclass(frozen=True)
class Unit:
    symbol: str
    kind: Kind
    factor: Fraction
    """Its size in millimetres, grams, millilitres, bytes or seconds."""

    @property
    def is_disputed(self) -> bool:
        """Whether some programs count it in powers of 1000, and others in powers of 1024."""
        return self.kind == "bytes" and self.factor > 1 and "i" not in self.symbol


# Each line holds the symbol, the factor and other spellings. A plural s is always allowed.
_TABLE: dict[Kind, str] = {
    "length": """
        µm 0.001 um μm micron
        mm 1 millimeter millimetre мм
        cm 10 centimeter centimetre см
        dm 100
        m 1000 meter metre mtr м
        km 1000000 kilometer kilometre
        in 25.4 " inch inches zoll
        ft 304.8 ' foot feet
        yd 914.4 yard""",
    "mass": """
        mg 0.001 milligram
        g 1 gram gramm gramme г
        kg 1000 kilo kilogram kilogramm кг
        t 1000000 tonne
        oz 28.349523125 ounce
        lb 453.59237 pound""",
    "volume": """
        ml 1 milliliter millilitre
        cl 10
        l 1000 liter litre
        m³ 1000000 m3 cbm""",
    "duration": """
        ns 0.000000001 nanosecond
        µs 0.000001 us μs microsecond
        ms 0.001 msec millisecond
        s 1 sec second sek sekunde sekunden
        min 60 m minute minuten мин
        h 3600 hr hour std stunde stunden ч
        d 86400 day tag tage
        wk 604800 week""",
    "bytes": "B 1 byte"
    + "".join(
        f"\n{letter} {1024**power}\n{letter}iB {1024**power} {letter}i"
        f"\n{letter.replace('K', 'k')}B {1000**power} {prefix}byte"
        for power, (letter, prefix) in enumerate(
            zip("KMGTP", ("kilo", "mega", "giga", "tera", "peta")), 1
        )
    ),
}


def _by_spelling() -> dict[str, list[Unit]]:
    units: dict[str, list[Unit]] = {}
    for kind, lines in _TABLE.items():
        for symbol, factor, *others in map(str.split, lines.strip().split("\n")):
            for spelling in (symbol, *others):
                units.setdefault(spelling.lower(), []).append(Unit(symbol, kind, Fraction(factor)))
    return units


_UNITS = _by_spelling()


@lru_cache(1024)
def meanings(spelling: str) -> tuple[Unit, ...]:
    """The units that a spelling can stand for, likeliest first: `m` is metres, minutes or mega."""
    word = spelling.lower().rstrip(".")
    found = _UNITS.get(word) or (_UNITS.get(word.removesuffix("s"), []) if len(word) > 2 else [])
    return tuple(sorted(found, key=lambda unit: unit.symbol != spelling))


def unit_named(symbol: str) -> Unit:
    return meanings(symbol)[0]


def of_one_kind(spellings: Iterable[str], prefer: Kind | None = None) -> dict[str, Unit] | None:
    """The unit behind each spelling, if there is a kind that has them all."""
    options = {spelling: meanings(spelling) for spelling in spellings}
    kinds = [unit.kind for unit in next(iter(options.values()), ())]
    for kind in sorted(kinds, key=lambda kind: kind != prefer):
        fitting = {s: u for s, units in options.items() for u in units if u.kind == kind}
        if len(fitting) == len(options):
            return fitting
    return None
