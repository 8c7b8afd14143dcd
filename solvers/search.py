"""A search in progress. It advances in slices, and its course never depends on them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.budget import Budget
from gestui.solvers.core.control import Control, signal_of
from gestui.solvers.core.own_pieces import OwnPieces
from gestui.solvers.kernels.arrays import NONE, Flags, Floats, Ints
from gestui.solvers.lineage import Inheritance, Lineage
from gestui.solvers.operators.notes import (
    CHILD,
    INHERITED,
    Notes,
    Page,
    begin_notes,
    has_kept_page,
    kept_page,
)
from gestui.solvers.operators.pool import (
    COST,
    LOWER_BOUND,
    ROW,
    better,
    new_pool,
    repair_and_evaluate_once,
)
from gestui.solvers.parameters import Parameters
from gestui.solvers.problems.base import Groups, Problem, as_group_of


@dataclass(frozen=True)
class Trial:
    """One offspring of an iteration, and how it compares with the solution before it."""

    group_of: Ints
    reinserted: Flags
    fitness: float
    previous_fitness: float
    verdict: str  # better, equal or worse; tolerated or refused, where `accept` goes against that
    lineage: Lineage | None = None

    @property
    def touched(self) -> Flags | None:
        """If the mutation is sparse: for each item, whether its group in the parent was mutated."""
        if not isinstance(self.lineage, Inheritance) or not self.lineage.is_sparse:
            return None
        return np.isfinite(self.lineage.draws)[self.lineage.parent]


class Search(ABC):
    iterations: int = 0
    evaluations_per_iteration: int | None = None
    """None if it varies."""
    lower_bound: int
    finished: bool = False
    """The method has nothing left to try."""
    is_infeasible: bool = False
    """It has proved that there is no answer, as when the stock is too little."""
    has_open_preference: bool = False
    """A solution of the same objective might still suit the problem's preference better."""
    trial: Trial | None = None
    """The best offspring of the last iteration, if that ran alone."""
    takes_notes: bool = False
    """Set before a single iteration, so that `explained_trial` can tell how it went."""
    budget: Budget | None = None
    """Set by its runner, who enforces it. Only a user's algorithm reads it."""
    notices: Sequence[str] = ()
    activity: str = ""
    effort: float = 0.0
    """Nominal seconds, counted from the work done, in a search whose iterations vary."""

    @property
    @abstractmethod
    def evaluations(self) -> int: ...

    @property
    @abstractmethod
    def objective(self) -> int: ...

    def cpu_seconds_elsewhere(self) -> float:
        """What another thread has spent on this search."""
        return 0.0

    @property
    def is_solved(self) -> bool:
        """Whether nothing better can exist."""
        return self.objective <= self.lower_bound and not self.has_open_preference

    @abstractmethod
    def prepare(self) -> bool:
        """Build one more starting solution; return whether the search can now advance."""

    @abstractmethod
    def first_row(self) -> Floats:
        """The trace at iteration 0."""

    @abstractmethod
    def advance(self, count: int) -> Floats:
        """Run up to `count` iterations, and return a ROW for each."""

    def explained_trial(self) -> Trial | None:
        """The trial with its lineage, where the search took notes."""
        return self.trial

    def interruption(self) -> str | None:
        """A search that can take long over one iteration asks this whether to give that up.

        Its runner replaces it by a function that says `stopped` or `time`.
        """
        return None

    def close(self) -> None:  # noqa: B027  # most searches hold nothing but memory
        """The run has ended."""

    def warm_up(self) -> None:
        """Advance until every entry kernel that the search has was called."""
        if not self.finished:
            self.advance(1)

    @abstractmethod
    def best(self) -> Ints:
        """The best solution seen, as the group of each item in the input's order."""


class NoSearch(Search):
    """It stands for a search that has no choice, or no time for its first solution."""

    finished = True

    def __init__(self, problem: Problem[Instance], groups: Groups) -> None:
        self.lower_bound = problem.lower_bound()
        self._group_of = as_group_of(problem, groups, is_whole=True)
        self._objective = problem.objective_of(groups)
        self._cost = problem.cost_of(groups)

    @property
    def evaluations(self) -> int:
        return 0

    @property
    def objective(self) -> int:
        return self._objective

    def prepare(self) -> bool:
        return True

    def first_row(self) -> Floats:
        return np.array([[0, self._objective, self._cost, np.nan, np.nan, self.lower_bound]])

    def advance(self, count: int) -> Floats:
        return np.zeros((0, len(ROW)))

    def best(self) -> Ints:
        return self._group_of


class PoolSearch(Search):
    """A search whose loop is one kernel over a Pool, started by best fit on random orders."""

    starts_shuffled = True
    notes: Notes | None = None
    """A search whose kernel takes notes sets this, and reads them in `lineage_on`."""

    def __init__(
        self,
        problem: Problem[Instance],
        parameters: Parameters,
        seed: int,
        slots: int,
        starts: int,
        first_fit: bool = False,
    ) -> None:
        self.problem = problem
        self._starts = starts
        first_fit = first_fit or getattr(parameters, "fit", "best") == "first"
        self.arrays = problem.arrays(first_fit, float(getattr(parameters, "exponent", 2.0)))
        self.pool = new_pool(slots, problem.size, seed)
        self.tally = self.pool.tally[0]
        self.lower_bound = problem.lower_bound()
        self.has_open_preference = bool(problem.preference)
        stops = parameters.stop_at_bound and not self.has_open_preference
        self.tally["target"] = self.lower_bound if stops else NONE
        self._cost = 0.0
        self._previous_cost = 0.0

    @abstractmethod
    def iterate(self, rows: Floats) -> int:
        """Run the kernel for up to len(rows) iterations, and return how many it ran."""

    def first_signal(self) -> float:
        return np.nan

    def groups_in(self, group_of: Ints) -> int:
        """Where the number of groups is fixed, the last ones may be empty."""
        return max(self.problem.group_count, int(group_of.max()) + 1)

    def lineage_on(self, page: Page) -> Lineage | None:
        return None

    @property
    def evaluations(self) -> int:
        return int(self.tally["built"]) - 1

    @property
    def objective(self) -> int:
        return int(self.tally["best_objective"])

    def prepare(self) -> bool:
        built = int(self.tally["built"])
        group_of = self.pool.group_of[built]
        group_of[:] = NONE if built else self.problem.first_groups()
        is_shuffled = self.starts_shuffled and (group_of == NONE).all()
        repair_and_evaluate_once(
            self.arrays, self.pool, built, self.groups_in(group_of), bool(is_shuffled)
        )
        self._cost = float(self.pool.cost[: built + 1].min())
        return built + 1 == self._starts

    def first_row(self) -> Floats:
        row = [self.evaluations, self.objective, self._cost, self.first_signal(), np.nan]
        return np.array([[*row, self.lower_bound]], dtype=np.float64)

    def advance(self, count: int) -> Floats:
        self.tally["watching"] = count == 1
        self.tally["trial_cost"] = np.inf
        if self.notes:
            begin_notes(self.notes, self.takes_notes)
        self._previous_cost = self._cost
        rows = np.empty((count, len(ROW)))
        rows = rows[: self.iterate(rows)]
        rows[:, LOWER_BOUND] = self.lower_bound
        self.trial = self._trial() if count == 1 else None
        self.iterations += len(rows)
        self._cost = float(rows[-1, COST])
        return rows

    def best(self) -> Ints:
        return self.problem.in_input_order(self.pool.best)

    def explained_trial(self) -> Trial | None:
        if not (self.notes and has_kept_page(self.notes)):
            return self.trial
        page = kept_page(self.notes, self.problem.size)
        for solution in page.solutions:
            solution[:] = self.problem.in_input_order(solution)
        return self.trial_on(page)

    def trial_on(self, page: Page) -> Trial:
        child = page.solutions[CHILD]
        # Besides the loose items, this finds those that a replacement step pushed out.
        reinserted = child != page.solutions[INHERITED]
        return self._judged(child, reinserted, page.cost, self.lineage_on(page))

    def _trial(self) -> Trial | None:
        child = self.problem.in_input_order(self.pool.trial)
        reinserted = self.problem.in_input_order(self.pool.reinserted)
        return self._judged(child, reinserted, float(self.tally["trial_cost"]), None)

    def _judged(
        self, child: Ints, reinserted: Flags, cost: float, lineage: Lineage | None
    ) -> Trial:
        verdict = "equal"
        if better(cost, self._previous_cost):
            verdict = "better"
        elif better(self._previous_cost, cost):
            verdict = "worse"
        return Trial(
            group_of=child,
            reinserted=reinserted,
            fitness=self.problem.fitness(cost),
            previous_fitness=self.problem.fitness(self._previous_cost),
            verdict=verdict,
            lineage=lineage,
        )


class ControlledSearch(PoolSearch):
    """A search by one of the two loops of GES."""

    def take_control(self, control: Control, own: OwnPieces | None = None) -> None:
        self.control = control
        self.own = own
        self.notices = own.notices if own else ()
        self.evaluations_per_iteration = control.offspring * control.steps

    def first_signal(self) -> float:
        return float(signal_of(self.control)) or np.nan

    def advance(self, count: int) -> Floats:
        self.alpha_before = float(self.control.state["alpha"][0])  # which `adapt` may change
        if self.own:
            self.own.caller.interruption = self.interruption
        rows = super().advance(count)
        if self.own:
            self.own.has_halted()
        return rows

    def last_verdict(self) -> str:
        """On the last offspring that `accept` has judged."""
        state = self.control.state[0]
        if state["change"] > 0:
            return "tolerated" if state["survived"] else "worse"
        if state["change"] < 0:
            return "better" if state["survived"] else "refused"
        return "equal"

    def trial_on(self, page: Page) -> Trial:
        trial = super().trial_on(page)
        was_asked = self.control.steps == 1 and self.control.state["change"][0] != 0
        return replace(trial, verdict=self.last_verdict()) if was_asked else trial
