"""The stock that a job can use, in whole numbers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from gestui.instances import limits
from gestui.instances.constrained import Stock
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.capacity import Room
from gestui.instances.readers.values.materials import are_nearly_equal, material_key
from gestui.instances.readers.values.numbers import denominator_for
from gestui.instances.readers.values.stock_line import StockLine
from gestui.instances.scale import Scale


class UsableStock(NamedTuple):
    line: StockLine
    material: int | None
    """A position in the job's materials, or None if the bar comes in each."""


def stock_of_job(
    lines: Sequence[StockLine], materials: Sequence[str], options: ReadOptions, account: Account
) -> list[UsableStock]:
    named = list(dict.fromkeys(line.material for line in lines if line.material))
    if not materials:
        if len(set(map(material_key, named))) > 1 and not options.material_column:
            shown = listed(list(map(quoted, named)))
            raise InputError(
                f"the stock is of {shown}, and the items name no material",
                "Name their column with --material-column, or add `--material-column none` "
                "to use any bar.",
            )
        return [UsableStock(line, None) for line in lines]
    position = {material_key(name): place for place, name in enumerate(materials)}
    if others := [quoted(name) for name in named if material_key(name) not in position]:
        account.tell(f"Did not use the stock of {listed(others)}, which no item is made of.")
    usable = []
    for line in lines:
        if not line.material:
            usable.append(UsableStock(line, None))
        elif material_key(line.material) in position:
            usable.append(UsableStock(line, position[material_key(line.material)]))
    stocked = {bars.material for bars in usable if bars.line.count != 0}
    for place, name in enumerate(materials):
        if not stocked & {None, place}:
            raise _no_stock_of(name, named)
    return usable


def _no_stock_of(material: str, named: list[str]) -> InputError:
    """Only a slip of the pen is offered as what was meant; a near number is another section."""
    remedy = "Add some with --stock."
    for name in named:
        if are_nearly_equal(name, material) and material_key(name) != material_key(material):
            remedy = f"If the stock's {quoted(name)} is the same, spell them alike."
    return InputError(f"there is no stock of {quoted(material)}", remedy)


def priced(
    usable: Sequence[UsableStock], room: Room, account: Account
) -> tuple[tuple[Stock, ...], Scale]:
    """The stock in whole numbers, and the scale of its prices. `room` holds its lengths."""
    lines = [bars.line for bars in usable]
    prices = [
        length if line.price is None else line.price for line, length in zip(lines, room.lengths)
    ]
    scale = room.sizes.scale(room.denominator)
    if any(line.price for line in lines):
        scale = Scale(denominator_for(Fraction(1, math.lcm(*(p.denominator for p in prices)))))
        if unpriced := [line.length_text for line in lines if line.price is None]:
            account.tell(f"The stock of {listed(unpriced)} has no price, so it costs its length.")
    limits.require_exact(int(max(prices) * scale.denominator), 1)
    stock = [
        Stock(length, int(price * scale.denominator), bars.line.count, bars.material)
        for bars, length, price in zip(usable, room.whole_lengths(), prices)
    ]
    return _merged(stock), scale


def _merged(stock: Sequence[Stock]) -> tuple[Stock, ...]:
    """A list of offcuts often names one length on several rows."""
    counts: dict[Stock, list[int | None]] = {}
    for bars in stock:
        counts.setdefault(replace(bars, count=None), []).append(bars.count)
    return tuple(
        replace(kind, count=None if None in bars else sum(filter(None, bars)))
        for kind, bars in counts.items()
    )
