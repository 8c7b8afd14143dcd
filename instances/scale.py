"""Exact integers inside, the user's units outside."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Scale:
    """A stored integer stands for integer / denominator, in `unit`."""

    denominator: int = 1
    unit: str = ""

    def value(self, scaled: int) -> int | float:
        whole, rest = divmod(int(scaled), self.denominator)
        return int(scaled) / self.denominator if rest else whole

    def number(self, scaled: int) -> str:
        if self.denominator == 1:
            return str(scaled)
        exact = Decimal(int(scaled)) / self.denominator
        if str(self.denominator).rstrip("0") != "1":  # thirds and the like never end
            exact = round(exact, max(2, 4 - exact.adjusted()))
        return f"{exact.normalize():f}"

    def text(self, scaled: int) -> str:
        return f"{self.number(scaled)} {self.unit}".rstrip()


WHOLE = Scale()
