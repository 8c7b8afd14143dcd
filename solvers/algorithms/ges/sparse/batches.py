"""The sparse GES on batching. A batch's energy is its time, with a small charge for its room."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges.sparse import rules
from gestui.solvers.algorithms.ges.sparse.draft import Draft, begin_changes, touch
from gestui.solvers.algorithms.ges.sparse.grouping import Grouping, any_item, step_aside
from gestui.solvers.algorithms.ges.sparse.refill import (
    HIGHEST_CHARGE,
    foremost,
    reinsert,
    reinsert_with_replacement,
)
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import NONE, Ints, Stream, at
from gestui.solvers.kernels.random import below, skip, uniform

ROOM_CHARGE = 0.05  # it moves free room from long batches to short ones
SIZE_BANDS = (100, 40, 17, 9)  # four ways to cut the capacity into bands of like sizes
HALF_BY_SIZE = 700  # with this many jobs, half the offspring pick by size as well as by time
LOWEST_CHARGE = -0.1
# The shares of offspring that are refilled in each way. The rest reinsert longest first.
REPLACING = 0.25
BY_WORTH = 0.25


class Batches(NamedTuple):
    grouping: Grouping
    draft: Draft
    time_unit: float  # a batch of this time has an energy of about one
    orders: Ints  # [way of banding]: the jobs by band of size, and then by time
    place_in_order: Ints


def new_batches(grouping: Grouping, draft: Draft) -> Batches:
    jobs = len(grouping.sizes)
    shares = grouping.sizes / grouping.capacity
    bands = [(shares * count + count / 7).astype(np.int16) for count in SIZE_BANDS]
    orders = np.argsort(bands, axis=1, kind="stable").astype(np.int32)
    places = np.empty(orders.shape, np.int32)
    np.put_along_axis(places, orders, np.arange(jobs, dtype=np.int32), axis=1)
    # With more jobs, neighbours in time differ less.
    time_unit = float(max(1.0, grouping.times.mean()) * (100 / jobs) ** 0.1)
    return Batches(grouping, draft, time_unit, orders, places)


@implements(rules.energy, Batches)
def _energy(parent: Batches, room: int, duration: int) -> float:
    slack = room / parent.grouping.capacity
    return duration * (1.0 + ROOM_CHARGE * slack) / parent.time_unit


@implements(rules.cost, Batches)
def _cost(parent: Batches, objective: int, energy: float) -> float:
    return float(objective)


@implements(rules.choose_groups, Batches)
def _choose_groups(parent: Batches, stream: Stream, picks: int) -> None:
    """Batches with jobs of about one time. Jobs are numbered by time, so those are neighbours."""
    grouping = parent.grouping
    changes = parent.draft.changes
    jobs = len(grouping.sizes)
    centre = below(stream, jobs)
    reach = 10.0 * (jobs / 10.0) ** (uniform(stream) ** 3)  # mostly near, and at times far
    is_by_size = uniform(stream) < jobs / (jobs + HALF_BY_SIZE)
    begin_changes(changes)
    touch(changes, grouping.group_of[centre])
    for _ in range(1, picks):
        skip(stream)
        chosen = changes.groups[below(stream, changes.state[0]["touched"])]
        if is_by_size:
            job = _of_like_size_and_time(parent, stream, any_item(grouping, stream, chosen))
        else:
            job = abs(centre + int((2.0 * uniform(stream) - 1.0) * reach))
            job = job if job < jobs else 2 * jobs - 1 - job  # mirrored at both ends
        touch(changes, grouping.group_of[max(0, min(job, jobs - 1))])


@inline
def _of_like_size_and_time(parent: Batches, stream: Stream, job: int) -> int:
    order = below(stream, len(parent.orders))
    place = parent.place_in_order[order, job] + step_aside(stream)
    return parent.orders[order, max(0, min(place, parent.orders.shape[1] - 1))]


@implements(rules.refill, Batches)
def _refill(parent: Batches, stream: Stream, shortest_time: int) -> None:
    """Replacement does best in turns with plain reinsertion."""
    state = parent.draft.state[0]
    way = uniform(stream)
    charge = LOWEST_CHARGE + (HIGHEST_CHARGE - LOWEST_CHARGE) * uniform(stream)
    state["item_charge"] = charge * parent.grouping.capacity
    state["time_charge"] = uniform(stream) * shortest_time - 1e-3  # every job keeps some worth
    if way < REPLACING:
        reinsert_with_replacement(parent)
    else:
        reinsert(parent.draft, parent.grouping, False, way < REPLACING + BY_WORTH)


@implements(rules.next_to_refill, Batches)
def _next_to_refill(parent: Batches, waiting: int) -> int:
    """The longest, unless a loose job is longer still. So no swap can lengthen a batch."""
    draft = parent.draft
    if not waiting:
        return NONE
    place = draft.waiting[waiting - 1]
    for position in range(waiting - 1):
        if draft.duration[draft.waiting[position]] > draft.duration[place]:
            place = draft.waiting[position]
    longest_job = draft.loose[at(foremost(draft))]
    return NONE if parent.grouping.times[at(longest_job)] > draft.duration[place] else place


@implements(rules.may_leave, Batches)
def _may_leave(parent: Batches, place: int, one: int, two: int) -> bool:
    """One job at most, and not one that sets the batch's time."""
    if two != NONE:
        return False
    if one == NONE:
        return True
    job = parent.draft.held[place, one]
    return parent.grouping.times[at(job)] < parent.draft.duration[place]
