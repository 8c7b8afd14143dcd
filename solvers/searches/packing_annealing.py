"""Bin packing: dissolve a few slack bins, let their items displace packed ones, and anneal.

The energy is a concave function of each bin's room, so free room gathers until a bin empties.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.instances.model import PackingInstance
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    Record,
    Stream,
    fill,
    indices,
    record,
)
from gestui.solvers.kernels.random import shuffle, uniform
from gestui.solvers.operators.pool import Pool, finish, new_pool
from gestui.solvers.problems.base import displace
from gestui.solvers.problems.capacity import measure_room
from gestui.solvers.problems.packing import Packing, PackingArrays
from gestui.solvers.searches.base import LocalSearch

SLACK_BINS = 5.0  # dissolved in a move, at most, on average; the more room, the likelier
ANY_BINS = 3.0
CONCAVITY = 0.8
TEMPERATURES = (0.02, 0.01, 0.04, 0.005)
WINDOW_ITEMS = 2000  # larger instances are repacked a window at a time
STEP_ITEMS = 25_000


class Walk(NamedTuple):
    renumber: Ints
    state: Record


def repack(incumbent: Incumbent) -> Steps:
    assert isinstance(incumbent.problem, Packing)
    if incumbent.problem.size > 2 * WINDOW_ITEMS:
        yield from _repack_windows(incumbent, incumbent.problem)
    assert isinstance(incumbent.arrays, PackingArrays)
    walker = _Walker(incumbent.arrays, incumbent.best, incumbent.stream("repack"))
    moves, step = max(5, STEP_ITEMS // incumbent.problem.size), 0
    while True:
        incumbent.temperature = TEMPERATURES[step // 20 % len(TEMPERATURES)]
        made = walker.walk(incumbent, moves, incumbent.objective)
        if (walker.tally["best_objective"], walker.tally["best_cost"]) < (
            incumbent.objective,
            incumbent.cost,
        ):
            incumbent.offer(walker.pool.best)
        step += 1
        yield 0.05 + made * incumbent.problem.size * 1e-4


def _repack_windows(incumbent: Incumbent, problem: Packing) -> Steps:
    """Repack random sets of bins, slack ones first, each as an instance of its own."""
    (sizes, capacity), random = problem.padded(), incumbent.generator("windows")
    stream = incumbent.stream("windows")
    while True:
        group_of, bins = incumbent.best.copy(), incumbent.objective
        room = capacity - np.bincount(group_of, sizes, bins)
        lots = np.log(random.random_sample(bins)) / np.sqrt(room + 0.01 * room.mean() + 1e-9)
        place = np.argsort(np.argsort(-lots))
        width = max(8, WINDOW_ITEMS * bins // problem.size // 4)
        window_of = place[group_of] // width
        for window in range(min(-(-bins // width), 1 + problem.size // 20_000)):
            items = np.flatnonzero(window_of == window)
            numbers, local = np.unique(group_of[items], return_inverse=True)
            part = Packing(PackingInstance(sizes=sizes[items], capacity=capacity))
            walker = _Walker(part.arrays(False, 2.0), local, stream)
            incumbent.temperature = TEMPERATURES[-1]
            moves = walker.walk(incumbent, max(1, 8 * STEP_ITEMS // len(items)), 0)
            if walker.tally["best_objective"] <= len(numbers):
                group_of[items] = numbers[walker.pool.best]
            yield 1 + moves * len(items) * 1e-4 + problem.size * 1e-6
        incumbent.offer(group_of)
        yield problem.size * 1e-4


class _Walker:
    def __init__(self, arrays: PackingArrays, start: Ints, stream: Stream) -> None:
        self.arrays, self.pool = arrays, new_pool(2, len(start), 0)._replace(stream=stream)
        self.tally, bins = self.pool.tally[0], int(start.max()) + 1
        self.pool.group_of[0], self.pool.groups[0] = start, bins
        state = record(current=np.int64, energy=np.float64, accepted=np.int64)
        state["energy"] = np.inf
        self.walk_state = Walk(renumber=indices(len(start)), state=state)

    def walk(self, incumbent: Incumbent, moves: int, bins_to_beat: int) -> int:
        state = self.walk_state.state[0]
        state["accepted"] = 0
        made = walk(
            self.arrays, self.pool, self.walk_state, incumbent.temperature, moves, bins_to_beat
        )
        incumbent.evaluations += made
        incumbent.success_rate = int(state["accepted"]) / made
        return made


@entry
def walk(
    arrays: PackingArrays, pool: Pool, work: Walk, temperature: float, moves: int, bins_to_beat: int
) -> int:
    state, space = work.state[0], arrays.space
    for move in range(moves):
        child = 1 - state["current"]
        bins = _dissolve(arrays, pool, work.renumber, state["current"], child)
        displace(arrays, pool.group_of[child], bins)
        finish(arrays, pool, child, bins, uniform(pool.stream) < 0.5)
        energy = 0.0
        for group in range(pool.groups[child]):
            if space.room[group]:
                energy += (space.room[group] / space.capacity) ** CONCAVITY
        if energy < state["energy"] - temperature * math.log(1.0 - uniform(pool.stream)):
            state["accepted"] += energy < state["energy"] - 1e-9
            state["current"], state["energy"] = child, energy
        if pool.groups[child] < bins_to_beat:
            return move + 1
    return moves


@inline
def _dissolve(arrays: PackingArrays, pool: Pool, renumber: Ints, parent: int, child: int) -> int:
    """Copy the parent less its emptiest bin and a few more, with the rest in a new order."""
    room, bins = arrays.space.room, pool.groups[parent]
    measure_room(arrays.space, pool.group_of[parent], bins)
    total, emptiest = 1e-9, 0
    for group in range(bins):
        total += math.sqrt(room[group])
        emptiest = group if room[group] > room[emptiest] else emptiest
    by_room = uniform(pool.stream) * SLACK_BINS / total
    by_chance, kept = uniform(pool.stream) * ANY_BINS / bins, 0
    for group in range(bins):
        pool.loose[kept] = group
        goes = uniform(pool.stream) < by_room * math.sqrt(room[group]) + by_chance
        kept += not (goes or group == emptiest)
    shuffle(pool.stream, pool.loose, kept)
    fill(renumber, bins, NONE)
    for place in range(kept):
        renumber[pool.loose[place]] = place
    for item in range(len(pool.best)):
        pool.group_of[child, item] = renumber[pool.group_of[parent, item]]
    return kept


SEARCH = LocalSearch(activity="repacking", problem=Packing, run=repack)
