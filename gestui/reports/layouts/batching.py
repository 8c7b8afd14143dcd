"""Batches in two dimensions: how full each is, and its stretch of the timeline."""

from functools import cached_property

import numpy as np

from gestui.instances.model import BatchingInstance
from gestui.reports.layouts.base import Facts, Span
from gestui.reports.layouts.packing import SizedLayout
from gestui.runs.text import printable
from gestui.solvers.kernels.arrays import Ints


class BatchingLayout(SizedLayout[BatchingInstance]):
    problem = "sbmp"
    narrowest = 70

    @cached_property
    def durations(self) -> Ints:
        longest = np.zeros(self.solution.group_count, np.int64)
        np.maximum.at(longest, self.solution.group_of, self.instance.times)
        return longest

    @cached_property
    def ends(self) -> Ints:
        order, ends = self.group_order(), np.empty_like(self.durations)
        ends[order] = np.cumsum(self.durations[order])
        return ends

    @cached_property
    def _time_width(self) -> int:
        longest = np.unique(self.durations)[-1000:].tolist()
        return 1 + max(len(self.instance.time_scale.number(time)) for time in longest)

    def item_rank(self) -> Ints:
        return -self.instance.times

    def group_order(self) -> Ints:
        return np.argsort(-self.durations, kind="stable")

    def draw(self, group: int, width: int) -> list[Span]:
        cells, makespan = max(1, width // 4), max(1, self.solution.objective)
        end, duration = int(self.ends[group]), int(self.durations[group])
        first = min(cells - 1, (end - duration) * cells // makespan)
        last = max(first + 1, end * cells // makespan)
        time = f" t{self.instance.time_scale.number(duration):<{self._time_width}}"
        bar = self.filled_bar(group, width - cells - len(time), leader=self.members(group)[0])
        timeline = [("-" * first, "free"), ("#" * (last - first), "leader")]
        return [*bar, (time, "note"), *timeline, ("-" * (cells - last), "free")]

    def facts(self, group: int) -> Facts:
        value, end, duration = (
            self.instance.time_scale.value,
            self.ends[group],
            self.durations[group],
        )
        times = {"start": value(end - duration), "end": value(end), "duration": value(duration)}
        return super().facts(group) | times

    def item_facts(self, item: int) -> Facts:
        time = self.instance.time_scale.value(self.instance.times[item])
        return super().item_facts(item) | {"time": time}

    def item_text(self, item: int) -> str:
        instance = self.instance
        size = instance.size_scale.text(instance.sizes[item])
        time = instance.time_scale.text(instance.times[item])
        return f"{printable(instance.label(item))} (size {size}, time {time})"

    def group_text(self, group: int) -> str:
        scale, end = self.instance.time_scale, self.ends[group]
        stretch = f"from {scale.number(end - self.durations[group])} to {scale.text(end)}"
        return f"{stretch}, {super().group_text(group)}"

    def summary(self) -> str:
        makespan = self.instance.time_scale.text(self.solution.objective)
        return f"{super().summary()}, makespan {makespan}"

    def legend(self) -> str:
        end = self.instance.time_scale.text(self.solution.objective)
        return f"# sets the time t; timeline 0 to {end}"
