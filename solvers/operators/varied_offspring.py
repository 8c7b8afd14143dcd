"""The paper's generator with our two options, and with a user's pieces.

Each step is the one of offspring.py unless something replaces it. It is a type of its own so that
the paper's GES need not compile all this.
"""

from typing import Any, NamedTuple

import numpy as np

from gestui.solvers.core.model import Model
from gestui.solvers.core.pieces import Pieces, ask, show_group, sort_by_piece
from gestui.solvers.core.repair import repair_by_model
from gestui.solvers.core.solution import Solution, start_from
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import NONE, Ints, at
from gestui.solvers.kernels.random import uniform
from gestui.solvers.operators.elimination import emptiest_group
from gestui.solvers.operators.inheritance import hand_down
from gestui.solvers.operators.notes import is_noting, note_child, note_reading
from gestui.solvers.operators.offspring import (
    DRAW,
    Mutation,
    draw_kept_counts,
    generate_offspring,
    list_parent,
    note_inheritance,
)
from gestui.solvers.operators.pool import Pool, list_loose, repair_and_evaluate
from gestui.solvers.operators.variation import kept_at_share
from gestui.solvers.problems.base import ProblemArrays, displace, fixed_groups, repair

EMPTIEST_CHANCE = 0.7  # that a sparse mutation touches the least used group


class VariedMutation(NamedTuple):
    model: Model
    solution: Solution  # from which the pieces are told of groups
    mending: Any
    pieces: Pieces
    plain: Mutation
    is_sparse: bool
    replaces: bool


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
    pieces = mutation.pieces
    groups = pool.groups[parent]
    if list_parent(plain, pool, parent) and (pieces.share or pieces.keep):
        start_from(mutation.model, mutation.solution, pool.group_of[parent], groups)

    if pieces.share:
        _ask_shares(mutation, groups, alpha)
    else:
        draw_kept_counts(plain, pool, groups, alpha)
    if mutation.is_sparse:
        _spare_most_groups(plain, problem, pool, parent, alpha)

    greedy_rate = plain.greedy_rate
    if pieces.keep:
        _sort_members(mutation, groups)
        greedy_rate = 1.0
    group_of = pool.group_of[child]
    is_fixed = fixed_groups(problem) > 0
    groups = hand_down(plain.members, groups, is_fixed, greedy_rate, group_of, pool.rng)
    if is_noting(plain.notes):
        note_inheritance(plain, pool, parent, child)

    if mutation.replaces:
        displace(problem, group_of, groups)
    if pieces.order or pieces.place:
        groups = _put_back(mutation, problem, group_of, groups, pool.loose)
    cost = repair_and_evaluate(problem, pool, child, groups, False)
    if is_noting(plain.notes):
        note_child(plain.notes, group_of, cost, 0)


@inline
def _ask_shares(mutation: VariedMutation, groups: int, alpha: float) -> None:
    plain = mutation.plain
    pieces = mutation.pieces
    for group in range(groups):
        count = mutation.solution.size[group]
        share = np.nan
        plain.members.kept[group] = 0
        if count:
            show_group(pieces, mutation.model, mutation.solution, group)
            share = ask(pieces, pieces.share, alpha, plain.distribution.beta, 0.0)
            plain.members.kept[group] = kept_at_share(plain.distribution, count, share)
        if is_noting(plain.notes):
            note_reading(plain.notes, DRAW, group, share)


@inline
def _spare_most_groups(
    plain: Mutation, problem: ProblemArrays, pool: Pool, parent: int, alpha: float
) -> None:
    """All but about α groups keep every item."""
    members = plain.members
    groups = pool.groups[parent]
    emptiest = NONE
    if uniform(pool.rng) < EMPTIEST_CHANCE:
        emptiest = emptiest_group(problem, pool, parent)
    chance = 2.0 * uniform(pool.rng) * alpha / groups
    for group in range(groups):
        if uniform(pool.rng) >= chance and group != emptiest:
            members.kept[group] = members.start[at(group + 1)] - members.start[group]
            if is_noting(plain.notes):
                note_reading(plain.notes, DRAW, group, np.nan)


@inline
def _sort_members(mutation: VariedMutation, groups: int) -> None:
    """By the piece `keep`, where that decides anything."""
    members = mutation.plain.members
    pieces = mutation.pieces
    for group in range(groups):
        if 0 < members.kept[group] < mutation.solution.size[group]:
            show_group(pieces, mutation.model, mutation.solution, group)
            end = members.start[group + 1]
            sort_by_piece(pieces, pieces.keep, members.items, members.start[group], end)


@inline
def _put_back(
    mutation: VariedMutation, problem: ProblemArrays, group_of: Ints, groups: int, loose: Ints
) -> int:
    pieces = mutation.pieces
    count = list_loose(group_of, loose)
    if pieces.order:
        sort_by_piece(pieces, pieces.order, loose, 0, count)
    if not pieces.place:
        return repair(problem, group_of, groups, loose, count)
    mutation.plain.state[0]["listed"] = NONE  # since the solution is then the parent no more
    model = mutation.model
    solution = mutation.solution
    mending = mutation.mending
    return repair_by_model(model, solution, mending, pieces, group_of, groups, loose, count, False)
