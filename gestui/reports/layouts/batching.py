"""Batches in two dimensions: how full each is, and its stretch of the timeline."""

from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from gestui.instances.model import BatchingInstance
from gestui.reports.layouts.base import Facts, Shape, Span
from gestui.reports.layouts.packing import SizedLayout
from gestui.runs.text import fitted, printable
from gestui.solvers.kernels.arrays import Floats, Ints

WIDTH_FOR_TIMELINE = 90


class BatchingLayout(SizedLayout[BatchingInstance]):
    problem = "sbmp"
    narrowest = 70
    goes_by_foremost = True
    foremost_word = "longest"

    @cached_property
    def durations(self) -> Ints:
        longest = np.zeros(self.solution.group_count, np.int64)
        np.maximum.at(longest, self.solution.group_of, self.instance.times)
        return longest

    @cached_property
    def ends(self) -> Ints:
        order = self.group_order()
        ends = np.empty_like(self.durations)
        ends[order] = np.cumsum(self.durations[order])
        return ends

    @cached_property
    def _time_width(self) -> int:
        longest = np.unique(self.durations)[-1000:].tolist()
        return 1 + max(len(self.instance.time_scale.number(time)) for time in longest)

    @cached_property
    def shape(self) -> Shape:
        batch_times = self.durations[self.solution.group_of]
        busy = np.ones(len(batch_times))
        np.divide(self.instance.times, batch_times, out=busy, where=batch_times > 0)
        times = self.durations / self.instance.time_scale.denominator
        return replace(super().shape, figure_name="time", figures=times, busy=busy)

    @cached_property
    def cost_shape(self) -> Shape:
        """A column is as high as its batch is long. Its jobs share that height by their sizes."""
        shape = self.shape
        scaling = shape.figures / shape.room
        heights = shape.heights * scaling[self.solution.group_of]
        return replace(shape, heights=heights, room=shape.figures, top_label="time")

    @property
    def costs(self) -> Floats:
        return self.durations.astype(float)

    def change_text(self, group: int, earlier: Self, former: int) -> str:
        gain = int(earlier.durations[former] - self.durations[group])
        amount = self.instance.time_scale.text(abs(gain))
        return f"is now {amount} {'shorter' if gain > 0 else 'longer'}"

    def mention(self, item: int) -> str:
        name = printable(self.instance.label(item)) if self.instance.labels else "job"
        return f"{name} of {self.instance.time_scale.text(self.instance.times[item])}"

    def brief(self, item: int) -> str:
        return f"t{self.instance.time_scale.number(self.instance.times[item])}"

    def item_rank(self) -> Ints:
        return -self.instance.times

    def group_order(self) -> Ints:
        return np.argsort(-self.durations, kind="stable")

    def draw(self, group: int, width: int) -> list[Span]:
        """The jobs' sizes as a bar, then their times in the same order, then the timeline."""
        timeline_width = width // 6 if width >= WIDTH_FOR_TIMELINE else 0
        all_times_width = len(" t") + self._time_width * int(self.counts.max())
        times_width = min(all_times_width, width // 2 - timeline_width)
        jobs = self.members(group)
        bar = self.filled_bar(group, width - times_width - timeline_width, leader=jobs[0])
        return [*bar, *self._times(jobs, times_width), *self._timeline(group, timeline_width)]

    def _times(self, jobs: list[int], width: int) -> list[Span]:
        number = self.instance.time_scale.number
        times = [number(time).ljust(self._time_width) for time in self.instance.times[jobs[:width]]]
        text = " t" + "".join(times)
        if len(text.rstrip()) > width:  # cut between two times, so that none reads as another
            whole_times = max(0, width - len(" t~")) // self._time_width
            text = " t" + "".join(times[:whole_times]) + "~"
        text = fitted(text.rstrip(), width)
        first_end = len(" t") + self._time_width
        return [(text[:first_end], "leader"), (text[first_end:], "note")]

    def _timeline(self, group: int, width: int) -> list[Span]:
        if not width:
            return []
        makespan = max(1, self.solution.objective)
        end = int(self.ends[group])
        start = end - int(self.durations[group])
        first = min(width - 1, start * width // makespan)
        last = max(first + 1, end * width // makespan)
        running = "#" * (last - first)
        return [("-" * first, "free"), (running, "leader"), ("-" * (width - last), "free")]

    def facts(self, group: int) -> Facts:
        value = self.instance.time_scale.value
        end = self.ends[group]
        duration = self.durations[group]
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
        scale = self.instance.time_scale
        end = self.ends[group]
        stretch = f"from {scale.number(end - self.durations[group])} to {scale.text(end)}"
        return f"{stretch}, {super().group_text(group)}"

    def summary(self) -> str:
        makespan = self.instance.time_scale.text(self.solution.objective)
        return f"{super().summary()}, makespan {makespan}"

    def legend(self) -> str:
        return "sizes, then times t; # is the longest job"
