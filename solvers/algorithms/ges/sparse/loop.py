"""The loop of the sparse GES: the paper's (1+λ) selection and success rule, with a tolerance.

An offspring is a short list of changes to its parent, so its cost does not grow with the instance.
It is judged by its change in energy, which is a sum over the groups. As in annealing, a worse one
may survive. The temperature is tolerance / α², so the search loosens when successes dry up.
"""

import math

import numpy as np

from gestui.solvers.algorithms.ges.sparse import rules
from gestui.solvers.algorithms.ges.sparse.draft import copy_changes
from gestui.solvers.algorithms.ges.sparse.offspring import SparseGes, make_offspring
from gestui.solvers.algorithms.ges.sparse.rules import Parent
from gestui.solvers.algorithms.ges.success_rule import apply_success_rule
from gestui.solvers.kernels import entry, inline
from gestui.solvers.kernels.arrays import Floats
from gestui.solvers.kernels.random import uniform
from gestui.solvers.operators.pool import COST, EVALUATIONS, OBJECTIVE, SIGNAL, SUCCESS_RATE

NOISE = 1e-11  # a smaller change in energy is a tie


@entry
def evolve_sparsely(parent: Parent, ges: SparseGes, rows: Floats) -> int:
    """Run an iteration for each row of the trace, and return how many ran."""
    state = ges.state[0]
    rule = ges.rule.state[0]
    for t in range(len(rows)):
        _make_fittest_offspring(parent, ges, rule["alpha"])

        temperature = ges.tolerance / rule["alpha"] ** 2
        tolerated = -temperature * math.log(1.0 - uniform(ges.stream))
        if state["rank_change"]:
            state["survived"] = state["rank_change"] < 0
        else:
            state["survived"] = state["energy_change"] <= tolerated + NOISE
        if state["survived"]:
            _replace_parent(parent, ges)

        is_better = state["rank_change"] < 0 or state["energy_change"] < -NOISE
        apply_success_rule(ges.rule, state["survived"] and is_better)

        state["built"] += ges.offspring
        row = rows[t]
        row[EVALUATIONS] = state["built"]
        row[OBJECTIVE] = state["best"]
        row[COST] = rules.cost(parent, state["objective"], state["energy"])
        row[SIGNAL] = rule["alpha"]
        row[SUCCESS_RATE] = rule["success_rate"]
        if state["best"] <= state["target"]:
            return t + 1
    return len(rows)


@inline
def _make_fittest_offspring(parent: Parent, ges: SparseGes, alpha: float) -> None:
    """Of λ. Its changes are left in `ges.fittest`, and their effects in `ges.state`."""
    state = ges.state[0]
    least_rank = 1 << 62
    least_energy = np.inf
    for _ in range(ges.offspring):
        rank_change, energy_change, objective_change = make_offspring(parent, ges, alpha)
        if (rank_change, energy_change) < (least_rank, least_energy):
            least_rank = rank_change
            least_energy = energy_change
            state["objective_change"] = objective_change
            if ges.offspring > 1:  # else the two are one and the same
                copy_changes(ges.latest, ges.fittest)
    state["rank_change"] = least_rank
    state["energy_change"] = least_energy


@inline
def _replace_parent(parent: Parent, ges: SparseGes) -> None:
    state = ges.state[0]
    rules.adopt(parent, ges.fittest)
    state["objective"] += state["objective_change"]
    state["energy"] += state["energy_change"]
    if (state["objective"], state["energy"]) < (state["best"], state["best_energy"] - NOISE):
        state["best"] = state["objective"]
        state["best_energy"] = state["energy"]
        rules.keep_as_best(parent)
