"""Teams: each one's members, means and counts, and who got which wish."""

import math
from functools import cached_property

import numpy as np
from rich.cells import cell_len

from gestui.instances.teams import BLANK, TeamsInstance
from gestui.reports.layouts.base import Facts, Span
from gestui.reports.layouts.grouping import GroupingLayout
from gestui.runs.text import counted, fitted, printable
from gestui.solvers.kernels.arrays import Floats, Ints

MOST_COUNTED = 8  # values of a column, in a line about one team
_ORDINALS = ("first", "second", "third", "fourth", "fifth")


class TeamsLayout(GroupingLayout):
    problem = "teams"
    instance: TeamsInstance

    @cached_property
    def _means(self) -> dict[str, Floats]:
        """By column and team. A team with no mark has NaN."""
        means = {}
        teams = self.solution.group_count
        for title, marks in zip(self.instance.balanced, self.instance.marks):
            values = np.array(marks, np.float64)
            sums = np.bincount(self.solution.group_of, np.nan_to_num(values), teams)
            known = np.bincount(self.solution.group_of, ~np.isnan(values), teams)
            means[title] = sums / np.where(known, known, np.nan)
        return means

    @cached_property
    def _counts(self) -> Ints:
        """By team and mixed value."""
        traits = self.instance.traits
        counts = np.zeros((self.solution.group_count, len(traits.holders) + 1), np.int64)
        np.add.at(counts, (self.solution.group_of[:, None], traits.values), 1)
        return counts[:, :BLANK]

    @cached_property
    def _ranks(self) -> Ints:
        return self.instance.ranks(self.solution.group_of)

    def item_text(self, item: int) -> str:
        """A wish is shown unless it is the first."""
        rank = self._ranks[item]
        if rank in (BLANK, 1):
            return super().item_text(item)
        return f"{super().item_text(item)} ({f'wish {rank}' if rank else 'no wish'})"

    def _figures(self, group: int) -> list[str]:
        figures = [f"{title} {_shown(means[group])}" for title, means in self._means.items()]
        held = np.flatnonzero(self._counts[group])
        values = self.instance.mixed_values
        counts = [f"{self._counts[group, n]} {values[n][1]}" for n in held[:MOST_COUNTED]]
        if len(held) > MOST_COUNTED:
            counts.append("...")
        return list(map(printable, figures + counts))

    def draw(self, group: int, width: int) -> list[Span]:
        """The names come first, and the figures take the room that they leave."""
        names = ", ".join(map(self.marked_text, self.members(group)[:width])) or "empty"
        figures = "  " + ", ".join(self._figures(group))
        if cell_len(names + figures) > width:
            figures = ""
        return [(fitted(names, width - cell_len(figures)), "other-item"), (figures, "note")]

    def lists_all(self, group: int, width: int) -> bool:
        row = "".join(text for text, _ in self.line(self.row_of(group), width))
        has_figures = ", ".join(self._figures(group)) in row
        return not self.counts[group] or (self.contents(group, None) in row and has_figures)

    def facts(self, group: int) -> Facts:
        facts = super().facts(group)
        for title, means in self._means.items():
            facts[f"mean {title}"] = "" if math.isnan(means[group]) else round(means[group], 6)
        for (column, value), count in zip(self.instance.mixed_values, self._counts[group].tolist()):
            facts[f"{self.instance.mixed[column]}: {value}"] = count
        return facts

    def item_facts(self, item: int) -> Facts:
        """Their titles have a prefix, since the list may have a `size` or a `group` of its own."""
        instance = self.instance
        facts: Facts = {}
        for title, cells in zip(
            (*instance.balanced, *instance.mixed), (*instance.marks, *instance.values)
        ):
            facts[f"own {title}"] = "" if cells[item] is None else cells[item]
        if instance.wishes:
            rank = int(self._ranks[item])
            facts["wish"] = {BLANK: "", 0: "none"}.get(rank, rank)
        return facts

    def group_text(self, group: int) -> str:
        return ", ".join([counted(int(self.counts[group]), "person"), *self._figures(group)])

    def summary(self) -> str:
        teams = counted(int(np.count_nonzero(self.counts)), "team")
        return f"{teams}, cost {self.instance.objective_scale.value(self.solution.objective):.6g}"

    def findings(self) -> list[str]:
        lines = [self._wishes_text()] if self.instance.wishes else []
        for title, means in self._means.items():
            least = _shown(np.nanmin(means))
            most = _shown(np.nanmax(means))
            lines.append(
                f"mean {title}: {least} to {most}"
                if least != most
                else f"mean {title}: {most} in every team"
            )
        spreads = np.ptp(self._counts[self.counts > 0], axis=0)
        columns = np.array([column for column, _ in self.instance.mixed_values])
        for column, title in enumerate(self.instance.mixed):
            spread = spreads[columns == column].max()
            words = f"differ by {spread} at most" if spread else "are the same in every team"
            lines.append(f"{title}: the counts of a value {words}")
        return list(map(printable, lines))

    def _wishes_text(self) -> str:
        counts = np.bincount(
            self._ranks[self._ranks != BLANK], minlength=len(self.instance.wishes) + 1
        )
        names = [*_ORDINALS, *(f"{rank}th" for rank in range(len(_ORDINALS) + 1, len(counts)))]
        granted = [f"{count:,} {name}" for count, name in zip(counts[1:], names)]
        return f"wishes granted: {', '.join(granted)}; {counts[0]:,} got none"


def _shown(mean: float) -> str:
    if math.isnan(mean):
        return "-"
    return f"{mean:.2f}" if abs(mean) >= 1 else f"{mean:.3g}"
