"""The parts of ges-plus for one problem, and how they take turns."""

from dataclasses import dataclass
from itertools import islice

from gestui.solvers.algorithms.ges.paper import GesSearch
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.algorithms.ges_plus.local import LOCAL_SEARCHES
from gestui.solvers.algorithms.ges_plus.local import evolution as sparse_evolution
from gestui.solvers.algorithms.ges_plus.local.preferences import prefer
from gestui.solvers.exact import colouring, makespan
from gestui.solvers.exact import subsets as exhaustive
from gestui.solvers.exact.covering import prove as branch_and_price
from gestui.solvers.exact.packing import tree
from gestui.solvers.exact.stock import prove as stock
from gestui.solvers.incumbent import Idle, Incumbent, Steps
from gestui.solvers.parameters import Parameters, parameter
from gestui.solvers.problems.colouring import Colouring
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.packing import Packing

LP_DELAY = 15.0  # most packings meet the quick bound before an LP is worth its start
TREE_DELAY = 60.0  # and most others are settled by the LP and its first dive
# The LP settles most small instances, and is quick even while the kernels are still compiling.
FEW_ITEMS = 40
LP_HEAD_START = 40.0
AT_ONCE = -1e9


class GesPlusParameters(Parameters):
    local_search: bool = parameter(True, "", "Use the problem's local searches.", rare=True)
    lp: bool = parameter(True, "", "Use column generation for a stronger bound.", rare=True)
    dives: bool = parameter(True, "", "Build solutions from the LP.", rare=True)
    branching: bool = parameter(
        True, "", "Branch on pairs of items, or on the counts of batches or bars.", rare=True
    )
    exact: bool = parameter(
        True,
        "",
        "Use the other exact methods: all subsets of a few items, reduction for packing, "
        "packing for machines, and cliques and SAT for colouring.",
        rare=True,
    )


@dataclass(eq=False)
class Turn:
    """A part gets the next step when its effort, divided by its share, is the least."""

    activity: str
    steps: Steps
    share: float = 1.0
    waited: float = 0.0
    steps_to_first_kernel: int = 1


class Portfolio:
    def __init__(self, incumbent: Incumbent, parameters: GesPlusParameters) -> None:
        self.incumbent, self.parameters, self.activity = incumbent, parameters, ""
        self.turns = [*self._searches(), *self._lps(), *self._exact_methods()]
        self._preferring = None
        if incumbent.problem.preference:
            self._preferring = Turn("preferring", prefer(incumbent), waited=2 * LP_HEAD_START)
            self.turns.append(self._preferring)

    @property
    def has_open_preference(self) -> bool:
        return self._preferring in self.turns

    def _searches(self) -> list[Turn]:
        if not self.parameters.local_search:
            return []
        supported = [
            own
            for own in (*sparse_evolution.SEARCHES, *LOCAL_SEARCHES)
            if own.supports(self.incumbent.problem)
        ]
        turns = [Turn(own.activity, own.run(self.incumbent), own.share) for own in supported]
        return turns or [Turn("evolving", _evolve(self.incumbent))]

    def _lps(self) -> list[Turn]:
        incumbent, problem = self.incumbent, self.incumbent.problem
        dives, branching = self.parameters.dives, self.parameters.branching
        if self.parameters.lp and branch_and_price.supports(type(problem)):
            steps = branch_and_price.prove(incumbent, dives, branching)
            share = branch_and_price.share_of_effort(problem)
            waited = LP_DELAY if problem.size > FEW_ITEMS else -LP_HEAD_START
            return [Turn("solving LPs", steps, share, waited, steps_to_first_kernel=6)]
        if self.parameters.lp and problem.has_rules_of(Constrained):
            steps = stock.prove(incumbent, dives, branching)
            return [Turn("solving LPs", steps, 3.0, -LP_DELAY, steps_to_first_kernel=10)]
        return []

    def _exact_methods(self) -> list[Turn]:
        incumbent, problem, parameters = self.incumbent, self.incumbent.problem, self.parameters
        turns = []
        if parameters.exact and exhaustive.supports(problem):
            turns.append(
                Turn("trying all subsets", exhaustive.solve_exactly(incumbent), waited=AT_ONCE)
            )
        branches = parameters.lp and parameters.branching
        if problem.has_rules_of(Packing) and (parameters.exact or branches):
            steps = tree.prove(incumbent, parameters.exact, branches)
            turns.append(Turn("branching", steps, 2.5, TREE_DELAY, steps_to_first_kernel=40))
        if parameters.exact and problem.has_rules_of(Colouring):
            turns.append(Turn("seeking a proof", colouring.prove(incumbent), share=0.7))
        if parameters.exact and makespan.supports(problem):
            steps = makespan.prove(incumbent, lambda bins: Portfolio(bins, parameters).steps())
            turns.append(
                Turn("packing the machines", steps, 3.0, LP_DELAY, steps_to_first_kernel=0)
            )
        return turns

    def step(self) -> float:
        """Let one part take one step, and return its effort."""
        turn = min(self.turns, key=lambda turn: turn.waited)
        if self._preferring and self.has_open_preference and self.incumbent.is_solved:
            turn = self._preferring
        effort, self.activity = next(turn.steps, None), turn.activity
        if effort is None:
            self.turns.remove(turn)
            return 0.0
        turn.waited += effort / turn.share
        return 0.0 if isinstance(effort, Idle) else effort

    def steps(self) -> Steps:
        while self.turns:
            yield self.step()

    def warm_up(self) -> None:
        for turn in self.turns:
            for _ in islice(turn.steps, turn.steps_to_first_kernel):
                pass


def _evolve(incumbent: Incumbent) -> Steps:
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
