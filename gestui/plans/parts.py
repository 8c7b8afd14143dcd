"""Adds a part to a job, or changes its measures or its quantity. No file is written.

A part is all the pieces that are alike in name, measures and material.
"""

import math
from dataclasses import dataclass, field, fields, replace
from fractions import Fraction
from typing import Any

import numpy as np

from gestui.instances import limits
from gestui.instances.constrained import ConstrainedInstance, StockInstance
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Instance, Integers, MachinesInstance, SizedInstance
from gestui.instances.readers.build.adjust import amount_in, exact_text
from gestui.instances.rules import NO_RULES, NOWHERE, Rules, as_lists
from gestui.instances.scale import Scale
from gestui.plans.own_rules import MARKED_RULES, labelled_sets, with_sets
from gestui.plans.plan import Plan


@dataclass(frozen=True)
class Part:
    """As the user writes it."""

    name: str = ""
    quantity: str = "1"
    material: str = ""
    measures: dict[str, str] = field(default_factory=dict)
    """By title: the size, the time, and what it uses of each further limit."""


@dataclass(frozen=True)
class _Measure:
    """The stored number of an item, times `factor`, is the measure in `scale`."""

    title: str
    array: str
    column: int | None
    scale: Scale
    factor: int = 1

    def of(self, instance: Instance) -> Integers:
        values: Integers = getattr(instance, self.array)
        return values if self.column is None else values[:, self.column]


def part_of(plan: Plan, item: int) -> Part:
    """Raises InputError for a job whose items have no measures."""
    instance = plan.instance
    position = int(instance.placed_positions[item])
    measures = {
        m.title: exact_text(int(m.of(instance)[position]) * m.factor, m.scale)
        for m in _measures(instance, int(plan.group_of[item]))
    }
    material = ""
    if isinstance(instance, ConstrainedInstance):
        material = instance.material_name(int(instance.material_of[position]))
    name = instance.labels[position] if instance.labels else ""
    return Part(name, str(len(_pieces(instance, position))), material, measures)


def with_part(plan: Plan, item: int, part: Part, is_new: bool) -> tuple[Instance, Integers]:
    """The job with this part in place of the item's, or beside it. Raises InputError.

    It also gives each item's position in the earlier job, or NOWHERE. Pieces in locked groups
    stay as they are.
    """
    instance = plan.instance
    position = int(instance.placed_positions[item])
    pieces = [] if is_new else _pieces(instance, position).tolist()
    start = instance.start_plan
    free = [piece for piece in pieces if not (start and start.is_locked[piece])]
    wanted = _quantity(part.quantity, is_new) - (len(pieces) - len(free))
    if wanted < 0:
        cause = f"{len(pieces) - len(free):,} of these pieces are locked"
        raise InputError(cause, "Unlock some, or keep at least that many.")
    kept = np.delete(np.arange(len(instance)), free[wanted:])
    added = max(0, wanted - len(free))
    limits.require_at_most(len(kept) + added, limits.MAX_ITEMS, "items")
    sources = np.append(kept, np.full(added, position))
    former = np.append(kept, np.full(added, NOWHERE))
    is_changed = np.isin(former, [*free, NOWHERE])

    values = _copied_fields(instance, sources, former)
    values["rules"] = _copied_rules(instance.rules, former if is_new else sources, former)
    labels = np.array(instance.labels or [""] * len(instance), object)[sources]
    labels[is_changed] = part.name.strip()
    values["labels"] = tuple(labels) if labels.any() else ()
    if isinstance(instance, ConstrainedInstance) and instance.materials:
        values["material_of"][is_changed] = instance.materials.index(part.material)
    for measure in _measures(instance, int(plan.group_of[item])):
        text = part.measures[measure.title]
        amount = amount_in(measure.of(instance), measure.scale, measure.title, text)
        _set_measure(instance, values, measure, amount, is_changed, is_new)
    return replace(instance, **values, start_plan=None, best_known=None), former


def _measures(instance: Instance, group: int) -> list[_Measure]:
    """On machines that differ, the time is that on the machine `group`."""
    if isinstance(instance, MachinesInstance):
        slowness = int(instance.slowness[group])
        is_alike = instance.times.shape[1] == 1 and not np.ptp(instance.slowness)
        title = "time" if is_alike else f"time on {instance.machine_name(group)}"
        column = group % instance.times.shape[1]
        return [_Measure(title, "times", column, instance.time_scale, slowness)]
    if not isinstance(instance, SizedInstance):
        cause = f"a {instance.item_word} is added or changed in the file"
        raise InputError(cause, "Save it, and press f to read it again.")
    title = "length" if isinstance(instance, StockInstance) else "size"
    measures = [_Measure(title, "sizes", None, instance.size_scale)]
    if time_scale := getattr(instance, "time_scale", None):
        measures.append(_Measure("time", "times", None, time_scale))
    for column, resource in enumerate(getattr(instance, "resources", ())):
        measures.append(_Measure(f"use of {resource.name}", "usage", column, resource.scale))
    return measures


def _item_arrays(instance: Instance) -> list[str]:
    arrays = (declared.name for declared in fields(instance) if declared.type is Integers)
    return [name for name in arrays if name != "slowness"]


def _pieces(instance: Instance, position: int) -> Integers:
    rows = np.column_stack([getattr(instance, name) for name in _item_arrays(instance)])
    is_alike = (rows == rows[position]).all(axis=1)
    if instance.labels:
        is_alike &= np.array(instance.labels, object) == instance.labels[position]
    return np.flatnonzero(is_alike)


def _quantity(text: str, is_new: bool) -> int:
    digits = text.strip()
    if not (digits.isdecimal() and len(digits) < 10 and (int(digits) or not is_new)):
        raise InputError(f"the quantity {quoted(text)} is no count", "Give a whole number.")
    return int(digits)


def _copied_fields(instance: Instance, sources: Integers, former: Integers) -> dict[str, Any]:
    values: dict[str, Any] = {n: getattr(instance, n)[sources] for n in _item_arrays(instance)}
    values["doubts"] = tuple(doubt.for_items(sources) for doubt in instance.doubts)
    if isinstance(instance, SizedInstance):
        values["left_out"] = np.flatnonzero(np.isin(former, instance.left_out))
    return values


def _copied_rules(rules: Rules, sources: Integers, former: Integers) -> Rules:
    """A further piece has the rules of the piece that it copies, as all pieces of a row have."""
    if not rules:
        return NO_RULES
    copies: dict[int, list[int]] = {}
    for item, source in enumerate(sources.tolist()):
        copies.setdefault(source, []).append(item)

    def all_of(members: Any) -> tuple[int, ...]:
        return tuple(sorted(item for member in members for item in copies.get(member, ())))

    copied = rules
    for rule in MARKED_RULES:
        sets = []
        for label, members in labelled_sets(rules, rule):
            items = all_of(members)
            if label or rule == "together":
                sets.append((label, items))
                continue
            # A row that names another keeps apart from that one, and not from its own pieces.
            old = tuple(item for item in items if former[item] != NOWHERE)
            sets.append((label, old))
            for new in (item for item in items if former[item] == NOWHERE):
                sets.append((label, (*(i for i in old if sources[i] != sources[new]), new)))
        copied = with_sets(copied, rule, sets)
    after = {item: all_of(earlier) for head, earlier in rules.after for item in all_of([head])}
    allowed = {item: groups for head, groups in rules.allowed for item in all_of([head])}
    return replace(copied, after=as_lists(after), allowed=as_lists(allowed))


def _set_measure(
    instance: Instance,
    values: dict[str, Any],
    measure: _Measure,
    amount: Fraction,
    is_changed: Any,
    is_new: bool,
) -> None:
    """An amount with more decimals than the job has makes the whole scale finer."""
    scaled = amount * measure.scale.denominator / measure.factor
    finer = scaled.denominator
    array = values[measure.array]
    column = array[:, measure.column] if measure.array == "usage" else array
    limits.require_exact(max(math.ceil(scaled), int(column.max())) * finer, len(array))
    column *= finer
    if measure.array == "times" and measure.column is not None and not is_new:
        column = array[:, measure.column]  # its times on the other machines stay
    column[is_changed] = int(scaled * finer)
    if finer > 1:
        values |= _finer_fields(instance, values, measure, finer)


def _finer_fields(instance: Any, values: dict[str, Any], measure: _Measure, finer: int) -> Any:
    scale = replace(measure.scale, denominator=measure.scale.denominator * finer)
    if measure.array == "times":
        return {"time_scale": scale}
    if measure.array == "usage":
        resources = list(values.get("resources", instance.resources))
        own = resources[measure.column or 0]
        resources[measure.column or 0] = replace(own, limit=own.limit * finer, scale=scale)
        return {"resources": tuple(resources)}
    lengths = (name for name in ("capacity", "kerf", "trim") if hasattr(instance, name))
    changes: dict[str, Any] = {name: getattr(instance, name) * finer for name in lengths}
    if isinstance(instance, StockInstance):
        are_lengths = instance.price_scale == instance.size_scale
        dearer = finer if are_lengths else 1
        changes["price_scale"] = scale if are_lengths else instance.price_scale
        changes["stock"] = tuple(
            replace(bar, length=bar.length * finer, price=bar.price * dearer)
            for bar in instance.stock
        )
    return changes | {"size_scale": scale}
