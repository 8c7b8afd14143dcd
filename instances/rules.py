"""The four hard rules on items, and the plan that a search starts from. All go by positions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gestui.instances import limits
from gestui.instances.errors import InputError, unknown
from gestui.instances.options import RULES

NOWHERE = -1  # the group of a loose item, and the position of an item that was left out
Positions = NDArray[np.signedinteger]
Sets = tuple[tuple[int, ...], ...]
Lists = tuple[tuple[int, tuple[int, ...]], ...]
_EXAMPLES = {
    "together": "[[0, 1, 2]]",
    "apart": "[[3, 4]]",
    "after": "{5: [1, 3]}",
    "allowed": "{6: [0, 2]}",
}


@dataclass(frozen=True)
class Rules:
    """The codec stores the fields in this order, so a new one goes last.

    Attributes:
        together: Sets of items that share a group.
        apart: Sets of items of which no two share a group.
        after: Pairs of an item and those that must be in its group or an earlier one.
        allowed: Pairs of an item and the groups that it may go to.
        together_labels, apart_labels: What the file calls each set, or none at all.
        stands_for: Where items that go together were merged: how many each item is made of.
    """

    together: Sets = ()
    apart: Sets = ()
    after: Lists = ()
    allowed: Lists = ()
    together_labels: tuple[str, ...] = ()
    apart_labels: tuple[str, ...] = ()
    stands_for: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.in_force or self.stands_for)

    @property
    def in_force(self) -> list[str]:
        return [name for name in RULES if getattr(self, name)]

    @classmethod
    def decoded(cls, stored: Sequence[Any]) -> "Rules":
        return cls(*map(_as_tuples, stored))

    def with_given(
        self, given: Mapping[str, Any], items: int, group_names: Sequence[str] = ()
    ) -> "Rules":
        """With those rules that a user has given as positions. Raises InputError for a bad one."""
        changes: dict[str, Any] = {}
        for name, value in given.items():
            try:
                if name in ("together", "apart"):
                    sets = (_positions(name, members, items) for members in value)
                    changes[name] = tuple(members for members in sets if len(members) > 1)
                    changes[f"{name}_labels"] = ()
                else:
                    changes[name] = _lists(name, dict(value), items, group_names)
            except InputError:
                raise
            except (TypeError, ValueError):
                cause = f"{name} must be a column, or positions as in {name}={_EXAMPLES[name]}"
                raise InputError(cause) from None
        return replace(self, **changes)

    def label_of(self, rule: str, number: int) -> str:
        labels = getattr(self, f"{rule}_labels")
        return labels[number] if labels else ""

    def pairs(self, rule: str) -> tuple[Positions, Positions]:
        """The rule as two columns: each set's number, or each item, beside what it lists."""
        if rule not in self._pairs:
            entries = getattr(self, rule)
            entries = entries if rule in ("after", "allowed") else list(enumerate(entries))
            heads = np.array([head for head, _ in entries], np.int64)
            counts = [len(listed) for _, listed in entries]
            listed = np.fromiter(chain.from_iterable(listed for _, listed in entries), np.int64)
            self._pairs[rule] = np.repeat(heads, counts), listed
        return self._pairs[rule]

    @cached_property
    def _pairs(self) -> dict[str, tuple[Positions, Positions]]:
        return {}

    def about(self, items: Positions) -> "Rules":
        """Only the sets and lists that name one of these items, and without labels."""
        entries: dict[str, Any] = {}
        for rule in self.in_force:
            heads, listed = self.pairs(rule)
            if rule in ("together", "apart"):
                numbers = np.unique(heads[np.isin(listed, items)])
            else:
                is_named = np.isin(heads, items)
                if rule == "after":
                    is_named |= np.isin(listed, items)
                numbers = np.searchsorted(np.unique(heads), np.unique(heads[is_named]))
            entries[rule] = tuple(map(getattr(self, rule).__getitem__, numbers.tolist()))
        return Rules(**entries)

    def renumbered(self, new_position: Positions) -> "Rules":
        """Several items may get one position, and those at NOWHERE drop out."""
        if not self:
            return self
        new = new_position.tolist()
        changes: dict[str, Any] = {}
        for name in ("together", "apart"):
            sets = [_moved(members, new) for members in getattr(self, name)]
            kept = [number for number, members in enumerate(sets) if len(members) > 1]
            labels = getattr(self, f"{name}_labels")
            changes[name] = tuple(sets[number] for number in kept)
            changes[f"{name}_labels"] = labels and tuple(labels[number] for number in kept)
        after: dict[int, set[int]] = {}
        for item, earlier in self.after:
            after.setdefault(new[item], set()).update(set(_moved(earlier, new)) - {new[item]})
        allowed: dict[int, set[int]] = {}
        for item, groups in self.allowed:
            allowed.setdefault(new[item], set(groups)).intersection_update(groups)
        for lists in (after, allowed):
            lists.pop(NOWHERE, None)
        if self.stands_for:
            stays = new_position != NOWHERE
            counts = np.bincount(new_position[stays], np.array(self.stands_for)[stays])
            changes["stands_for"] = tuple(map(int, counts))
        return replace(self, **changes, after=as_lists(after), allowed=as_lists(allowed))


NO_RULES = Rules()


@dataclass(frozen=True)
class StartPlan:
    """An earlier solution, on the items as they are now. The codec stores the fields in this order.

    Attributes:
        group_of: For each item its group, or NOWHERE if it is new.
        locked: The groups that stay exactly as they are.
        bars: With stock: for each locked group, its bar's position in the instance's `stock`.
        shrunk: The groups of which some item is gone.
    """

    group_of: tuple[int, ...]
    locked: tuple[int, ...] = ()
    bars: tuple[int, ...] = ()
    shrunk: tuple[int, ...] = ()

    @classmethod
    def decoded(cls, stored: Sequence[Any]) -> "StartPlan":
        return cls(*map(_as_tuples, stored))

    @cached_property
    def groups(self) -> Positions:
        return np.array(self.group_of, np.int64)

    @cached_property
    def is_locked(self) -> NDArray[np.bool_]:
        """By item."""
        return np.isin(self.groups, self.locked)

    def renumbered(self, new_position: Positions) -> "StartPlan":
        """Of several items that get one position, the first that had a group decides."""
        group_of = np.full(int(new_position.max()) + 1, NOWHERE)
        placed = np.flatnonzero((new_position != NOWHERE) & (self.groups != NOWHERE))[::-1]
        group_of[new_position[placed]] = self.groups[placed]
        return replace(self, group_of=tuple(group_of.tolist()))


def positions_within(items: Positions, count: int) -> Positions:
    """For each of `count` items, its position among those; or NOWHERE."""
    new_position = np.full(count, NOWHERE)
    new_position[items] = np.arange(len(items))
    return new_position


def as_lists(lists: Mapping[int, Iterable[int]]) -> Lists:
    """In order, and without the items that list nothing."""
    entries = ((item, tuple(sorted(lists[item]))) for item in sorted(lists))
    return tuple((item, listed) for item, listed in entries if listed)


def require_few_links(count: int) -> None:
    limits.require_at_most(count, limits.MAX_RULE_LINKS, "items named in one rule")


def _moved(items: Iterable[int], new: list[int]) -> tuple[int, ...]:
    return tuple(sorted({new[item] for item in items} - {NOWHERE}))


def _as_tuples(stored: Any) -> Any:
    return tuple(map(_as_tuples, stored)) if isinstance(stored, list | tuple) else stored


def _positions(rule: str, given: Iterable[Any], count: int, thing: str = "item") -> tuple[int, ...]:
    positions = set()
    for position in given:
        if not isinstance(position, Integral) or isinstance(position, bool):
            raise TypeError
        if not 0 <= int(position) < count:
            cause = f"{rule} names the {thing} {position}; positions run from 0 to {count - 1}"
            raise InputError(cause)
        positions.add(int(position))
    return tuple(sorted(positions))


def _lists(rule: str, given: dict[Any, Any], items: int, group_names: Sequence[str]) -> Lists:
    lists = {}
    for key, listed in given.items():
        (item,) = _positions(rule, [int(key) if isinstance(key, str) else key], items)  # from TOML
        if rule == "after":
            lists[item] = _positions(rule, listed, items)
            continue
        groups = [_group_named(group, group_names) for group in listed]
        if not groups:
            raise InputError(
                f"allowed gives the item {item} no group", "Leave it out to allow all."
            )
        lists[item] = _positions(rule, groups, len(group_names) or limits.MAX_MACHINES, "group")
    return as_lists(lists)


def _group_named(given: object, names: Sequence[str]) -> object:
    if not isinstance(given, str):
        return given
    if given not in names:
        raise unknown("group", given, names)
    return names.index(given)
