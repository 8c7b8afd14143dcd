"""One kind of bar, as `--stock 6000:count=4,price=48` or a row of a stock file gives it."""

import re
from dataclasses import dataclass
from fractions import Fraction

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.quantities.counts import marked_count
from gestui.instances.quantities.grammar import Exact, Quantity
from gestui.instances.readers.values.settings import parse_option

FIELDS = ("length", "count", "price", "material")
EXAMPLE = "Write it as 6000 or as 6000:count=4,price=48, or name a file."
_NO_LIMIT = {"", "-", "inf", "∞", "any", "unlimited", "no limit"}
_CURRENCY = re.compile(r"^(?:[$€£¥₹]|[A-Z]{3} ?)\s*|\s*(?:[$€£¥₹]|kr\.?|zł|[A-Z]{3})$")


@dataclass(frozen=True)
class StockLine:
    """No count means no limit, and no price means that a bar costs its length."""

    length: Quantity
    count: int | None = None
    price: Fraction | None = None
    material: str = ""
    length_text: str = ""

    def cells(self) -> list[str]:
        """The text of each of FIELDS."""
        count = "" if self.count is None else str(self.count)
        price = "" if self.price is None else f"{float(self.price):.15g}"
        return [self.length_text, count, price, self.material]


def stock_text(length: str, count: str, price: str, material: str) -> str:
    """A line as `--stock` takes it."""
    given = zip(FIELDS[1:], (count, price, material))
    details = ",".join(f"{name}={value}" for name, value in given if value)
    return f"{length}:{details}" if details else length


def split_length(entry: str) -> list[str]:
    """The length, and the details if there are any. The colon of `1:30` parts nothing."""
    return re.split(r":\s*(?=[^\W\d])", entry.strip(), maxsplit=1)


def parse_stock_line(entry: str, mark: str | None) -> StockLine:
    length, *details = split_length(entry)
    values = _details(entry, details[0]) if details else {}
    if re.fullmatch(r"\d+:\d+", length) and not re.fullmatch(r"\d\d?:[0-5]\d", length):
        raise InputError(f"--stock {length} does not say what its second number is", EXAMPLE)
    price = None
    if values.get("price"):
        written = without_currency(values["price"])
        price = checked_price(parse_option("the price", written, mark, file_has_commas=True))
    return StockLine(
        length=checked_length(parse_option("--stock", length, mark)),
        count=parse_count(values.get("count", "")),
        price=price,
        material=values.get("material", ""),
        length_text=length,
    )


def _details(entry: str, text: str) -> dict[str, str]:
    values = {}
    for part in re.split(r"[,:;]\s*(?=[A-Za-z]+\s*=)", text):
        name, equals, value = (word.strip() for word in part.partition("="))
        if not equals or name.lower() not in FIELDS[1:]:
            raise unknown("detail of a stock named", name, FIELDS[1:])
        if name.lower() in values:
            raise InputError(f"--stock {quoted(entry)} gives its {name} twice", EXAMPLE)
        values[name.lower()] = value
    return values


def checked_length(found: Quantity) -> Quantity:
    if not found.value:
        raise InputError("a stock length must be above zero", "Correct it.")
    return found


def parse_count(cell: str) -> int | None:
    if cell.lower() in _NO_LIMIT:
        return None
    digits = re.sub(r"[.,]0{1,2}$", "", marked_count(cell) or cell)
    if not digits.isdecimal() or len(digits) > 15:
        remedy = "Correct it, or leave it empty for no limit."
        raise InputError(f"the count {quoted(cell)} is not a whole number", remedy)
    return int(digits)


def without_currency(price: str) -> str:
    if isinstance(price, Exact):
        return price
    return "0" if price.lower() == "free" else _CURRENCY.sub("", price)


def checked_price(found: Quantity) -> Fraction:
    if found.unit or found.style:
        raise InputError("a price must be a plain number", "Give the price of one whole bar.")
    return round(found.value, 6)  # a spreadsheet's formula may leave a float's stray digits
