"""A Lagrangian bound for batching, for instances whose LP is too large to solve in time.

Every job has a price. Each job may lead a batch of jobs that are no longer than itself, and does
so if their prices exceed its time, or if the count of batches demands it. For any prices, their
sum less these profits is a lower bound. The volume algorithm (Barahona and Anbil) seeks good ones.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.exact.covering.dual_feasible import fewest_groups
from gestui.solvers.exact.covering.model import ROUNDING, Covering
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels import compiled_as, entry, inline
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, at, fill, indices

FEWEST_KINDS = 350  # with fewer, the LP itself is quick
MOST_CELLS = 8_000_000
MOST_JOBS = 30_000  # they are numbered in 16 bits
STEP_CELLS = 6_000_000
FIRST_PACE, LEAST_PACE = 0.1, 2e-4
PATIENCE = 60  # rounds with no gain, before the pace falls


class Leaders(NamedTuple):
    """Jobs are numbered longest first."""

    sizes: Ints
    times: Floats
    fewest: Ints  # by job: how many batches it and all earlier jobs need
    value: Floats  # two rows of the knapsack table over the later jobs, by room
    first_taken: Ints  # [job, room]: the first job, from that one on, of the best filling
    loss: Floats  # by job: its time, less the best batch that it leads
    heap: Ints  # the jobs that lead no batch so far, least loss first
    covered: Floats  # by job: in how many batches it is


def suits(covering: Covering) -> bool:
    jobs = int(covering.demand.sum())
    is_large = len(covering.times) > 1 and len(covering.sizes) > FEWEST_KINDS
    return is_large and jobs <= MOST_JOBS and jobs * covering.capacity <= MOST_CELLS


def bound_by_prices(incumbent: Incumbent, covering: Covering) -> Steps:
    """It ends when the prices have settled."""
    work = _leaders(covering)
    jobs, cells = len(work.sizes), work.first_taken.size
    prices = work.times * work.sizes / covering.capacity
    # A dear job's price must move further than a cheap one's.
    reach = work.times * (work.sizes / covering.capacity + 0.02)
    best, pace, failures, rounds = relax(work, prices), FIRST_PACE, 0, 0
    direction = 1.0 - work.covered
    while pace > LEAST_PACE:
        stride = reach * direction
        length = (
            pace
            * max(incumbent.objective - best, 1e-3 * best)
            / max(float(direction @ stride), 1e-9)
        )
        trial = np.maximum(0.0, prices + length * stride)
        bound, slope = relax(work, trial), 1.0 - work.covered
        if bound > best:
            pace *= 1.1 if direction @ (reach * slope) >= 0 else 1.0
            best, prices, failures = bound, trial, 0
        elif (failures := failures + 1) == PATIENCE:
            pace, failures = 0.8 * pace, 0
        # The direction is a running mean of the slopes, which smooths their zigzag.
        weight = max(0.01, 0.03 / (1 + rounds / 300))
        direction += weight * (slope - direction)
        rounds += 1
        if rounds % (1 + STEP_CELLS // (cells + 100 * jobs)) == 0:
            incumbent.prove(math.ceil(best - ROUNDING * (prices.sum() + work.times.sum())))
            yield max(STEP_CELLS, cells) * 5e-7
    incumbent.prove(math.ceil(best - ROUNDING * (prices.sum() + work.times.sum())))


def _leaders(covering: Covering) -> Leaders:
    kinds = np.repeat(np.arange(len(covering.sizes)), covering.demand)[::-1]
    level, jobs = covering.level[kinds], len(kinds)
    is_last = np.diff(level, append=NONE) != 0
    return Leaders(
        sizes=covering.sizes[kinds],
        times=covering.times[level].astype(np.float64),
        fewest=fewest_groups(covering, covering.demand, effort=40)[level] * is_last,
        value=np.zeros((2, covering.capacity + 1)),
        first_taken=np.full((jobs + 1, covering.capacity + 1), NONE, np.int16),
        loss=np.zeros(jobs),
        heap=indices(jobs + 1),
        covered=np.zeros(jobs),
    )


@entry
def relax(work: Leaders, prices: Floats) -> float:
    """The bound for these prices. It leaves in `covered` how often each job was batched."""
    jobs, capacity = len(prices), work.value.shape[1] - 1
    fill(work.value[jobs % 2], capacity + 1, 0.0)
    for job in range(jobs - 1, -1, -1):
        old, new, size = work.value[1 - job % 2], work.value[job % 2], work.sizes[job]
        before, first = work.first_taken[job + 1], work.first_taken[job]
        work.loss[job] = work.times[job] - prices[job] - old[at(capacity - size)]
        _take(old, old[:size], before[:size], -np.inf, job, new[:size], first[:size])
        _take(old, old[size:], before[size:], prices[job], job, new[size:], first[size:])
    fill(work.covered, jobs, 0.0)
    total, batches, waiting = 0.0, 0, 0
    for job in range(jobs):
        total += prices[job]
        if work.loss[job] < 0:
            total, batches = total + _open(work, job), batches + 1
        else:
            waiting = _push(work, waiting, job)
        while batches < work.fewest[job] and waiting:
            total, batches = total + _open(work, work.heap[0]), batches + 1
            waiting = _pop(work, waiting)
    return total


def _take_by_loop(
    rest: Floats, without: Floats, before: Ints, price: float, job: int, best: Floats, first: Ints
) -> None:
    for room in range(len(without)):
        value = rest[room] + price
        first[room] = np.int16(job) if value > without[room] else before[room]
        best[room] = value if value > without[room] else without[room]


@compiled_as(_take_by_loop)
def _take(
    rest: Floats, without: Floats, before: Ints, price: float, job: int, best: Floats, first: Ints
) -> None:
    """For each room, the value with the job or without it. NumPy makes Python's form quick."""
    value = np.asarray(rest[: len(without)]) + price
    np.asarray(first)[:] = np.where(value > np.asarray(without), job, before)
    np.maximum(value, without, out=np.asarray(best))


@inline
def _open(work: Leaders, leader: int) -> float:
    job, room = leader, work.value.shape[1] - 1
    while job != NONE:
        work.covered[at(job)] += 1.0
        room -= work.sizes[at(job)]
        job = work.first_taken[at(job + 1), at(room)]
    return work.loss[leader]


@inline
def _push(work: Leaders, count: int, job: int) -> int:
    place = count
    while place and work.loss[work.heap[(place - 1) // 2]] > work.loss[job]:
        work.heap[place], place = work.heap[(place - 1) // 2], (place - 1) // 2
    work.heap[place] = job
    return count + 1


@inline
def _pop(work: Leaders, count: int) -> int:
    place, job, count = 0, work.heap[count - 1], count - 1
    while 2 * place + 1 < count:
        child = 2 * place + 1
        child += child + 1 < count and work.loss[work.heap[child + 1]] < work.loss[work.heap[child]]
        if work.loss[work.heap[child]] >= work.loss[job]:
            break
        work.heap[place], place = work.heap[child], child
    work.heap[place] = job
    return count
