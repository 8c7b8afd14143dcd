"""The sparse loop: GES's (1+λ) selection on moves, for every problem that has a model.

An offspring is a short move of its parent, which is then committed or undone. So its cost does not
grow with the instance. The preset `modern` and `anneal` differ in the moves that they propose.
"""

import math
from typing import Any

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.core.callback import is_halted
from gestui.solvers.core.control import Control, accept, adapt, end_iteration
from gestui.solvers.core.model import Model, judge, refile, reweigh, score
from gestui.solvers.core.moves import FORBIDDEN
from gestui.solvers.core.own_pieces import OwnPieces
from gestui.solvers.core.solution import (
    INFEASIBLE_COST,
    Move,
    Solution,
    commit,
    copy_move,
    keep_as_best,
    new_move,
    no_answer,
    start_from,
    totals,
    undo,
)
from gestui.solvers.kernels import entry, inline, kernel
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Rng, copy
from gestui.solvers.operators.notes import (
    CHILD,
    INHERITED,
    PARENT,
    Notes,
    Page,
    is_noting,
    note_child,
    note_solution,
)
from gestui.solvers.operators.pool import Pool, is_record, log
from gestui.solvers.operators.sparse_offspring import propose
from gestui.solvers.problems.base import Problem, as_groups
from gestui.solvers.search import ControlledSearch, Trial

REWEIGHING = 128  # generations between two calls of `reweigh`


@entry
def evolve_sparsely(
    model: Model,
    solution: Solution,
    mutation: Any,
    control: Control,
    pool: Pool,
    fittest: Move,
    rows: Floats,
) -> int:
    """Run an iteration for each row of the trace, and return how many ran."""
    state = solution.state[0]
    tally = pool.tally[0]
    if pool.groups[0]:
        _begin(model, solution, pool)
    for t in range(len(rows)):
        for _ in range(control.steps):
            violations, change, judged = _fittest_offspring(
                model, solution, mutation, control, fittest, pool.rng
            )
            tally["built"] += control.offspring
            survives = accept(control, violations, judged, not state["violations"], pool.rng)
            if survives and solution.move.state[0]["steps"]:
                commit(model, solution)
                state["violations"] += violations
                state["total"] += change
                _score(model, solution, pool)
            else:
                undo(model, solution)
            is_success = survives and control.state[0]["change"] < 0
            adapt(control, is_success)
            if control.state[0]["generation"] % REWEIGHING == 0:
                reweigh(model, solution)

        signal = end_iteration(control)
        is_at_bound = log(pool, rows[t], pool.cost[0], signal, control.state[0]["success_rate"])
        if is_at_bound or is_halted(control.pieces.callback):
            return t + 1
    return len(rows)


@inline
def _fittest_offspring(
    model: Model, solution: Solution, mutation: Any, control: Control, fittest: Move, rng: Rng
) -> tuple[int, float, float]:
    """Of λ, as the solution's move. Returns its delta, and the change that it is judged by."""
    least = (2 * FORBIDDEN, math.inf)
    its_change = 0.0
    for _ in range(control.offspring):
        violations, change = propose(mutation, model, solution, control, rng)
        judged = change
        if not violations and solution.move.state[0]["steps"]:
            judged = judge(model, solution, change)
        if is_noting(mutation.notes):
            _note_offspring(mutation.notes, solution, judged, FORBIDDEN - violations)
        if (violations, judged) < least:
            least = (violations, judged)
            its_change = change
            if control.offspring > 1:
                copy_move(solution.move, fittest)
        if control.offspring > 1:
            undo(model, solution)
    if control.offspring > 1:
        copy_move(fittest, solution.move)
    return least[0], its_change, least[1]


@kernel
def _note_offspring(notes: Notes, solution: Solution, change: float, interest: int) -> None:
    """The planned steps are made in the notes alone. In the rings they would change the run."""
    note_solution(notes, CHILD, solution.group_of)
    child = notes.solutions[notes.state[0]["scratch"]][CHILD]
    for step in range(solution.move.state[0]["done"], solution.move.state[0]["steps"]):
        child[solution.move.items[step]] = solution.move.groups[step]
    note_child(notes, child, change, interest)


@inline
def _begin(model: Model, solution: Solution, pool: Pool) -> None:
    """From the pool's best solution. A count of groups in its slot asks for that."""
    groups = pool.groups[0]
    pool.groups[0] = 0
    start_from(model, solution, pool.best, groups)
    copy(pool.best, solution.parent, len(pool.best))
    for group in range(len(solution.size)):
        refile(model, solution, group)
    violations, total = totals(model, solution, solution.used.members, groups)
    solution.state[0]["violations"] = violations
    solution.state[0]["total"] = total
    _score(model, solution, pool)


@inline
def _score(model: Model, solution: Solution, pool: Pool) -> None:
    cost, objective = score(model, solution)
    if solution.state[0]["violations"] and cost < INFEASIBLE_COST:
        cost, objective = no_answer(solution.state[0]["violations"])
    pool.cost[0] = cost
    if is_record(pool, cost, objective):
        keep_as_best(solution, pool.best)


class SearchState:
    """What the sparse loop works on. A run has one, and so has a method of ges-plus."""

    def __init__(
        self, problem: Problem[Instance], model: Model, mutation: Any, control: Control, pool: Pool
    ) -> None:
        self.problem = problem
        self.control = control
        self.pool = pool
        self._arguments = (model, problem.new_solution(), mutation, control, pool, new_move())

    def start_from(self, group_of: Ints) -> None:
        self.pool.best[:] = self.problem.numbered(group_of)
        self.pool.groups[0] = self.problem.group_count or self.pool.best.max() + 1
        self.pool.tally["best_objective"] = np.iinfo(np.int64).max

    def run(self, rows: Floats) -> int:
        return evolve_sparsely(*self._arguments, rows)

    @property
    def objective(self) -> int:
        return int(self.pool.tally["best_objective"][0])


class SparseSearch(ControlledSearch):
    """The pool builds the first solution, which the loop finds in it."""

    def set_up(
        self, model: Model, mutation: Any, control: Control, own: OwnPieces | None = None
    ) -> None:
        self.take_control(control, own)
        self.state = SearchState(self.problem, model, mutation, control, self.pool)

    def iterate(self, rows: Floats) -> int:
        return self.state.run(rows)

    def best(self) -> Ints:
        return self.problem.in_input_order(self.problem.numbered(self.pool.best))

    def _trial(self) -> None:
        """Only notes tell of an offspring, since it is undone or becomes the parent."""

    def _numbered(self, group_of: Ints) -> Ints:
        """For a solution in the input's order."""
        return self.problem.in_input_order(self.problem.numbered(group_of[self.problem.order]))

    def trial_on(self, page: Page) -> Trial:
        """The groups are numbered anew, without the gaps that the solution has."""
        problem = self.problem
        parent = page.solutions[PARENT]
        reinserted = (page.solutions[INHERITED] == NONE) | (page.solutions[CHILD] != parent)
        child = self._numbered(page.solutions[CHILD])
        numbered = self._numbered(parent)
        old_numbers = np.arange(self.groups_in(numbered))
        old_numbers[numbered] = parent
        readings = page.readings[:, old_numbers]
        parent[:] = numbered
        old_cost, cost = (
            problem.cost_of(as_groups(group_of, problem.group_count))
            for group_of in (parent, child)
        )
        lineage = self.lineage_on(page._replace(readings=readings))
        return Trial(
            group_of=child,
            reinserted=reinserted,
            fitness=problem.fitness(cost),
            previous_fitness=problem.fitness(old_cost),
            verdict=self.last_verdict(),
            lineage=lineage,
        )
