"""Packing and batching as a model. Packing has a time of 1 for every item, so one serves both.

Fewer bins always win, and among equals Falkenauer's fitness does. A batch costs its time, with a
small charge for its room.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gestui.solvers.core import model as hooks
from gestui.solvers.core import moves
from gestui.solvers.core.moves import any_items_group, touch
from gestui.solvers.core.solution import MOST_LOOSE, Solution, count_with
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Floats,
    Ints,
    Record,
    Rng,
    at,
    indices,
    integers,
    record,
)
from gestui.solvers.kernels.index_set import IndexSet, include, new_index_set
from gestui.solvers.kernels.random import below, uniform

BIN_COST = 64.0  # more than any one move can gain in fitness
ROOM_CHARGE = 0.05  # it moves free room from long batches to short ones
WITH_ROOM = 0.8  # of the bins that are not picked for their items
NEAR = 4  # places in an order of the items
SIZE_BANDS = (100, 40, 17, 9)  # four ways to cut the capacity into bands of like sizes
HALF_BY_SIZE = 700  # with this many jobs, half the offspring pick by size as well as by time
MOST_HELD = 8  # of a group's items, that loose ones may replace


class CapacityModel(NamedTuple):
    is_timed: bool
    capacity: int
    exponent: float
    time_unit: float  # a batch of this time costs about one
    units: tuple[float, float]  # what a size and a time of 1 are in the user's units
    sizes: Ints
    times: Ints
    load: Ints  # by group
    duration: Ints
    roomy: IndexSet  # the bins that are not full
    orders: Ints  # [way of banding]: the jobs by band of size, and then by time
    place_in_order: Ints
    # The work space of refill.py:
    held: Ints
    waiting: Ints  # the groups that are yet to be refilled
    worth: Floats  # by item, while it is loose
    best_so_far: Ints  # by position among the loose items: the most valuable one up to there
    state: Record


def new_model(
    sizes: Ints, capacity: int, times: Ints | None, exponent: float, units: tuple[float, float]
) -> CapacityModel:
    items = len(sizes)
    orders = indices(0, 0)
    if times is not None:
        bands = [(sizes / capacity * count + count / 7).astype(np.int16) for count in SIZE_BANDS]
        orders = np.argsort(bands, axis=1, kind="stable").astype(np.int32)
    places = np.empty_like(orders)
    np.put_along_axis(places, orders, np.arange(orders.shape[1], dtype=np.int32)[None], axis=1)
    every_time = np.ones_like(sizes) if times is None else times
    return CapacityModel(
        is_timed=times is not None,
        capacity=capacity,
        exponent=exponent,
        # With more jobs, neighbours in time differ less.
        time_unit=float(max(1.0, every_time.mean()) * (100 / items) ** 0.1),
        units=units,
        sizes=sizes,
        times=every_time,
        load=integers(items + 1),
        duration=integers(items + 1),
        roomy=new_index_set(items + 1),
        orders=orders,
        place_in_order=places,
        held=indices(MOST_HELD),
        waiting=indices(MOST_LOOSE),
        worth=np.zeros(items),
        best_so_far=indices(MOST_LOOSE + 2),
        state=record(makespan=np.int64, item_charge=np.float64, time_charge=np.float64),
    )


@inline
def duration_with(
    solution: Solution, times: Ints, duration: int, group: int, leaving: int, entering: int
) -> int:
    """Of a batch that has had this duration. `leaving` may be out of it already."""
    if leaving != NONE and times[at(leaving)] == duration:
        longest = 0
        job = solution.first[at(group)]
        for _ in range(solution.size[at(group)]):
            if job != leaving:
                longest = max(longest, times[at(job)])
            if longest == duration:
                break
            job = solution.following[at(job)]
        duration = longest
    return duration if entering == NONE else max(duration, times[at(entering)])


@inline
def batch_cost(
    model: Any, solution: Solution, group: int, leaving: int, entering: int, fill: float
) -> float:
    """For any model with `times` and `duration`, as is the next function."""
    duration = model.duration[at(group)]
    duration = duration_with(solution, model.times, duration, group, leaving, entering)
    return duration * (1.0 + ROOM_CHARGE * (1.0 - fill))


@inline
def retime(model: Any, solution: Solution, group: int, item: int, sign: int) -> None:
    old = model.duration[at(group)]
    if sign > 0:
        model.duration[at(group)] = max(old, model.times[at(item)])
    else:
        model.duration[at(group)] = duration_with(solution, model.times, old, group, item, NONE)
    model.state[0]["makespan"] += model.duration[at(group)] - old


@inline
def powered(fill: float, exponent: float) -> float:
    return fill * fill if exponent == 2.0 else fill**exponent


@implements(hooks.cost_with, CapacityModel)
def _cost_with(
    model: CapacityModel, solution: Any, group: int, leaving: int, entering: int
) -> float:
    load = model.load[at(group)]
    load -= 0 if leaving == NONE else model.sizes[at(leaving)]
    load += 0 if entering == NONE else model.sizes[at(entering)]
    if load > model.capacity:
        return math.inf
    fill = load / model.capacity
    if model.is_timed:
        return batch_cost(model, solution, group, leaving, entering, fill) / model.time_unit
    if not count_with(solution, group, leaving, entering):
        return 0.0
    return BIN_COST - powered(fill, model.exponent)


@implements(hooks.apply, CapacityModel)
def _apply(model: CapacityModel, solution: Any, group: int, item: int, sign: int) -> None:
    model.load[at(group)] += sign * model.sizes[at(item)]
    if model.is_timed:
        retime(model, solution, group, item, sign)


@implements(hooks.preference, CapacityModel)
def _preference(model: CapacityModel, solution: Any, group: int, item: int, change: float) -> float:
    """The tightest group of those that cover most of the item's time."""
    uncovered = max(0, model.times[at(item)] - model.duration[at(group)])
    return uncovered - model.load[at(group)] / (model.capacity + 1)


@implements(hooks.refile, CapacityModel)
def _refile(model: CapacityModel, solution: Any, group: int) -> None:
    include(model.roomy, group, solution.size[group] > 0 and model.load[group] < model.capacity)


@implements(hooks.score, CapacityModel)
def _score(model: CapacityModel, solution: Any) -> tuple[float, int]:
    if model.is_timed:
        return float(model.state[0]["makespan"]), model.state[0]["makespan"]
    bins = solution.used.size[0]
    return solution.state[0]["total"] / bins - BIN_COST, bins


@implements(hooks.measures, CapacityModel)
def _measures(model: CapacityModel, solution: Any, group: int) -> hooks.Measures:
    size_unit, time_unit = model.units
    load = model.load[at(group)]
    time = model.duration[at(group)] * time_unit
    room = model.capacity - load
    cost = time if model.is_timed else 1.0
    return load * size_unit, room * size_unit, load / model.capacity, time, cost


@implements(moves.choose_groups, CapacityModel)
def _choose_groups(model: CapacityModel, solution: Any, rng: Rng, picks: int) -> None:
    if model.is_timed:
        _choose_batches(model, solution, rng, picks)
    else:
        _choose_bins(model, solution, rng, picks)


@inline
def _choose_bins(model: CapacityModel, solution: Solution, rng: Rng, picks: int) -> None:
    """Some bins with room, and some with an item that could stand in for one of those so far."""
    related_share = uniform(rng)
    roomy = model.roomy.size[0]
    for pick in range(picks):
        if pick and uniform(rng) < related_share:
            item = _of_like_size(model, solution, rng)
            group = solution.group_of[max(0, min(item, len(model.sizes) - 1))]
        elif uniform(rng) < min(WITH_ROOM, roomy / (1 + 2 * pick)):
            group = model.roomy.members[below(rng, roomy)]
            for _ in range(2):  # the roomiest of three
                rival = model.roomy.members[below(rng, roomy)]
                group = rival if model.load[rival] < model.load[group] else group
        else:
            group = any_items_group(solution, rng)
        touch(solution, group)


@inline
def _of_like_size(model: CapacityModel, solution: Solution, rng: Rng) -> int:
    """An item like one of a touched bin's, like two together, or like one with the bin's room."""
    item = _any_touched_item(solution, rng)
    draw = uniform(rng)
    if draw < 0.5:
        return item + _step_aside(rng)
    partner = solution.following[item]
    extra = model.capacity - model.load[solution.group_of[item]]
    if draw < 0.75 and partner != item:
        extra = model.sizes[partner]
    wanted = model.sizes[item] + extra
    low = 0
    high = item
    while low < high:  # a binary search, since sizes descend
        middle = (low + high) >> 1
        is_larger = model.sizes[middle] > wanted
        low = middle + 1 if is_larger else low
        high = high if is_larger else middle
    return low + below(rng, NEAR)


@inline
def _choose_batches(model: CapacityModel, solution: Solution, rng: Rng, picks: int) -> None:
    """Batches with jobs of about one time. Jobs are numbered by time, so those are neighbours."""
    jobs = len(model.sizes)
    centre = below(rng, jobs)
    reach = 10.0 * (jobs / 10.0) ** (uniform(rng) ** 3)  # mostly near, and at times far
    is_by_size = uniform(rng) < jobs / (jobs + HALF_BY_SIZE)
    touch(solution, solution.group_of[centre])
    for _ in range(1, picks):
        if is_by_size:
            order = below(rng, len(model.orders))
            place = model.place_in_order[order, _any_touched_item(solution, rng)]
            job = model.orders[order, max(0, min(place + _step_aside(rng), jobs - 1))]
        else:
            job = abs(centre + int((2.0 * uniform(rng) - 1.0) * reach))
            job = job if job < jobs else 2 * jobs - 1 - job  # mirrored at both ends
        touch(solution, solution.group_of[max(0, min(job, jobs - 1))])


@inline
def _any_touched_item(solution: Solution, rng: Rng) -> int:
    """One of a group's first few, so that a large group takes no longer."""
    group = solution.touched[below(rng, solution.state[0]["touched"])]
    item = solution.first[group]
    for _ in range(below(rng, min(MOST_HELD, solution.size[group]))):
        item = solution.following[at(item)]
    return item


@inline
def _step_aside(rng: Rng) -> int:
    """Up to NEAR places either way, and never none."""
    step = below(rng, 2 * NEAR) - NEAR
    return step + 1 if step >= 0 else step
