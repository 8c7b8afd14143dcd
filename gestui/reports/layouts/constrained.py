"""Groups under constraints: a section for each material, bars to scale, and a gauge a limit."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
from rich.cells import cell_len

from gestui.instances.constrained import (
    ConstrainedBatchingInstance,
    ConstrainedInstance,
    ConstrainedPackingInstance,
    Resource,
    StockInstance,
)
from gestui.reports.layouts.base import Facts, Span
from gestui.reports.layouts.batching import BatchingLayout
from gestui.reports.layouts.packing import PackingLayout, SizedLayout
from gestui.runs.text import counted, fitted, printable
from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.problems.cut_plan import CutPlan

Constrained = TypeVar("Constrained", bound=ConstrainedInstance)
GAUGE_CELLS = 5
WIDEST_NAME = 14


class ConstrainedLayout(SizedLayout[Constrained]):
    @cached_property
    def plan(self) -> CutPlan:
        return CutPlan(self.instance, self.solution.groups)

    @cached_property
    def gauges(self) -> list[tuple[Resource, Ints]]:
        """Each further limit, with what every group uses of it."""
        instance = self.instance
        gauges = list(zip(instance.resources, map(self.totals, instance.usage.T)))
        if instance.max_items:
            gauges.append((Resource(f"{instance.item_word}s", instance.max_items), self.counts))
        return gauges

    def least_width(self) -> int:
        return self.narrowest + self._name_width + sum(self._gauge_widths[:4])

    @cached_property
    def _name_width(self) -> int:
        names = self.instance.materials if len(self.instance.materials) > 1 else ()
        return min(WIDEST_NAME, max(map(cell_len, map(printable, names)), default=-1)) + 1

    @cached_property
    def _gauge_widths(self) -> list[int]:
        return [min(6, cell_len(resource.name)) + GAUGE_CELLS + 4 for resource, _ in self.gauges]

    def material(self, group: int) -> str:
        return self.instance.material_name(int(self.plan.material[group]))

    def section(self, row: int) -> str:
        return printable(self.material(int(self.rows[row][0]))) if self._name_width else ""

    def group_order(self) -> Ints:
        order = super().group_order()
        return order[np.argsort(self.plan.material[order], kind="stable")]

    def draw(self, group: int, width: int) -> list[Span]:
        name_width = min(self._name_width, width // 5) if self.names_sections else 0
        name = fitted(printable(self.material(group)), name_width - 1) + " " if name_width else ""
        gauges = self._draw_gauges(group, (width - name_width) * 2 // 5)
        left = width - name_width - sum(cell_len(text) for text, _ in gauges)
        return [(name, "note"), *self.draw_sizes(group, left), *gauges]

    def draw_sizes(self, group: int, width: int) -> list[Span]:
        raise NotImplementedError

    def _draw_gauges(self, group: int, most: int) -> list[Span]:
        """`cpu [###..]` for each limit. Where that is too wide, a digit for each gives tenths."""
        shares = [int(used[group]) / resource.limit for resource, used in self.gauges]
        if sum(self._gauge_widths) > most:
            digits = "".join("#" if share == 1 else str(int(10 * share)) for share in shares)
            return [(f" {digits}"[:most], "leader")]
        spans = []
        for (resource, _), share, width in zip(self.gauges, shares, self._gauge_widths):
            cells = GAUGE_CELLS if share == 1 else min(GAUGE_CELLS - 1, round(share * GAUGE_CELLS))
            spans += [(f" {fitted(printable(resource.name), width - GAUGE_CELLS - 4)} [", "frame")]
            spans += [
                ("#" * cells, "leader"),
                ("." * (GAUGE_CELLS - cells), "free"),
                ("]", "frame"),
            ]
        return spans

    def facts(self, group: int) -> Facts:
        facts: Facts = {"material": self.material(group)} if self.instance.materials else {}
        for resource, used in self.gauges[: len(self.instance.resources)]:
            facts[f"use of {resource.name}"] = resource.scale.value(used[group])
        return super().facts(group) | facts

    def item_facts(self, item: int) -> Facts:
        resources = zip(self.instance.resources, self.instance.usage[item])
        used = {
            f"use of {resource.name}": resource.scale.value(value) for resource, value in resources
        }
        return super().item_facts(item) | used

    @cached_property
    def _has_lookalikes(self) -> bool:
        """Whether two items have one name and one size, and yet use the limits differently."""
        instance = self.instance
        if not instance.resources:
            return False
        looks = list(zip(instance.labels or [""] * len(instance), instance.sizes.tolist()))
        return len(set(zip(looks, map(tuple, instance.usage.tolist())))) > len(set(looks))

    def item_text(self, item: int) -> str:
        text = super().item_text(item)
        if not self._has_lookalikes:
            return text
        return f"{text} [{printable(self.instance.usage_text(self.instance.usage[item]))}]"

    def group_text(self, group: int) -> str:
        used = [resource.use_text(int(values[group])) for resource, values in self.gauges]
        name = [self.material(group)] if self._name_width and self.names_sections else []
        return printable(", ".join([*name, super().group_text(group), *used]))

    def legend(self) -> str:
        tenths = "a digit is a limit's use in tenths" if len(self.gauges) > 2 else ""
        return "; ".join(filter(None, [super().legend(), tenths]))


class ConstrainedBatchingLayout(ConstrainedLayout[ConstrainedBatchingInstance], BatchingLayout):
    problem = "sbmp-constrained"

    def draw_sizes(self, group: int, width: int) -> list[Span]:
        return BatchingLayout.draw(self, group, width)


class ConstrainedPackingLayout(ConstrainedLayout[ConstrainedPackingInstance], PackingLayout):
    problem = "bpp-constrained"

    def length(self, group: int) -> int:
        return int(self.plan.lengths[group])

    def lengths(self) -> Ints:
        return self.plan.lengths

    def cuts(self, group: int) -> int:
        """The trim counts too."""
        return super().cuts(group) + 2 * self.instance.trim

    def pattern(self, group: int) -> Hashable:
        used = tuple(int(values[group]) for _, values in self.gauges)
        return (
            int(self.plan.material[group]),
            int(self.plan.bars[group]),
            used,
            super().pattern(group),
        )

    def group_order(self) -> Ints:
        return np.lexsort((-self.loads, -self.plan.lengths, self.plan.material))

    def draw_sizes(self, group: int, width: int) -> list[Span]:
        return self.filled_bar(group, width)

    def summary(self) -> str:
        preferred = ""
        if self.instance.prefer == "offcut":
            preferred = f", longest offcut {self.instance.size_scale.text(self.plan.offcuts.max())}"
        elif self.instance.prefer == "patterns":
            preferred = f", {counted(self.plan.pattern_count(), 'pattern')}"
        return super().summary() + preferred

    def purchases(self) -> list[str]:
        entries = []
        for material, groups in self.plan.sections.items():
            name = printable(self.instance.material_name(material))
            bars = self._bars_text(groups.tolist())
            entries.append(f"{name}: {bars}" if name else bars)
        return entries

    def _bars_text(self, groups: list[int]) -> str:
        return f"{len(groups):,} x {self.instance.size_scale.text(self.instance.capacity)}"

    def total_length(self) -> int:
        return int(self.plan.lengths.sum())

    def total_cuts(self) -> int:
        return super().total_cuts() + 2 * self.instance.trim * self.solution.group_count


class StockLayout(ConstrainedPackingLayout):
    problem = "stock"
    instance: StockInstance

    @cached_property
    def _length_width(self) -> int:
        lengths = np.unique(self.plan.lengths).tolist()
        return 2 + max(len(self.instance.size_scale.number(length)) for length in lengths)

    def draw_sizes(self, group: int, width: int) -> list[Span]:
        """A shorter bar is drawn shorter. A `!` marks one that the stock lacks."""
        mark = "!" if self.plan.stock[group].count == 0 else " "
        length = f"{self.instance.size_scale.number(self.length(group))}{mark}"
        whole = max(0, width - self._length_width - 4)
        cells = min(whole, max(4, round(whole * self.length(group) / self.plan.lengths.max())))
        *bar, fill = self.filled_bar(group, cells + 5)
        return [
            (length.rjust(self._length_width - 1), "note"),
            *bar,
            (" " * (whole - cells), "note"),
            fill,
        ]

    def facts(self, group: int) -> Facts:
        bar = self.plan.stock[group]
        instance = self.instance
        length = instance.size_scale.value(bar.length)
        price = instance.price_scale.value(bar.price)
        return super().facts(group) | {"stock": length, "price": price}

    def group_text(self, group: int) -> str:
        return (
            f"from {self.instance.size_scale.text(self.length(group))}, {super().group_text(group)}"
        )

    def summary(self) -> str:
        if self.solution.shortage:
            return f"short of {printable(self.solution.shortage)}"
        price = self.instance.objective_scale.text(self.solution.objective)
        return f"price {price}, {super().summary()}"

    @cached_property
    def costs(self) -> Floats:
        """The fill only breaks ties between prices."""
        prices = np.array([bar.price for bar in self.plan.stock], np.float64)
        return prices + super().costs / 4

    def _bars_text(self, groups: list[int]) -> str:
        size = self.instance.size_scale.text
        price = self.instance.objective_scale.text
        are_lengths = all(bar.price in (0, bar.length) for bar in self.instance.stock)
        texts = []
        for bar, count in Counter(map(self.plan.stock.__getitem__, groups)).most_common():
            each = "" if are_lengths else f" at {price(bar.price)}"
            texts.append(f"{count:,} x {size(bar.length)}{each if bar.price else ' in stock'}")
        return ", ".join(texts)

    def section_text(self, rows: Sequence[int]) -> str:
        bars = Counter(self.plan.stock[group] for row in rows for group in self.rows[row])
        size = self.instance.size_scale.text
        price = self.instance.objective_scale.text
        taken = ", ".join(f"{count} x {size(bar.length)}" for bar, count in bars.items())
        return f"{taken}; price {price(sum(bar.price * count for bar, count in bars.items()))}"
