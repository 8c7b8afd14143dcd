"""Registers `ges`, and picks its loop: the paper's, or one with our two further options.

The loop here has them for any problem and any selection, by way of whole solutions. For packing
and batching with one parent, sparse_ges.py has a far quicker one.
"""

from dataclasses import replace
from typing import NamedTuple

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, register
from gestui.solvers.algorithms.ges.paper import Ges, GesSearch
from gestui.solvers.algorithms.ges.parameters import PRESETS, GesParameters, preset_by_job_size
from gestui.solvers.algorithms.ges.sparse import search as sparse_ges
from gestui.solvers.algorithms.ges.success_rule import apply_success_rule
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import NONE, Floats, at
from gestui.solvers.kernels.random import uniform
from gestui.solvers.lineage import Inheritance
from gestui.solvers.operators import selection
from gestui.solvers.operators.elimination import emptiest_group
from gestui.solvers.operators.inheritance import hand_down
from gestui.solvers.operators.notes import Page, is_noting, note_child
from gestui.solvers.operators.offspring import draw_kept_counts, note_inheritance
from gestui.solvers.operators.pool import Pool, better, finish, log
from gestui.solvers.problems.base import Problem, ProblemArrays, displace, fixed_groups
from gestui.solvers.search import Search


class Options(NamedTuple):
    is_sparse: bool
    replaces: bool


@entry
def evolve(problem: ProblemArrays, pool: Pool, ges: Ges, options: Options, rows: Floats) -> int:
    """Run an iteration for each row of the trace, and return how many ran."""
    population = ges.population
    state = ges.rule.state[0]
    for t in range(len(rows)):
        parent_cost = selection.begin_generation(population, pool)
        for _ in range(ges.offspring):
            parent = selection.draw_parent(population, pool)
            child = selection.free_slot(population)
            _generate_offspring(problem, pool, ges, options, parent, child)
            selection.compete(population, pool, child)
        next_cost = selection.end_generation(population, pool)
        apply_success_rule(ges.rule, better(next_cost, parent_cost))
        if log(pool, rows[t], next_cost, state["alpha"], state["success_rate"]):
            return t + 1
    return len(rows)


@inline
def _generate_offspring(
    problem: ProblemArrays, pool: Pool, ges: Ges, options: Options, parent: int, child: int
) -> None:
    members = ges.mutation.members
    groups = pool.groups[parent]
    alpha = ges.rule.state[0]["alpha"]
    draw_kept_counts(ges.mutation, pool, parent, alpha)
    if options.is_sparse:  # about α groups are touched, and more often than not the least used one
        emptiest = emptiest_group(problem, pool, parent) if uniform(pool.stream) < 0.7 else NONE
        chance = 2.0 * uniform(pool.stream) * alpha / groups
        for group in range(groups):
            if uniform(pool.stream) >= chance and group != emptiest:
                members.kept[group] = members.start[at(group + 1)] - members.start[group]
    is_fixed = fixed_groups(problem) > 0
    group_of = pool.group_of[child]
    groups = hand_down(members, groups, is_fixed, ges.mutation.greedy_rate, group_of, pool.stream)
    if is_noting(ges.mutation.notes):
        note_inheritance(ges.mutation, pool, parent, child)
    if options.replaces:
        displace(problem, group_of, groups)
    cost = finish(problem, pool, child, groups, False)
    if is_noting(ges.mutation.notes):
        note_child(ges.mutation.notes, group_of, cost, 0)


class VariedGesSearch(GesSearch):
    def __init__(self, problem: Problem[Instance], parameters: GesParameters, seed: int) -> None:
        super().__init__(problem, parameters, seed)
        self.options = Options(
            is_sparse=parameters.mutation == "sparse",
            replaces=parameters.replacement,
        )

    def iterate(self, rows: Floats) -> int:
        return evolve(self.arrays, self.pool, self.ges, self.options, rows)

    def lineage_on(self, page: Page) -> Inheritance:
        return replace(super().lineage_on(page), is_sparse=self.options.is_sparse)


def start(problem: Problem[Instance], parameters: GesParameters, seed: int) -> Search:
    if parameters.mutation == "sparse" and sparse_ges.supports(problem, parameters):
        return sparse_ges.SparseGesSearch(problem, parameters, seed)
    is_papers = parameters.mutation == "full" and not parameters.replacement
    return (GesSearch if is_papers else VariedGesSearch)(problem, parameters, seed)


register(
    Algorithm(
        name="ges",
        summary="Grouping Evolution Strategy, as published; the preset modern goes further",
        parameters=GesParameters,
        start=start,
        presets=PRESETS,
        signal="alpha",
        choose_preset=preset_by_job_size,
    )
)
