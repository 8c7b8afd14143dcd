"""The single batch machine: the paper's reinsertion rule, the makespan and the splitting bound.

A job goes to the batch with the least room among those that take it and last at least as long.
Failing that, it goes to the longest batch that takes it, ties to the least room.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gestui.instances.division import divide_up
from gestui.instances.model import BatchingInstance
from gestui.instances.rules import Rules
from gestui.solvers.core.model import Model, MoveSettings
from gestui.solvers.kernels import implements, inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    fill,
    indices,
    integers,
    is_ascending,
)
from gestui.solvers.problems import base, best_fit, first_fit_tree
from gestui.solvers.problems.best_fit import RoomIndex
from gestui.solvers.problems.capacity import CapacityProblem, Space, measure_room, place_first_fit
from gestui.solvers.problems.replacement import Replacement, new_replacement, replace_items

# Jobs in random order need a scan, which looks at no more than this many batches with room.
SCAN_WINDOW = 2048


class BatchingArrays(NamedTuple):
    space: Space
    rooms: RoomIndex
    replacement: Replacement
    times: Ints
    duration: Ints  # by batch, with a spare last entry for NONE
    queue: Ints  # batches, longest first
    queue_room: Ints


class Batching(CapacityProblem[BatchingInstance]):
    name = "sbmp"
    item_facts = ("index", "size", "time")
    group_facts = ("count", "load", "room", "fill", "time", "cost")
    ignores = frozenset({"exponent"})

    def reinsertion_order(self) -> Ints:
        return np.lexsort((-self.instance.sizes, -self.instance.times))

    @property
    def building_steps(self) -> int:
        return self.size * (10 + min(self.size // 10, SCAN_WINDOW))

    def times(self) -> Ints:
        return self.instance.times[self.order]

    def arrays(self, first_fit: bool, exponent: float) -> BatchingArrays:
        space, rooms = self.space(first_fit)
        return BatchingArrays(
            space=space,
            rooms=rooms,
            replacement=new_replacement(self.size),
            times=self.times(),
            duration=integers(self.size + 1),
            queue=indices(self.size + 1),
            queue_room=integers(self.size),
        )

    def model(self, exponent: float) -> Model:
        return self.sized_model(self.times(), exponent)

    def move_settings(self) -> MoveSettings:
        """A small job soon settles, and gains by being heated again. A large one has no time."""
        hottest = min(3.0, max(1.0, 900 / self.size))
        return replace(self.sized_settings(temperature=1.0), hottest=hottest)

    def lower_bound(self) -> int:
        return splitting_bound(*self.padded(), self.times())

    def bound_from(self, rules: Rules) -> int:
        """Jobs that are all apart each set the time of a batch."""
        return max((int(self.instance.times[list(jobs)].sum()) for jobs in rules.apart), default=0)

    def objective_of(self, groups: base.Groups) -> int:
        self.check_part(groups)
        return self._makespan(groups)

    def cost_of(self, groups: base.Groups) -> float:
        return float(self._makespan(self.without_empty(groups)))

    def _makespan(self, groups: base.Groups) -> int:
        return int(base.Partition.of(groups).reduce(np.maximum, self.instance.times).sum())


def splitting_bound(sizes: Ints, capacity: int, times: Ints) -> int:
    """Split jobs into unit pieces and fill batches longest first; loners count alone.

    The jobs come in descending order of time.
    """
    if len(sizes) == 1:
        return int(times[0])
    least, second_least = np.partition(sizes, 1)[:2]
    alone = sizes + np.where(sizes == least, second_least, least) > capacity
    batches = np.maximum(1, divide_up(np.cumsum(sizes[~alone]), capacity))
    return int(times[alone].sum() + np.diff(batches, prepend=0) @ times[~alone])


@implements(base.repair, BatchingArrays)
def repair(arrays: BatchingArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    measure_room(arrays.space, group_of, groups)
    if arrays.space.first_fit:
        groups = place_first_fit(arrays.space, group_of, groups, loose, count)
        _measure_durations(arrays, group_of, groups)
        return groups
    _measure_durations(arrays, group_of, groups)
    if is_ascending(loose, count):
        return _place_longest_first(arrays, group_of, groups, loose, count)
    return _place_in_any_order(arrays, group_of, groups, loose, count)


@kernel
def _measure_durations(arrays: BatchingArrays, group_of: Ints, groups: int) -> None:
    """A batch's first job is its longest, so this also queues the batches longest first."""
    fill(arrays.duration, groups, NONE)
    arrays.duration[NONE] = 0
    queued = 0
    for job in range(len(group_of)):
        batch = group_of[job]
        arrays.queue[queued] = batch
        if arrays.duration[batch] == NONE:  # else the next one overwrites it
            queued += 1
        arrays.duration[batch] = max(arrays.duration[batch], arrays.times[job])


@inline
def _put(arrays: BatchingArrays, group_of: Ints, job: int, batch: int, groups: int) -> int:
    if batch == groups:
        arrays.space.room[batch] = arrays.space.capacity
        arrays.duration[batch] = 0
    arrays.space.room[batch] -= arrays.space.sizes[job]
    arrays.duration[batch] = max(arrays.duration[batch], arrays.times[job])
    group_of[job] = batch
    return max(groups, batch + 1)


@kernel
def _place_longest_first(
    arrays: BatchingArrays, group_of: Ints, groups: int, loose: Ints, count: int
) -> int:
    """Batches long enough for the job at hand are in the index; the rest wait in the tree."""
    space = arrays.space
    rooms = arrays.rooms
    tree = arrays.space.tree
    waiting = _order_queue(arrays, groups)
    leaves = first_fit_tree.build(tree, arrays.queue_room, waiting, waiting)
    released = 0
    for position in range(count):
        job = loose[position]
        while released < waiting:
            if tree[leaves + released] != first_fit_tree.CLOSED:
                if arrays.duration[arrays.queue[released]] < arrays.times[job]:
                    break
                first_fit_tree.set_room(tree, leaves, released, first_fit_tree.CLOSED)
                best_fit.add(rooms, space.room, arrays.queue[released])
            released += 1
        batch = best_fit.take_tightest(rooms, space.room, space.size_class[job])
        if batch == NONE:
            batch = groups
            place = first_fit_tree.first_with_room(tree, leaves, space.sizes[job])
            if place != NONE:
                batch = arrays.queue[place]
                first_fit_tree.set_room(tree, leaves, place, first_fit_tree.CLOSED)
        groups = _put(arrays, group_of, job, batch, groups)
        best_fit.add(rooms, space.room, batch)
    return groups


@inline
def _order_queue(arrays: BatchingArrays, groups: int) -> int:
    """Drop full batches from the queue, and let the index sort equally long ones by room."""
    room = arrays.space.room
    waiting = 0
    start = 0
    best_fit.clear(arrays.rooms)
    while start < groups:
        duration = arrays.duration[arrays.queue[start]]
        equals = 0
        while start < groups and arrays.duration[arrays.queue[start]] == duration:
            if room[arrays.queue[start]] >= arrays.rooms.smallest:
                best_fit.add(arrays.rooms, room, arrays.queue[start])
                equals += 1
            start += 1
        for _ in range(equals):
            batch = best_fit.take_tightest(arrays.rooms, room, 0)
            arrays.queue[waiting] = batch
            arrays.queue_room[waiting] = room[batch]
            waiting += 1
    return waiting


@kernel
def _place_in_any_order(
    arrays: BatchingArrays, group_of: Ints, groups: int, loose: Ints, count: int
) -> int:
    room = arrays.space.room
    queue = arrays.queue
    first = 0
    last = groups
    for position in range(count):
        job = loose[position]
        first = max(first, last - SCAN_WINDOW)
        chosen = last
        longest = NONE
        tightest = 0
        for place in range(first, last):
            left = room[queue[place]]
            if left >= arrays.space.sizes[job]:
                covered = min(arrays.duration[queue[place]], arrays.times[job])
                if covered > longest or (covered == longest and left < tightest):
                    chosen = place
                    longest = covered
                    tightest = left
        if chosen == last:
            queue[last] = groups
            last += 1
        groups = _put(arrays, group_of, job, queue[chosen], groups)
        if room[queue[chosen]] < arrays.rooms.smallest:
            queue[chosen] = queue[first]
            first += 1
    return groups


@implements(base.evaluate, BatchingArrays)
def evaluate(arrays: BatchingArrays, groups: int) -> tuple[float, int]:
    makespan = 0
    for batch in range(groups):
        makespan += arrays.duration[batch]
    return float(makespan), makespan


@implements(base.fullness, BatchingArrays)
def fullness(arrays: BatchingArrays, group: int) -> float:
    return 1.0 - arrays.space.room[group] / arrays.space.capacity


@implements(base.displace, BatchingArrays)
def displace(arrays: BatchingArrays, group_of: Ints, groups: int) -> None:
    replace_items(arrays.space, arrays.replacement, arrays.times, True, group_of, groups)
