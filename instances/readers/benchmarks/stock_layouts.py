"""Two benchmark layouts that go beyond one capacity: several stock lengths, and vectors (VBP).

Both start with a count, then the bins' data, the number of sizes, and a line for each size.
"""

from gestui.instances.errors import InputError
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.readers.account import Account
from gestui.instances.readers.benchmarks.tokens import Tokens
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.values.further_limits import LimitedColumn
from gestui.instances.readers.values.numbers import parse_column
from gestui.instances.readers.values.stock_line import StockLine


def recognise(tokens: Tokens) -> str | None:
    """By the lengths of the lines, which the first number predicts."""
    first = tokens.whole(0)
    widths = tokens.widths
    if not first or widths[0] != 1 or len(widths) < 4:
        return None
    if widths[1:3] == [first, 1] and set(widths[3:]) == {first + 1}:
        return "vbp" if first > 1 or tokens.whole(2) == len(widths) - 3 else None
    has_stock = set(widths[1 : first + 1]) == {3} and widths[first + 1 : first + 2] == [1]
    return "stocks" if has_stock and set(widths[first + 2 :]) == {2} else None


def read_stocks(name: str, tokens: Tokens, mark: str, account: Account) -> Items:
    kinds = tokens.whole(0) or 0
    items = _items(name, tokens, start=2 + 3 * kinds, width=2, mark=mark, account=account)
    for first in range(1, 3 * kinds, 3):
        if tokens.whole(first + 1) is None:
            raise InputError("the count is not a whole number", line=tokens.lines[first])
        length = _quantity(tokens, "length", first, mark)
        price = _quantity(tokens, "price", first + 2, mark).value
        items.stock.append(StockLine(length, tokens.whole(first + 1), price))
    return items


def read_vectors(name: str, tokens: Tokens, mark: str, account: Account) -> Items:
    resources = max(1, tokens.whole(0) or 0)
    start = 2 + resources
    width = resources + 1
    items = _items(name, tokens, start, width, mark, account)
    items.stated.capacity = _quantity(tokens, "capacity", 1, mark)
    for place in range(1, resources):
        used = parse_column(tokens.column("size", slice(start + place, None, width)), mark, account)
        limit = _quantity(tokens, "capacity", 1 + place, mark)
        items.limited.append(LimitedColumn(f"size {place + 1}", used, limit))
    return items


def _items(name: str, tokens: Tokens, start: int, width: int, mark: str, account: Account) -> Items:
    """From `start` on, each `width` numbers begin with a size and end with its demand."""
    announced = tokens.whole(start - 1)
    found = max(0, len(tokens.cells) - start) / width
    if announced != found:
        cause = f"{announced or 'no'} sizes were announced and {found:g} found"
        raise InputError(cause, "Check that the file is whole, and check --format.")
    sizes = tokens.column("size", slice(start, None, width))
    demands = tokens.column("demand", slice(start + width - 1, None, width))
    items = Items(name, sizes.lines, account, parse_column(sizes, mark, account))
    items.quantities = parse_column(demands, mark, account)
    return items


def _quantity(tokens: Tokens, role: str, position: int, mark: str) -> Quantity:
    found = tokens.quantity(role, position, mark)
    assert found is not None  # anything else has been refused
    return found
