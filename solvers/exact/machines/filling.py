"""Decides whether a few jobs fit a makespan, by filling one machine after another in every way.

This is Korf's bin completion (2002), for machines that may differ. With the weights of weights.py,
the machines offer a little more than the jobs need. Room left unused spends that slack, and so does
a job on a machine where it is worth more than its least. A branch ends when the slack is gone.

If the jobs fit at all, they fit with the machine at hand as full of its longest jobs as can be. So
only such fillings are tried: no job that was skipped may still fit; of equal jobs, the first are
taken; and if all later machines are like this one, it takes the longest job.
"""

from typing import NamedTuple

import numpy as np

from gestui.solvers.effort import Steps
from gestui.solvers.exact.machines.weights import Weighted, weigh
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import entry, inline, kernel
from gestui.solvers.kernels.arrays import Flags, Ints, Record, integers, record
from gestui.solvers.problems.machines import Machines

MOST = 56  # jobs, and machines: a set of jobs and a machine's number share one word
SEEN_SLOTS = 1_048_573  # a prime
FIRST_NODES = 2000
NODES_PER_STEP = 50_000
EFFORT_PER_NODE = 2e-5
NO_TIME = 1 << 62
OPEN, FITS, IMPOSSIBLE = range(3)


class Filling(NamedTuple):
    """Machines are numbered in the order in which they are filled."""

    times: Ints  # by machine and job
    longest_first: Ints  # by machine: all jobs, with equal ones side by side
    kind: Ints  # jobs of one kind have the same times
    capacity: Ints
    weight: Ints
    offered: Ints  # by machine: the weighted capacity of it and all later ones
    least: Ints  # by machine and job: the job's least worth on that machine or a later one
    is_like_the_rest: Flags
    most_jobs: int
    left: Ints  # by machine: the set of jobs that were left for it and the later ones
    left_count: Ints  # how many those are
    jobs: Ints  # and those jobs, longest first
    total: Ints  # by machine and position: the time of the jobs before it
    seen: Ints  # a hash table of the machines and sets that were tried
    stack: Ints  # a row a branch, as `_push` writes it
    state: Record


def prove(incumbent: Incumbent) -> Steps:
    """Gives the bound by weights. With few jobs, it then asks for less than the best makespan."""
    problem = incumbent.problem
    assert isinstance(problem, Machines)
    weighted = yield from weigh(problem)
    incumbent.prove(weighted.lower_bound(incumbent.objective))
    yield 0.1
    if max(problem.size, problem.group_count) > MOST:
        return
    nodes = 0
    while not incumbent.is_solved:
        to_beat = incumbent.objective
        machines, filling = _new_filling(weighted, problem.most_jobs, to_beat - 1)
        outcome = OPEN
        while outcome == OPEN and incumbent.objective == to_beat:
            nodes = min(NODES_PER_STEP, nodes + FIRST_NODES)  # so that a start in Python is brisk
            outcome = search(filling, nodes)
            if outcome == FITS:
                incumbent.offer(machines[_places(filling)])
            elif outcome == IMPOSSIBLE:
                incumbent.prove(to_beat)
            yield 0.1 + EFFORT_PER_NODE * int(filling.state[0]["nodes"])


def _new_filling(weighted: Weighted, most_jobs: int, makespan: int) -> tuple[Ints, Filling]:
    """Also returns the machines' order. Those that hold fewest jobs branch least, and go first."""
    size = len(weighted.times)
    count = len(weighted.weights)
    all_times = np.broadcast_to(weighted.times, (size, count)).T
    capacities = weighted.capacities(makespan)
    machines = np.argsort(capacities / np.maximum(all_times.sum(axis=1), 1), kind="stable")
    times = np.ascontiguousarray(all_times[machines])
    capacity = capacities[machines]
    weight = weighted.weights[machines]

    offered = np.append(np.cumsum((capacity * weight)[::-1])[::-1], 0)
    too_much = offered[0] + 1
    worth = np.where(times <= capacity[:, None], times * weight[:, None], too_much)
    worth = np.vstack([worth, np.full(size, too_much)])  # after the last machine, nothing fits
    is_like_the_last = (times == times[-1]).all(axis=1) & (capacity == capacity[-1])
    kind = np.unique(times, axis=1, return_inverse=True)[1].reshape(-1)
    return machines, Filling(
        times=times,
        longest_first=np.array([np.lexsort((kind, -row)) for row in times]),
        kind=kind,
        capacity=capacity,
        weight=weight,
        offered=offered,
        least=np.minimum.accumulate(worth[::-1])[::-1].copy(),
        is_like_the_rest=np.logical_and.accumulate(is_like_the_last[::-1])[::-1].copy(),
        most_jobs=most_jobs,
        left=integers(count + 1),
        left_count=integers(count),
        jobs=integers(count, size),
        total=integers(count, size + 1),
        seen=integers(SEEN_SLOTS),
        stack=integers(size + 2, 7),  # a branch waits only beside a job that was taken
        state=record(depth=np.int64, nodes=np.int64),
    )


def _places(filling: Filling) -> Ints:
    """Each job is on the last machine that it was left for."""
    sets = filling.left[: filling.left.tolist().index(0)]
    return ((sets[:, None] >> np.arange(len(filling.kind))) & 1).sum(axis=0) - 1


@entry
def search(filling: Filling, most_nodes: int) -> int:
    """Goes on from where it stopped, and returns OPEN, FITS or IMPOSSIBLE."""
    state = filling.state[0]
    depth = state["depth"]
    if not filling.left[0]:
        depth = _open_machine(filling, 0, 0, (1 << len(filling.kind)) - 1)
    nodes = 0
    while depth and nodes < most_nodes:
        nodes += 1
        depth -= 1
        branch = filling.stack[depth]
        machine = branch[0]
        position = branch[1]
        left = branch[2]
        room = branch[3]
        seats = branch[4]
        slack = branch[5]
        skipped = branch[6]
        if not left:
            filling.left[machine + 1] = 0
            state["nodes"] = nodes
            return FITS
        if not _can_be_filled(filling, machine, position, room, seats, slack, skipped):
            continue
        count = filling.left_count[machine]
        shortest = filling.times[machine, filling.jobs[machine, count - 1]]
        if position == count or not seats or room < shortest:
            depth = _open_machine(filling, depth, machine + 1, left)
            continue

        job = filling.jobs[machine, position]
        time = filling.times[machine, job]
        # One branch skips this job and its equals, which then need a later machine.
        after = position + 1
        while after < count and filling.kind[filling.jobs[machine, after]] == filling.kind[job]:
            after += 1
        loss = (after - position) * (filling.least[machine + 1, job] - filling.least[machine, job])
        must_take = position == 0 and filling.is_like_the_rest[machine]
        if loss <= slack and not must_take:
            _push(filling, depth, machine, after, left, room, seats, slack - loss, time)
            depth += 1

        # The other takes it. That one is pushed last, and so is tried first.
        slack -= time * filling.weight[machine] - filling.least[machine, job]
        if time <= room and slack >= 0:
            left ^= 1 << job
            room -= time
            _push(filling, depth, machine, position + 1, left, room, seats - 1, slack, skipped)
            depth += 1
    state["depth"] = depth
    state["nodes"] = nodes
    return OPEN if depth else IMPOSSIBLE


@inline
def _push(
    filling: Filling,
    depth: int,
    machine: int,
    position: int,  # of the next job to take or skip
    left: int,  # the set of jobs that have no machine
    room: int,
    seats: int,  # how many more jobs the machine may take
    slack: int,
    skipped: int,  # the time of the shortest job that it did not take
) -> None:
    for column, value in enumerate((machine, position, left, room, seats, slack, skipped)):
        filling.stack[depth, column] = value


@inline
def _can_be_filled(
    filling: Filling, machine: int, position: int, room: int, seats: int, slack: int, skipped: int
) -> bool:
    """Whether the jobs from this position on can give the machine enough jobs, and enough work."""
    count = filling.left_count[machine]
    later_seats = (len(filling.capacity) - machine - 1) * filling.most_jobs
    must_take = max(0, count - (filling.most_jobs - seats) - later_seats)
    may_take = min(seats, count - position)
    if must_take > may_take:
        return False
    if filling.total[machine, count] - filling.total[machine, count - must_take] > room:
        return False
    most_work = filling.total[machine, position + may_take] - filling.total[machine, position]
    unused = room - most_work
    if unused >= skipped and may_take < seats:
        return False
    return unused * filling.weight[machine] <= slack


@kernel
def _open_machine(filling: Filling, depth: int, machine: int, left: int) -> int:
    """Pushes the first branch for these jobs, unless they cannot fit. Returns the new depth."""
    key = left * 64 + machine  # the same jobs for the same machines would only fail again
    if machine == len(filling.capacity) or filling.seen[key % SEEN_SLOTS] == key:
        return depth
    filling.seen[key % SEEN_SLOTS] = key
    filling.left[machine] = left
    slack = filling.offered[machine]
    count = 0
    for job in filling.longest_first[machine]:
        if left >> job & 1:
            slack -= filling.least[machine, job]
            filling.jobs[machine, count] = job
            total = filling.total[machine, count] + filling.times[machine, job]
            count += 1
            filling.total[machine, count] = total
    filling.left_count[machine] = count
    if slack < 0:
        return depth
    room = filling.capacity[machine]
    _push(filling, depth, machine, 0, left, room, filling.most_jobs, slack, NO_TIME)
    return depth + 1
