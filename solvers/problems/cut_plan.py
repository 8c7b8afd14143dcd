"""A solution under constraints in plain Python: each group's material, bar, load and offcut."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from gestui.instances.constrained import ConstrainedInstance, Stock, StockInstance
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems.bar_choice import BarTypes, with_fewest_patterns, with_longest_offcut
from gestui.solvers.problems.base import Groups


class CutPlan:
    def __init__(self, instance: ConstrainedInstance, groups: Groups) -> None:
        """No group may be empty."""
        self.instance = instance
        self.groups = groups
        self.counts = np.array(list(map(len, groups)), np.int64)
        self._items = np.fromiter(chain.from_iterable(groups), np.int64)
        self._starts = np.cumsum(self.counts) - self.counts
        self.material = self.over_groups(np.maximum, instance.material_of)
        self.loads = self.over_groups(np.add, instance.sizes + instance.kerf)

    def over_groups(self, operation: np.ufunc, values: Ints) -> Ints:
        """The sum, the maximum or the minimum of the items' values in each group."""
        if not len(self._items):
            return values[:0]
        return operation.reduceat(values[self._items], self._starts)

    @cached_property
    def sections(self) -> dict[int, Ints]:
        """The groups of each material."""
        order = np.argsort(self.material, kind="stable")
        present, starts = np.unique(self.material[order], return_index=True)
        return dict(zip(present.tolist(), np.split(order, starts[1:])))

    @cached_property
    def contents(self) -> list[Hashable]:
        """What a group holds, whatever the items' names. With the bar, this is its pattern."""
        rows = np.column_stack([self.instance.sizes, self.instance.usage]).tolist()
        return [tuple(sorted(tuple(rows[item]) for item in group)) for group in self.groups]

    @cached_property
    def cheapest_bars(self) -> Ints:
        """For each group, a position in its material's stock, or NONE if no bar is left for it."""
        bars = self._locked_bars.copy()
        for types, groups in self._free_sections():
            bars[groups] = types.cheapest(self.loads[groups])
        return bars

    @cached_property
    def _locked_bars(self) -> Ints:
        """NONE for the groups that are not locked."""
        bars = np.full(len(self.groups), NONE)
        start = self.instance.start_plan
        if start and start.bars:
            bar_of = dict(zip(start.locked, start.bars))
            for group, first in enumerate(self._items[self._starts].tolist()):
                if (bar := bar_of.get(start.group_of[first])) is not None:
                    bars[group] = self._place_of(bar, int(self.material[group]))
        return bars

    def _place_of(self, bar: int, material: int) -> int:
        """In its material's stock. Two entries may be equal, and yet have a count each."""
        assert isinstance(self.instance, StockInstance)
        entry = self.instance.stock[bar]
        return [own is entry for own in self.instance.stock_for(material)].index(True)

    def _free_sections(self) -> Iterator[tuple[BarTypes, Ints]]:
        """For each material: the stock that locked bars leave, and the other groups."""
        for material, groups in self.sections.items():
            types = BarTypes.of(self.instance, material)
            locked = self._locked_bars[groups]
            taken = np.bincount(locked[locked != NONE], minlength=len(types.count))
            if NONE in locked:
                yield replace(types, count=types.count - taken), groups[locked == NONE]

    @cached_property
    def bars(self) -> Ints:
        """As `cheapest_bars`, and of the same price, but with the instance's preference heeded."""
        bars = self.cheapest_bars.copy()
        prefer = getattr(self.instance, "prefer", None)
        if not prefer or NONE in bars:
            return bars
        for types, groups in self._free_sections():
            loads = self.loads[groups]
            if prefer == "offcut":
                bars[groups] = with_longest_offcut(types, loads, bars[groups])
            else:
                contents = [self.contents[group] for group in groups.tolist()]
                bars[groups] = with_fewest_patterns(types, loads, bars[groups], contents)
        return bars

    @cached_property
    def stock(self) -> list[Stock]:
        """Each group's bar. A missing one is the shortest kind that would do, with a count of 0."""
        kinds = {material: self.instance.stock_for(material) for material in self.sections}
        return [
            kinds[material][bar] if bar != NONE else self._missing(kinds[material], load)
            for material, bar, load in zip(
                self.material.tolist(), self.bars.tolist(), self.loads.tolist()
            )
        ]

    def _missing(self, kinds: list[Stock], load: int) -> Stock:
        usable = self.instance.usable
        kerf = self.instance.kerf
        length = min(bar.length for bar in kinds if usable(bar.length) + kerf >= load)
        return Stock(length=length, price=0, count=0)

    @cached_property
    def lengths(self) -> Ints:
        return np.array([bar.length for bar in self.stock], np.int64)

    @cached_property
    def offcuts(self) -> Ints:
        """What is left between the last piece's cut and the trim at the far end."""
        return np.maximum(0, self.lengths + self.instance.usable(0) - self.loads)

    def pattern(self, group: int) -> Hashable:
        return int(self.material[group]), int(self.bars[group]), self.contents[group]

    def pattern_count(self) -> int:
        return len(set(map(self.pattern, range(len(self.groups)))))
