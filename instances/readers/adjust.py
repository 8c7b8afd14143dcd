"""Applies --capacity, --kerf and --machines to an instance that came from no file."""

from dataclasses import replace

from gestui.instances.errors import InputError
from gestui.instances.model import (
    BatchingInstance,
    Instance,
    Integers,
    MachinesInstance,
    SizedInstance,
)
from gestui.instances.options import ReadOptions
from gestui.instances.readers.draft import Draft
from gestui.instances.readers.numbers import Numbers
from gestui.instances.scale import Scale


def adjust(instance: Instance, options: ReadOptions) -> Instance:
    if options.capacity is None and options.kerf is None and not options.wants_machines:
        return instance
    draft = Draft(instance.name, [0] * len(instance), [], labels=instance.labels)
    if isinstance(instance, SizedInstance):
        scale = instance.size_scale
        draft.sizes = _numbers(instance.sizes, scale)
        draft.capacity = _numbers(instance.sizes[:1] * 0 + instance.capacity, scale)
        if isinstance(instance, BatchingInstance):
            draft.times = [_numbers(instance.times, instance.time_scale)]
        if options.kerf is None and not options.wants_machines:
            options = replace(options, kerf=scale.number(instance.kerf), decimal="point")
    elif isinstance(instance, MachinesInstance) and instance.slowness.max() == 1:
        draft.times = [_numbers(column, instance.time_scale) for column in instance.times.T]
        draft.machines = instance.machines
        if len(draft.times) > 1:
            draft.machine_names = tuple(map(instance.machine_name, range(instance.machines)))
    else:
        cause = "its capacity, kerf or machines cannot be changed"
        raise InputError(cause, "Leave those options out.", source=instance.name)
    try:
        return draft.build(options)
    except InputError as error:
        error.source = instance.name
        raise


def _numbers(values: Integers, scale: Scale) -> Numbers:
    return Numbers(values, len(str(scale.denominator)) - 1, scale.unit)
