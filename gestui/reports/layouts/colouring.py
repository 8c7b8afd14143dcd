"""Colour classes, largest first: a bar for the size, then the vertices."""

import numpy as np
from rich.cells import cell_len

from gestui.instances.division import divide_up
from gestui.instances.model import ColouringInstance
from gestui.reports.layouts.base import Facts, Layout, Span
from gestui.runs.text import fitted
from gestui.solvers.kernels.arrays import Ints


class ColouringLayout(Layout[ColouringInstance]):
    problem = "colouring"
    narrowest = 100
    foremost_word = "most connected"

    def group_order(self) -> Ints:
        return np.argsort(-self.counts, kind="stable")

    def draw(self, group: int, width: int) -> list[Span]:
        cells = max(1, width // 6)
        size = int(self.counts[group])
        largest = int(self.counts.max())
        filled = divide_up(size * cells, largest)
        count = f" {size:>{len(str(largest))}} "
        spans = [("#" * filled, "item"), ("." * (cells - filled), "free"), (count, "note")]
        left = width - cells - len(count)
        for vertex in self.members(group)[:width]:
            loose = self.is_reinserted(vertex)
            name = f" {self.marked_text(vertex)}"
            if cell_len(name) > left - 4:
                return [*spans, (fitted(" ...", left), "note")]
            spans.append((name, "reinserted" if loose else "other-item"))
            left -= cell_len(name)
        return [*spans, (" " * left, "free")]

    def facts(self, group: int) -> Facts:
        return {"vertices": int(self.counts[group])}

    def item_facts(self, item: int) -> Facts:
        return {}

    def item_text(self, item: int) -> str:
        return super().item_text(item) if self.instance.labels else str(item + 1)

    brief = item_text
