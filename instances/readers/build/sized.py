"""Items with sizes, for bins, bars or batches, with any further rules."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gestui.instances.advice import advice, any_of
from gestui.instances.constrained import (
    ConstrainedBatchingInstance,
    ConstrainedPackingInstance,
    Resource,
    StockInstance,
)
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import BatchingInstance, Instance, Integers, PackingInstance
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.capacity import Room, UnitClash, room_for, round_capacity
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.build.oversize import oversize_items
from gestui.instances.readers.build.stock import UsableStock, priced, stock_of_job
from gestui.instances.readers.build.stock_files import stock_lines
from gestui.instances.readers.values.further_limits import LimitedColumn
from gestui.instances.readers.values.materials import number_materials
from gestui.instances.readers.values.settings import parse_option

Fields = dict[str, Any]


def sized_instance(items: Items, options: ReadOptions) -> Instance:
    """Durations with no sizes beside them are packed too, as into shifts."""
    times = items.times[0] if items.sizes and items.times else None
    if times:
        allowed = ["--material-column", "--limit", "--max-items", "--oversize"]
        options.refuse_rules("jobs with times, which are batched", allowed)
    rows = items.rows()
    materials, material_of = _materials(items, rows, options)
    stock = _stock(items, materials, options)
    room = _room(items, stock, options)

    fields: Fields = {
        "sizes": room.whole_sizes()[rows],
        "capacity": max(room.whole_lengths()),
        "kerf": room.whole(room.kerf),
        "size_scale": room.sizes.scale(room.denominator),
    }
    if times:
        fields["times"] = times.values[rows]
        fields["time_scale"] = times.scale(times.denominator)

    rules = _rules(items, rows, room, options)
    if len(materials) > 1 or (materials and stock):
        rules["materials"] = materials
        rules["material_of"] = material_of
    if stock:
        rules["stock"], rules["price_scale"] = priced(stock, room, items.account)
    fields["left_out"] = oversize_items(fields | rules, items, rows, options)
    if fields["kerf"] or fields["left_out"] or rules:
        items.best_known = None  # it was published for another problem
    return _kind(bool(times), rules)(**items.description(rows), **fields, **rules)


def _kind(has_times: bool, rules: Fields) -> type[Instance]:
    if "stock" in rules:
        return StockInstance
    if rules:
        return ConstrainedBatchingInstance if has_times else ConstrainedPackingInstance
    return BatchingInstance if has_times else PackingInstance


def _rules(items: Items, rows: Integers, room: Room, options: ReadOptions) -> Fields:
    """Those that are in force, but for materials and stock."""
    rules: Fields = {}
    if items.limited:
        resources, usage = zip(*(_resource(column, items.account) for column in items.limited))
        rules["resources"] = resources
        rules["usage"] = np.column_stack([used[rows] for used in usage])
    if options.max_items is not None:
        rules["max_items"] = options.max_items
    if trim := room.whole(room.trim):
        rules["trim"] = trim
    if options.prefer:
        rules["prefer"] = options.prefer
    return rules


def _resource(column: LimitedColumn, account: Account) -> tuple[Resource, Integers]:
    """The resource, and what each row uses of it."""
    try:
        room = room_for(column.numbers, [column.limit], None, account)
    except UnitClash as clash:
        raise _limit_clash(column.name, clash) from None
    (limit,) = room.whole_lengths()
    return Resource(column.name, limit, room.sizes.scale(room.denominator)), room.whole_sizes()


def _limit_clash(column: str, clash: UnitClash) -> InputError:
    cause = clash.cause.replace("capacity", "limit").replace("sizes", "values")
    pieces = [advice("--limit", f"{column}={number}") for number in clash.plain_numbers]
    remedy = f"Give it as a plain number in the column's unit, such as {any_of(pieces)}."
    return InputError(f"for {quoted(column)}, {cause}", remedy)


def _materials(
    items: Items, rows: Integers, options: ReadOptions
) -> tuple[tuple[str, ...], Integers]:
    """Their names, and each item's position among them."""
    by_row = items.materials.names()
    if not any(by_row):
        return (), rows[:0]
    cells = list(map(by_row.__getitem__, rows.tolist()))
    names, material_of = number_materials(cells, items.account)
    if len(names) > 1 and items.materials.titles and not options.material_column:
        titles = " or ".join(map(quoted, items.materials.titles))
        items.account.tell(
            f"Items that differ in {titles} never share a group; --material-column none lets them."
        )
    return names, material_of


def _stock(items: Items, materials: Sequence[str], options: ReadOptions) -> list[UsableStock]:
    account = items.account
    if options.stock and options.capacity is not None:
        raise InputError("the stock replaces the capacity", "Give either --stock or --capacity.")
    given = "--stock" if options.stock else "--capacity"
    if items.stock and options.gives_room:
        account.tell(f"{given} replaces the file's stock.")
    elif options.stock and items.stated.capacity:
        account.tell("--stock replaces the file's capacity.")
    lines = stock_lines(options, account, items.materials) if options.gives_room else items.stock
    if options.stock and not lines:
        raise InputError("there is no stock", "Give a length with --stock.")
    return stock_of_job(lines, materials, options, account) if lines else []


def _room(items: Items, stock: Sequence[UsableStock], options: ReadOptions) -> Room:
    capacity = _setting("capacity", items, options)
    kerf = _setting("kerf", items, options)
    trim = _setting("trim", items, options)
    lengths = [bars.line.length for bars in stock]
    if capacity and not stock:
        lengths = [capacity]
    if not lengths:
        raise _no_capacity(items)
    if items.stated.machines:
        items.account.tell("Did not use the file's machines, since there is a capacity.")
    try:
        return room_for(items.measure, lengths, kerf, items.account, trim)
    except UnitClash as clash:
        if clash.name == "capacity" and items.capacity_limit:
            raise _limit_clash(items.capacity_limit, clash) from None
        if clash.name == "capacity" and stock:
            clash.remedy = "Write the unit in the header of the sizes, and of the stock's lengths."
        raise


def _setting(name: str, items: Items, options: ReadOptions) -> Quantity | None:
    """What the option says, or else the file."""
    stated: Quantity | None = getattr(items.stated, name)
    text = getattr(options, name)
    if text is None:
        return stated
    given = parse_option(f"--{name}", text, options.decimal, items.has_decimal_commas)
    if stated and stated.value and stated.value != given.value:
        shown = f"{float(stated.value):.15g} {stated.unit}".strip()
        items.account.tell(f"--{name} replaces the file's {name} of {shown}.")
        items.best_known = None
    return given


def _no_capacity(items: Items) -> InputError:
    """The file may hold one after all, in a column or as a list of stock."""
    cause = "a capacity is needed, and the file states none"
    pieces = [advice("--capacity", cell) for cell in items.possible_capacities]
    if items.account.lists_stock and items.account.file:
        pieces.insert(0, advice("--stock", items.account.file))
    if pieces:
        return InputError(cause, f"Give one, or take it from the file with {any_of(pieces)}.")
    example = advice("--capacity", round_capacity(items.measure))
    return InputError(cause, f"Give yours, as in {example}; or split evenly, as in `--machines 2`.")
