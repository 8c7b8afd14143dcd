"""A user's own groups: each one's cost, and its items by name."""

import math
from functools import cached_property
from typing import Self

import numpy as np
from rich.cells import cell_len

from gestui.instances.float_scale import tidy
from gestui.instances.grouping import GroupingInstance
from gestui.reports.layouts.base import Facts, Layout, Shape, Span
from gestui.runs.text import counted, fitted, printable
from gestui.solvers.kernels.arrays import Floats, Ints

ROW_HEAD = 8  # the most cells that a row's number takes


class GroupingLayout(Layout[GroupingInstance]):
    problem = "grouping"
    narrowest = 80

    @property
    def keeps_group_order(self) -> bool:  # type: ignore[override]
        return bool(self.instance.groups)

    @cached_property
    def _costs(self) -> list[str]:
        return [f"{cost:.6g}" if cost < math.inf else "unfit" for cost in self.solution.costs]

    @cached_property
    def shape(self) -> Shape:
        """Where sizes are limited, the places that are left show as free."""
        room = self.counts.astype(float)
        if self.instance.sizes:
            most = np.resize([most for _, most in self.instance.size_ranges], len(room))
            room = np.maximum(room, np.where(most < len(self.instance), most, 0))
        return Shape(
            heights=np.ones(len(self.instance)),
            room=room,
            top_label=f"{room.max():.0f}"[:4],
            figure_name="cost",
            figures=np.nan_to_num(self.solution.costs, posinf=0.0),
            free_word="free places" if (room > self.counts).any() else "",
        )

    @property
    def costs(self) -> Floats:
        return self.shape.figures

    def change_text(self, group: int, earlier: Self, former: int) -> str:
        gain = earlier.costs[former] - self.costs[group]
        return f"now costs {abs(gain):.4g} {'less' if gain > 0 else 'more'}"

    def group_order(self) -> Ints:
        if self.instance.groups:
            return np.arange(self.solution.group_count)
        return np.argsort(-self.counts, kind="stable")

    @cached_property
    def _headings(self) -> list[str]:
        return self.aligned(list(map(printable, self.instance.group_names)))

    def heading(self, row: int) -> str:
        return self._headings[row] if self.instance.group_names else super().heading(row)

    def draw(self, group: int, width: int) -> list[Span]:
        cost = f"cost {self._costs[group]:>{max(map(len, self._costs))}}  "[:width]
        names = ", ".join(map(self.marked_text, self.members(group)[:width])) or "empty"
        return [(cost, "note"), (fitted(names, width - len(cost)), "other-item")]

    def lists_all(self, group: int, width: int) -> bool:
        head = cell_len(self.heading(group)) + 3 if self.instance.group_names else ROW_HEAD
        row = "".join(text for text, _ in self.draw(group, width - head))
        return not self.counts[group] or self.contents(group, None) in row

    def facts(self, group: int) -> Facts:
        names = self.instance.group_names
        facts: Facts = {"name": names[group]} if names else {}
        return facts | {"cost": tidy(self.solution.costs[group]), "size": int(self.counts[group])}

    def item_facts(self, item: int) -> Facts:
        return {}

    def group_text(self, group: int) -> str:
        return f"{super().group_text(group)}, cost {self._costs[group]}"

    def summary(self) -> str:
        objective = self.instance.objective_scale.text(self.solution.objective)
        groups = counted(int(np.count_nonzero(self.counts)), "group")
        return f"{groups}, {self.instance.objective_word} {objective}"
