"""A column whose cells hold a count beside the size, such as `4 x 450` or `450 x4`."""

from dataclasses import replace

from gestui.instances.errors import quoted
from gestui.instances.quantities.counts import Counted, split_count
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.readers.account import Account
from gestui.instances.readers.values.column import Column

CLEARLY_LARGER = 5
_SIGNS = ("x", "X", "×", "*", "@", "(", "pc", "piece", "off", "ea", "St", "st", "qty", "times")


def split_counts(
    column: Column, capacity: Quantity | None, account: Account
) -> tuple[Column, Column | None]:
    """The sizes by themselves, and the counts if any cell has one."""
    if not any(sign in column.text for sign in _SIGNS):
        return column, None
    found = {cell: counted for cell in set(column.cells) if (counted := split_count(cell))}
    if not found:
        return column, None
    unsure = {
        cell: found[cell] for cell in column.cells if cell in found and found[cell].reversible
    }
    if unsure and _count_comes_last(column, unsure, capacity, account):
        found |= {cell: Counted(reading.size, reading.count) for cell, reading in unsure.items()}
    sizes = [found[cell].size if cell in found else cell for cell in column.cells]
    counts = [found[cell].count if cell in found else "1" for cell in column.cells]
    return replace(column, cells=sizes), Column("quantity", counts, column.lines)


def _count_comes_last(
    column: Column, unsure: dict[str, Counted], capacity: Quantity | None, account: Account
) -> bool:
    """`4 x 450` is four of 450. `450 x 4` is too, where the numbers leave no doubt."""
    pairs = [(int(reading.count), int(reading.size[:18])) for reading in unsure.values()]
    if all(CLEARLY_LARGER * first <= second for first, second in pairs):
        return False
    limit = capacity.value if capacity and not capacity.unit else None
    first_fits, second_fits = (limit is None or max(side) <= limit for side in zip(*pairs))
    if first_fits != second_fits:
        last = first_fits
    elif all(first <= second for first, second in pairs):
        last = False
    elif all(first >= CLEARLY_LARGER * second for first, second in pairs):
        last = True
    else:
        cell = next(cell for cell, (first, second) in zip(unsure, pairs) if first > second)
        first = unsure[cell].count
        second = unsure[cell].size
        remedy = f"Write {first}x {second} for {first} pieces, or {first} x{second} for {second}."
        raise column.fault(cell, f"either number of {quoted(cell)} could be the count", remedy)
    count, size = reversed(pairs[0]) if last else pairs[0]
    account.tell(f"Read {quoted(next(iter(unsure)))} as {count} of size {size}.")
    return last
