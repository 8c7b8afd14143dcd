"""Batching: GES's mutation made sparse and annealed. A move touches a few batches of like time."""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels import entry, inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Floats,
    Ints,
    Record,
    Stream,
    at,
    copy,
    indices,
    integers,
    record,
)
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.problems.batching import Batching
from gestui.solvers.searches.base import LocalSearch
from gestui.solvers.searches.cooling import cooling

MOST_BATCHES = 6
MOST_LOOSE = 48
SIZE_BANDS = (100, 40, 17, 9)
STEP_MOVES = 5000
TRACKS_BEST_UP_TO = 20_000  # jobs; beyond, copying each new best would cost more than the search
HOTTEST, COLDEST = 0.04, 0.004  # in mean job times
FIRST_ROUND = 1000  # moves for each job
ROOM_CHARGE = 0.1
SKIP_CHANCE = 0.02


class Batches(NamedTuple):
    capacity: int
    sizes: Ints
    times: Ints
    batch_of: Ints
    best: Ints
    first: Ints  # by batch; with `following`, a list of its jobs
    following: Ints
    unused: Ints  # a stack of batch numbers
    touched: Ints  # the move at hand: its batches,
    room: Ints  # their room
    duration: Ints  # and time,
    loose: Ints  # its loose jobs,
    urgency: Floats  # their order
    target: Ints  # and, by job, the place in `touched` that each goes to
    alike: Ints  # a few orders of the jobs: by band of size, then by time
    place_among_alike: Ints
    stream: Stream
    state: Record


def rebatch(incumbent: Incumbent) -> Steps:
    assert isinstance(incumbent.problem, Batching)
    jobs, typical = incumbent.problem.size, max(1.0, float(incumbent.problem.times().mean()))
    moves = max(STEP_MOVES, jobs // 20)
    stream = incumbent.stream("rebatch")
    typical *= (100 / jobs) ** 0.1  # with more jobs, neighbours in time differ less
    for temperature, restart in cooling(HOTTEST, COLDEST, jobs * FIRST_ROUND // moves):
        if restart:
            batches = _new_batches(incumbent, incumbent.problem, stream)
            state = batches.state[0]
        incumbent.temperature = temperature
        incumbent.success_rate = anneal(batches, temperature * typical, moves) / moves
        incumbent.evaluations += moves
        if jobs > TRACKS_BEST_UP_TO and state["makespan"] < incumbent.objective:
            incumbent.offer(batches.batch_of)
        elif state["best"] < incumbent.objective:
            incumbent.offer(batches.best)
        yield moves * 7e-4


def _new_batches(incumbent: Incumbent, problem: Batching, stream: Stream) -> Batches:
    (sizes, capacity), jobs, batch_of = problem.padded(), problem.size, incumbent.best.copy()
    by_batch = np.argsort(batch_of, kind="stable").astype(np.int32)
    starts = np.flatnonzero(np.diff(batch_of[by_batch], prepend=NONE))
    first, following = np.full(jobs + MOST_LOOSE, NONE, np.int32), indices(jobs)
    first[: len(starts)] = by_batch[starts]
    following[by_batch] = np.roll(by_batch, -1)
    following[by_batch[starts - 1]] = NONE
    state = record(makespan=np.int64, best=np.int64, unused=np.int64)
    state["makespan"] = state["best"] = incumbent.objective
    state["unused"] = len(first) - len(starts)
    bands = [(sizes / capacity * count + count / 7).astype(np.int16) for count in SIZE_BANDS]
    alike = np.argsort(bands, axis=1, kind="stable")
    places = MOST_BATCHES + MOST_LOOSE
    return Batches(
        capacity=capacity,
        sizes=sizes,
        times=problem.times(),
        batch_of=batch_of,
        best=batch_of.copy(),
        first=first,
        following=following,
        unused=np.arange(len(first), dtype=np.int32)[::-1].copy(),
        touched=indices(places),
        room=integers(places),
        duration=integers(places),
        loose=indices(MOST_LOOSE),
        urgency=np.zeros(MOST_LOOSE),
        target=np.full(jobs, NONE, np.int32),
        alike=alike.astype(np.int32),
        place_among_alike=np.argsort(alike, axis=1).astype(np.int32),
        stream=stream,
        state=state,
    )


@entry
def anneal(batches: Batches, temperature: float, moves: int) -> int:
    """Returns how many moves lowered the energy."""
    state, improved = batches.state[0], 0
    for _ in range(moves):
        touched = _pick_batches(batches)
        loose, energy, makespan = _loosen(batches, touched)
        used = _reinsert(batches, touched, loose)
        for place in range(used):
            energy -= _energy(batches, batches.room[place], batches.duration[place])
            makespan -= batches.duration[place]
        if energy > 0 or uniform(batches.stream) < math.exp(energy / temperature):
            _commit(batches, touched, used, loose)
            state["makespan"] -= makespan
            improved += energy > 1e-9
            if state["makespan"] < state["best"] and len(batches.best) <= TRACKS_BEST_UP_TO:
                state["best"] = state["makespan"]
                copy(batches.batch_of, batches.best, len(batches.best))
        for place in range(loose):
            batches.target[batches.loose[place]] = NONE
    return improved


@inline
def _energy(batches: Batches, room: int, duration: int) -> float:
    """The batch's time, and a charge that moves free room from long batches to short ones."""
    return duration * (1.0 + ROOM_CHARGE * room / batches.capacity)


@inline
def _pick_batches(batches: Batches) -> int:
    """Batches of jobs that are near in time; the more jobs there are, also near in size."""
    jobs, stream = len(batches.sizes), batches.stream
    centre, touched = below(stream, jobs), 0
    reach = 10.0 * (jobs / 10.0) ** (uniform(stream) ** 3)
    by_size, batch = uniform(stream) < jobs / (jobs + 700), batches.batch_of[centre]
    for pick in range(2 + below(stream, MOST_BATCHES - 1)):
        if by_size and pick:
            batch = batches.batch_of[_look_alike(batches, batches.touched[below(stream, touched)])]
        elif pick:
            job = abs(centre + int((2.0 * uniform(stream) - 1.0) * reach))
            batch = batches.batch_of[job if job < jobs else max(0, 2 * jobs - 1 - job)]
        batches.touched[touched], fresh = batch, True
        for place in range(touched):
            fresh &= batches.touched[place] != batch
        touched += fresh
    return touched


@inline
def _look_alike(batches: Batches, batch: int) -> int:
    """A job of about the size and time of one in this batch."""
    job, stream = batches.first[batch], batches.stream
    while batches.following[job] != NONE and uniform(stream) < 0.6:
        job = batches.following[job]
    order = below(stream, len(batches.alike))
    step = (1 + below(stream, 4)) * (1 - 2 * below(stream, 2))
    place = batches.place_among_alike[order, job] + step
    return batches.alike[order, max(0, min(place, len(batches.sizes) - 1))]


@inline
def _loosen(batches: Batches, touched: int) -> tuple[int, float, int]:
    """Take jobs out, in order of urgency; returns their count, and the old energy and time."""
    stream, loose, energy, makespan = batches.stream, 0, 0.0, 0
    rule = below(stream, 4)
    by_time, by_size = rule != 1, rule >= 1
    for place in range(touched):
        room = kept_room = batches.capacity
        duration = kept_duration = 0
        share, job = 0.25 + uniform(stream), batches.first[batches.touched[place]]
        while job != NONE:
            size, time = batches.sizes[at(job)], batches.times[at(job)]
            room, duration = room - size, max(duration, time)
            draw = uniform(stream)
            if draw < share and loose < MOST_LOOSE * (place + 1) // touched:
                urgency = (float(time) if by_time else 1.0) * (size if by_size else 1)
                _insert(
                    batches,
                    loose,
                    job,
                    urgency * (1.0 + (0.5 if rule == 3 else 0.02) * draw / share),
                )
                loose += 1
            else:
                kept_room, kept_duration = kept_room - size, max(kept_duration, time)
            job = batches.following[at(job)]
        batches.room[place], batches.duration[place] = kept_room, kept_duration
        energy, makespan = energy + _energy(batches, room, duration), makespan + duration
    return loose, energy, makespan


@inline
def _insert(batches: Batches, place: int, job: int, urgency: float) -> None:
    while place and batches.urgency[at(place - 1)] < urgency:
        batches.urgency[at(place)] = batches.urgency[at(place - 1)]
        batches.loose[at(place)] = batches.loose[at(place - 1)]
        place -= 1
    batches.urgency[at(place)], batches.loose[at(place)] = urgency, job


@inline
def _reinsert(batches: Batches, used: int, loose: int) -> int:
    """Each job goes where it adds least time, ties to least room. Now and then it skips a batch."""
    for position in range(loose):
        job = at(batches.loose[position])
        size, time = batches.sizes[job], batches.times[job]
        chosen, least = used, np.inf
        skipped = int(uniform(batches.stream) / SKIP_CHANCE)
        for place in range(used):
            left = batches.room[place] - size
            cost = max(0, time - batches.duration[place]) + left * (0.5 / batches.capacity)
            fits = (left >= 0) & (place != skipped) & (cost < least)
            chosen, least = (place, cost) if fits else (chosen, least)
        if chosen == used:
            batches.room[used], batches.duration[used] = batches.capacity, 0
            used += 1
        batches.room[at(chosen)] -= size
        batches.duration[at(chosen)] = max(batches.duration[at(chosen)], time)
        batches.target[job] = chosen
    return used


@kernel
def _commit(batches: Batches, touched: int, used: int, loose: int) -> None:
    state = batches.state[0]
    for place in range(touched, used):
        state["unused"] -= 1
        batches.touched[place] = batches.unused[state["unused"]]
    for place in range(touched):
        batch = batches.touched[place]
        job, batches.first[batch] = batches.first[batch], NONE
        while job != NONE:
            following = batches.following[job]
            if batches.target[job] == NONE:
                batches.following[job], batches.first[batch] = batches.first[batch], job
            job = following
    for position in range(loose):
        job = batches.loose[position]
        batch = batches.batch_of[job] = batches.touched[batches.target[job]]
        batches.following[job], batches.first[batch] = batches.first[batch], job
    for place in range(touched):
        if batches.first[batches.touched[place]] == NONE:
            batches.unused[state["unused"]] = batches.touched[place]
            state["unused"] += 1


SEARCH = LocalSearch(activity="annealing", problem=Batching, run=rebatch)
