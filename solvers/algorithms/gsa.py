"""Grouping simulated annealing, which the paper suggests: the GGA's mutation is the neighbourhood.

The schedule is ours. Temperature counts in mean steps to a worse neighbour, so one setting serves
problems whose costs differ in size.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import (
    Algorithm,
    Preset,
    elimination_rate_parameter,
    exponent_parameter,
    fit_parameter,
    register,
)
from gestui.solvers.kernels import entry
from gestui.solvers.kernels.arrays import (
    NONE,
    Floats,
    Ints,
    Record,
    indices,
    record,
)
from gestui.solvers.kernels.random import uniform
from gestui.solvers.lineage import Elimination
from gestui.solvers.operators.elimination import eliminate, elimination_on, emptiest_group
from gestui.solvers.operators.notes import (
    INHERITED,
    PARENT,
    Notes,
    Page,
    is_noting,
    new_notes,
    note_child,
    note_solution,
)
from gestui.solvers.operators.pool import Pool, better, finish, log
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems.base import INFEASIBLE_COST, Problem, ProblemArrays
from gestui.solvers.search import PoolSearch


class GsaParameters(Parameters):
    temperature0: float = parameter(
        0.1,
        "T⁰",
        "Starting temperature, in units of the mean step to a worse neighbour.",
        aliases=("T0", "temperature"),
        gt=0,
        le=1000,
    )
    cooling: float = parameter(
        0.998, "", "Each iteration multiplies the temperature by this.", gt=0, le=1
    )
    temperature_min: float = parameter(
        0.001, "T_min", "Below this, the search reheats to its start.", ge=0, le=1000
    )
    moves: int = parameter(10, "", "Neighbours tried in each iteration.", ge=1, le=10_000)
    elimination_rate: float = elimination_rate_parameter(0.1)
    exponent: float = exponent_parameter()
    fit: Literal["best", "first"] = fit_parameter()


class Schedule(NamedTuple):
    hottest: float
    coldest: float
    cooling: float
    moves: int
    elimination_rate: float
    shuffles: bool
    renumber: Ints
    notes: Notes
    state: Record


@entry
def anneal(arrays: ProblemArrays, pool: Pool, gsa: Schedule, rows: Floats) -> int:
    state = gsa.state[0]
    for row in range(len(rows)):
        successes = 0
        for _ in range(gsa.moves):
            current = state["current"]
            neighbour = 1 - current
            if state["emptiest"] == NONE:
                state["emptiest"] = emptiest_group(arrays, pool, current)
            rate = gsa.elimination_rate
            groups = eliminate(pool, current, neighbour, state["emptiest"], rate, gsa.renumber)
            if is_noting(gsa.notes):
                note_solution(gsa.notes, PARENT, pool.group_of[current])
                note_solution(gsa.notes, INHERITED, pool.group_of[neighbour])
            cost = finish(arrays, pool, neighbour, groups, gsa.shuffles)
            if is_noting(gsa.notes):
                note_child(gsa.notes, pool.group_of[neighbour], cost, 0)
            successes += better(cost, pool.cost[current])
            if better(pool.cost[current], cost):
                step = cost - pool.cost[current]
                if step > INFEASIBLE_COST / 2:  # it would swamp the mean step
                    continue
                state["worse_steps"] += 1
                state["mean_step"] += (step - state["mean_step"]) / state["worse_steps"]
                heat = max(state["temperature"] * state["mean_step"], 1e-300)
                if uniform(pool.stream) >= math.exp(-step / heat):
                    continue
            state["current"] = neighbour
            state["emptiest"] = NONE
        state["temperature"] *= gsa.cooling
        if state["temperature"] < gsa.coldest:
            state["temperature"] = gsa.hottest
        cost = pool.cost[state["current"]]
        if log(pool, rows[row], cost, state["temperature"], successes / gsa.moves):
            return row + 1
    return len(rows)


class GsaSearch(PoolSearch):
    def __init__(self, problem: Problem[Instance], parameters: GsaParameters, seed: int) -> None:
        super().__init__(problem, parameters, seed, slots=2, starts=1)
        self.evaluations_per_iteration = parameters.moves
        state = record(
            current=np.int64,
            emptiest=np.int64,
            temperature=np.float64,
            mean_step=np.float64,
            worse_steps=np.int64,
        )
        state["emptiest"] = NONE
        state["temperature"] = parameters.temperature0
        self.notes = new_notes(problem.most_groups)
        self.schedule = Schedule(
            hottest=parameters.temperature0,
            coldest=parameters.temperature_min,
            cooling=parameters.cooling,
            moves=parameters.moves,
            elimination_rate=parameters.elimination_rate,
            shuffles=problem.shuffles_after_mutation,
            renumber=indices(problem.most_groups),
            notes=self.notes,
            state=state,
        )

    def first_signal(self) -> float:
        return self.schedule.hottest

    def iterate(self, rows: Floats) -> int:
        return anneal(self.arrays, self.pool, self.schedule, rows)

    def lineage_on(self, page: Page) -> Elimination:
        return elimination_on(page)


register(
    Algorithm(
        name="gsa",
        summary="Simulated annealing on the genetic algorithm's mutation",
        parameters=GsaParameters,
        start=GsaSearch,
        presets={
            "standard": Preset("One cooling, as many evaluations as gga2", {"iterations": 2000}),
            "slow": Preset("Ten times slower cooling", {"iterations": 20000}, {"cooling": 0.9998}),
        },
        signal="temperature",
        needs=("open groups",),
    )
)
