"""Lays an earlier plan on an instance as that is now. Items match by name and size."""

import re
from collections import Counter
from collections.abc import Container, Hashable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from gestui.instances.constrained import ConstrainedInstance
from gestui.instances.errors import InputError, listed, quoted
from gestui.instances.model import BatchingInstance, Instance, MachinesInstance, SizedInstance
from gestui.instances.readers.values.rule_cells import name_key
from gestui.instances.rules import NOWHERE, StartPlan
from gestui.reports.earlier_plans import Start, earlier_plan
from gestui.reports.locks import locked_numbers, with_locks
from gestui.reports.records import Record
from gestui.runs.text import counted, printable

Lock = str | int | Iterable[int]


def with_start(instance: Instance, start: Start | None, lock: Lock | None = None) -> Instance:
    """Raises InputError if no item matches, or if a locked group cannot stay as it was."""
    if start is None:
        if lock is not None:
            raise InputError("--lock names groups of a start", "Add `--start last`, or a file.")
        return instance
    title, records = earlier_plan(start, instance.name)
    try:
        return laid(instance, title, records, lock)
    except InputError as error:
        error.source = instance.name
        raise


def matched_items(instance: Instance, records: list[Record], locked: Container[int]) -> list[int]:
    """For each record, the position of its item in the instance, or NOWHERE."""
    numbers = _group_numbers(records)
    homes = _homes(instance, records, numbers)
    return _Matcher(instance).match(records, homes, [number in locked for number in numbers])


def laid(instance: Instance, title: str, records: list[Record], lock: Lock | None) -> Instance:
    """As `with_start`, for a plan that is given as the rows of its export."""
    numbers = _group_numbers(records)
    locked = locked_numbers(lock, set(numbers), title)
    homes = _homes(instance, records, numbers)
    items = matched_items(instance, records, locked)
    if all(item == NOWHERE for item in items):
        raise InputError(f"no item of {title} has the name and size of one here", "Check --start.")

    group_of = [NOWHERE] * len(instance)
    gone = []
    shrunk = set()
    first_records: dict[int, tuple[int, Record]] = {}
    for record, number, home, item in zip(records, numbers, homes, items):
        if number in locked and NOWHERE in (home, item):
            what = f"{_text(record)} is gone, or has another size" if home >= 0 else "it is gone"
            cause = f"the locked {instance.group_word} {number} has changed: {what}"
            raise InputError(cause, "Take it out of --lock.")
        if number in locked:
            first_records.setdefault(home, (number, record))
        if item == NOWHERE:
            gone.append(_text(record))
            shrunk.add(home)
        else:
            group_of[item] = home

    new = len(instance.placed) - (len(records) - len(gone))
    notices = [f"Started from {title}, and placed {counted(new, 'new item')}."] if new else []
    if gone:
        parts = [name if n == 1 else f"{n} x {name}" for name, n in Counter(gone).items()]
        notices.append(f"Gone since {title}, or of another size now: {listed(parts, most=20)}.")
    plan = StartPlan(tuple(group_of), shrunk=tuple(sorted(shrunk - {NOWHERE})))
    started = replace(instance, start_plan=plan, notices=(*instance.notices, *notices))
    return with_locks(started, first_records) if locked else started


def _text(record: Record) -> str:
    size = record.get("size", record.get("time", ""))
    name = quoted(printable(str(record.get("name", ""))))
    return f"{name} ({printable(str(size))})" if size != "" else name


def _group_numbers(records: list[Record]) -> list[int]:
    """As in the export. Groups that go by names are numbered as they come."""
    cells = [name_key(str(record["group"])) for record in records]
    if all(re.fullmatch(r"[0-9]{1,7}", cell) for cell in cells):
        return list(map(int, cells))
    number_of = {cell: number for number, cell in enumerate(dict.fromkeys(cells), 1)}
    return [number_of[cell] for cell in cells]


def _homes(instance: Instance, records: list[Record], numbers: list[int]) -> list[int]:
    """Each record's group in the instance. A machine or a named group that is gone is NOWHERE."""
    if not instance.fixed_groups:
        return numbers
    position = {name_key(name): place for place, name in enumerate(instance.names_of_groups)}
    names = [r.get("group_machine", r.get("group_name", r["group"])) for r in records]
    homes = [position.get(name_key(str(name)), NOWHERE) for name in names]
    if max(homes, default=0) != NOWHERE:
        return homes
    return [number - 1 if 0 < number <= instance.fixed_groups else NOWHERE for number in numbers]


class _Matcher:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.is_taken = [False] * len(instance)
        self._index = cache(self._indexed)
        self._facts = cache(self._facts_on)
        self._like_machine = cache(self._first_alike)

    def match(self, records: list[Record], homes: list[int], are_locked: list[bool]) -> list[int]:
        """Locked groups choose first. Of items that are alike, each keeps its own if it can."""
        items = [NOWHERE] * len(records)
        for is_locked_turn in (True, False):
            places = [n for n, is_locked in enumerate(are_locked) if is_locked == is_locked_turn]
            alike = [self._alike(records[place], homes[place]) for place in places]
            for place, free in zip(places, alike):
                own = str(records[place].get("item", ""))
                if own.isdecimal() and int(own) in free:
                    items[place] = self._take(int(own), free)
            for place, free in zip(places, alike):
                while items[place] == NOWHERE and free:
                    items[place] = self._take(next(reversed(free)), free)
        return items

    def _take(self, item: int, free: dict[int, None]) -> int:
        del free[item]
        if self.is_taken[item]:
            return NOWHERE
        self.is_taken[item] = True
        return item

    def _alike(self, record: Record, home: int) -> dict[int, None]:
        machine = None
        if isinstance(self.instance, MachinesInstance) and home != NOWHERE:
            machine = self._like_machine(home)
        columns = tuple(column for column in self._facts(machine) if record.get(column, "") != "")
        name = self._name(str(record.get("name", "")))
        key = (name, *(_value(record[column]) for column in columns))
        return self._index(machine, columns).get(key, {})

    def _first_alike(self, machine: int) -> int:
        """The first on which all jobs take the same times."""
        instance: Any = self.instance
        if instance.times.shape[1] > 1:
            return machine
        return int((instance.slowness == instance.slowness[machine]).argmax())

    def _name(self, label: str) -> str:
        """An item with a size and no name is known by its size alone."""
        has_size = isinstance(self.instance, SizedInstance | MachinesInstance)
        return "" if has_size and re.fullmatch(r"#\d+", label) else name_key(label)

    def _indexed(self, machine: int | None, columns: tuple[str, ...]) -> dict[Any, dict[int, None]]:
        facts = [self._facts(machine)[column] for column in columns]
        index: dict[Any, dict[int, None]] = {}
        for item in reversed(self.instance.placed_positions.tolist()):
            key = (self._name(self.instance.label(item)), *(_value(fact[item]) for fact in facts))
            index.setdefault(key, {})[item] = None
        return index

    def _facts_on(self, machine: int | None) -> dict[str, list[Any]]:
        """By the column of an export: what each item would have there."""
        instance = self.instance
        facts = {}
        if isinstance(instance, SizedInstance):
            facts["size"] = list(map(instance.size_scale.value, instance.sizes.tolist()))
        if isinstance(instance, BatchingInstance):
            facts["time"] = list(map(instance.time_scale.value, instance.times.tolist()))
        if isinstance(instance, MachinesInstance) and machine is not None:
            times = instance.durations(machine, slice(None)).tolist()
            facts["time"] = list(map(instance.time_scale.value, times))
        if isinstance(instance, ConstrainedInstance):
            if instance.materials:
                facts["group_material"] = [instance.materials[m] for m in instance.material_of]
            for resource, used in zip(instance.resources, instance.usage.T.tolist()):
                facts[f"use of {resource.name}"] = list(map(resource.scale.value, used))
        return facts


def _value(cell: object) -> Hashable:
    """What cells are matched by. A spreadsheet may have saved a number with fewer digits."""
    try:
        return f"{float(str(cell).replace(',', '.')):.14g}"
    except ValueError:
        return name_key(str(cell))
