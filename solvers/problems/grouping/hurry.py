"""Finishes a first solution with no question about costs, once the time limit is reached."""

import heapq
import time
from typing import Any

from gestui.instances.division import divide_up
from gestui.instances.errors import InputError
from gestui.solvers.kernels.arrays import NONE, Ints

MOST_TRIED = 50  # groups for one item, where a new one may be opened


class Overtime:
    """The time that finishing and scoring may take."""

    def __init__(self, seconds: float, source: str) -> None:
        self._end = time.perf_counter() + seconds
        self._source = source

    def check(self) -> None:
        if time.perf_counter() > self._end:
            raise InputError(
                "the time limit ended before even one grouping could be built and scored",
                "Give more time, or make the problem's functions quicker.",
                source=self._source,
            )


def deal_out(problem: Any, group_of: Ints, overtime: Overtime) -> list[list[int]]:
    """Each loose item goes where it fits, to the group with the fewest items beyond its least."""
    instance = problem.instance
    ranges = instance.size_ranges
    if not instance.groups:
        _, most = ranges[0]
        ranges *= max(int(group_of.max()) + 1, divide_up(len(instance), most))
    groups: list[list[int]] = [[] for _ in ranges]
    for item, group in enumerate(group_of.tolist()):
        if group != NONE:
            groups[group].append(item)
    with_room: list[tuple[int, int]] = []  # a heap

    def offer(group: int) -> None:
        least, most = ranges[group]
        if len(groups[group]) < most:
            heapq.heappush(with_room, (len(groups[group]) - least, group))

    for group in range(len(groups)):
        offer(group)
    for item in (group_of == NONE).nonzero()[0].tolist():
        tried: list[int] = []
        fits = False
        while with_room and not fits and (instance.groups or len(tried) < MOST_TRIED):
            overtime.check()
            tried.append(heapq.heappop(with_room)[1])
            joined = problem.unmerged([*groups[tried[-1]], item])
            fits = instance.fits is None or problem.oracle.fits(joined, tried[-1])
        if not fits and not instance.groups:
            tried.append(len(groups))
            groups.append([])
            ranges.append(ranges[0])
        groups[tried[-1]].append(item)
        for group in tried:
            offer(group)
    return [sorted(group) for group in groups if group or instance.groups]
