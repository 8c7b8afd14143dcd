"""Registers `ges`, and gives the paper's loop our two further options.

They work here on whole solutions, and so for any problem and any selection. Where it can, `start`
picks the far quicker loop of sparse/ instead.
"""

from dataclasses import replace
from typing import NamedTuple, cast

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, register
from gestui.solvers.algorithms.ges.paper import Ges, GesSearch, evolve
from gestui.solvers.algorithms.ges.parameters import PRESETS, GesParameters, preset_by_job_size
from gestui.solvers.algorithms.ges.sparse import search as sparse_ges
from gestui.solvers.kernels import entry, implements, inline
from gestui.solvers.kernels.arrays import NONE, Floats, at
from gestui.solvers.kernels.random import uniform
from gestui.solvers.lineage import Inheritance
from gestui.solvers.operators.elimination import emptiest_group
from gestui.solvers.operators.inheritance import Members, hand_down
from gestui.solvers.operators.notes import Page, is_noting, note_child
from gestui.solvers.operators.offspring import (
    Mutation,
    draw_kept_counts,
    generate_offspring,
    note_inheritance,
)
from gestui.solvers.operators.pool import Pool, finish
from gestui.solvers.problems.base import Problem, ProblemArrays, displace, fixed_groups
from gestui.solvers.search import Search

EMPTIEST_CHANCE = 0.7  # that a sparse mutation touches the least used group


class VariedMutation(NamedTuple):
    plain: Mutation
    is_sparse: bool
    replaces: bool


@entry
def evolve_with_options(problem: ProblemArrays, pool: Pool, ges: Ges, rows: Floats) -> int:
    return evolve(problem, pool, ges, rows)


@implements(generate_offspring, VariedMutation)
def _generate_offspring(
    mutation: VariedMutation,
    problem: ProblemArrays,
    pool: Pool,
    parent: int,
    child: int,
    alpha: float,
) -> None:
    plain = mutation.plain
    draw_kept_counts(plain, pool, parent, alpha)
    if mutation.is_sparse:
        _spare_most_groups(plain.members, problem, pool, parent, alpha)

    is_fixed = fixed_groups(problem) > 0
    group_of = pool.group_of[child]
    groups = pool.groups[parent]
    groups = hand_down(plain.members, groups, is_fixed, plain.greedy_rate, group_of, pool.stream)
    if is_noting(plain.notes):
        note_inheritance(plain, pool, parent, child)

    if mutation.replaces:
        displace(problem, group_of, groups)
    cost = finish(problem, pool, child, groups, False)
    if is_noting(plain.notes):
        note_child(plain.notes, group_of, cost, 0)


@inline
def _spare_most_groups(
    members: Members, problem: ProblemArrays, pool: Pool, parent: int, alpha: float
) -> None:
    """All but about α groups keep every item."""
    groups = pool.groups[parent]
    emptiest = NONE
    if uniform(pool.stream) < EMPTIEST_CHANCE:
        emptiest = emptiest_group(problem, pool, parent)
    chance = 2.0 * uniform(pool.stream) * alpha / groups
    for group in range(groups):
        if uniform(pool.stream) >= chance and group != emptiest:
            members.kept[group] = members.start[at(group + 1)] - members.start[group]


class VariedGesSearch(GesSearch):
    def __init__(self, problem: Problem[Instance], parameters: GesParameters, seed: int) -> None:
        super().__init__(problem, parameters, seed)
        self._is_sparse = parameters.mutation == "sparse"
        mutation = VariedMutation(self.ges.mutation, self._is_sparse, parameters.replacement)
        self._varied_ges = self.ges._replace(mutation=cast(Mutation, mutation))

    def iterate(self, rows: Floats) -> int:
        return evolve_with_options(self.arrays, self.pool, self._varied_ges, rows)

    def lineage_on(self, page: Page) -> Inheritance:
        return replace(super().lineage_on(page), is_sparse=self._is_sparse)


def start(problem: Problem[Instance], parameters: GesParameters, seed: int) -> Search:
    if parameters.mutation == "sparse" and sparse_ges.supports(problem, parameters):
        return sparse_ges.SparseGesSearch(problem, parameters, seed)
    if parameters.mutation == "full" and not parameters.replacement:
        return GesSearch(problem, parameters, seed)
    return VariedGesSearch(problem, parameters, seed)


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
