"""Instances as text that the readers, and other tools, take back."""

from gestui.instances.constrained import ConstrainedInstance
from gestui.instances.errors import InputError
from gestui.instances.model import (
    BatchingInstance,
    ColouringInstance,
    Instance,
    MachinesInstance,
    PackingInstance,
)


def as_text(instance: Instance) -> tuple[str, str]:
    """A generated instance in its problem's usual layout, and the extension that goes with it."""
    if isinstance(instance, ConstrainedInstance):
        return _with_constraints(instance)
    if isinstance(instance, PackingInstance):
        return _lines(len(instance), instance.capacity, *instance.sizes.tolist()), ".txt"
    if isinstance(instance, BatchingInstance):
        jobs = zip(instance.sizes.tolist(), instance.times.tolist())
        return _lines(
            "size,time,capacity", *(f"{s},{t},{instance.capacity}" for s, t in jobs)
        ), ".csv"
    if isinstance(instance, ColouringInstance):
        edges = (f"e {u + 1} {v + 1}" for u, v in instance.edges.tolist())
        return _lines(f"p edge {len(instance)} {len(instance.edges)}", *edges), ".col"
    if not isinstance(instance, MachinesInstance):
        raise InputError(f"{instance.title} has no file layout", f"Use it by name: {instance.name}")
    if instance.times.shape[1] == 1 and instance.slowness.max() == 1:
        return _lines(instance.machines, len(instance), *instance.times[:, 0].tolist()), ".txt"
    machines = range(instance.machines)
    number = instance.time_scale.number
    columns = [map(number, instance.durations(m, slice(None)).tolist()) for m in machines]
    header = ",".join(f"machine {machine + 1}" for machine in machines)
    return _lines(header, *map(",".join, zip(*columns))), ".csv"


def _with_constraints(instance: ConstrainedInstance) -> tuple[str, str]:
    """Only plain vectors have a layout that states all their rules."""
    if not instance.resources or instance.problem != "bpp-constrained":
        cause = "no one file holds its stock and its rules"
        raise InputError(cause, f"Use it by name: {instance.name}")
    limits = [instance.capacity, *(resource.limit for resource in instance.resources)]
    rows = (
        [size, *used, 1] for size, used in zip(instance.sizes.tolist(), instance.usage.tolist())
    )
    lines = ([len(limits)], limits, [len(instance)], *rows)
    return _lines(*(" ".join(map(str, line)) for line in lines)), ".vbp"


def _lines(*values: object) -> str:
    return "\n".join(map(str, values)) + "\n"
