"""Exact integers inside; outside, the user's units, written the way the user wrote them."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

from gestui.instances.quantities.grammar import Style
from gestui.instances.quantities.units import meanings

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

FINEST_FRACTION = 128


@dataclass(frozen=True)
class Scale:
    """A stored integer stands for integer / denominator, in `unit`."""

    denominator: int = 1
    unit: str = ""
    style: Style = ""

    def value(self, scaled: int) -> int | float:
        """The plain number of units, for JSON and tables."""
        whole, rest = divmod(int(scaled), self.denominator)
        return int(scaled) / self.denominator if rest else whole

    def values(self, scaled: "NDArray[np.float64]") -> "NDArray[np.float64]":
        return scaled / self.denominator

    def restored(self, scaled: int, value: float | None) -> int:
        """A number from the store, which keeps it both scaled and as its value."""
        return scaled

    def number(self, scaled: int) -> str:
        """The amount in the user's style, with no unit unless the style has its own."""
        if self.denominator == 1 and not self.style:
            return str(scaled)
        amount = Fraction(int(scaled), self.denominator)
        if self.style == "fraction":
            return _mixed_number(amount)
        if self.style == "feet":
            return _feet_and_inches(amount)
        if self.style == "clock":
            return _clock(amount, self.unit)
        if self.style == "spelled":
            return _spelled_duration(amount, self.unit)
        if self.style == "money":
            decimals = max(2, len(str(self.denominator)) - 1)
            return f"{Decimal(amount.numerator) / amount.denominator:.{decimals}f}"
        if self.style == "bytes":
            return _bytes(amount, self.unit)
        return _decimal(amount, exactly=str(self.denominator).rstrip("0") == "1")

    def text(self, scaled: int) -> str:
        """The amount in the user's style, with its unit."""
        if self.style not in ("", "fraction"):
            return self.number(scaled)
        gap = "" if self.unit in ("", '"', "'") else " "
        return f"{self.number(scaled)}{gap}{self.unit}"


WHOLE = Scale()


def _decimal(amount: Fraction, exactly: bool = False) -> str:
    digits = Decimal(amount.numerator) / amount.denominator
    if not exactly and 10**6 % amount.denominator:  # thirds and the like never end
        digits = round(digits, max(2, 4 - digits.adjusted()))
    return f"{digits.normalize():f}"


def _mixed_number(amount: Fraction) -> str:
    whole, part = divmod(amount, 1)
    if not part or part.denominator > FINEST_FRACTION or part.denominator % 5 == 0:
        return _decimal(amount)
    return f"{whole} {part}" if whole else str(part)


def _feet_and_inches(inches: Fraction) -> str:
    feet, rest = divmod(inches, 12)
    parts = [f"{feet}'"] if feet else []
    if rest or not feet:
        parts.append(f'{_mixed_number(rest)}"')
    return " ".join(parts)


def _clock(amount: Fraction, unit: str) -> str:
    """Minutes as h:mm, and seconds as m:ss or h:mm:ss."""
    if unit == "min" and amount.denominator > 1:
        return _clock(amount * 60, "h:mm:ss")
    first, last = divmod(amount, 60)
    padded = f"0{_decimal(last)}" if last < 10 else _decimal(last)
    if unit == "h:mm:ss" or (unit == "s" and first >= 60):
        return f"{first // 60}:{first % 60:02}:{padded}"
    return f"{first}:{padded}"


def _spelled_duration(amount: Fraction, unit: str) -> str:
    seconds = amount * next(found.factor for found in meanings(unit) if found.kind == "duration")
    parts = zip((Fraction(seconds // 3600), Fraction(seconds // 60 % 60), seconds % 60), "hms")
    return " ".join(_decimal(n) + letter for n, letter in parts if n) or "0s"


def _bytes(amount: Fraction, unit: str) -> str:
    """In the largest multiple that fits, of the family to which `unit` belongs."""
    base = 1024
    ending = "%s"
    if "i" in unit:
        ending = " %siB"
    elif "B" in unit:
        base = 1000
        ending = " %sB"
    size = amount * next(found.factor for found in meanings(unit) if found.kind == "bytes")
    power = sum(size >= base**power for power in range(1, 6))
    if not power:
        return f"{_decimal(size)} B"
    letter = ("kMGTP" if base == 1000 else "KMGTP")[power - 1]
    return _decimal(round(size / base**power, 3)) + ending % letter
