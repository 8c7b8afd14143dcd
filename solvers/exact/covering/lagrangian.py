"""A Lagrangian bound for batching, for instances whose LP is too large to solve in time.

Every job has a price. Each job may lead a batch of jobs that are no longer than itself, and does
so if their duals exceed its time, or if the count of batches demands it. For any duals, their
sum less these profits is a lower bound. The volume algorithm (Barahona and Anbil) seeks good ones.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.effort import Steps
from gestui.solvers.exact.covering.dual_feasible import MANY_FUNCTIONS, fewest_groups
from gestui.solvers.exact.covering.model import Covering
from gestui.solvers.exact.lp.node import ROUNDING
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import compiled_as, entry, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, at, fill, indices

FEWEST_KINDS = 350  # with fewer, the LP itself is quick
MOST_CELLS = 8_000_000
MOST_JOBS = 30_000  # they are numbered in 16 bits
CELLS_PER_STEP = 6_000_000
EFFORT_PER_CELL = 5e-7
FIRST_PACE = 0.1
LEAST_PACE = 2e-4
PATIENCE = 60  # rounds with no gain, before the pace falls
SPEEDING_UP = 1.1
SLOWING_DOWN = 0.8
CELLS_PER_JOB = 100  # what a round costs for each job, beside its table
LEAST_REACH = 0.02  # of a job's time, so that the price of a tiny job moves too
LEAST_GAP = 1e-3  # of the bound, so that steps do not vanish near the objective
# The newest slope's weight in the direction starts at the first, and falls to the least.
FIRST_WEIGHT = 0.03
LEAST_WEIGHT = 0.01
ROUNDS_TO_HALVE_WEIGHT = 300


class Leaders(NamedTuple):
    """Jobs are numbered longest first."""

    sizes: Ints
    times: Floats
    fewest: Ints  # by job: how many batches it and all earlier jobs need
    value: Floats  # two rows of the knapsack table over the later jobs, by room
    first_taken: Ints  # [job, room]: the first job, from that one on, of the best filling
    loss: Floats  # by job: its time, less the worth of the best batch that it leads
    heap: Ints  # the jobs that lead no batch so far, least loss first
    covered: Floats  # by job: in how many batches it is


def suits(covering: Covering) -> bool:
    jobs = int(covering.demand.sum())
    is_large = len(covering.times) > 1 and len(covering.sizes) > FEWEST_KINDS
    return is_large and jobs <= MOST_JOBS and jobs * covering.capacity <= MOST_CELLS


def bound_by_duals(incumbent: Incumbent, covering: Covering) -> Steps:
    """Raise the incumbent's bound by better and better duals, until they have settled."""
    leaders = _new_leaders(covering)
    cells = leaders.first_taken.size
    rounds_per_step = 1 + CELLS_PER_STEP // (cells + CELLS_PER_JOB * len(leaders.sizes))
    duals = leaders.times * leaders.sizes / covering.capacity
    # A dear job's price must move further than a cheap one's.
    reach = leaders.times * (leaders.sizes / covering.capacity + LEAST_REACH)

    def report() -> None:
        incumbent.prove(math.ceil(best - ROUNDING * (duals.sum() + leaders.times.sum())))

    best = relax(leaders, duals)
    direction = 1.0 - leaders.covered  # a job in no batch gets dearer, and one in several cheaper
    pace = FIRST_PACE
    failures = 0
    rounds = 0
    while pace > LEAST_PACE:
        stride = reach * direction
        gap = max(incumbent.objective - best, LEAST_GAP * best)
        length = pace * gap / max(_dot(direction, stride), 1e-9)
        trial = np.maximum(0.0, duals + length * stride)
        bound = relax(leaders, trial)
        slope = 1.0 - leaders.covered
        if bound > best:
            if _dot(direction, reach * slope) >= 0:  # it could have gone further
                pace *= SPEEDING_UP
            best = bound
            duals = trial
            failures = 0
        else:
            failures += 1
        if failures == PATIENCE:
            pace *= SLOWING_DOWN
            failures = 0
        # The direction is a running mean of the slopes, which smooths their zigzag.
        weight = max(LEAST_WEIGHT, FIRST_WEIGHT / (1 + rounds / ROUNDS_TO_HALVE_WEIGHT))
        direction += weight * (slope - direction)
        rounds += 1
        if rounds % rounds_per_step == 0:
            report()
            yield EFFORT_PER_CELL * max(CELLS_PER_STEP, cells)
    report()


def warm_up() -> None:
    """Call the kernel on a single job, so that it gets compiled."""
    one = np.ones(1, np.int64)
    relax(_new_leaders(Covering.of(sizes=one, times=one, capacity=1)), np.zeros(1))


def _dot(one: Floats, other: Floats) -> float:
    """Not by `@`, which NumPy spreads over every core when the vectors are long."""
    return float((one * other).sum())


def _new_leaders(covering: Covering) -> Leaders:
    kinds = np.repeat(np.arange(len(covering.sizes)), covering.demand)[::-1]
    level = covering.level[kinds]
    jobs = len(kinds)
    is_last_of_level = np.diff(level, append=NONE) != 0
    fewest = fewest_groups(covering, covering.demand, MANY_FUNCTIONS)[level]
    return Leaders(
        sizes=covering.sizes[kinds],
        times=covering.times[level].astype(np.float64),
        fewest=np.where(is_last_of_level, fewest, 0),
        value=np.zeros((2, covering.capacity + 1)),
        first_taken=np.full((jobs + 1, covering.capacity + 1), NONE, np.int16),
        loss=np.zeros(jobs),
        heap=indices(jobs + 1),
        covered=np.zeros(jobs),
    )


@entry
def relax(leaders: Leaders, duals: Floats) -> float:
    """The bound for these duals. It leaves in `covered` how often each job was batched."""
    _find_best_batches(leaders, duals)
    fill(leaders.covered, len(duals), 0.0)
    total = 0.0
    batches = 0
    waiting = 0
    for job in range(len(duals)):
        total += duals[job]
        if leaders.loss[job] < 0:
            total += _open_batch(leaders, job)
            batches += 1
        else:
            waiting = _push(leaders, waiting, job)
        while batches < leaders.fewest[job] and waiting:  # open those that lose the least
            total += _open_batch(leaders, leaders.heap[0])
            batches += 1
            waiting = _pop(leaders, waiting)
    return total


@kernel
def _find_best_batches(leaders: Leaders, duals: Floats) -> None:
    """One knapsack table, filled from the shortest job up, serves every leader."""
    jobs = len(duals)
    capacity = leaders.value.shape[1] - 1
    fill(leaders.value[jobs % 2], capacity + 1, 0.0)
    for job in range(jobs - 1, -1, -1):
        old = leaders.value[1 - job % 2]
        new = leaders.value[job % 2]
        before = leaders.first_taken[job + 1]
        first = leaders.first_taken[job]
        size = leaders.sizes[job]
        leaders.loss[job] = leaders.times[job] - duals[job] - old[at(capacity - size)]
        _take(old, old[:size], before[:size], -np.inf, job, new[:size], first[:size])  # no room
        _take(old, old[size:], before[size:], duals[job], job, new[size:], first[size:])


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
    """Set best[r] to max(without[r], rest[r] + price), and first[r] to before[r] or the job."""
    value = np.asarray(rest[: len(without)]) + price
    np.asarray(first)[:] = np.where(value > np.asarray(without), job, before)
    np.maximum(value, without, out=np.asarray(best))


@inline
def _open_batch(leaders: Leaders, leader: int) -> float:
    """Counts its jobs as covered, and returns its loss."""
    job = leader
    room = leaders.value.shape[1] - 1
    while job != NONE:
        leaders.covered[at(job)] += 1.0
        room -= leaders.sizes[at(job)]
        job = leaders.first_taken[at(job + 1), at(room)]
    return leaders.loss[leader]


@inline
def _push(leaders: Leaders, count: int, job: int) -> int:
    """Adds the job to the heap of `count` jobs, and returns the new count."""
    place = count
    while place:
        parent = (place - 1) // 2
        if leaders.loss[leaders.heap[parent]] <= leaders.loss[job]:
            break
        leaders.heap[place] = leaders.heap[parent]
        place = parent
    leaders.heap[place] = job
    return count + 1


@inline
def _pop(leaders: Leaders, count: int) -> int:
    """Removes the heap's first job, and returns the new count."""
    heap = leaders.heap
    count -= 1
    job = heap[count]
    place = 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and leaders.loss[heap[child + 1]] < leaders.loss[heap[child]]:
            child += 1
        if leaders.loss[heap[child]] >= leaders.loss[job]:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = job
    return count
