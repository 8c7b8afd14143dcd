"""Grouping simulated annealing, which the paper suggests: the GGA's mutation is the neighbourhood.

It is the loop of GES with one offspring. The schedule is ours.
Temperature counts in mean steps to a worse neighbour, so one setting serves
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
from gestui.solvers.algorithms.ges.paper import evolve
from gestui.solvers.core.control import MEAN_STEP, Cooling, SuccessRule, new_control
from gestui.solvers.core.pieces import built_in_pieces
from gestui.solvers.kernels import implements
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, indices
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
from gestui.solvers.operators.offspring import generate_offspring
from gestui.solvers.operators.pool import Pool, repair_and_evaluate
from gestui.solvers.operators.selection import new_population
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems.base import Problem, ProblemArrays
from gestui.solvers.search import ControlledSearch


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

    def schedule(self) -> Cooling:
        rate = math.log(self.cooling)
        length = math.inf
        if rate and self.temperature_min:
            length = math.floor(math.log(self.temperature_min / self.temperature0) / rate) + 1.0
        return Cooling(MEAN_STEP, self.temperature0, rate, length)


class Dissolving(NamedTuple):
    rate: float
    shuffles: bool
    renumber: Ints
    emptiest: Ints  # the parent's slot, and its emptiest group
    notes: Notes


@implements(generate_offspring, Dissolving)
def _generate_offspring(
    mutation: Dissolving, problem: ProblemArrays, pool: Pool, parent: int, child: int, alpha: float
) -> None:
    if mutation.emptiest[0] != parent:
        mutation.emptiest[0] = parent
        mutation.emptiest[1] = emptiest_group(problem, pool, parent)
    groups = eliminate(pool, parent, child, mutation.emptiest[1], mutation.rate, mutation.renumber)
    if is_noting(mutation.notes):
        note_solution(mutation.notes, PARENT, pool.group_of[parent])
        note_solution(mutation.notes, INHERITED, pool.group_of[child])
    cost = repair_and_evaluate(problem, pool, child, groups, mutation.shuffles)
    if is_noting(mutation.notes):
        note_child(mutation.notes, pool.group_of[child], cost, 0)


class GsaSearch(ControlledSearch):
    def __init__(self, problem: Problem[Instance], parameters: GsaParameters, seed: int) -> None:
        self.population = new_population(1, keeps_parents=False, asks_acceptance=True)
        super().__init__(problem, parameters, seed, len(self.population.uses), starts=1)
        rule = SuccessRule(window=parameters.moves)
        pieces = built_in_pieces(problem.size)
        self.take_control(new_control(rule, parameters.schedule(), pieces, steps=parameters.moves))
        self.notes = new_notes(problem.most_groups)
        self.mutation = Dissolving(
            rate=parameters.elimination_rate,
            shuffles=problem.shuffles_after_mutation,
            renumber=indices(problem.most_groups),
            emptiest=np.full(2, NONE),
            notes=self.notes,
        )

    def iterate(self, rows: Floats) -> int:
        return evolve(self.arrays, self.pool, self.mutation, self.population, self.control, rows)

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
