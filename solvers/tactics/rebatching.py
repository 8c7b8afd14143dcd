"""Batching: GES's mutation made sparse and annealed. A move touches a few batches of like time."""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import entry, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Array, at, copy, indices, integers, record
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.problems.batching import Batching
from gestui.solvers.tactics.annealing import cooling
from gestui.solvers.tactics.board import Board, Steps

MOST_BATCHES = 8
MOST_LOOSE = 48
STEP_MOVES = 5000
TRACKS_BEST_UP_TO = 20_000  # jobs; beyond, copying each new best would cost more than the search
TUNE = np.array([0.03, 0.002, 0.1, 0.03, 5, 0.5, 0.02, 1000, 5.0, 0.02])


class Batches(NamedTuple):
    capacity: int
    sizes: Array
    times: Array
    batch_of: Array
    best: Array
    first: Array  # by batch; with `following`, a list of its jobs
    following: Array
    unused: Array  # a stack of batch numbers
    touched: Array  # the move at hand: its batches,
    room: Array  # their room
    duration: Array  # and time,
    loose: Array  # its loose jobs,
    urgency: Array  # their order
    target: Array  # and, by job, the place in `touched` that each goes to
    stream: Array
    state: Array
    tune: Array


def rebatch(board: Board) -> Steps:
    assert isinstance(board.problem, Batching)
    jobs, typical = board.problem.size, max(1.0, float(board.problem.times().mean()))
    moves = max(STEP_MOVES, jobs // 20)
    stream = board.stream("rebatch")
    scale = typical * (100 / jobs) ** TUNE[5]
    for temperature, restart in cooling(TUNE[0], TUNE[1], int(jobs * TUNE[7]) // moves):
        if restart:
            batches = _new_batches(board, board.problem, stream)
            state = batches.state[0]
        board.temperature = temperature
        board.success_rate = anneal(batches, temperature * scale, moves) / moves
        board.evaluations += moves
        if jobs > TRACKS_BEST_UP_TO and state["makespan"] < board.objective:
            board.offer(batches.batch_of)
        elif state["best"] < board.objective:
            board.offer(batches.best)
        yield moves * 7e-4


def _new_batches(board: Board, problem: Batching, stream: Array) -> Batches:
    (sizes, capacity), jobs, batch_of = problem.padded(), problem.size, board.best.copy()
    by_batch = np.argsort(batch_of, kind="stable").astype(np.int32)
    starts = np.flatnonzero(np.diff(batch_of[by_batch], prepend=NONE))
    first, following = np.full(jobs + MOST_LOOSE, NONE, np.int32), indices(jobs)
    first[: len(starts)] = by_batch[starts]
    following[by_batch] = np.roll(by_batch, -1)
    following[by_batch[starts - 1]] = NONE
    state = record(makespan=np.int64, best=np.int64, unused=np.int64)
    state["makespan"] = state["best"] = board.objective
    state["unused"] = len(first) - len(starts)
    places = MOST_BATCHES + MOST_LOOSE
    return Batches(
        capacity,
        sizes,
        problem.times(),
        batch_of,
        batch_of.copy(),
        first,
        following,
        np.arange(len(first), dtype=np.int32)[::-1].copy(),
        indices(places),
        integers(places),
        integers(places),
        indices(MOST_LOOSE),
        np.zeros(MOST_LOOSE),
        np.full(jobs, NONE, np.int32),
        stream,
        state,
        TUNE,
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
    """The batch's time, and a charge on its room that is highest in long, nearly full batches."""
    share = room / batches.capacity
    return duration * (1.0 + batches.tune[2] * share + batches.tune[3] * math.sqrt(share))


@inline
def _pick_batches(batches: Batches) -> int:
    """Jobs are in order of time, so the batches of nearby jobs last about as long."""
    jobs, stream = len(batches.sizes), batches.stream
    centre, touched = below(stream, jobs), 0
    reach = 10.0 * (jobs / 10.0) ** (uniform(stream) ** batches.tune[8])
    for _ in range(2 + below(stream, int(batches.tune[4]))):
        job = abs(centre + int((2.0 * uniform(stream) - 1.0) * reach))
        batch = batches.batch_of[job if job < jobs else max(0, 2 * jobs - 1 - job)]
        batches.touched[touched], fresh = batch, True
        for place in range(touched):
            fresh &= batches.touched[place] != batch
        touched += fresh
    return touched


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
                    urgency * (1.0 + (0.5 if rule == 3 else batches.tune[6]) * draw / share),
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
        skipped = int(uniform(batches.stream) / batches.tune[9])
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
