"""Materials, further limits, stock and oversize items: from a file's rows to an instance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gestui.instances import limits
from gestui.instances.constrained import Resource, Stock
from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.model import Integers
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.readers.account import Account, listed
from gestui.instances.readers.build.capacity import Room, room_for
from gestui.instances.readers.build.stock import StockLine
from gestui.instances.readers.values.numbers import Numbers, denominator_for
from gestui.instances.readers.values.settings import parse_option
from gestui.instances.scale import Scale

NO_MATERIAL = "(none)"


@dataclass(frozen=True)
class LimitedColumn:
    name: str
    numbers: Numbers
    limit: Quantity

    def exact(self, account: Account) -> tuple[Resource, Integers]:
        """The resource, and what each row uses of it."""
        try:
            room = room_for(self.numbers, [self.limit], None, account)
        except InputError as error:
            cause = error.cause.replace("capacity", "limit").replace("sizes", "values")
            remedy = "Give --limit as a plain number in the column's unit."
            raise InputError(f"for {quoted(self.name)}, {cause}", remedy) from None
        scale, (limit,) = room.sizes.scale(room.denominator), room.whole_lengths()
        return Resource(self.name, limit, scale), room.whole_sizes()


def limit_options(options: ReadOptions) -> dict[str, Quantity]:
    """By the column as the user named it."""
    found: dict[str, Quantity] = {}
    for entry in options.limit or ():
        column, _, value = (part.strip() for part in entry.rpartition("="))
        if not column or not value:
            remedy = "Write it as COLUMN=VALUE, such as --limit weight=25."
            raise InputError(f"the limit {quoted(entry)} lacks a column or a value", remedy)
        if column in found:
            raise InputError(
                f"there are two limits on {quoted(column)}", "Give one --limit for it."
            )
        found[column] = parse_option(f"--limit {column}", value, options.decimal)
    return found


def number_materials(cells: Sequence[str], account: Account) -> tuple[tuple[str, ...], Integers]:
    """Their names, in the order of the file, and each row's position among them."""
    names: dict[str, str] = {}
    for cell in dict.fromkeys(cells):
        first = names.setdefault(_plain(cell), str(cell) or NO_MATERIAL)
        if cell and cell != first:
            account.tell(f"Took {quoted(cell)} and {quoted(first)} for one material.")
        if len(names) > limits.MAX_MATERIALS:
            cause = f"there are more materials than the limit of {limits.MAX_MATERIALS:,}"
            raise InputError(cause, "Split the input, or give --material-column none.")
    if "" in names and len(names) > 1:
        account.tell("Kept the items that name no material apart from all others.")
    position = {key: place for place, key in enumerate(names)}
    of_cell = {cell: position[_plain(cell)] for cell in set(cells)}
    return tuple(names.values()), np.array(list(map(of_cell.__getitem__, cells)), np.int64)


def _plain(material: str) -> str:
    """Our own CSV files put an apostrophe before text that starts like a formula."""
    return " ".join(material.casefold().replace("×", "x").removeprefix("'").split())


def stock_of_job(
    lines: Sequence[StockLine], materials: Sequence[str], options: ReadOptions, account: Account
) -> list[tuple[StockLine, int | None]]:
    """The lines that the job can use, each with the position of its material."""
    named = list(dict.fromkeys(line.material for line in lines if line.material))
    if not materials:
        if len(set(map(_plain, named))) > 1 and not options.material_column:
            shown = listed(list(map(quoted, named)))
            raise InputError(
                f"the stock is of {shown}, and the items name no material",
                "Pick their column with --material-column, or give none there to use any bar.",
            )
        return [(line, None) for line in lines]
    position = {_plain(name): place for place, name in enumerate(materials)}
    if others := [quoted(name) for name in named if _plain(name) not in position]:
        account.tell(f"Did not use the stock of {listed(others)}, which no item is made of.")
    usable = [
        (line, position[_plain(line.material)] if line.material else None)
        for line in lines
        if not line.material or _plain(line.material) in position
    ]
    stocked = {material for line, material in usable if line.count != 0}
    for place, name in enumerate(materials):
        if not stocked & {None, place}:
            raise unknown("stock of", name, named, "Add some with --stock.")
    return usable


def priced(
    usable: Sequence[tuple[StockLine, int | None]], room: Room, account: Account
) -> tuple[tuple[Stock, ...], Scale]:
    """The stock in whole numbers, and the scale of its prices. `room` holds its lengths."""
    prices = [
        length if line.price is None else line.price
        for (line, _), length in zip(usable, room.lengths)
    ]
    scale = room.sizes.scale(room.denominator)
    if any(line.price for line, _ in usable):
        scale = Scale(denominator_for(Fraction(1, math.lcm(*(p.denominator for p in prices)))))
        if unpriced := [line.length_text for line, _ in usable if line.price is None]:
            account.tell(f"The stock of {listed(unpriced)} has no price, so it costs its length.")
    limits.require_exact(int(max(prices) * scale.denominator), 1)
    stock = [
        Stock(length, int(price * scale.denominator), line.count, material)
        for (line, material), length, price in zip(usable, room.whole_lengths(), prices)
    ]
    return _merged(stock), scale


def _merged(stock: Sequence[Stock]) -> tuple[Stock, ...]:
    """A list of offcuts often names one length on several rows."""
    counts: dict[Stock, list[int | None]] = {}
    for own in stock:
        counts.setdefault(replace(own, count=None), []).append(own.count)
    return tuple(
        replace(kind, count=None if None in own else sum(filter(None, own)))
        for kind, own in counts.items()
    )


@dataclass(frozen=True)
class Excess:
    """The items that pass one limit, and the words to say so."""

    measure: str
    values: Integers
    most: Integers
    scale: Scale
    limit_name: str
    option: str

    @property
    def is_over(self) -> NDArray[np.bool_]:
        return self.values > self.most

    def cause(self, row: int, item: str) -> str:
        value, most = self.scale.text(self.values[row]), self.scale.text(max(0, self.most[row]))
        return f"{item} has {self.measure} {value}, more than {self.limit_name} of {most}"


def excesses(fields: Mapping[str, Any]) -> list[Excess]:
    """Each limit that one item could pass, from the fields that an instance is about to get."""
    sizes, stock, trim = fields["sizes"], fields.get("stock"), fields.get("trim", 0)
    if not fields["capacity"] or not len(sizes):
        return [Excess("", sizes, sizes, Scale(), "", "")]  # the instance says what is wrong
    longest = np.full(len(fields.get("materials", "")) or 1, 0 if stock else fields["capacity"])
    for own in stock or ():
        where = slice(None) if own.material is None else own.material
        longest[where] = np.maximum(longest[where], own.length * (own.count != 0))
    most = longest[fields.get("material_of", np.zeros_like(sizes))] - 2 * trim
    name = f"the {'trimmed ' * bool(trim)}{'longest stock' if stock else 'capacity'}"
    option = "--stock" if stock else "--capacity"
    return [Excess("size", sizes, most, fields["size_scale"], name, option)] + [
        Excess(own.name, used, np.full(len(sizes), own.limit), own.scale, "the limit", "--limit")
        for own, used in zip(fields.get("resources", ()), np.transpose(fields.get("usage", ())))
    ]
