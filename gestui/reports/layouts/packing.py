"""Bins as bars, fullest first."""

from collections.abc import Hashable
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from gestui.instances.model import PackingInstance, SizedInstance
from gestui.reports.layouts.base import Facts, Layout, Shape, Span
from gestui.runs.text import printable
from gestui.solvers.kernels.arrays import Floats, Ints

Sized = TypeVar("Sized", bound=SizedInstance)


class SizedLayout(Layout[Sized]):
    foremost_word = "largest"
    draws_bars = True

    @cached_property
    def loads(self) -> Ints:
        return self.totals(self.instance.sizes)

    def length(self, group: int) -> int:
        """Of the group's bar."""
        return self.instance.capacity

    def lengths(self) -> Ints:
        """Of all groups' bars."""
        return np.full(self.solution.group_count, self.instance.capacity)

    @cached_property
    def shape(self) -> Shape:
        kerf = self.instance.kerf
        return Shape(
            heights=(self.instance.sizes + kerf).astype(float),
            room=(self.lengths() + kerf).astype(float),  # k items need only k - 1 cuts
            top_label="full",
            figure_name="%",
            figures=np.floor(100.0 * self.loads / self.lengths()),
            free_word="free room",
        )

    def brief(self, item: int) -> str:
        return self.instance.size_scale.number(self.instance.sizes[item])

    def cuts(self, group: int) -> int:
        return self.instance.kerf * (int(self.counts[group]) - 1)

    @property
    def has_cuts(self) -> bool:
        return bool(self.instance.kerf or getattr(self.instance, "trim", 0))

    def left_over(self, group: int) -> int:
        return self.length(group) - int(self.loads[group]) - self.cuts(group)

    def fill_text(self, group: int) -> str:
        return f"{100 * int(self.loads[group]) // self.length(group)}%"

    def filled_bar(self, group: int, width: int, leader: int | None = None) -> list[Span]:
        items = self.members(group)
        instance = self.instance
        whole = self.length(group) + instance.kerf
        bar = self.bar(items, instance.sizes[items] + instance.kerf, whole, width - 5, leader)
        return [*bar, (f"{self.fill_text(group):>5}", "note")]

    def facts(self, group: int) -> Facts:
        value = self.instance.size_scale.value
        load = int(self.loads[group])
        kerf = {"kerf_loss": value(self.cuts(group))} if self.has_cuts else {}
        fill = round(load / self.length(group), 6)
        return {"load": value(load), "fill": fill, "waste": value(self.left_over(group)), **kerf}

    def item_facts(self, item: int) -> Facts:
        return {"size": self.instance.size_scale.value(self.instance.sizes[item])}

    def item_text(self, item: int) -> str:
        size = self.instance.size_scale.text(self.instance.sizes[item])
        return f"{printable(self.instance.label(item))} ({size})" if self.instance.labels else size

    def group_text(self, group: int) -> str:
        text = self.instance.size_scale.text
        cuts = f", saw loss {text(self.cuts(group))}" if self.has_cuts else ""
        return f"fill {self.fill_text(group)}{cuts}, waste {text(self.left_over(group))}"

    def captions(self, item: int) -> list[str]:
        size = self.instance.size_scale.number(self.instance.sizes[item])
        name = printable(self.instance.label(item))
        return [f"{name} {size}", name, size] if self.instance.labels else [size]


class PackingLayout(SizedLayout[PackingInstance]):
    problem = "bpp"
    folds = True

    def pattern(self, group: int) -> Hashable:
        return tuple(sorted(map(self.item_text, self.members(group))))

    def item_rank(self) -> Ints:
        return -self.instance.sizes

    def group_order(self) -> Ints:
        return np.argsort(-self.loads, kind="stable")

    def draw(self, group: int, width: int) -> list[Span]:
        return self.filled_bar(group, width)

    @cached_property
    def costs(self) -> Floats:
        """A bin costs more than any fill can make up for."""
        return 2 - (self.loads / self.lengths()) ** 2

    def change_text(self, group: int, earlier: Self, former: int) -> str:
        now = self.fill_text(group)
        before = earlier.fill_text(former)
        if self.length(group) != earlier.length(former):
            text = self.instance.size_scale.text
            return f"now takes {text(self.length(group))}, not {text(earlier.length(former))}"
        if now == before:
            return "is now fuller" if self.loads[group] > earlier.loads[former] else "is less full"
        return f"is now {now} full, not {before}"

    def purchases(self) -> list[str]:
        return [f"{self.solution.group_count:,} x {self.instance.size_scale.text(self.length(0))}"]

    def total_length(self) -> int:
        return self.solution.group_count * self.instance.capacity

    def total_cuts(self) -> int:
        return self.instance.kerf * (len(self.instance) - self.solution.group_count)

    def summary(self) -> str:
        text = self.instance.size_scale.text
        load = int(self.loads.sum())
        length = self.total_length()
        cuts = self.total_cuts()
        sawn = f", saw loss {text(cuts)}" if cuts else ""
        waste = text(length - load - cuts)
        return f"{super().summary()}, fill {100 * load / length:.1f}%{sawn}, waste {waste}"
