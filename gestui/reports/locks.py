"""The groups that `--lock` names, and whether they can stay as they were."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import isclose
from typing import Any

import numpy as np

from gestui.instances.breaches import breaches
from gestui.instances.constrained import StockInstance
from gestui.instances.errors import InputError, quoted
from gestui.instances.model import Instance
from gestui.instances.rule_checks import bundles, named
from gestui.instances.user_problems import with_its_code
from gestui.reports.records import Record
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import as_groups

_RANGE = re.compile(r"(\d{1,7})(?:\s*-\s*(\d{1,7}))?")


def locked_numbers(lock: Any, known: set[int], title: str) -> set[int]:
    """From text such as `1,3,5-8`, or from numbers."""
    if lock is None:
        return set()
    is_list = isinstance(lock, Iterable) and not isinstance(lock, str)
    numbers: set[int] = set()
    for part in map(str, lock) if is_list else str(lock).split(","):
        match = _RANGE.fullmatch(part.strip())
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not span:
            raise InputError(f"--lock {quoted(part)} names no groups", "Write 3, or 1,3,5-8.")
        for number in (number for number in span if number not in known):
            cause = f"{title} has no group {number} that holds anything"
            raise InputError(cause, f"Its export numbers them up to {max(known, default=0)}.")
        numbers.update(span)
    return numbers


def with_locks(instance: Instance, groups: dict[int, tuple[int, Record]]) -> Instance:
    """For each group of the start that is to stay: its old number, and a record of it."""
    if not instance.possible_rules:
        cause = f"--lock does not apply to {instance.title.lower()}"
        raise InputError(cause, "It is for the built-in problems and for a GroupingInstance.")
    assert instance.start_plan
    locked = sorted(groups)

    def refusal(group: int, why: str) -> InputError:
        cause = f"the locked {instance.group_word} {groups[group][0]} {why}"
        return InputError(cause, "Take it out of --lock.")

    placed = instance.placed
    assert placed.start_plan
    members = as_groups(placed.start_plan.groups + 1, instance.fixed_groups + 1)[1:]
    for group, why in _faults(placed, {group: members[group] for group in locked}):
        raise refusal(group, why)
    bars: list[int] = []
    if isinstance(placed, StockInstance):
        used: Counter[int] = Counter()
        for group in locked:
            bar = _bar_for(placed, members[group], groups[group][1], used)
            if bar is None:
                length = groups[group][1].get("group_stock")
                raise refusal(group, f"finds no bar of {quoted(str(length))} left that holds it")
            used[bar] += 1
            bars.append(bar)
    plan = replace(instance.start_plan, locked=tuple(locked), bars=tuple(bars))
    return replace(instance, start_plan=plan, best_known=None)


def require_sound_locks(instance: Instance, name_of: Callable[[int], str]) -> None:
    """For an instance whose rules or items were changed after its groups were locked."""
    placed = instance.placed
    if placed.start_plan and placed.start_plan.locked:
        members = as_groups(placed.start_plan.groups + 1, instance.fixed_groups + 1)[1:]
        for group, why in _faults(placed, {g: members[g] for g in placed.start_plan.locked}):
            raise InputError(f"the locked {name_of(group)} {why}", "Unlock it first.")


def _faults(instance: Instance, members: dict[int, list[int]]) -> Iterable[tuple[int, str]]:
    """Each group that cannot stay, with the reason."""
    problem = problem_for(with_its_code(instance)).plain
    count = instance.fixed_groups
    groups = [members.get(n, []) for n in range(count)] if count else list(members.values())
    for place in problem.unfit_groups(groups, range(len(groups))):
        yield place if count else list(members)[place], "no longer fits"
    limits = problem.count_limits()
    for group, items in members.items():
        if len(items) < limits[group % len(limits)][0]:
            yield group, "has too few items"

    sets = (*instance.rules.together, *map(tuple, members.values()))
    bundle_of = bundles(replace(instance.rules, together=sets), len(instance))
    sizes = np.bincount(bundle_of)
    for group, items in members.items():
        if sizes[bundle_of[items[0]]] > len(items):
            others = np.setdiff1d(np.flatnonzero(bundle_of == bundle_of[items[0]]), items)
            yield group, f"lacks {named(instance, others)}, which the rules put into it"

    # Every other item gets a group of its own, so that only the locked ones can clash.
    assert instance.start_plan
    plan = instance.start_plan.groups
    is_locked = np.isin(plan, list(members))
    for breach in breaches(
        instance, np.where(is_locked, plan, plan.max() + 1 + np.arange(len(plan)))
    ):
        among = is_locked[breach.items] & is_locked[breach.others]
        if among.any() and (count or breach.rule != "after"):
            own = breach._replace(items=breach.items[among], others=breach.others[among])
            yield int(plan[own.items[0]]), f"breaks a rule: {own.text(instance)}"


def _bar_for(
    instance: StockInstance, items: list[int], record: Record, used: Counter[int]
) -> int | None:
    """One of its old length, and of its old price if there is one. With no length, the cheapest."""
    needed = int(instance.sizes[items].sum()) + instance.kerf * (len(items) - 1)
    offered = instance.stock_for(int(instance.material_of[items[0]]))
    fitting = [
        place
        for place, bar in enumerate(instance.stock)
        if bar in offered and used[place] != bar.count and instance.usable(bar.length) >= needed
        if _agrees(record.get("group_stock"), instance.size_scale.value(bar.length))
    ]

    def rank(place: int) -> tuple[bool, int]:
        price = instance.stock[place].price
        return not _agrees(record.get("group_price"), instance.price_scale.value(price)), price

    return min(fitting, key=rank, default=None)


def _agrees(cell: object, value: float) -> bool:
    try:
        return cell in (None, "") or isclose(float(str(cell).replace(",", ".")), value)
    except ValueError:
        return False
