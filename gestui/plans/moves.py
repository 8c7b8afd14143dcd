"""Items in the hand: where they may go, and which limit or rule forbids the rest.

A screen asks about every group in sight, so the answer comes from the two groups concerned.
The whole plan is checked when the items are dropped.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from gestui.instances.breaches import rule_breaches
from gestui.instances.constrained import StockInstance
from gestui.instances.errors import InputError
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import SizedInstance
from gestui.instances.rule_checks import NoRoomError, bundles, named
from gestui.instances.rules import NO_RULES
from gestui.plans.plan import Plan
from gestui.runs.text import counted, printable
from gestui.solvers.kernels.arrays import Flags, Ints


class Hand:
    def __init__(self, plan: Plan, items: Collection[int]) -> None:
        """Items that go together are picked up together. Raises InputError for locked ones."""
        self.plan = plan
        self._instance = plan.instance.placed
        self._bundle_of = bundles(self._instance.rules, len(self._instance))
        self._bare = replace(self._instance, rules=NO_RULES, start_plan=None, labels=())
        self._count_limits = plan.problem.count_limits()
        self._stock_objections: dict[object, str] = {}
        self._room_objections: dict[object, str] = {}
        self.items = self._with_partners(items)
        self.homes = set(plan.group_of[self.items].tolist())
        self.objection = cache(self._objection)
        for home in self.homes:
            if plan.is_locked[home]:
                raise InputError(f"{plan.name_of(home)} is locked", "Press l to unlock it.")

    @property
    def new_group(self) -> int | None:
        """The number that a further group would have, where their number is free."""
        return None if self._instance.fixed_groups else self.plan.solution.group_count

    @property
    def text(self) -> str:
        return self._text_of(self.items)

    def groups_worth_trying(self, is_swap: bool) -> Ints:
        """Among thousands of full bins, the sizes alone rule out nearly all."""
        if is_swap:
            return np.setdiff1d(self.plan.group_of[self._may_swap], list(self.homes))
        groups = np.arange(self.plan.solution.group_count + (self.new_group is not None))
        if not isinstance(self._instance, SizedInstance):
            return groups
        has_room = self._room(self._instance) >= self._instance.sizes[self.items].sum()
        return groups[has_room | np.isin(groups, list(self.homes))]

    def swaps_with(self, other: int) -> bool:
        group = int(self.plan.group_of[other])
        return bool(self._may_swap[other]) and not self.objection(group, other)

    @cached_property
    def _may_swap(self) -> Flags:
        """By item, as far as the sizes tell."""
        sized = self._instance
        if not isinstance(sized, SizedInstance) or sized.rules.together:
            return np.ones(len(sized), np.bool_)
        room = self._room(sized)
        growth = sized.sizes[self.items].sum() - sized.sizes  # of the other item's group
        return (growth <= room[self.plan.group_of]) & (-growth <= room[min(self.homes)])

    def _room(self, sized: SizedInstance) -> Ints:
        """By group, and then for a new one. Cuts are not counted, so there may be less."""
        return sized.capacity - np.append(self.plan.layout.totals(sized.sizes), 0)

    def dropped(self, group: int, other: int | None = None) -> Plan:
        """Into that group; with `other`, in exchange for that item. Raises InputError."""
        if objection := self.objection(group, other):
            raise InputError(objection)
        deed = f"Moved {self.text} to {self._name_of(group)}."
        if other is not None:
            deed = f"Swapped {self.text} with {self._text_of(self._with_partners([other]))}."
        return self.plan.regrouped(self._grouping(group, other), deed)

    def _objection(self, group: int, other: int | None = None) -> str:
        """Empty if the items may go there."""
        if self.homes == {group}:
            return "it is there already"
        if other is not None and len(self.homes) > 1:
            return "a swap takes items of one group"
        if group != self.new_group and self.plan.is_locked[group]:
            return f"{self._name_of(group)} is locked"
        group_of = self._grouping(group, other)
        return next(filter(None, self._objections(group_of, group, other is not None)), "")

    def _objections(self, group_of: Ints, group: int, is_swap: bool) -> Iterator[str]:
        members = {g: np.flatnonzero(group_of == g) for g in (group, *self.homes)}
        for changed, items in members.items():
            yield self._wrong_count(changed, len(items))
        yield self._lack_of_room(members[group])
        for home in self.homes:
            if is_swap and (why := self._lack_of_room(members[home])):
                yield f"in {self._name_of(home)}, {why}"
        if rules := self._instance.rules:
            moved = np.flatnonzero(group_of != self.plan.group_of)
            for breach in rule_breaches(rules.about(moved), group_of):
                yield f"rule {breach.rule}: {printable(breach.text(self._instance))}"
        if self._instance.has_users_code:
            yield self._whole_objection(group_of)
        if isinstance(self._instance, StockInstance):
            yield self._lack_of_stock(self._instance, group_of, members)

    def _lack_of_room(self, members: Ints) -> str:
        """Bars in sight often hold the same sizes, so each such filling is judged once."""
        if not isinstance(self._bare, SizedInstance):
            return self._judge_room(members)
        needs = (getattr(self._bare, name, ()) for name in ("sizes", "material_of", "usage"))
        rows = np.column_stack([need[members] for need in needs if len(need)]).tolist()
        filling = tuple(sorted(map(tuple, rows)))
        if filling not in self._room_objections:
            self._room_objections[filling] = self._judge_room(members)
        return self._room_objections[filling]

    def _judge_room(self, members: Ints) -> str:
        try:
            if isinstance(self._bare, SizedInstance):
                self._bare.part(members).require_room_for(np.zeros(len(members), np.int64))
            elif not isinstance(self._bare, GroupingInstance):  # whose room is only a count
                bundle_of = np.arange(len(self._bare))
                bundle_of[members] = members[0]
                self._bare.require_room_for(bundle_of)
        except NoRoomError as error:
            return printable(f"together they {error.why}")
        return ""

    def _wrong_count(self, group: int, count: int) -> str:
        least, most = self._count_limits[group % len(self._count_limits)]
        word = self._instance.item_word
        if count > most:
            return f"{self._name_of(group)} takes {counted(most, word)} at most"
        if count < least and (count or self._instance.fixed_groups):
            return f"{self._name_of(group)} needs {counted(least, word)} at least"
        return ""

    def _lack_of_stock(self, stock: StockInstance, group_of: Ints, members: dict[int, Ints]) -> str:
        """It depends only on which kinds of bar would serve, so few moves need the whole check."""
        if all(bar.count is None for bar in stock.stock):
            return ""

        def kinds_for(items: Ints) -> tuple[object, ...]:
            if not len(items):
                return ()
            needed = stock.sizes[items].sum() + stock.kerf * (len(items) - 1)
            bars = stock.stock_for(int(stock.material_of[items[0]]))
            return tuple(bar for bar in bars if stock.usable(bar.length) >= needed)

        before = (np.flatnonzero(self.plan.group_of == group) for group in members)
        key = tuple(map(kinds_for, (*before, *members.values())))
        if key not in self._stock_objections:
            self._stock_objections[key] = self._whole_objection(group_of)
        return self._stock_objections[key]

    def _whole_objection(self, group_of: Ints) -> str:
        try:
            self.plan.regrouped(group_of, "")
        except InputError as error:
            return printable(error.cause)
        return ""

    def _grouping(self, group: int, other: int | None) -> Ints:
        group_of = self.plan.group_of.copy()
        if other is not None:
            group_of[self._with_partners([other])] = min(self.homes)
        group_of[self.items] = group
        return group_of

    def _with_partners(self, items: Collection[int]) -> list[int]:
        if not self._instance.rules.together:
            return sorted(items)
        return list(np.flatnonzero(np.isin(self._bundle_of, self._bundle_of[list(items)])).tolist())

    def _name_of(self, group: int) -> str:
        if group == self.new_group:
            return f"a new {self._instance.group_word}"
        return self.plan.name_of(group)

    def _text_of(self, items: list[int]) -> str:
        if len(items) == 1:
            return self.plan.layout.item_text(items[0])
        if len(items) < 4 and self._instance.labels:
            return printable(named(self._instance, items))
        return counted(len(items), self._instance.item_word)
