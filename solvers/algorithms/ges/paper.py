"""The Grouping Evolution Strategy of Husseinzadeh Kashan.

`evolve` is the paper's algorithm (1+λ)-GES, of section 4.3. Its solution generator NSG is in
operators/offspring.py; selection, which also serves μ parents, in operators/selection.py; and
the success rule in success_rule.py. docs/ges.md has the same algorithm as one page of plain Python.
"""

from typing import NamedTuple

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.algorithms.ges.success_rule import (
    SuccessRule,
    apply_success_rule,
    new_success_rule,
)
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import Floats
from gestui.solvers.lineage import Inheritance
from gestui.solvers.operators import selection
from gestui.solvers.operators.notes import PARENT, Page
from gestui.solvers.operators.offspring import (
    Mutation,
    generate_offspring,
    inheritance_on,
    new_mutation,
)
from gestui.solvers.operators.pool import Pool, better, log
from gestui.solvers.operators.selection import Population
from gestui.solvers.problems.base import Problem, ProblemArrays
from gestui.solvers.search import PoolSearch


class Ges(NamedTuple):
    offspring: int  # λ
    mutation: Mutation
    population: Population
    rule: SuccessRule


@inline
def evolve(problem: ProblemArrays, pool: Pool, ges: Ges, rows: Floats) -> int:
    """Run an iteration for each row of the trace, and return how many ran."""
    population = ges.population
    state = ges.rule.state[0]
    for t in range(len(rows)):
        parent_cost = selection.begin_generation(population, pool)  # f(X^t)

        for _ in range(ges.offspring):
            parent = selection.draw_parent(population, pool)
            child = selection.free_slot(population)
            generate_offspring(ges.mutation, problem, pool, parent, child, state["alpha"])  # Y_i^t
            selection.compete(population, pool, child)

        # The best of the parent and its offspring, ties at random, is X^(t+1).
        next_cost = selection.end_generation(population, pool)
        apply_success_rule(ges.rule, better(next_cost, parent_cost))

        is_at_bound = log(pool, rows[t], next_cost, state["alpha"], state["success_rate"])
        if is_at_bound:
            return t + 1
    return len(rows)


@entry
def evolve_as_published(problem: ProblemArrays, pool: Pool, ges: Ges, rows: Floats) -> int:
    return evolve(problem, pool, ges, rows)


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
        self.notes = self.ges.mutation.notes

    def first_signal(self) -> float:
        return float(self.ges.rule.state["alpha"][0])

    def advance(self, count: int) -> Floats:
        self._alpha_before = self.first_signal()  # the success rule may change it afterwards
        return super().advance(count)

    def iterate(self, rows: Floats) -> int:
        return evolve_as_published(self.arrays, self.pool, self.ges, rows)

    def lineage_on(self, page: Page) -> Inheritance:
        groups = self.groups_in(page.solutions[PARENT])
        return inheritance_on(page, self.ges.mutation, self._alpha_before, groups)
