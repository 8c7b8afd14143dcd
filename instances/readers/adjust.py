"""Applies --capacity, --kerf and --machines to an instance that came from no file."""

from dataclasses import fields, replace
from fractions import Fraction

from gestui.instances.errors import InputError
from gestui.instances.model import (
    BatchingInstance,
    Instance,
    Integers,
    MachinesInstance,
    SizedInstance,
)
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.readers.account import Account
from gestui.instances.readers.conversion import Notation
from gestui.instances.readers.instance_builder import InstanceBuilder
from gestui.instances.readers.numbers import Numbers
from gestui.instances.scale import Scale


def adjust(instance: Instance, options: ReadOptions) -> Instance:
    """A subclass stays what it is, with its own fields, unless the options change the problem."""
    if options.capacity is None and options.kerf is None and not options.wants_machines:
        return instance
    try:
        built = _builder_of(instance).build(options)
    except InputError as error:
        error.source = instance.name
        raise
    values = {field.name: getattr(built, field.name) for field in fields(built)}
    values["columns_used"] = instance.columns_used
    return replace(instance if isinstance(instance, type(built)) else built, **values)


def _builder_of(instance: Instance) -> InstanceBuilder:
    builder = InstanceBuilder(instance.name, [0] * len(instance), Account(), labels=instance.labels)
    if isinstance(instance, SizedInstance):
        scale = instance.size_scale
        builder.sizes = _numbers(instance.sizes, scale)
        builder.stated.capacity = Quantity(
            Fraction(instance.capacity, scale.denominator), scale.unit
        )
        builder.stated.kerf = Quantity(Fraction(instance.kerf, scale.denominator), scale.unit)
        if isinstance(instance, BatchingInstance):
            builder.times = [_numbers(instance.times, instance.time_scale)]
    elif isinstance(instance, MachinesInstance) and instance.slowness.max() == 1:
        builder.times = [_numbers(column, instance.time_scale) for column in instance.times.T]
        builder.stated.machines = instance.machines
        if len(builder.times) > 1:
            builder.machine_names = tuple(map(instance.machine_name, range(instance.machines)))
    else:
        raise InputError(
            "its capacity, kerf or machines cannot be changed", "Leave those options out."
        )
    return builder


def _numbers(values: Integers, scale: Scale) -> Numbers:
    return Numbers(values, scale.denominator, Notation(scale.unit, scale.style))
