"""Parallel machines as a Gantt chart."""

from functools import cached_property
from typing import Self

import numpy as np

from gestui.instances.model import MachinesInstance
from gestui.reports.layouts.base import Facts, Layout, Shape, Span
from gestui.runs.text import printable
from gestui.solvers.kernels.arrays import Floats, Ints


class MachinesLayout(Layout[MachinesInstance]):
    problem = "machines"
    keeps_group_order = True
    draws_bars = True
    foremost_word = "longest"
    narrowest = 10_000  # one time axis, so never in columns

    @cached_property
    def durations(self) -> Ints:
        times = self.instance.times
        machine = self.solution.group_of
        chosen = times[np.arange(len(times)), machine % times.shape[1]]
        return chosen * self.instance.slowness[machine]

    @cached_property
    def loads(self) -> Ints:
        return self.totals(self.durations)

    @cached_property
    def makespan(self) -> int:
        return int(self.loads.max())

    @cached_property
    def _ends(self) -> Ints:
        order = np.lexsort((self._rank, self.solution.group_of))
        ends = self.durations.copy()
        earlier = (np.cumsum(self.loads) - self.loads)[self.solution.group_of[order]]
        ends[order] = np.cumsum(self.durations[order]) - earlier
        return ends

    @cached_property
    def _load_width(self) -> int:
        return max(len(self.instance.time_scale.number(load)) for load in self.loads.tolist())

    @cached_property
    def shape(self) -> Shape:
        return Shape(
            heights=self.durations.astype(float),
            room=np.full(len(self.loads), float(self.makespan)),
            top_label="last",
            figure_name="ends",
            figures=self.loads / self.instance.time_scale.denominator,
            free_word="idle",
        )

    @property
    def costs(self) -> Floats:
        return self.loads.astype(float)

    def change_text(self, group: int, earlier: Self, former: int) -> str:
        gain = int(earlier.loads[former] - self.loads[group])
        amount = self.instance.time_scale.text(abs(gain))
        return f"now ends {amount} {'sooner' if gain > 0 else 'later'}"

    def weightiest_change(self, before: Floats, after: Floats) -> int:
        """The last machine counts, however little it gains."""
        return int(np.argmax(before))

    def brief(self, item: int) -> str:
        return self.instance.time_scale.number(self.durations[item])

    def item_rank(self) -> Ints:
        return -self.durations

    @cached_property
    def _headings(self) -> list[str]:
        slowness = self.instance.slowness.tolist()
        names = [printable(self.instance.machine_name(m)) for m in range(len(slowness))]
        if len(set(slowness)) > 1:  # speeds, as multiples of the slowest
            names = [
                f"{name} x{max(slowness) / factor:.3g}" for name, factor in zip(names, slowness)
            ]
        return self.aligned(names)

    def heading(self, row: int) -> str:
        return self._headings[row]

    def draw(self, group: int, width: int) -> list[Span]:
        jobs = self.members(group)
        last = self.loads[group] == self.makespan
        load = f" {self.instance.time_scale.number(self.loads[group]):>{self._load_width}}"
        bar = self.bar(jobs, self.durations[jobs], self.makespan, width - len(load) - 1)
        return [*bar, (load, "note"), ("*" if last else " ", "leader")]

    def facts(self, group: int) -> Facts:
        value = self.instance.time_scale.value
        load = int(self.loads[group])
        name = self.instance.machine_name(group)
        return {"machine": name, "load": value(load), "idle": value(self.makespan - load)}

    def item_facts(self, item: int) -> Facts:
        value = self.instance.time_scale.value
        end = self._ends[item]
        time = self.durations[item]
        return {"time": value(time), "start": value(end - time), "end": value(end)}

    def item_text(self, item: int) -> str:
        return f"{super().item_text(item)} ({self.instance.time_scale.text(self.durations[item])})"

    def group_text(self, group: int) -> str:
        end = self.instance.time_scale.text(self.loads[group])
        return f"{super().group_text(group)}, ends at {end}"

    def captions(self, item: int) -> list[str]:
        time = self.instance.time_scale.number(self.durations[item])
        name = self.instance.label(item)
        return [printable(f"{name} {time}"), printable(name)] if self.instance.labels else [time]

    def summary(self) -> str:
        makespan = self.instance.time_scale.text(self.makespan)
        return f"{super().summary()}, makespan {makespan}"

    def legend(self) -> str:
        return "* ends last"
