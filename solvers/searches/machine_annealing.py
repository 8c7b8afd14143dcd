"""Parallel machines: swap jobs between two machines, annealing the load above a target.

The target is one below the best makespan, so a state with no excess is a new best.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import NONE, Array, copy, indices, integers, record
from gestui.solvers.kernels.random import below, uniform
from gestui.solvers.problems.machines import Machines, MachinesArrays, duration
from gestui.solvers.searches.base import LocalSearch
from gestui.solvers.searches.cooling import cooling

STEP_MOVES = 1500
MOST_LISTED = 8  # of a machine's jobs in one move
HOTTEST, COLDEST = 0.1, 0.0001  # in mean job times
FIRST_ROUND = 30  # steps
LOAD_CHARGE = 0.03


class Shop(NamedTuple):
    machine_of: Array
    best: Array
    first: Array  # by machine; with `following` and `preceding`, a ring of its jobs
    following: Array
    preceding: Array
    load: Array
    offers: Array  # [side, subset]: two jobs, the time they take here, and there
    stream: Array
    state: Array


def rebalance(incumbent: Incumbent) -> Steps:
    arrays, jobs = incumbent.arrays, incumbent.problem.size
    machines = len(arrays.load)
    state = record(target=np.int64, overloaded=np.int64)
    shop = Shop(
        incumbent.best.copy(),
        incumbent.best.copy(),
        indices(machines),
        indices(jobs),
        indices(jobs),
        integers(machines),
        integers(2, 1 + MOST_LISTED * (MOST_LISTED + 1) // 2, 4),
        incumbent.stream("rebalance"),
        state,
    )
    typical = max(1.0, float(arrays.times.min(axis=1).mean() * arrays.slowness.mean()))
    moves = max(STEP_MOVES, jobs // 50)
    if machines == 1:
        return
    for temperature, _ in cooling(HOTTEST, COLDEST, FIRST_ROUND):
        state["target"], incumbent.temperature = incumbent.objective - 1, temperature
        incumbent.success_rate = anneal(arrays, shop, temperature * typical, moves) / moves
        incumbent.evaluations += moves
        if state[0]["target"] < incumbent.objective - 1:
            incumbent.offer(shop.best)
        yield moves * 2e-3


@entry
def anneal(arrays: MachinesArrays, shop: Shop, temperature: float, moves: int) -> int:
    """Returns how many moves lowered the energy."""
    state, machines, improved = shop.state[0], len(shop.load), 0
    for machine in range(machines):
        shop.first[machine], shop.load[machine] = NONE, 0
    for job in range(len(shop.machine_of)):
        _enter(arrays, shop, job, shop.machine_of[job])
    fullest = 0
    for move in range(moves):
        if move % (1 + machines // 64) == 0:
            for machine in range(machines):
                fullest = machine if shop.load[machine] > shop.load[fullest] else fullest
            if shop.load[fullest] <= state["target"]:
                state["target"] = shop.load[fullest] - 1
                copy(shop.machine_of, shop.best, len(shop.best))
        one = fullest if move % 4 == 0 else below(shop.stream, machines)
        other = below(shop.stream, machines)
        if one != other:
            improved += _exchange(arrays, shop, one, other, temperature)
    return improved


@inline
def _energy(shop: Shop, load: int) -> float:
    """All load counts a little, which steers jobs to the machines that suit them."""
    return max(0, load - shop.state[0]["target"]) + LOAD_CHARGE * load


@inline
def _exchange(arrays: MachinesArrays, shop: Shop, one: int, other: int, temperature: float) -> bool:
    """The best swap of up to two jobs for up to two, if annealing takes it."""
    given, taken = (
        _list_offers(arrays, shop, 0, one, other),
        _list_offers(arrays, shop, 1, other, one),
    )
    load, other_load, offers = shop.load[one], shop.load[other], shop.offers
    least, give, take = np.inf, 0, 0
    for out in range(given):
        here, there = load - offers[0, out, 2], other_load + offers[0, out, 3]
        for back in range(out == 0, taken):
            new_load, new_other = here + offers[1, back, 3], there - offers[1, back, 2]
            energy = _energy(shop, new_load) + _energy(shop, new_other)
            if energy < least:
                least, give, take = energy, out, back
    change = least - _energy(shop, load) - _energy(shop, other_load)
    if change >= -temperature * math.log(1.0 - uniform(shop.stream)):
        return False
    for slot in range(4):
        side = slot // 2
        job = offers[side, take if side else give, slot % 2]
        if job != NONE:
            _leave(arrays, shop, job)
            _enter(arrays, shop, job, one if side else other)
    return change < -1e-9


@inline
def _list_offers(arrays: MachinesArrays, shop: Shop, side: int, machine: int, to: int) -> int:
    """Nothing, some of the machine's jobs alone, and each pair of those."""
    offers, count, job = shop.offers[side], 1, shop.first[machine]
    offers[0, 0] = offers[0, 1] = NONE
    if job == NONE:
        return count
    for _ in range(MOST_LISTED):
        if uniform(shop.stream) < 0.7:
            offers[count, 0], offers[count, 1] = job, NONE
            offers[count, 2], offers[count, 3] = (
                duration(arrays, job, machine),
                duration(arrays, job, to),
            )
            count += 1
        job = shop.following[job]
        if job == shop.first[machine]:
            break
    shop.first[machine] = job  # the next move sees other jobs
    for one in range(1, count):
        for two in range(1, one):
            offers[count, 0], offers[count, 1] = offers[one, 0], offers[two, 0]
            offers[count, 2] = offers[one, 2] + offers[two, 2]
            offers[count, 3] = offers[one, 3] + offers[two, 3]
            count += 1
    return count


@inline
def _enter(arrays: MachinesArrays, shop: Shop, job: int, machine: int) -> None:
    if shop.first[machine] == NONE:
        shop.first[machine] = shop.preceding[job] = job
    after = shop.first[machine]
    before = shop.preceding[after]
    shop.following[before] = shop.preceding[after] = job
    shop.preceding[job], shop.following[job] = before, after
    shop.machine_of[job] = machine
    shop.load[machine] += duration(arrays, job, machine)


@inline
def _leave(arrays: MachinesArrays, shop: Shop, job: int) -> None:
    machine, before, after = shop.machine_of[job], shop.preceding[job], shop.following[job]
    shop.following[before], shop.preceding[after] = after, before
    shop.first[machine] = NONE if after == job else after
    shop.load[machine] -= duration(arrays, job, machine)


SEARCH = LocalSearch(activity="annealing", problem=Machines, run=rebalance)
