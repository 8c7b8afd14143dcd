"""Applies --capacity, --stock, --machines and their like to an instance that came from no file."""

import math
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from gestui.instances.constrained import (
    ConstrainedBatchingInstance,
    ConstrainedInstance,
    ConstrainedPackingInstance,
    StockInstance,
)
from gestui.instances.errors import InputError
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import (
    BatchingInstance,
    Instance,
    Integers,
    MachinesInstance,
    PackingInstance,
    SizedInstance,
)
from gestui.instances.options import Given, ReadOptions
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.readers.account import Account
from gestui.instances.readers.build.capacity import room_for
from gestui.instances.readers.build.instance import build_instance
from gestui.instances.readers.build.items import Items
from gestui.instances.readers.table.materials import MaterialColumns
from gestui.instances.readers.values.conversion import Notation
from gestui.instances.readers.values.further_limits import LimitedColumn
from gestui.instances.readers.values.numbers import Numbers
from gestui.instances.readers.values.settings import parse_option
from gestui.instances.readers.values.stock_line import StockLine
from gestui.instances.scale import Scale

_OWN_KINDS = (
    PackingInstance,
    BatchingInstance,
    MachinesInstance,
    ConstrainedPackingInstance,
    ConstrainedBatchingInstance,
    StockInstance,
)


def adjust(instance: Instance, options: ReadOptions) -> Instance:
    """A subclass stays what it is, with its own fields, unless the options change the problem."""
    options.refuse_rule_columns(f"{instance.name} is no file")
    if options.wants_teams:
        cause = "teams are formed from a list, and this is none"
        raise InputError(cause, "Give a table with a row for each person.", source=instance.name)
    is_changed = options.capacity is not None or options.kerf is not None or options.wants_machines
    if not (is_changed or options.rules() or options.material_column):
        return instance
    if isinstance(instance, GroupingInstance):
        cause = "reading options do not apply to a problem of your own"
        raise InputError(cause, "State its rules by `fits` and `sizes`.", source=instance.name)
    try:
        built = build_instance(_items_of(instance, options), _with_own_rules(instance, options))
    except InputError as error:
        error.source = instance.name
        raise
    keeps_machines = isinstance(built, MachinesInstance) and not options.wants_machines
    if keeps_machines and isinstance(instance, MachinesInstance):  # so any speeds stay
        return replace(instance, max_items=options.max_items or instance.max_items)
    values = {field.name: getattr(built, field.name) for field in fields(built)}
    values["columns_used"] = instance.columns_used
    values["skipped_rows"] = instance.skipped_rows
    values["rules"] = instance.rules
    values["doubts"] = instance.doubts + built.doubts
    is_subclass = isinstance(instance, type(built)) and type(instance) not in _OWN_KINDS
    if type(instance) not in _OWN_KINDS and not is_subclass and not options.wants_machines:
        options.refuse_rules(instance.title.lower())
    return replace(instance if is_subclass else built, **values)


def _with_own_rules(instance: Instance, options: ReadOptions) -> ReadOptions:
    """What the options leave unsaid stays as the instance has it."""
    present = {name: getattr(instance, name, None) for name in ("max_items", "prefer")}
    present["oversize"] = "skip" if getattr(instance, "left_out", ()) else None
    kept: Any = {name: value for name, value in present.items() if getattr(options, name) is None}
    return replace(options, **kept)


def _items_of(instance: Instance, options: ReadOptions) -> Items:
    items = Items(instance.name, [0] * len(instance), Account(), labels=instance.labels)
    if options.limit or options.names_materials:
        cause = "it is no table, so --limit and --material-column have no columns to pick"
        raise InputError(cause, "Open its file instead.")
    if isinstance(instance, ConstrainedInstance):
        _add_rules(items, instance, options)
    if isinstance(instance, SizedInstance):
        scale = instance.size_scale
        items.sizes = _numbers(instance.sizes, scale)
        items.stated.capacity = None if items.stock else _quantity(instance.capacity, scale)
        items.stated.kerf = _quantity(instance.kerf, scale)
        if isinstance(instance, BatchingInstance):
            items.times = [_numbers(instance.times, instance.time_scale)]
    elif isinstance(instance, MachinesInstance) and (
        instance.slowness.max() == 1 or not (options.wants_machines or options.gives_room)
    ):
        items.times = [_numbers(column, instance.time_scale) for column in instance.times.T]
        items.stated.machines = instance.machines
        if len(items.times) > 1:
            items.machine_names = tuple(map(instance.machine_name, range(instance.machines)))
    else:
        options.refuse_rules(instance.title.lower())
        raise InputError(
            "its capacity, kerf or machines cannot be changed", "Leave those options out."
        )
    return items


def _add_rules(items: Items, instance: ConstrainedInstance, options: ReadOptions) -> None:
    if instance.materials and not options.material_column:
        if options.wants_machines:
            cause = "it has materials, which parallel machines do not keep apart"
            raise InputError(cause, "Add `--material-column none`.")
        names = [instance.materials[entry] for entry in instance.material_of.tolist()]
        items.materials = MaterialColumns(columns=[names])
    items.limited = [
        LimitedColumn(entry.name, _numbers(used, entry.scale), _quantity(entry.limit, entry.scale))
        for entry, used in zip(instance.resources, instance.usage.T)
    ]
    if isinstance(instance, ConstrainedPackingInstance):
        items.stated.trim = _quantity(instance.trim, instance.size_scale)
    if isinstance(instance, StockInstance):
        items.stock = lines_of(instance)


def lines_of(instance: PackingInstance) -> list[StockLine]:
    """Its stock or its capacity as a user would write it. A price that is a length is unsaid."""
    if not isinstance(instance, StockInstance):
        scale = instance.size_scale
        length = instance.capacity
        return [StockLine(_quantity(length, scale), length_text=exact_text(length, scale))]
    sizes = instance.size_scale
    prices = instance.price_scale
    by_length = sizes == prices and all(bar.price in (0, bar.length) for bar in instance.stock)
    return [
        StockLine(
            length=_quantity(bar.length, sizes),
            count=bar.count,
            price=None if by_length and bar.price else Fraction(bar.price, prices.denominator),
            material="" if bar.material is None else instance.materials[bar.material],
            length_text=exact_text(bar.length, sizes),
        )
        for bar in instance.stock
    ]


def exact_text(value: int, scale: Scale) -> str:
    """Bytes are shown rounded, and a clock's fields can be read in two ways."""
    if scale.style in ("bytes", "clock"):
        scale = replace(scale, style="")
    return scale.text(value)


def in_size_scale(instance: SizedInstance, option: str, given: Given) -> int:
    """A length as a user writes it, in the instance's whole numbers and rounded up."""
    scale = instance.size_scale
    return math.ceil(amount_in(instance.sizes, scale, option, given) * scale.denominator)


def amount_in(values: Integers, scale: Scale, title: str, given: Given) -> Fraction:
    """What a user writes, in the unit of these values."""
    amount = parse_option(title, given, None)
    if not amount.value:
        return amount.value
    try:
        return room_for(_numbers(values, scale), [amount], None, Account()).lengths[0]
    except InputError:
        remedy = "Give it as a plain number in their unit."
        raise InputError(f"{title} {given} is not in a unit of the others", remedy) from None


def _quantity(value: int, scale: Scale) -> Quantity:
    return Quantity(Fraction(value, scale.denominator), scale.unit)


def _numbers(values: Integers, scale: Scale) -> Numbers:
    return Numbers(values, scale.denominator, Notation(scale.unit, scale.style))
