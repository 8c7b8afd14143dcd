"""Materials share nothing, so each gets a search of its own. This runs them as one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.kernels.arrays import Floats, Ints, indices
from gestui.solvers.operators.pool import ROW, SIGNAL, SUCCESS_RATE
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.search import Search

SHORTAGE_SECONDS = 0.3  # once it is certain, so much more work makes the message more exact


@dataclass(frozen=True)
class Section:
    """One material's items, as a problem of their own."""

    items: Ints
    problem: Problem[Instance]
    search: Search
    factor: int
    """Its objective, times this, is its share of the whole job's."""

    @property
    def penalty(self) -> int | None:
        """What its own objective counts for a missing bar. None if it can lack none."""
        if isinstance(self.problem, Constrained) and not self.problem.is_timed:
            return self.problem.penalty
        return None

    def objective(self, penalty: int) -> int:
        """With the whole job's penalty for each missing bar, in place of the section's own."""
        if self.penalty is None:
            return self.search.objective * self.factor
        missing, price = divmod(self.search.objective, self.penalty)
        return price + missing * penalty

    @property
    def is_infeasible(self) -> bool:
        return self.penalty is not None and self.search.lower_bound >= self.penalty


class SectionedSearch(Search):
    """The next step goes to the open section that has had the least effort."""

    def __init__(
        self, problem: Constrained, start: Callable[[Problem[Instance]], Search], stops: bool
    ) -> None:
        self.problem = problem
        self._stops_at_bound = stops
        self.sections: list[Section] = []
        for items, instance, factor in problem.sections():
            section_problem = problem_for(instance)
            self.sections.append(Section(items, section_problem, start(section_problem), factor))
        self._readings = [np.nan, np.nan]

    @property
    def evaluations(self) -> int:
        return sum(section.search.evaluations for section in self.sections)

    @property
    def objective(self) -> int:
        return sum(section.objective(self.problem.penalty) for section in self.sections)

    def prepare(self) -> bool:
        for section in self.sections:
            section.search.prepare()
        self._read_progress()
        return True

    def _read_progress(self) -> None:
        searches = [section.search for section in self.sections]
        self.lower_bound = sum(
            section.search.lower_bound * section.factor for section in self.sections
        )
        self.has_open_preference = any(search.has_open_preference for search in searches)
        self.is_infeasible = any(section.is_infeasible for section in self.sections)
        self.effort = sum(search.effort for search in searches)
        running = [search for search in searches if not search.finished]
        self._open = [search for search in running if not search.is_solved]
        if not self._open and not self._stops_at_bound:
            self._open = running
        self.finished = not self._open or (self.is_infeasible and self.effort > SHORTAGE_SECONDS)

    def first_row(self) -> Floats:
        return np.array([self._row()])

    def advance(self, count: int) -> Floats:
        rows = []
        for _ in range(count):
            search = min(self._open, key=lambda search: search.effort)
            search.interruption = self.interruption  # type: ignore[method-assign]
            self._readings = search.advance(1)[-1, [SIGNAL, SUCCESS_RATE]].tolist()
            self.activity = search.activity
            self.iterations += 1
            self._read_progress()
            rows.append(self._row())
            if self.finished:
                break
        return np.array(rows, np.float64).reshape(-1, len(ROW))

    def warm_up(self) -> None:
        for section in self.sections:
            section.search.warm_up()

    def best(self) -> Ints:
        group_of = indices(self.problem.size)
        groups = 0
        for section in self.sections:
            best = section.search.best()
            group_of[section.items] = groups + best
            groups += int(best.max()) + 1
        return group_of

    def _row(self) -> list[float]:
        objective = self.objective
        return [self.evaluations, objective, objective, *self._readings, self.lower_bound]
