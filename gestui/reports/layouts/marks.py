"""How layouts and exports show an instance's rules and locks."""

from functools import cached_property

import numpy as np

from gestui.instances.model import Instance
from gestui.runs.text import printable
from gestui.solvers.core.rule_tables import new_lists, topological_order
from gestui.solvers.kernels.arrays import Ints

SIGNS = {"together": "&", "apart": "!", "after": "^", "allowed": "@"}
LOCK = "L"
MOST_NAMED = 20  # in a cell of an export


class Marks:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.rules = instance.rules

    @cached_property
    def _entries(self) -> dict[str, dict[int, list[int]]]:
        """By rule and item: the numbers of its sets, or what it lists."""
        entries: dict[str, dict[int, list[int]]] = {}
        for rule in self.rules.in_force:
            heads, listed = (column.tolist() for column in self.rules.pairs(rule))
            pairs = zip(heads, listed) if rule in ("after", "allowed") else zip(listed, heads)
            entries[rule] = {}
            for item, entry in pairs:
                entries[rule].setdefault(item, []).append(entry)
        return entries

    def signs(self, item: int) -> str:
        return "".join(SIGNS[rule] for rule, entries in self._entries.items() if item in entries)

    def words(self, item: int) -> str:
        """The signs with the labels of the item's sets, such as ` &door`."""
        words = ""
        for rule, entries in self._entries.items():
            if item in entries:
                numbers = entries[item][:3] if rule in ("together", "apart") else []
                labels = filter(None, (self.rules.label_of(rule, n) for n in numbers))
                words += f" {SIGNS[rule]}{'/'.join(labels)}"
        return printable(words)

    def facts(self, item: int) -> dict[str, str]:
        """A column for each rule in force."""
        facts = {}
        for rule, entries in self._entries.items():
            names = self._names(rule, item, entries.get(item, []))
            more = "; ..." if len(names) > MOST_NAMED else ""
            facts[rule] = "; ".join(names[:MOST_NAMED]) + more
        return facts

    def _names(self, rule: str, item: int, entries: list[int]) -> list[str]:
        label = self.instance.label
        if rule == "after":
            return list(dict.fromkeys(map(label, entries)))
        if rule == "allowed":
            return [self.instance.names_of_groups[group] for group in entries]
        names: list[str] = []
        for number in entries[: MOST_NAMED + 1]:
            own = self.rules.label_of(rule, number)
            members = getattr(self.rules, rule)[number][: MOST_NAMED + 2]
            names += [own] if own else [label(other) for other in members if other != item]
        return list(dict.fromkeys(names))

    def is_locked(self, items: list[int]) -> bool:
        plan = self.instance.start_plan
        return bool(plan and items and plan.is_locked[items[0]])

    def legend(self) -> str:
        words = {"after": "after another", "allowed": "only in some"}
        parts = [f"{SIGNS[rule]} {words.get(rule, rule)}" for rule in self.rules.in_force]
        if self.instance.has_locks:
            parts.append(f"{LOCK} locked")
        return ", ".join(parts)

    def in_working_order(self, rank: Ints) -> Ints:
        """The rank, changed so that each item stands behind those that it comes after."""
        if not self.rules.after:
            return rank
        later, earlier = self.rules.pairs("after")
        followers = new_lists(earlier, later, len(rank))
        return np.argsort(topological_order(followers, np.argsort(rank, kind="stable")))
