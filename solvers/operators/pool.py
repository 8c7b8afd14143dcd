"""A search's solutions in numbered slots, and the one place where a solution is scored."""

from typing import NamedTuple

import numpy as np

from gestui.instances.errors import InputError
from gestui.solvers.kernels import brief_entry, inline, kernel
from gestui.solvers.kernels.arrays import (
    NONE,
    Flags,
    Floats,
    Ints,
    Record,
    Rng,
    at,
    copy,
    fill,
    indices,
    integers,
    record,
)
from gestui.solvers.kernels.random import new_rng, shuffle
from gestui.solvers.problems.base import ProblemArrays, evaluate, repair

NOISE = 1e-12  # costs closer than this share are a tie
MOST_CELLS = 300_000_000
# The columns of the row that a search reports for each iteration.
EVALUATIONS, OBJECTIVE, COST, SIGNAL, SUCCESS_RATE, LOWER_BOUND = ROW = range(6)


class Pool(NamedTuple):
    group_of: Ints  # a row a slot
    groups: Ints
    cost: Floats
    best: Ints
    trial: Ints  # the best offspring of a watched iteration
    reinserted: Flags  # which of its items were loose
    loose: Ints
    rng: Rng
    tally: Record


def new_pool(slots: int, items: int, seed: int, purpose: str = "") -> Pool:
    if slots * items > MOST_CELLS:
        raise InputError(
            f"{slots} solutions of {items:,} items need too much memory",
            "Use a smaller population.",
        )
    tally = record(
        built=np.int64,
        best_objective=np.int64,
        best_cost=np.float64,
        target=np.int64,
        trial_cost=np.float64,
        watching=np.bool_,
    )
    tally["best_objective"] = np.iinfo(np.int64).max
    tally["target"] = NONE
    return Pool(
        group_of=indices(slots, items),
        groups=integers(slots),
        cost=np.zeros(slots),
        best=indices(items),
        trial=indices(items),
        reinserted=np.zeros(items, np.bool_),
        loose=indices(items + 1),
        rng=new_rng(seed, purpose),
        tally=tally,
    )


@inline
def better(cost: float, other: float) -> bool:
    """Whether the first cost is lower by more than rounding noise."""
    return cost < other - NOISE * abs(other)


@inline
def difference(cost: float, other: float) -> float:
    """Or zero, if that is rounding noise."""
    return cost - other if better(cost, other) or better(other, cost) else 0.0


@inline
def is_record(pool: Pool, cost: float, objective: int) -> bool:
    """If so, it is noted as the best, and the caller keeps the solution."""
    tally = pool.tally[0]
    is_tied = objective == tally["best_objective"]
    if objective < tally["best_objective"] or (is_tied and better(cost, tally["best_cost"])):
        tally["best_objective"] = objective
        tally["best_cost"] = cost
        return True
    return False


@inline
def list_loose(group_of: Ints, loose: Ints) -> int:
    count = 0
    for item in range(len(group_of)):
        # Every item is written and only loose ones are counted, which spares a mispredicted branch.
        loose[at(count)] = item
        count += group_of[item] == NONE
    return count


@kernel
def repair_and_evaluate(
    arrays: ProblemArrays, pool: Pool, slot: int, groups: int, shuffled: bool
) -> float:
    """Reinsert the slot's loose items, in decreasing or random order, and score it."""
    group_of = pool.group_of[slot]
    count = list_loose(group_of, pool.loose)
    if shuffled:
        shuffle(pool.rng, pool.loose, count)
    groups = repair(arrays, group_of, groups, pool.loose, count)
    cost, objective = evaluate(arrays, groups)
    pool.groups[slot] = groups
    pool.cost[slot] = cost
    tally = pool.tally[0]
    tally["built"] += 1
    if is_record(pool, cost, objective):
        copy(group_of, pool.best, len(group_of))
    if tally["watching"] and cost < tally["trial_cost"]:
        tally["trial_cost"] = cost
        copy(group_of, pool.trial, len(group_of))
        fill(pool.reinserted, len(group_of), 0)
        for position in range(count):
            pool.reinserted[pool.loose[position]] = True
    return cost


finish = repair_and_evaluate
"""Its name in releases up to 1.2, which extensions use."""


@brief_entry
def repair_and_evaluate_once(
    arrays: ProblemArrays, pool: Pool, slot: int, groups: int, shuffled: bool
) -> float:
    """`repair_and_evaluate`, for Python."""
    return repair_and_evaluate(arrays, pool, slot, groups, shuffled)


@kernel
def duplicate(pool: Pool, source: int, target: int) -> None:
    copy(pool.group_of[source], pool.group_of[target], len(pool.best))
    pool.groups[target] = pool.groups[source]
    pool.cost[target] = pool.cost[source]


@inline
def log(pool: Pool, row: Floats, cost: float, signal: float, success_rate: float) -> bool:
    """Write one iteration's row of the trace, and say whether the target is reached."""
    tally = pool.tally[0]
    row[EVALUATIONS] = tally["built"] - 1
    row[OBJECTIVE] = tally["best_objective"]
    row[COST] = cost
    row[SIGNAL] = signal
    row[SUCCESS_RATE] = success_rate
    return tally["best_objective"] <= tally["target"]
