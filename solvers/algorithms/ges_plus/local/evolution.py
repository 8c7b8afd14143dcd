"""GES as a method of ges-plus: the preset `modern` where that is quick, and else the paper's."""

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges import family
from gestui.solvers.algorithms.ges.parameters import PRESETS, GesParameters
from gestui.solvers.algorithms.ges.sparse import SearchState
from gestui.solvers.core.pieces import built_in_pieces
from gestui.solvers.effort import Steps
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Floats
from gestui.solvers.operators.notes import NO_NOTES
from gestui.solvers.operators.pool import ROW, SIGNAL, SUCCESS_RATE, Pool, new_pool
from gestui.solvers.problems.base import Problem

FEWEST_OFFSPRING = 200  # in a sparse step
ITEMS_PER_PLAIN_STEP = 50_000  # iterations × items
EFFORT_PER_CALL = 0.05
EFFORT_PER_TOUCHED_GROUP = 7e-4
EFFORT_PER_OFFERED_ITEM = 1e-4
EFFORT_PER_PLAIN_STEP = 3.0


def run_and_offer(incumbent: Incumbent, state: SearchState, rows: Floats) -> Floats:
    """One step of the sparse loop. Returns the rows of the iterations that ran."""
    control = state.control
    state.pool.tally["target"] = NONE if incumbent.is_solved else incumbent.lower_bound
    rows = rows[: state.run(rows)]
    incumbent.evaluations += len(rows) * control.steps
    incumbent.success_rate = float(rows[:, SUCCESS_RATE].mean())
    incumbent.temperature = float(control.state["temperature"][0])
    if state.objective < incumbent.objective:
        incumbent.offer(state.pool.best)
    return rows


def modern_search(problem: Problem[Instance], pool: Pool) -> SearchState:
    parameters = GesParameters.parse(PRESETS["modern"].values)
    parts = family.sparse_parts(problem, parameters, built_in_pieces(problem.size), NO_NOTES)
    return SearchState(problem, *parts, pool)


def new_rows(problem: Problem[Instance]) -> Floats:
    """For the offspring of one step."""
    return np.empty((max(FEWEST_OFFSPRING, problem.size // 100), len(ROW)))


def evolve_sparsely(incumbent: Incumbent) -> Steps:
    """It starts again from the best solution whenever another method has found a better one."""
    problem = incumbent.problem
    pool = new_pool(1, problem.size, incumbent.seed, "sparse")
    rows = new_rows(problem)
    effort_per_group = EFFORT_PER_TOUCHED_GROUP * problem.move_settings().effort
    while True:
        state = modern_search(problem, pool)
        state.start_from(incumbent.best)
        is_level = True
        while is_level:
            before = incumbent.objective
            alphas = run_and_offer(incumbent, state, rows)[:, SIGNAL]
            effort = EFFORT_PER_CALL + alphas.sum() * effort_per_group
            if incumbent.objective < before:
                effort += problem.size * EFFORT_PER_OFFERED_ITEM
            yield effort
            is_level = state.objective <= incumbent.objective


def evolve_plainly(incumbent: Incumbent) -> Steps:
    """It needs nothing but the hooks, so it serves a problem that no other search supports."""
    search = family.start(incumbent.problem, GesParameters(stop_at_bound=False), incumbent.seed)
    search.prepare()
    while True:
        before = search.evaluations
        search.advance(max(2, ITEMS_PER_PLAIN_STEP // incumbent.problem.size))
        incumbent.evaluations += search.evaluations - before
        if search.objective < incumbent.objective:
            incumbent.offer(search.pool.best)
        yield EFFORT_PER_PLAIN_STEP
