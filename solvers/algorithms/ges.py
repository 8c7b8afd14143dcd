"""The Grouping Evolution Strategy of Husseinzadeh Kashan.

`evolve` is the paper's algorithm (1+λ)-GES, of section 4.3. Its solution generator NSG is in
operators/offspring.py, and selection, which also serves μ parents, in operators/selection.py.
docs/ges.md has the same algorithm as one page of plain Python.
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, register
from gestui.solvers.algorithms.ges_parameters import (
    ALPHA_MAX,
    PRESETS,
    GesParameters,
    preset_by_job_size,
)
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import Floats, Record, record
from gestui.solvers.operators import selection
from gestui.solvers.operators.offspring import Mutation, generate_offspring, new_mutation
from gestui.solvers.operators.pool import Pool, better, log
from gestui.solvers.operators.selection import Population
from gestui.solvers.problems.base import Problem, ProblemArrays
from gestui.solvers.search import PoolSearch


class SuccessRule(NamedTuple):
    window: int  # G
    successes_needed: int  # P_s · G
    adaptation: float  # a
    alpha_min: float
    state: Record  # alpha, the successes G_s, the iterations in this window, and the last G_s / G


class Ges(NamedTuple):
    offspring: int  # λ
    mutation: Mutation
    population: Population
    rule: SuccessRule


@entry
def evolve(problem: ProblemArrays, pool: Pool, ges: Ges, rows: Floats) -> int:
    """Run an iteration for each row of the trace, and return how many ran."""
    population, state = ges.population, ges.rule.state[0]
    for t in range(len(rows)):
        parent_cost = selection.begin_generation(population, pool)  # f(X^t)

        for _ in range(ges.offspring):
            parent = selection.draw_parent(population, pool)
            child = selection.free_slot(population)
            generate_offspring(problem, pool, ges.mutation, parent, child, state["alpha"])  # Y_i^t
            selection.compete(population, pool, child)

        # The best of the parent and its offspring, ties at random, is X^(t+1).
        next_cost = selection.end_generation(population, pool)
        apply_success_rule(ges.rule, better(next_cost, parent_cost))

        is_at_bound = log(pool, rows[t], next_cost, state["alpha"], state["success_rate"])
        if is_at_bound:
            return t + 1
    return len(rows)


@inline
def apply_success_rule(rule: SuccessRule, is_success: bool) -> None:
    """After every G iterations, α rises if G_s / G has reached P_s, and otherwise falls."""
    state = rule.state[0]
    state["successes"] += is_success
    state["iterations"] += 1
    if state["iterations"] == rule.window:
        if state["successes"] >= rule.successes_needed:
            state["alpha"] = min(ALPHA_MAX, state["alpha"] / rule.adaptation)
        else:
            state["alpha"] = max(rule.alpha_min, state["alpha"] * rule.adaptation)
        state["success_rate"] = state["successes"] / rule.window
        state["successes"] = state["iterations"] = 0


def new_success_rule(parameters: GesParameters) -> SuccessRule:
    state = record(
        alpha=np.float64, success_rate=np.float64, successes=np.int64, iterations=np.int64
    )
    state["alpha"], state["success_rate"] = parameters.alpha0, np.nan
    return SuccessRule(
        window=parameters.window,
        # Counting successes keeps "one in G reaches 1/G" from being lost to rounding.
        successes_needed=math.ceil(parameters.threshold * parameters.window - 1e-9),
        adaptation=parameters.adaptation,
        alpha_min=parameters.alpha_min,
        state=state,
    )


class GesSearch(PoolSearch):
    """The paper's initialisation. PoolSearch builds X^0, by best fit on a random order."""

    def __init__(self, problem: Problem[Instance], parameters: GesParameters, seed: int) -> None:
        population = selection.new_population(parameters.parents, parameters.selection == "plus")
        super().__init__(
            problem, parameters, seed, slots=len(population.uses), starts=parameters.parents
        )
        self.evaluations_per_iteration = parameters.offspring
        self.ges = Ges(
            offspring=parameters.offspring,
            mutation=new_mutation(problem.most_groups, parameters.law, parameters.greedy_rate),
            population=population,
            rule=new_success_rule(parameters),
        )

    def first_signal(self) -> float:
        return float(self.ges.rule.state["alpha"][0])

    def iterate(self, rows: Floats) -> int:
        return evolve(self.arrays, self.pool, self.ges, rows)


register(
    Algorithm(
        name="ges",
        summary="Grouping Evolution Strategy, as published",
        parameters=GesParameters,
        start=GesSearch,
        presets=PRESETS,
        signal="alpha",
        choose_preset=preset_by_job_size,
    )
)
