"""The paper's new solution generator, NSG (section 4.3): how GES makes one offspring."""

from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import entry, hook, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Record, at, record
from gestui.solvers.kernels.random import fill_uniform
from gestui.solvers.lineage import Inheritance
from gestui.solvers.operators.inheritance import Members, hand_down, list_members, new_members
from gestui.solvers.operators.notes import (
    INHERITED,
    PARENT,
    Notes,
    Page,
    is_noting,
    new_notes,
    note_child,
    note_reading,
    note_solution,
)
from gestui.solvers.operators.pool import Pool, repair_and_evaluate
from gestui.solvers.operators.variation import (
    Distribution,
    KeptTable,
    drawn_values,
    kept_count,
    new_kept_table,
)
from gestui.solvers.problems.base import ProblemArrays, fixed_groups

# The readings that a mutation notes for each group.
DRAW, KEPT, GREEDY_DRAW = range(3)


class Mutation(NamedTuple):
    distribution: Distribution
    greedy_rate: float  # R
    table: KeptTable
    members: Members
    notes: Notes
    state: Record  # `listed`: the slot whose groups `members` holds, or NONE


def new_mutation(most_groups: int, distribution: Distribution, greedy_rate: float) -> Mutation:
    state = record(listed=np.int64)
    state["listed"] = NONE
    return Mutation(
        distribution=distribution,
        greedy_rate=greedy_rate,
        table=new_kept_table(),
        members=new_members(most_groups),
        notes=new_notes(most_groups),
        state=state,
    )


@hook
def generate_offspring(
    mutation: Mutation, problem: ProblemArrays, pool: Pool, parent: int, child: int, alpha: float
) -> None:
    """Build and score, in the slot `child`, an offspring of the solution in the slot `parent`.

    It is a hook so that another type of mutation can have a generator of its own.
    """
    groups = inherit(mutation, pool, parent, child, alpha, fixed_groups(problem) > 0)
    if is_noting(mutation.notes):
        note_inheritance(mutation, pool, parent, child)

    # Step 3, `order` and `place`: the loose items go back largest first, by the problem's rule.
    cost = repair_and_evaluate(problem, pool, child, groups, False)
    if is_noting(mutation.notes):
        note_child(mutation.notes, pool.group_of[child], cost, 0)


@inline
def inherit(
    mutation: Mutation, pool: Pool, parent: int, child: int, alpha: float, keeps_empty_groups: bool
) -> int:
    """Steps 1 and 2. Returns the child's number of groups; its loose items are in group NONE."""
    groups = pool.groups[parent]
    list_parent(mutation, pool, parent)
    draw_kept_counts(mutation, pool, groups, alpha)

    # Step 2, `keep`: with chance R they are its largest items, and otherwise any.
    rate = mutation.greedy_rate
    return hand_down(
        mutation.members, groups, keeps_empty_groups, rate, pool.group_of[child], pool.rng
    )


@inline
def list_parent(mutation: Mutation, pool: Pool, parent: int) -> bool:
    """Says whether it is a new one. Most iterations keep their parent, and so its listing."""
    state = mutation.state[0]
    is_new = state["listed"] != parent
    if is_new:
        list_members(mutation.members, pool.group_of[parent], pool.groups[parent])
        state["listed"] = parent
    return is_new


@inline
def draw_kept_counts(mutation: Mutation, pool: Pool, groups: int, alpha: float) -> None:
    """Step 1, `share`, by equations 8 and 9: group d keeps n_d = ⌊(1 - Beta(α, β)) · |x_d|⌋."""
    members = mutation.members
    fill_uniform(pool.rng, members.chance, groups)
    for group in range(groups):
        size = members.start[at(group + 1)] - members.start[group]
        members.kept[group] = kept_count(
            mutation.distribution, mutation.table, alpha, size, members.chance[group]
        )
    if is_noting(mutation.notes):  # now, since handing down draws into the same array
        for group in range(groups):
            note_reading(mutation.notes, DRAW, group, members.chance[group])


@kernel
def note_inheritance(mutation: Mutation, pool: Pool, parent: int, child: int) -> None:
    note_solution(mutation.notes, PARENT, pool.group_of[parent])
    note_solution(mutation.notes, INHERITED, pool.group_of[child])
    for group in range(pool.groups[parent]):
        note_reading(mutation.notes, KEPT, group, mutation.members.kept[group])
        note_reading(mutation.notes, GREEDY_DRAW, group, mutation.members.chance[group])


def inheritance_on(
    page: Page, distribution: Distribution | None, alpha: float, greedy_rate: float, groups: int
) -> Inheritance:
    """Read the notes of an offspring that was made with this α from a parent of so many groups.

    With no distribution, a user's piece has drawn, and its values were noted themselves.
    """
    parent = page.solutions[PARENT]
    readings = page.readings[:, :groups]
    counts = np.bincount(parent, minlength=groups)
    draws = drawn_values(distribution, alpha, readings[DRAW]) if distribution else readings[DRAW]
    draws[counts == 0] = np.nan
    kept = np.where(np.isnan(draws), counts, readings[KEPT]).astype(np.int64)
    is_greedy = np.isfinite(draws) & (readings[GREEDY_DRAW] < greedy_rate)
    return Inheritance(parent, draws, kept, is_greedy)


@entry
def inherit_once(
    mutation: Mutation, pool: Pool, parent: int, child: int, alpha: float, keeps_empty_groups: bool
) -> int:
    """`inherit`, for Python, whose parent may have changed since the last call."""
    mutation.state[0]["listed"] = NONE
    return inherit(mutation, pool, parent, child, alpha, keeps_empty_groups)
