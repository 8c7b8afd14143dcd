"""The Grouping Evolution Strategy of Husseinzadeh Kashan: (1+λ) as published, and its family."""

import math
from typing import Any, NamedTuple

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
from gestui.solvers.kernels.arrays import NONE, Array, at, integers, record
from gestui.solvers.kernels.random import below, fill_uniform, uniform
from gestui.solvers.operators import variation
from gestui.solvers.operators.inheritance import Members, hand_down, list_members, new_members
from gestui.solvers.operators.pool import Pool, better, finish, log
from gestui.solvers.problems.base import Problem, fixed_groups
from gestui.solvers.search import PoolSearch


class Rule(NamedTuple):
    """The success rule that steers α."""

    window: int
    successes_needed: int
    adaptation: float
    alpha_min: float


class Strategy(NamedTuple):
    offspring: int
    keeps_parents: bool
    greedy_rate: float
    rule: Rule
    law: variation.Law
    table: variation.KeptTable
    members: Members
    parents: Array  # slots
    survivors: Array  # slots, fittest first
    lot: Array  # by slot: the random number that breaks its ties
    uses: Array  # by slot: in how many of the two lists it stands
    state: Array


@entry
def evolve(arrays: Any, pool: Pool, ges: Strategy, rows: Array) -> int:
    state = ges.state[0]
    for row in range(len(rows)):
        before, survivors = np.inf, 0
        for parent in ges.parents:
            before = min(before, pool.cost[parent])
            if ges.keeps_parents:
                survivors = compete(pool, ges, parent, survivors)
        for _ in range(ges.offspring):
            child = breed(arrays, pool, ges)
            survivors = compete(pool, ges, child, survivors)
        for place in range(survivors):
            ges.uses[ges.parents[place]] -= 1
            ges.parents[place] = ges.survivors[place]
        after = pool.cost[ges.parents[0]]
        adapt(ges.rule, state, better(after, before))
        if log(pool, rows[row], after, state["alpha"], state["success_rate"]):
            return row + 1
    return len(rows)


@inline
def breed(arrays: Any, pool: Pool, ges: Strategy) -> int:
    """Each of a parent's groups hands down some of its items; the rest are reinserted."""
    state, members, stream = ges.state[0], ges.members, pool.stream
    parent, slot = ges.parents[below(stream, len(ges.parents))], 0
    while ges.uses[slot]:
        slot += 1
    if state["listed"] != parent:
        list_members(members, pool.group_of[parent], pool.groups[parent])
        state["listed"] = parent  # a child never takes this slot before the next listing
    groups, alpha = pool.groups[parent], state["alpha"]
    fill_uniform(stream, members.chance, groups)
    for group in range(groups):
        size = members.start[at(group + 1)] - members.start[group]
        chance = members.chance[group]
        members.kept[group] = variation.kept_count(ges.law, ges.table, alpha, size, chance)
    fixed = fixed_groups(arrays) > 0
    groups = hand_down(members, groups, fixed, ges.greedy_rate, pool.group_of[slot], stream)
    finish(arrays, pool, slot, groups, False)
    return slot


@inline
def compete(pool: Pool, ges: Strategy, slot: int, survivors: int) -> int:
    """Rank a solution among the μ fittest so far, ties by lot; return how many there are."""
    ges.lot[slot], place = uniform(pool.stream), survivors
    while place:
        rival = ges.survivors[place - 1]
        tied = not better(pool.cost[slot], pool.cost[rival])
        if better(pool.cost[rival], pool.cost[slot]) or (tied and ges.lot[rival] > ges.lot[slot]):
            break
        ges.survivors[place] = rival
        place -= 1
    ges.survivors[place] = slot
    ges.uses[slot] += 1
    if survivors < len(ges.parents):
        return survivors + 1
    ges.uses[ges.survivors[survivors]] -= 1
    return survivors


@inline
def adapt(rule: Rule, state: Any, success: bool) -> None:
    state["successes"] += success
    state["age"] += 1
    if state["age"] == rule.window:
        if state["successes"] >= rule.successes_needed:
            state["alpha"] = min(ALPHA_MAX, state["alpha"] / rule.adaptation)
        else:
            state["alpha"] = max(rule.alpha_min, state["alpha"] * rule.adaptation)
        state["success_rate"] = state["successes"] / rule.window
        state["successes"] = state["age"] = 0


class GesSearch(PoolSearch):
    def __init__(self, problem: Problem[Instance], parameters: GesParameters, seed: int) -> None:
        parents, slots = parameters.parents, 2 * parameters.parents + 1
        super().__init__(problem, parameters, seed, slots, starts=parents)
        self.evaluations_per_iteration = parameters.offspring
        state = record(
            alpha=np.float64,
            success_rate=np.float64,
            successes=np.int64,
            age=np.int64,
            listed=np.int64,
        )
        state["alpha"], state["success_rate"], state["listed"] = parameters.alpha0, np.nan, NONE
        # Counting successes keeps "one in G reaches 1/G" from being lost to rounding.
        needed = math.ceil(parameters.threshold * parameters.window - 1e-9)
        self.strategy = Strategy(
            parameters.offspring,
            parameters.selection == "plus",
            parameters.greedy_rate,
            Rule(parameters.window, needed, parameters.adaptation, parameters.alpha_min),
            law_of(parameters),
            variation.new_kept_table(),
            new_members(problem.most_groups),
            np.arange(parents, dtype=np.int64),
            integers(parents + 1),
            np.zeros(slots),
            (np.arange(slots) < parents).astype(np.int64),
            state,
        )

    def first_signal(self) -> float:
        return float(self.strategy.state["alpha"][0])

    def iterate(self, rows: Array) -> int:
        return evolve(self.arrays, self.pool, self.strategy, rows)


def law_of(parameters: GesParameters) -> variation.Law:
    return variation.Law(
        variation.DISTRIBUTIONS.index(parameters.distribution),
        variation.DISSIMILARITIES.index(parameters.dissimilarity),
        parameters.beta,
        parameters.tversky_weight,
    )


register(
    Algorithm(
        "ges",
        "Grouping Evolution Strategy, as published",
        GesParameters,
        GesSearch,
        PRESETS,
        signal="alpha",
        choose_preset=preset_by_job_size,
    )
)
