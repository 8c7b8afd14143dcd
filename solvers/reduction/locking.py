"""Locked groups are left out of the instance, where nothing ties them to the others.

An order does tie them, and so may a user's objective. There a locked group becomes one item, and
core/rules.py lets nothing join it.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gestui.instances.constrained import StockInstance
from gestui.instances.errors import InputError
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import (
    BatchingInstance,
    ColouringInstance,
    Instance,
    MachinesInstance,
    SizedInstance,
)
from gestui.instances.rule_checks import named
from gestui.instances.rules import NOWHERE, StartPlan, as_lists, positions_within
from gestui.solvers.kernels.arrays import Ints


class Rest(NamedTuple):
    """What is left to solve beside the locked groups."""

    instance: Instance | None  # None if every item is locked
    items: Ints  # their positions in the whole
    machines: Ints  # their numbers in the whole, if there are machines
    added: int = 0  # to the objective of the rest
    floor: int = 0  # the objective of the whole is at least this


def can_leave_out(instance: Instance) -> bool:
    return not (isinstance(instance, GroupingInstance) or instance.rules.after)


def without_locked(instance: Instance) -> Rest:
    plan = instance.start_plan
    assert plan
    items = np.flatnonzero(~plan.is_locked)
    machines = np.setdiff1d(np.arange(instance.fixed_groups), plan.locked)
    if not len(items):
        return Rest(None, items, machines)
    position = positions_within(items, len(instance))
    rules = instance.rules.renumbered(position)
    start = StartPlan(tuple(plan.groups[items].tolist()))
    if isinstance(instance, MachinesInstance):
        return _rest_of_machines(instance, items, machines)
    if isinstance(instance, ColouringInstance):
        edges = position[instance.edges]
        graph = replace(
            instance,
            vertices=len(items),
            edges=edges[(edges != NOWHERE).all(axis=1)],
            labels=tuple(map(instance.label, items.tolist())),
            rules=rules,
            start_plan=start,
        )
        return Rest(graph, items, machines, added=len(plan.locked))
    assert isinstance(instance, SizedInstance)
    if isinstance(instance, StockInstance):
        used = Counter(plan.bars)
        stock = tuple(
            replace(bar, count=bar.count and bar.count - used[place])
            for place, bar in enumerate(instance.stock)
        )
        price = sum(instance.stock[bar].price for bar in plan.bars)
        return Rest(instance.part(items, stock=stock, start_plan=start), items, machines, price)
    added = len(plan.locked)
    if isinstance(instance, BatchingInstance):
        longest = np.zeros(max(plan.locked) + 1, np.int64)
        np.maximum.at(longest, plan.groups[plan.is_locked], instance.times[plan.is_locked])
        added = int(longest.sum())
    return Rest(instance.part(items, start_plan=start), items, machines, added)


def _rest_of_machines(instance: MachinesInstance, jobs: Ints, machines: Ints) -> Rest:
    plan = instance.start_plan
    assert plan
    number = np.append(positions_within(machines, instance.machines), NOWHERE)
    rules = instance.rules.renumbered(positions_within(jobs, len(instance)))
    allowed = {job: set(number[list(listed)].tolist()) - {NOWHERE} for job, listed in rules.allowed}
    stranded = [job for job, left in allowed.items() if not left]
    if stranded or not len(machines):
        names = named(instance, jobs[stranded] if stranded else jobs)
        raise InputError(f"every machine that could take {names} is locked", "Lock fewer.")
    rest = replace(
        instance.on_machines(machines.tolist(), jobs.tolist()),
        labels=tuple(map(instance.label, jobs.tolist())),
        max_items=instance.max_items,
        rules=replace(rules, allowed=as_lists(allowed)),
        start_plan=StartPlan(tuple(number[plan.groups[jobs]].tolist())),
    )
    held = (np.flatnonzero(plan.groups == machine).tolist() for machine in plan.locked)
    ends = (int(instance.durations(*pair).sum()) for pair in zip(plan.locked, held))
    return Rest(rest, jobs, machines, floor=max(ends))
