"""Parallel machines: annealing in the sparse loop, with a move of its own.

Each move takes two machines, and finds the best swap of up to two jobs for up to two. That balances
loads far more finely than exchanges of single jobs. It is our own.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges.sparse import SearchState
from gestui.solvers.algorithms.ges_plus.local.evolution import run_and_offer
from gestui.solvers.core.control import FIXED, SuccessRule, falling, new_control
from gestui.solvers.core.moves import FORBIDDEN, Delta, beyond_noise, choose_groups
from gestui.solvers.core.pieces import built_in_pieces
from gestui.solvers.core.solution import Solution, plan, sample
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import NONE, Ints, Rng, indices, integers
from gestui.solvers.kernels.random import uniform
from gestui.solvers.operators.notes import NO_NOTES, Notes
from gestui.solvers.operators.pool import ROW, new_pool
from gestui.solvers.operators.sparse_offspring import propose
from gestui.solvers.problems.machines import Machines
from gestui.solvers.problems.machines_model import MachinesModel, duration, load_cost

FEWEST_MOVES = 1500  # in a step
MOST_LISTED = 8  # of a machine's jobs in one move
LISTING_CHANCE = 0.7  # below one, so that the best swap differs from move to move
HOTTEST = 0.1  # in mean job times
COLDEST = 0.0001
FINEST = 1e-6
LAST_UNIT = 0.1  # a round ends this cold, within those two, or the last unit of load never settles
FIRST_ROUND = 30  # steps
EFFORT_PER_MOVE = 2e-3
# An offer is a set of up to two jobs that a machine could hand over. These are its fields.
FIRST_JOB, SECOND_JOB, TIME_HERE, TIME_THERE, JOBS = OFFER = range(5)
GIVER, TAKER = range(2)


class PairSwap(NamedTuple):
    offers: Ints  # [GIVER or TAKER, offer, field]
    jobs: Ints  # a sample of one machine
    notes: Notes = NO_NOTES


def rebalance(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Machines)
    if problem.group_count == 1:
        return
    moves = max(FEWEST_MOVES, problem.size // 50)
    unit = problem.mean_time
    coldest = float(np.clip(LAST_UNIT, FINEST * unit, COLDEST * unit))
    cooling = falling(FIXED, HOTTEST * unit, coldest, FIRST_ROUND)
    control = new_control(SuccessRule(window=moves), cooling, built_in_pieces(0), steps=moves)
    offers = integers(2, 1 + MOST_LISTED * (MOST_LISTED + 1) // 2, len(OFFER))
    pool = new_pool(1, problem.size, incumbent.seed, "rebalance")
    swap = PairSwap(offers, indices(MOST_LISTED))
    state = SearchState(problem, problem.model(2.0), swap, control, pool)
    state.start_from(incumbent.best)
    while True:
        run_and_offer(incumbent, state, np.empty((1, len(ROW))))
        yield moves * EFFORT_PER_MOVE


@implements(propose, PairSwap)
def _propose(mutation: Any, model: Any, solution: Any, control: Any, rng: Rng) -> Delta:
    """The best swap of two machines' offers."""
    solution.state[0]["touched"] = 0
    choose_groups(model, solution, rng, 2)
    if solution.state[0]["touched"] < 2:
        return FORBIDDEN, 0.0
    giver = solution.touched[0]
    taker = solution.touched[1]
    offers = mutation.offers
    giver_offers = _list_offers(mutation, model, solution, GIVER, giver, taker, rng)
    taker_offers = _list_offers(mutation, model, solution, TAKER, taker, giver, rng)
    giver_places = solution.most[giver] - solution.size[giver]
    taker_places = solution.most[taker] - solution.size[taker]
    least = math.inf
    best_out = 0
    best_back = 0
    for out in range(giver_offers):
        giver_load = model.load[giver] - offers[GIVER, out, TIME_HERE]
        taker_load = model.load[taker] + offers[GIVER, out, TIME_THERE]
        first_back = 1 if out == 0 else 0  # nothing for nothing is no move
        for back in range(first_back, taker_offers):
            cost = load_cost(model, giver_load + offers[TAKER, back, TIME_THERE])
            cost += load_cost(model, taker_load - offers[TAKER, back, TIME_HERE])
            gained_jobs = offers[TAKER, back, JOBS] - offers[GIVER, out, JOBS]
            if cost < least and -taker_places <= gained_jobs <= giver_places:
                least = cost
                best_out = out
                best_back = back
    if least == math.inf:
        return FORBIDDEN, 0.0

    for field in (FIRST_JOB, SECOND_JOB):
        if offers[GIVER, best_out, field] != NONE:
            plan(solution, offers[GIVER, best_out, field], taker)
        if offers[TAKER, best_back, field] != NONE:
            plan(solution, offers[TAKER, best_back, field], giver)
    old_cost = load_cost(model, model.load[giver]) + load_cost(model, model.load[taker])
    return 0, beyond_noise(least - old_cost, old_cost)


@inline
def _list_offers(
    swap: PairSwap,
    model: MachinesModel,
    solution: Solution,
    side: int,
    machine: int,
    to: int,
    rng: Rng,
) -> int:
    """Nothing, some of the machine's jobs alone, and each pair of those. Returns their number."""
    offers = swap.offers[side]
    offers[0, FIRST_JOB] = NONE
    offers[0, SECOND_JOB] = NONE
    count = 1
    for job in swap.jobs[: sample(solution, machine, MOST_LISTED, swap.jobs)]:
        if uniform(rng) < LISTING_CHANCE:
            offers[count, FIRST_JOB] = job
            offers[count, SECOND_JOB] = NONE
            offers[count, TIME_HERE] = duration(model, job, machine)
            offers[count, TIME_THERE] = duration(model, job, to)
            offers[count, JOBS] = 1
            count += 1
    for one in range(1, count):
        for two in range(1, one):
            offers[count, FIRST_JOB] = offers[one, FIRST_JOB]
            offers[count, SECOND_JOB] = offers[two, FIRST_JOB]
            offers[count, TIME_HERE] = offers[one, TIME_HERE] + offers[two, TIME_HERE]
            offers[count, TIME_THERE] = offers[one, TIME_THERE] + offers[two, TIME_THERE]
            offers[count, JOBS] = 2
            count += 1
    return count
