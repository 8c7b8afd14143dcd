"""Packing and batching with materials, further limits and several kinds of stock.

Every limit is a dimension: the size with its kerf, each resource, and the count of items.
"""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any, ClassVar

import numpy as np

from gestui.instances import limits
from gestui.instances.constrained import ConstrainedBatchingInstance, ConstrainedInstance
from gestui.instances.errors import quoted
from gestui.instances.model import BatchingInstance, Instance, PackingInstance
from gestui.instances.rules import Rules
from gestui.solvers.core.model import MoveSettings
from gestui.solvers.kernels.arrays import NONE, Ints, indices, integers, record
from gestui.solvers.kernels.random import new_rng
from gestui.solvers.problems import constrained_kernels as kernels
from gestui.solvers.problems import first_fit_tree
from gestui.solvers.problems.bar_choice import BarTypes
from gestui.solvers.problems.base import Groups, InfeasibleError, Problem
from gestui.solvers.problems.batching import Batching, splitting_bound
from gestui.solvers.problems.capacity import CapacityProblem, martello_toth_bound
from gestui.solvers.problems.constrained_model import StockModel
from gestui.solvers.problems.cut_plan import CutPlan

FEW_LENGTHS = 2.5
_PREFERENCES = {None: kernels.NO_PREFERENCE, "offcut": kernels.OFFCUT, "patterns": kernels.PATTERNS}


class Constrained(Problem[ConstrainedInstance]):
    name = "bpp-constrained"
    traits = frozenset({"open groups", "sizes"})
    shuffles_after_mutation = True
    item_facts: ClassVar[tuple[str, ...]] = CapacityProblem.item_facts
    group_facts: ClassVar[tuple[str, ...]] = CapacityProblem.group_facts
    ignores = CapacityProblem.ignores

    @property
    def preference(self) -> str | None:
        return getattr(self.instance, "prefer", None)

    @property
    def is_timed(self) -> bool:
        return isinstance(self.instance, BatchingInstance)

    @property
    def building_steps(self) -> int:
        return self.size * (30 + min(self.size // 8, kernels.SCAN_WINDOW) * len(self.limits))

    @cached_property
    def bar_types(self) -> dict[int, BarTypes]:
        return {
            material: BarTypes.of(self.instance, material) for material in self.instance.sections
        }

    @cached_property
    def _dimensions(self) -> tuple[Ints, Ints]:
        """Sizes in the input's order, and limits. A limit that no group can reach is left out."""
        instance = self.instance
        longest = max(int(types.room.max()) for types in self.bar_types.values())
        columns = [(instance.sizes + instance.kerf, longest)]
        for used, resource in zip(instance.usage.T, instance.resources):
            if used.sum() > resource.limit or self.preference == "patterns":  # it tells them apart
                columns.append((used, resource.limit))
        most = min(int((np.cumsum(np.sort(used)) <= limit).sum()) for used, limit in columns)
        if instance.max_items and instance.max_items < most:
            columns.append((np.ones(self.size, np.int64), instance.max_items))
        return np.column_stack([used for used, _ in columns]), np.array([n for _, n in columns])

    @property
    def limits(self) -> Ints:
        return self._dimensions[1]

    @cached_property
    def sizes(self) -> Ints:
        """A row for each item, in search order."""
        return np.ascontiguousarray(self._dimensions[0][self.order])

    @cached_property
    def _input_times(self) -> Ints:
        return getattr(self.instance, "times", integers(self.size))

    @cached_property
    def times(self) -> Ints:
        return self._input_times[self.order]

    @cached_property
    def penalty(self) -> int:
        """The price of a missing bar. It makes any plan that lacks one dearer than all others."""
        penalty = 0
        can_lack = False
        for material, items in self.instance.sections.items():
            types = self.bar_types[material]
            penalty += types.too_dear(len(items))
            serves_all = (types.count == len(items)) & (types.room == types.room.max())
            can_lack = can_lack or not serves_all.any()
        limits.require_exact(penalty, self.size if can_lack else 1)
        return penalty

    def reinsertion_order(self) -> Ints:
        sizes, most = self._dimensions
        shares = sizes / most
        bulk = (shares * shares.sum(axis=0)).sum(axis=1)  # a scarce resource counts more
        return np.lexsort((-sizes[:, 0], -bulk, -self._input_times))

    def arrays(self, first_fit: bool, exponent: float) -> kernels.BinArrays:
        size = self.size
        materials = len(self.bar_types)
        kind_of = indices(size)
        if self.preference:
            kind_of = np.unique(self.sizes, axis=0, return_inverse=True)[1]
        kinds = int(kind_of.max()) + 1
        signatures = np.random.RandomState(0).randint(kernels.SIGNATURES, size=kinds, dtype="i8")
        return kernels.BinArrays(
            first_fit=first_fit,
            is_timed=self.is_timed,
            preference=_PREFERENCES[self.preference],
            exponent=exponent,
            sizes=self.sizes,
            limits=self.limits,
            weight=1.0 / self.limits,
            material=self._material(),
            times=self.times,
            signature=signatures[kind_of.ravel()],
            supply=self._supply(),
            load=integers(size, len(self.limits)),
            group_material=indices(size),
            duration=integers(size),
            pattern=integers(size),
            ranked=indices(size),
            first_waiting=indices(materials),
            next_waiting=indices(size),
            waiting_count=integers(materials),
            slot_group=indices(size),
            slot_room=integers(size),
            tree=first_fit_tree.new_tree(size),
            seen=integers(2 * size),
            rng=new_rng(0, "bars"),
        )

    def model(self, exponent: float) -> StockModel:
        instance = self.instance
        supply = self._supply()
        material_of_type = np.repeat(np.arange(len(supply.longest)), np.diff(supply.start))
        holds = (material_of_type == material_of_type[:, None]) & (
            supply.room >= supply.room[:, None]
        )
        state = record(
            makespan=np.int64, rewards=np.float64, surcharge=np.int64, is_limited=np.bool_
        )
        pieces = np.bincount(self._material())[material_of_type]
        state["is_limited"] = not self.is_timed and (supply.stocked < pieces).any()
        return StockModel(
            is_timed=self.is_timed,
            exponent=exponent,
            units=(1 / instance.size_scale.denominator, 1 / instance.objective_scale.denominator),
            sizes=self.sizes,
            limits=self.limits,
            material=self._material(),
            times=self.times,
            supply=supply,
            by_length=np.lexsort((-supply.room, material_of_type)),
            load=integers(self.size + 1, len(self.limits)),
            duration=integers(self.size + 1),
            shortest=np.full(self.size + 1, NONE),
            cheapest=supply.price[holds.argmax(axis=1)],
            needed=integers(len(supply.room) + 1),
            reward=np.zeros(self.size + 1),
            state=state,
        )

    def move_settings(self) -> MoveSettings:
        """A bar's cost is sought among the lengths, so many of them take longer."""
        lengths = max(len(types.room) for types in self.bar_types.values())
        return MoveSettings(exchange_rate=0.5, effort=max(1.0, lengths / FEW_LENGTHS))

    def _material(self) -> Ints:
        """By item of the search. The materials that have items are numbered from 0."""
        materials = self.instance.material_of[self.order]
        return np.searchsorted(list(self.bar_types), materials).astype(np.int32)

    def _supply(self) -> kernels.Supply:
        by_material = list(self.bar_types.values())
        start = np.cumsum([0, *(len(types.room) for types in by_material)])
        by_economy = [np.lexsort((-types.room, types.price / types.room)) for types in by_material]
        return kernels.Supply(
            start=start,
            room=np.concatenate([types.room for types in by_material]),
            price=np.concatenate([types.price for types in by_material]),
            stocked=np.concatenate([types.count for types in by_material]),
            by_economy=np.concatenate([first + order for first, order in zip(start, by_economy)]),
            left=integers(start[-1]),
            longest=np.array([types.room.max() for types in by_material]),
            price_unit=self._price_unit,
            penalty=self.penalty,
        )

    @property
    def _price_unit(self) -> int:
        return int(np.gcd.reduce([types.price_unit for types in self.bar_types.values()]))

    def lower_bound(self) -> int:
        """For each material, the best that any one dimension shows."""
        total = 0
        all_sizes, most = self._dimensions
        for material, items in self.instance.sections.items():
            types = self.bar_types[material]
            times = self._input_times[items]
            columns = list(zip(all_sizes[items].T, [int(types.room.max()), *most[1:].tolist()]))
            if self.is_timed:
                order = np.argsort(-times, kind="stable")
                total += max(splitting_bound(s[order], limit, times[order]) for s, limit in columns)
            else:
                bars = max(martello_toth_bound(sizes, limit) for sizes, limit in columns)
                total += min(_price_bound(types, columns[0][0], bars), types.too_dear(len(items)))
        return total

    def bound_from(self, rules: Rules) -> int:
        """Items that are all apart each need a group."""
        cheapest = min(int(types.price.min()) for types in self.bar_types.values())
        alone = self._input_times if self.is_timed else np.full(self.size, cheapest)
        return max((int(alone[list(items)].sum()) for items in rules.apart), default=0)

    def check_part(self, groups: Groups) -> None:
        self._checked_plan(groups)

    def _checked_plan(self, groups: Groups) -> CutPlan:
        instance = self.instance
        if not all(map(len, groups)):
            raise InfeasibleError(f"group {list(map(len, groups)).index(0) + 1} is empty")
        plan = CutPlan(instance, groups)
        longest = integers(len(instance.materials) or 1)
        longest[list(self.bar_types)] = [types.room.max() for types in self.bar_types.values()]
        broken = {
            "mixes materials": plan.over_groups(np.minimum, instance.material_of) != plan.material,
            "exceeds the capacity": plan.loads > longest[plan.material],
            "holds too many items": plan.counts > (instance.max_items or self.size),
        }
        for resource, used in zip(instance.resources, instance.usage.T):
            is_over = plan.over_groups(np.add, used) > resource.limit
            broken[f"exceeds the limit on {quoted(resource.name)}"] = is_over
        for fault, where in broken.items():
            if where.any():
                raise InfeasibleError(f"group {where.argmax() + 1} {fault}")
        return plan

    def objective_of(self, groups: Groups) -> int:
        return self._total(self._checked_plan(groups))

    def _total(self, plan: CutPlan) -> int:
        if self.is_timed:
            return int(plan.over_groups(np.maximum, self._input_times).sum())
        totals = (
            self.bar_types[material].total(plan.cheapest_bars[groups])
            for material, groups in plan.sections.items()
        )
        return sum(price + missing * self.penalty for missing, price in totals)

    def cost_of(self, groups: Groups) -> float:
        plan = CutPlan(self.instance, self.without_empty(groups))
        return self._total(plan) - (0.0 if self.is_timed else self._price_unit * self._reward(plan))

    def _reward(self, plan: CutPlan) -> float:
        bars = plan.cheapest_bars
        rooms = np.empty_like(plan.loads)
        offcuts = 0.0
        for material, groups in plan.sections.items():
            room = self.bar_types[material].room
            rooms[groups] = np.append(room, room.max())[bars[groups]]
            offcuts += (rooms[groups] - plan.loads[groups]).max() / (room.max() + 1)
        if self.preference == "offcut":
            return offcuts / len(self.bar_types)
        if self.preference == "patterns":
            return 1 / (1 + len(set(zip(plan.material, bars, plan.contents))))
        loads = plan.over_groups(np.add, self._dimensions[0])
        shares = (plan.loads / rooms + (loads / self.limits)[:, 1:].sum(axis=1)) / len(self.limits)
        return float(shares @ shares) / (len(bars) + 1)

    def shortage(self, groups: Groups, objective: int) -> str:
        if self.is_timed or objective < self.penalty:
            return ""
        plan = CutPlan(self.instance, groups)
        instance = self.instance
        missing = np.flatnonzero(plan.bars == NONE)
        parts = []
        for (material, length), count in Counter(
            zip(plan.material[missing].tolist(), plan.lengths[missing].tolist())
        ).items():
            name = f" {quoted(instance.materials[material])}" if instance.materials else ""
            parts.append(f"{count} x {instance.size_scale.text(length)}{name}")
        return ", ".join(parts)

    def sections(self) -> list[tuple[Ints, Instance, int]]:
        """For each material: its items, the simplest instance that they form, and the factor from
        that instance's objective to ours. Materials share nothing, so each is solved by itself.
        """
        return [(items, *self._section(m, items)) for m, items in self.instance.sections.items()]

    def _section(self, material: int, items: Ints) -> tuple[Instance, int]:
        instance = self.instance
        stock = self.instance.stock_for(material)
        changes: dict[str, object] = {"materials": (), "material_of": ()}
        if hasattr(instance, "stock"):
            changes["stock"] = tuple(replace(bar, material=None) for bar in stock)
        part = instance.part(items, **changes)
        has_one_type = (
            len(stock) == 1 and stock[0].price and self.bar_types[material].count[0] == len(items)
        )
        if self.preference or not has_one_type or len(type(self)(part).limits) > 1:
            return part, 1
        plain: dict[str, Any] = {
            "sizes": part.sizes,
            "kerf": part.kerf,
            "start_plan": part.start_plan,
        }
        plain["capacity"] = instance.usable(stock[0].length)
        if isinstance(part, ConstrainedBatchingInstance):
            return BatchingInstance(**plain, times=part.times), 1
        return PackingInstance(**plain), stock[0].price


class CuttingStock(Constrained):
    name = "stock"


class ConstrainedBatching(Constrained):
    name = "sbmp-constrained"
    shuffles_after_mutation = False
    item_facts = Batching.item_facts
    group_facts = Batching.group_facts
    ignores = Batching.ignores


def _price_bound(types: BarTypes, lengths: Ints, bars: int) -> int:
    """The cheapest `bars` bars, or the cheapest length for all pieces if bars could be split."""
    is_usable = types.room >= lengths.min()
    count = types.count * is_usable
    taken = np.diff(np.minimum(np.cumsum(count), bars), prepend=0)
    by_length = Fraction(0)
    needed = int(lengths.sum())
    offers = zip(types.price.tolist(), types.room.tolist(), count.tolist())
    for rate, length in sorted((Fraction(price, room), room * n) for price, room, n in offers):
        by_length = by_length + rate * min(needed, length)
        needed = max(0, needed - length)
    if needed or taken.sum() < bars:
        return types.too_dear(len(lengths))
    by_count = Fraction(int(taken @ types.price))
    return ceil(max(by_length, by_count) / types.price_unit) * types.price_unit
