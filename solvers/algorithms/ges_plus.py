"""ges-plus: local searches and an LP take turns, until the bound meets the objective."""

from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, Preset, register
from gestui.solvers.algorithms.ges import GesSearch
from gestui.solvers.algorithms.ges_parameters import GesParameters
from gestui.solvers.algorithms.sections import SectionedSearch
from gestui.solvers.bounds import branch_and_price
from gestui.solvers.bounds.stock import prove as stock_lp
from gestui.solvers.incumbent import Idle, Incumbent, Steps
from gestui.solvers.kernels.arrays import NONE, Floats, Ints
from gestui.solvers.operators.pool import ROW
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.search import Search
from gestui.solvers.searches import LOCAL_SEARCHES
from gestui.solvers.searches.base import LocalSearch
from gestui.solvers.searches.preferences import prefer


class GesPlusParameters(Parameters):
    local_search: bool = parameter(True, "", "Use the annealed or tabu search.", rare=True)
    lp: bool = parameter(True, "", "Use column generation for a stronger bound.", rare=True)
    dives: bool = parameter(True, "", "Build solutions from the LP.", rare=True)
    branching: bool = parameter(
        True, "", "Raise the bound by branching on the counts of batches or bars.", rare=True
    )


@dataclass
class Turn:
    """A component gets the next step when its effort, divided by its share, is the least."""

    activity: str
    steps: Steps
    share: float = 1.0
    waited: float = 0.0
    steps_to_first_kernel: int = 1


def evolve(incumbent: Incumbent) -> Steps:
    """Plain GES needs nothing but the hooks, so it serves a problem that no other supports."""
    search = GesSearch(incumbent.problem, GesParameters(stop_at_bound=False), incumbent.seed)
    search.prepare()
    while True:
        before = search.evaluations
        search.advance(max(2, 50_000 // incumbent.problem.size))
        incumbent.evaluations += search.evaluations - before
        if search.objective < incumbent.objective:
            incumbent.offer(search.pool.best)
        yield 3.0


PLAIN_GES = LocalSearch(activity="evolving", problem=Problem, run=evolve)  # type: ignore[type-abstract]
LP_DELAY = 15.0  # most packings meet the quick bound before an LP is worth its start
# The LP settles most small instances, and is quick even while the kernels are still compiling.
FEW_ITEMS = 40
LP_HEAD_START = 40.0


class GesPlusSearch(Search):
    def __init__(
        self, problem: Problem[Instance], parameters: GesPlusParameters, seed: int
    ) -> None:
        self.incumbent = incumbent = Incumbent(problem, seed)
        self._stops_at_bound = parameters.stop_at_bound
        supported = [search for search in LOCAL_SEARCHES if search.supports(problem)]
        self._turns = [
            Turn(activity=search.activity, steps=search.run(incumbent))
            for search in supported or [PLAIN_GES]
            if parameters.local_search
        ]
        if parameters.lp and branch_and_price.supports(type(problem)):
            self._turns.append(
                Turn(
                    activity="solving LPs",
                    steps=branch_and_price.prove(incumbent, parameters.dives, parameters.branching),
                    share=branch_and_price.share_of_effort(problem),
                    waited=LP_DELAY if problem.size > FEW_ITEMS else -LP_HEAD_START,
                    steps_to_first_kernel=6,
                )
            )
        if parameters.lp and problem.has_rules_of(Constrained):
            steps = stock_lp.prove(incumbent, parameters.dives, parameters.branching)
            self._turns.append(
                Turn("solving LPs", steps, share=3.0, waited=-LP_DELAY, steps_to_first_kernel=10)
            )
        self._preferring = None
        if problem.preference:
            self._preferring = Turn("preferring", prefer(incumbent), waited=2 * LP_HEAD_START)
            self._turns.append(self._preferring)
            self.has_open_preference = True

    @property
    def evaluations(self) -> int:
        return self.incumbent.evaluations

    @property
    def objective(self) -> int:
        return self.incumbent.objective

    def prepare(self) -> bool:
        self.incumbent.offer(np.full(self.incumbent.problem.size, NONE))
        self.lower_bound, self.finished = self.incumbent.lower_bound, not self._turns
        return True

    def first_row(self) -> Floats:
        return np.array([self._row()])

    def advance(self, count: int) -> Floats:
        rows = []
        self.incumbent.interruption = self.interruption
        for _ in range(count):
            turn = min(self._turns, key=lambda turn: turn.waited)
            if self._preferring in self._turns and self.incumbent.is_solved:
                turn = self._preferring or turn
            effort = next(turn.steps, None)
            if effort is None:
                self._turns.remove(turn)
                self.has_open_preference &= turn is not self._preferring
            self.effort += (effort or 0.0) / 1000 * (not isinstance(effort, Idle))
            turn.waited += (effort or 0.0) / turn.share
            self.activity, self.lower_bound = turn.activity, self.incumbent.lower_bound
            self.iterations, self.finished = self.iterations + 1, not self._turns
            rows.append(self._row())
            if self.finished or (self._stops_at_bound and self.is_solved):
                break
        return np.array(rows, np.float64).reshape(-1, len(ROW))

    def warm_up(self) -> None:
        for turn in self._turns:
            for _ in islice(turn.steps, turn.steps_to_first_kernel):
                pass

    def best(self) -> Ints:
        return self.incumbent.problem.in_input_order(self.incumbent.best)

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
        summary="Our strongest: annealing, LP bounds and dives; no tuning",
        parameters=GesPlusParameters,
        start=start,
        presets={
            "standard": Preset("Ten seconds, or less on proof", {"time_limit": 10}),
            "thorough": Preset("Two minutes, or less on proof", {"time_limit": 120}),
        },
        signal="temperature",
        counts_moves=True,
    )
)
