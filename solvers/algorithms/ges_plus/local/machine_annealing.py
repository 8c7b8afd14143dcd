"""Parallel machines: swap jobs between two machines, annealing the load above a target.

The target is one below the best makespan, so a state with no excess is a new best.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges_plus.local.base import LocalSearch
from gestui.solvers.algorithms.ges_plus.local.cooling import cooling
from gestui.solvers.incumbent import Incumbent, Steps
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
from gestui.solvers.problems.machines import Machines, MachinesArrays, duration

STEP_MOVES = 1500
MOST_LISTED = 8  # of a machine's jobs in one move
HOTTEST, COLDEST = 0.1, 0.0001  # in mean job times
FIRST_ROUND = 30  # steps
LOAD_CHARGE = 0.03
FIRST_JOB, SECOND_JOB, TIME_HERE, TIME_THERE, JOBS = OFFER = range(5)
GIVER, TAKER = range(2)


class Schedule(NamedTuple):
    machine_of: Ints
    best: Ints
    first: Ints  # by machine; with `following` and `preceding`, a ring of its jobs
    following: Ints
    preceding: Ints
    load: Ints
    jobs: Ints
    offers: Ints  # [side, subset of its jobs, field of OFFER]
    stream: Stream
    state: Record


def rebalance(incumbent: Incumbent) -> Steps:
    arrays, jobs = incumbent.arrays, incumbent.problem.size
    assert isinstance(arrays, MachinesArrays)
    machines = len(arrays.load)
    state = record(target=np.int64, overloaded=np.int64)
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
    typical = max(1.0, float(arrays.times.min(axis=1).mean() * arrays.slowness.mean()))
    moves = max(STEP_MOVES, jobs // 50)
    if machines == 1:
        return
    for temperature, _ in cooling(HOTTEST, COLDEST, FIRST_ROUND):
        state["target"], incumbent.temperature = incumbent.objective - 1, temperature
        incumbent.success_rate = anneal(arrays, schedule, temperature * typical, moves) / moves
        incumbent.evaluations += moves
        if state[0]["target"] < incumbent.objective - 1:
            incumbent.offer(schedule.best)
        yield moves * 2e-3


@entry
def anneal(arrays: MachinesArrays, schedule: Schedule, temperature: float, moves: int) -> int:
    """Returns how many moves lowered the energy."""
    state, machines, improved = schedule.state[0], len(schedule.load), 0
    for machine in range(machines):
        schedule.first[machine], schedule.load[machine], schedule.jobs[machine] = NONE, 0, 0
    for job in range(len(schedule.machine_of)):
        _enter(arrays, schedule, job, schedule.machine_of[job])
    fullest = 0
    for move in range(moves):
        if move % (1 + machines // 64) == 0:
            for machine in range(machines):
                fullest = machine if schedule.load[machine] > schedule.load[fullest] else fullest
            if schedule.load[fullest] <= state["target"]:
                state["target"] = schedule.load[fullest] - 1
                copy(schedule.machine_of, schedule.best, len(schedule.best))
        one = fullest if move % 4 == 0 else below(schedule.stream, machines)
        other = below(schedule.stream, machines)
        if one != other:
            improved += _exchange(arrays, schedule, one, other, temperature)
    return improved


@inline
def _energy(schedule: Schedule, load: int) -> float:
    """All load counts a little, which steers jobs to the machines that suit them."""
    return max(0, load - schedule.state[0]["target"]) + LOAD_CHARGE * load


@inline
def _exchange(
    arrays: MachinesArrays, schedule: Schedule, one: int, other: int, temperature: float
) -> bool:
    """The best swap of up to two jobs for up to two, if annealing takes it."""
    given, taken = (
        _list_offers(arrays, schedule, GIVER, one, other),
        _list_offers(arrays, schedule, TAKER, other, one),
    )
    load, other_load, offers = schedule.load[one], schedule.load[other], schedule.offers
    least, give, take = np.inf, 0, 0
    places, other_places = (
        arrays.most_jobs - schedule.jobs[one],
        arrays.most_jobs - schedule.jobs[other],
    )
    for out in range(given):
        here, there = (
            load - offers[GIVER, out, TIME_HERE],
            other_load + offers[GIVER, out, TIME_THERE],
        )
        for back in range(out == 0, taken):
            new_load, new_other = (
                here + offers[TAKER, back, TIME_THERE],
                there - offers[TAKER, back, TIME_HERE],
            )
            energy = _energy(schedule, new_load) + _energy(schedule, new_other)
            gained = offers[TAKER, back, JOBS] - offers[GIVER, out, JOBS]
            if energy < least and -other_places <= gained <= places:
                least, give, take = energy, out, back
    change = least - _energy(schedule, load) - _energy(schedule, other_load)
    if change >= -temperature * math.log(1.0 - uniform(schedule.stream)):
        return False
    for side in (GIVER, TAKER):
        for field in (FIRST_JOB, SECOND_JOB):
            job = offers[side, give if side == GIVER else take, field]
            if job != NONE:
                _leave(arrays, schedule, job)
                _enter(arrays, schedule, job, other if side == GIVER else one)
    return change < -1e-9


@inline
def _list_offers(
    arrays: MachinesArrays, schedule: Schedule, side: int, machine: int, to: int
) -> int:
    """Nothing, some of the machine's jobs alone, and each pair of those."""
    offers, count, job = schedule.offers[side], 1, schedule.first[machine]
    offers[0, FIRST_JOB] = offers[0, SECOND_JOB] = NONE
    if job == NONE:
        return count
    for _ in range(MOST_LISTED):
        if uniform(schedule.stream) < 0.7:
            offers[count, FIRST_JOB], offers[count, SECOND_JOB], offers[count, JOBS] = job, NONE, 1
            offers[count, TIME_HERE], offers[count, TIME_THERE] = (
                duration(arrays, job, machine),
                duration(arrays, job, to),
            )
            count += 1
        job = schedule.following[job]
        if job == schedule.first[machine]:
            break
    schedule.first[machine] = job  # the next move sees other jobs
    for one in range(1, count):
        for two in range(1, one):
            offers[count, FIRST_JOB], offers[count, SECOND_JOB] = (
                offers[one, FIRST_JOB],
                offers[two, FIRST_JOB],
            )
            offers[count, TIME_HERE] = offers[one, TIME_HERE] + offers[two, TIME_HERE]
            offers[count, TIME_THERE] = offers[one, TIME_THERE] + offers[two, TIME_THERE]
            offers[count, JOBS] = 2
            count += 1
    return count


@inline
def _enter(arrays: MachinesArrays, schedule: Schedule, job: int, machine: int) -> None:
    if schedule.first[machine] == NONE:
        schedule.first[machine] = schedule.preceding[job] = job
    after = schedule.first[machine]
    before = schedule.preceding[after]
    schedule.following[before] = schedule.preceding[after] = job
    schedule.preceding[job], schedule.following[job] = before, after
    schedule.machine_of[job] = machine
    schedule.load[machine] += duration(arrays, job, machine)
    schedule.jobs[machine] += 1


@inline
def _leave(arrays: MachinesArrays, schedule: Schedule, job: int) -> None:
    machine, before, after = (
        schedule.machine_of[job],
        schedule.preceding[job],
        schedule.following[job],
    )
    schedule.following[before], schedule.preceding[after] = after, before
    schedule.first[machine] = NONE if after == job else after
    schedule.load[machine] -= duration(arrays, job, machine)
    schedule.jobs[machine] -= 1


SEARCH = LocalSearch(activity="annealing", problem=Machines, run=rebalance)
