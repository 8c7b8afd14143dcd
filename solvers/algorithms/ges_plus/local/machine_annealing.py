"""Parallel machines: swap jobs between two machines, and anneal the load above a target.

The target is one below the best makespan, so a schedule with no load above it is a new best. Each
move takes two machines, and finds the best swap of up to two jobs for up to two. It is our own.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges_plus.local.cooling import cooling
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    Record,
    Stream,
    copy,
    indices,
    integers,
    record,
)
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.problems.machines import MachinesArrays, duration

FEWEST_MOVES = 1500  # in a step
MOST_LISTED = 8  # of a machine's jobs in one move
LISTING_CHANCE = 0.7  # below one, so that the best swap differs from move to move
HOTTEST = 0.1  # in mean job times
COLDEST = 0.0001
FIRST_ROUND = 30  # steps
LOAD_CHARGE = 0.03  # for load below the target, beside 1 for load above it
FULLEST_GIVES_EVERY = 4  # moves; in the others, any machine gives
EFFORT_PER_MOVE = 2e-3
# An offer is a set of up to two jobs that a machine could hand over. These are its fields.
FIRST_JOB, SECOND_JOB, TIME_HERE, TIME_THERE, JOBS = OFFER = range(5)
GIVER, TAKER = range(2)


class Schedule(NamedTuple):
    machine_of: Ints
    best: Ints
    first: Ints  # by machine; with `following` and `preceding`, a ring of its jobs
    following: Ints
    preceding: Ints
    load: Ints
    jobs: Ints  # by machine: how many it has
    offers: Ints  # [GIVER or TAKER, offer, field]
    stream: Stream
    state: Record


def rebalance(incumbent: Incumbent) -> Steps:
    arrays = incumbent.arrays
    assert isinstance(arrays, MachinesArrays)
    jobs = incumbent.problem.size
    machines = len(arrays.load)
    if machines == 1:
        return
    state = record(target=np.int64)
    schedule = Schedule(
        machine_of=incumbent.best.copy(),
        best=incumbent.best.copy(),
        first=indices(machines),
        following=indices(jobs),
        preceding=indices(jobs),
        load=integers(machines),
        jobs=integers(machines),
        offers=integers(2, 1 + MOST_LISTED * (MOST_LISTED + 1) // 2, len(OFFER)),
        stream=incumbent.stream("rebalance"),
        state=state,
    )
    mean_time = max(1.0, float(arrays.times.min(axis=1).mean() * arrays.slowness.mean()))
    moves = max(FEWEST_MOVES, jobs // 50)
    for temperature in cooling(HOTTEST, COLDEST, FIRST_ROUND):
        state["target"] = incumbent.objective - 1
        improving_moves = anneal(arrays, schedule, temperature * mean_time, moves)
        incumbent.temperature = temperature
        incumbent.success_rate = improving_moves / moves
        incumbent.evaluations += moves
        if state[0]["target"] < incumbent.objective - 1:
            incumbent.offer(schedule.best)
        yield moves * EFFORT_PER_MOVE


@entry
def anneal(arrays: MachinesArrays, schedule: Schedule, temperature: float, moves: int) -> int:
    """Returns how many moves lowered the energy."""
    state = schedule.state[0]
    machines = len(schedule.load)
    for machine in range(machines):
        schedule.first[machine] = NONE
        schedule.load[machine] = 0
        schedule.jobs[machine] = 0
    for job in range(len(schedule.machine_of)):
        _enter(arrays, schedule, job, schedule.machine_of[job])

    improving_moves = 0
    fullest = 0
    moves_per_look = 1 + machines // 64  # a look at every machine must not outweigh the moves
    for move in range(moves):
        if move % moves_per_look == 0:
            for machine in range(machines):
                if schedule.load[machine] > schedule.load[fullest]:
                    fullest = machine
            if schedule.load[fullest] <= state["target"]:
                state["target"] = schedule.load[fullest] - 1
                copy(schedule.machine_of, schedule.best, len(schedule.best))
        giver = fullest
        if move % FULLEST_GIVES_EVERY:
            giver = below(schedule.stream, machines)
        taker = below(schedule.stream, machines)
        if giver != taker and _exchange(arrays, schedule, giver, taker, temperature):
            improving_moves += 1
    return improving_moves


@inline
def _energy(schedule: Schedule, load: int) -> float:
    """All load counts a little, which steers jobs to the machines that suit them."""
    return max(0, load - schedule.state[0]["target"]) + LOAD_CHARGE * load


@inline
def _exchange(
    arrays: MachinesArrays, schedule: Schedule, giver: int, taker: int, temperature: float
) -> bool:
    """Make the best swap of the two machines' offers, if annealing takes it."""
    offers = schedule.offers
    giver_offers = _list_offers(arrays, schedule, GIVER, giver, taker)
    taker_offers = _list_offers(arrays, schedule, TAKER, taker, giver)
    giver_places = arrays.most_jobs - schedule.jobs[giver]
    taker_places = arrays.most_jobs - schedule.jobs[taker]
    least = np.inf
    best_out = 0
    best_back = 0
    for out in range(giver_offers):
        giver_load = schedule.load[giver] - offers[GIVER, out, TIME_HERE]
        taker_load = schedule.load[taker] + offers[GIVER, out, TIME_THERE]
        first_back = 1 if out == 0 else 0  # nothing for nothing is no move
        for back in range(first_back, taker_offers):
            giver_energy = _energy(schedule, giver_load + offers[TAKER, back, TIME_THERE])
            taker_energy = _energy(schedule, taker_load - offers[TAKER, back, TIME_HERE])
            gained_jobs = offers[TAKER, back, JOBS] - offers[GIVER, out, JOBS]
            if giver_energy + taker_energy < least and -taker_places <= gained_jobs <= giver_places:
                least = giver_energy + taker_energy
                best_out = out
                best_back = back

    change = least - _energy(schedule, schedule.load[giver])
    change -= _energy(schedule, schedule.load[taker])
    if change >= -temperature * math.log(1.0 - uniform(schedule.stream)):
        return False
    _hand_over(arrays, schedule, offers[GIVER][best_out], taker)
    _hand_over(arrays, schedule, offers[TAKER][best_back], giver)
    return change < -1e-9


@inline
def _hand_over(arrays: MachinesArrays, schedule: Schedule, offer: Ints, machine: int) -> None:
    for field in (FIRST_JOB, SECOND_JOB):
        if offer[field] != NONE:
            _leave(arrays, schedule, offer[field])
            _enter(arrays, schedule, offer[field], machine)


@inline
def _list_offers(
    arrays: MachinesArrays, schedule: Schedule, side: int, machine: int, to: int
) -> int:
    """Nothing, some of the machine's jobs alone, and each pair of those. Returns their number."""
    offers = schedule.offers[side]
    offers[0, FIRST_JOB] = NONE
    offers[0, SECOND_JOB] = NONE
    count = 1
    job = schedule.first[machine]
    if job == NONE:
        return count
    for _ in range(MOST_LISTED):
        if uniform(schedule.stream) < LISTING_CHANCE:
            offers[count, FIRST_JOB] = job
            offers[count, SECOND_JOB] = NONE
            offers[count, TIME_HERE] = duration(arrays, job, machine)
            offers[count, TIME_THERE] = duration(arrays, job, to)
            offers[count, JOBS] = 1
            count += 1
        job = schedule.following[job]
        if job == schedule.first[machine]:
            break
    schedule.first[machine] = job  # the next move sees other jobs
    for one in range(1, count):
        for two in range(1, one):
            offers[count, FIRST_JOB] = offers[one, FIRST_JOB]
            offers[count, SECOND_JOB] = offers[two, FIRST_JOB]
            offers[count, TIME_HERE] = offers[one, TIME_HERE] + offers[two, TIME_HERE]
            offers[count, TIME_THERE] = offers[one, TIME_THERE] + offers[two, TIME_THERE]
            offers[count, JOBS] = 2
            count += 1
    return count


@inline
def _enter(arrays: MachinesArrays, schedule: Schedule, job: int, machine: int) -> None:
    if schedule.first[machine] == NONE:
        schedule.first[machine] = job
        schedule.preceding[job] = job
    after = schedule.first[machine]
    before = schedule.preceding[after]
    schedule.following[before] = job
    schedule.preceding[after] = job
    schedule.preceding[job] = before
    schedule.following[job] = after
    schedule.machine_of[job] = machine
    schedule.load[machine] += duration(arrays, job, machine)
    schedule.jobs[machine] += 1


@inline
def _leave(arrays: MachinesArrays, schedule: Schedule, job: int) -> None:
    machine = schedule.machine_of[job]
    before = schedule.preceding[job]
    after = schedule.following[job]
    schedule.following[before] = after
    schedule.preceding[after] = before
    schedule.first[machine] = NONE if after == job else after
    schedule.load[machine] -= duration(arrays, job, machine)
    schedule.jobs[machine] -= 1
