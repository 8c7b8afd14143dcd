"""Registers ges-plus. As a search, one of its iterations is one step of one method."""

from functools import partial

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, Preset, register
from gestui.solvers.algorithms.dsatur import dsatur
from gestui.solvers.algorithms.ges_plus.methods import METHODS
from gestui.solvers.algorithms.ges_plus.parameters import GesPlusParameters
from gestui.solvers.algorithms.ges_plus.portfolio import Portfolio
from gestui.solvers.algorithms.ges_plus.sections import SectionedSearch
from gestui.solvers.core.solution import NO_ANSWER
from gestui.solvers.effort import EFFORT_PER_SECOND
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.operators.pool import ROW
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.colouring import Colouring
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.search import Search


class GesPlusSearch(Search):
    def __init__(
        self, problem: Problem[Instance], parameters: GesPlusParameters, seed: int
    ) -> None:
        self.incumbent = Incumbent(problem, seed)
        self.incumbent.new_search = partial(start, parameters=parameters, seed=seed)
        self._stops_at_bound = parameters.stop_at_bound
        self._has_local_search = parameters.local_search
        self._portfolio = Portfolio(METHODS, self.incumbent, parameters)

    @property
    def evaluations(self) -> int:
        return self.incumbent.evaluations

    @property
    def objective(self) -> int:
        return self.incumbent.objective

    def prepare(self) -> bool:
        problem = self.incumbent.problem
        is_graph = isinstance(problem, Colouring) and problem.has_rules_of(Colouring)
        if is_graph and not problem.instance.start_plan:
            self.incumbent.offer(dsatur(problem.graph))  # type: ignore[attr-defined]
        else:
            self.incumbent.offer(problem.first_groups())
        self._read_progress()
        return True

    def _read_progress(self) -> None:
        self.lower_bound = self.incumbent.lower_bound
        self.is_infeasible = self.lower_bound >= NO_ANSWER
        self.finished = not self._portfolio.turns or self.is_infeasible
        self.has_open_preference = self._portfolio.has_open_preference

    def first_row(self) -> Floats:
        return np.array([self._row()])

    def advance(self, count: int) -> Floats:
        rows = []
        self.incumbent.interruption = self.interruption
        for _ in range(count):
            self.effort += self._portfolio.step() / EFFORT_PER_SECOND
            self.activity = self._portfolio.activity
            self.iterations += 1
            self._read_progress()
            rows.append(self._row())
            if self.finished or (self._stops_at_bound and self.is_solved):
                break
        return np.array(rows, np.float64).reshape(-1, len(ROW))

    def warm_up(self) -> None:
        """Without its local search it only works out bounds, which are not timed.

        So what only hard instances need is then compiled if and when they come.
        """
        self._portfolio.warm_up(is_thorough=self._has_local_search)

    def best(self) -> Ints:
        best = self.incumbent.best
        if self.incumbent.nearest and self.incumbent.nearest[0] == self.objective:
            _, best = self.incumbent.nearest
        return self.incumbent.problem.in_input_order(best)

    def _row(self) -> list[float]:
        incumbent = self.incumbent
        readings = incumbent.cost, incumbent.temperature, incumbent.success_rate
        return [incumbent.evaluations, incumbent.objective, *readings, incumbent.lower_bound]


def start(problem: Problem[Instance], parameters: GesPlusParameters, seed: int) -> Search:
    if isinstance(problem, Constrained) and problem.has_rules_of(Constrained):
        each = partial(GesPlusSearch, parameters=parameters, seed=seed)
        return SectionedSearch(problem, each, parameters.stop_at_bound)
    return GesPlusSearch(problem, parameters, seed)


register(
    Algorithm(
        name="ges-plus",
        summary="Our strongest: modern GES, tabu search or annealing, with LP, SAT and branching",
        parameters=GesPlusParameters,
        start=start,
        presets={
            "standard": Preset("Ten seconds, or less on proof", {"time_limit": 10}),
            "thorough": Preset("Two minutes, or less on proof", {"time_limit": 120}),
        },
        signal="temperature",
        counts_moves=True,
        is_partly_python=True,
    )
)
