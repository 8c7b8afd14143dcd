"""Bins as bars, fullest first."""

from collections.abc import Hashable
from functools import cached_property
from typing import TypeVar

import numpy as np

from gestui.instances.model import PackingInstance, SizedInstance
from gestui.reports.layouts.base import Facts, Layout, Span
from gestui.runs.text import printable
from gestui.solvers.kernels.arrays import Ints

Sized = TypeVar("Sized", bound=SizedInstance)


class SizedLayout(Layout[Sized]):
    @cached_property
    def loads(self) -> Ints:
        return self.totals(self.instance.sizes)

    def cuts(self, group: int) -> int:
        return self.instance.kerf * (int(self.counts[group]) - 1)

    def left_over(self, group: int) -> int:
        return self.instance.capacity - int(self.loads[group]) - self.cuts(group)

    def fill_text(self, group: int) -> str:
        return f"{100 * int(self.loads[group]) // self.instance.capacity}%"

    def filled_bar(self, group: int, width: int, leader: int | None = None) -> list[Span]:
        items, instance = self.members(group), self.instance
        whole = instance.capacity + instance.kerf
        bar = self.bar(items, instance.sizes[items] + instance.kerf, whole, width - 5, leader)
        return [*bar, (f"{self.fill_text(group):>5}", "note")]

    def facts(self, group: int) -> Facts:
        value, load = self.instance.size_scale.value, int(self.loads[group])
        kerf = {"kerf_loss": value(self.cuts(group))} if self.instance.kerf else {}
        fill = round(load / self.instance.capacity, 6)
        return {"load": value(load), "fill": fill, "waste": value(self.left_over(group)), **kerf}

    def item_facts(self, item: int) -> Facts:
        return {"size": self.instance.size_scale.value(self.instance.sizes[item])}

    def item_text(self, item: int) -> str:
        size = self.instance.size_scale.text(self.instance.sizes[item])
        return f"{printable(self.instance.label(item))} ({size})" if self.instance.labels else size

    def group_text(self, group: int) -> str:
        text = self.instance.size_scale.text
        cuts = f", cuts {text(self.cuts(group))}" if self.instance.kerf else ""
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

    def summary(self) -> str:
        instance, bins, text = (
            self.instance,
            self.solution.group_count,
            self.instance.size_scale.text,
        )
        load, cuts = int(self.loads.sum()), instance.kerf * (len(instance) - bins)
        fill, waste = (
            100 * load / (bins * instance.capacity),
            bins * instance.capacity - load - cuts,
        )
        sawn = f", cuts {text(cuts)}" if cuts else ""
        return f"{super().summary()}, fill {fill:.1f}%{sawn}, waste {text(waste)}"
