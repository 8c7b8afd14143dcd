"""The Grouping Evolution Strategy of Husseinzadeh Kashan: the loop on whole offspring.

`evolve` is the paper's algorithm (1+λ)-GES, of section 4.3. It reads as six pieces. The solution
generator NSG, in operators/offspring.py, is `share`, `keep`, `order` and `place`. Then come
`accept` and `adapt`, in core/control.py. docs/ges.md has the same as one page of plain Python.
"""

from typing import Any

from gestui.solvers.core.callback import is_halted
from gestui.solvers.core.control import Control, accept, adapt, end_iteration
from gestui.solvers.kernels import entry, hook, implements
from gestui.solvers.kernels.arrays import Floats
from gestui.solvers.operators import selection
from gestui.solvers.operators.offspring import Mutation, generate_offspring
from gestui.solvers.operators.pool import Pool, better, difference, log
from gestui.solvers.operators.selection import Population
from gestui.solvers.problems.base import ProblemArrays


@entry
def evolve(
    problem: ProblemArrays,
    pool: Pool,
    mutation: Any,
    population: Population,
    control: Control,
    rows: Floats,
) -> int:
    """Run an iteration for each row of the trace, and return how many ran."""
    state = control.state[0]
    for t in range(len(rows)):
        for _ in range(control.steps):  # one, except in `gsa`
            parent_cost = selection.begin_generation(population, pool)  # f(X^t)

            for _ in range(control.offspring):
                parent = selection.draw_parent(population, pool)
                child = selection.free_slot(population)
                generate_offspring(mutation, problem, pool, parent, child, state["alpha"])  # Y_i^t
                selection.compete(population, pool, child)

            # In the paper the parent has competed too, so the fittest, ties at random, is X^(t+1).
            ask_acceptance(mutation, population, control, pool, parent_cost)
            next_cost = selection.end_generation(population, pool)
            adapt(control, better(next_cost, parent_cost))

        is_at_bound = log(pool, rows[t], next_cost, end_iteration(control), state["success_rate"])
        if is_at_bound or is_halted(control.pieces.callback):
            return t + 1
    return len(rows)


@hook
def ask_acceptance(
    mutation: Any, population: Population, control: Control, pool: Pool, parent_cost: float
) -> None:
    """With a tolerance or a user's `accept`, only the offspring have competed so far."""
    if population.asks_acceptance:
        change = difference(pool.cost[population.survivors[0]], parent_cost)
        if not accept(control, 0, change, True, pool.rng):
            selection.keep_parent(population)


@implements(ask_acceptance, Mutation)
def _as_published(
    mutation: Any, population: Population, control: Control, pool: Pool, parent_cost: float
) -> None:
    """The paper's GES never asks, and so need not compile that."""
