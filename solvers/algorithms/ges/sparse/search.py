"""The sparse GES as a search: its start, and how an iteration is shown in the lab."""

from dataclasses import replace

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.algorithms.ges.sparse import bins, rules
from gestui.solvers.algorithms.ges.sparse.batches import new_batches
from gestui.solvers.algorithms.ges.sparse.draft import MOST_TOUCHED, new_changes, new_draft
from gestui.solvers.algorithms.ges.sparse.grouping import new_grouping, renumbered
from gestui.solvers.algorithms.ges.sparse.loop import NOISE, evolve_sparsely
from gestui.solvers.algorithms.ges.sparse.offspring import SparseGes
from gestui.solvers.algorithms.ges.success_rule import new_success_rule
from gestui.solvers.kernels.arrays import NONE, Floats, Ints, Record, Stream, record
from gestui.solvers.lineage import Inheritance
from gestui.solvers.operators.variation import drawn_values, new_kept_table
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.capacity import CapacityProblem
from gestui.solvers.problems.packing import Packing
from gestui.solvers.search import PoolSearch, Trial


def supports(problem: Problem[Instance], parameters: GesParameters) -> bool:
    is_ours = problem.has_rules_of(Packing) or problem.has_rules_of(Batching)
    return is_ours and parameters.parents == 1 and parameters.selection == "plus"


def _new_state(objective: int, energy: float) -> Record:
    state = record(
        objective=np.int64,  # of the parent
        energy=np.float64,
        best=np.int64,
        best_energy=np.float64,
        target=np.int64,
        built=np.int64,
        rank_change=np.int64,  # of the last iteration's fittest offspring
        objective_change=np.int64,
        energy_change=np.float64,
        survived=np.bool_,
    )
    state["objective"] = state["best"] = objective
    state["energy"] = state["best_energy"] = energy
    state["target"] = NONE
    return state


class Walk:
    """The state of a sparse GES, from any starting solution."""

    def __init__(
        self, problem: Problem[Instance], parameters: GesParameters, start: Ints, stream: Stream
    ) -> None:
        assert isinstance(problem, CapacityProblem)
        sizes, capacity = problem.padded()
        times = problem.times() if isinstance(problem, Batching) else np.ones_like(sizes)
        grouping = new_grouping(sizes, times, capacity, start)
        groups = int(start.max()) + 1
        # Items are numbered longest first, so each group's first item sets its time.
        objective = int(times[grouping.first[:groups]].sum())
        latest = new_changes()
        draft = new_draft(len(sizes), latest)
        self.parent: rules.Parent
        if isinstance(problem, Batching):
            self.parent = new_batches(grouping, draft)
            tolerance = parameters.tolerance
            energy = 0.0  # only its changes matter
        else:
            self.parent = bins.Bins(grouping, draft, parameters.exponent)
            tolerance = parameters.tolerance * bins.TOLERANCE
            fills = 1.0 - grouping.room[:groups] / capacity
            energy = -(fills**parameters.exponent).sum()
        self.ges = SparseGes(
            offspring=parameters.offspring,
            law=parameters.law,
            greedy_rate=parameters.greedy_rate,
            # In a large instance successes come easily for long, and need few groups.
            groups_per_alpha=min(1.0, 1000 / problem.size) ** 0.3,
            first_fit=parameters.fit == "first",
            replaces=parameters.replacement,
            tolerance=tolerance,
            table=new_kept_table(),
            rule=new_success_rule(parameters, most_alpha=MOST_TOUCHED / 2),
            latest=latest,
            fittest=new_changes() if parameters.offspring > 1 else latest,
            stream=stream,
            state=_new_state(objective, energy),
        )
        self.state = self.ges.state[0]

    def run(self, rows: Floats) -> int:
        return evolve_sparsely(self.parent, self.ges, rows)

    def best(self) -> Ints:
        return renumbered(self.parent.grouping.best)


class SparseGesSearch(PoolSearch):
    """The pool only builds the first solution."""

    def __init__(self, problem: Problem[Instance], parameters: GesParameters, seed: int) -> None:
        super().__init__(problem, parameters, seed, slots=1, starts=1)
        self.parameters = parameters
        self.evaluations_per_iteration = parameters.offspring

    def prepare(self) -> bool:
        super().prepare()
        self.walk = Walk(self.problem, self.parameters, self.pool.best, self.pool.stream)
        self.walk.state["target"] = self.tally["target"]
        return True

    def first_signal(self) -> float:
        return float(self.walk.ges.rule.state["alpha"][0])

    def iterate(self, rows: Floats) -> int:
        self._before = self.walk.parent.grouping.group_of.copy() if len(rows) == 1 else None
        self._alpha_before = self.first_signal()
        ran = self.walk.run(rows)
        self.tally["built"] = 1 + self.walk.state["built"]
        self.tally["best_objective"] = self.walk.state["best"]
        return ran

    def best(self) -> Ints:
        return self.problem.in_input_order(self.walk.best())

    def explained_trial(self) -> Trial | None:
        if self.trial is None:
            return None
        assert self._before is not None
        changes = self.walk.ges.fittest
        touched = changes.state[0]["touched"]
        # The walk's own numbers for its groups have gaps.
        numbers, parent, kept = np.unique(self._before, return_inverse=True, return_counts=True)
        groups = np.searchsorted(numbers, changes.groups[:touched])
        kept[groups] = changes.kept[:touched]
        draws = np.full(len(numbers), np.nan)
        draws[groups] = drawn_values(self.walk.ges.law, self._alpha_before, changes.draws[:touched])
        is_greedy = np.zeros(len(numbers), np.bool_)
        is_greedy[groups] = changes.is_greedy[:touched]
        parent = self.problem.in_input_order(parent)
        lineage = Inheritance(parent, draws, kept, is_greedy, is_sparse=True)
        return replace(self.trial, lineage=lineage)

    def _trial(self) -> Trial:
        """The offspring is rebuilt from its changes, since it may not have survived."""
        assert self._before is not None
        changes = self.walk.ges.fittest
        touched, used, moves = changes.state[0].tolist()
        fresh = len(self.walk.parent.grouping.first) + np.arange(used - touched)
        groups = np.append(changes.groups[:touched], fresh)
        group_of = self._before.copy()
        reinserted = np.zeros(len(group_of), np.bool_)
        for item, place in zip(changes.items[:moves].tolist(), changes.places[:moves].tolist()):
            group_of[item] = groups[place]
            reinserted[item] = True
        return Trial(
            group_of=self.problem.in_input_order(renumbered(group_of)),
            reinserted=self.problem.in_input_order(reinserted),
            fitness=self.problem.fitness(self._trial_cost()),
            previous_fitness=self.problem.fitness(self._previous_cost),
            verdict=self._verdict(),
        )

    def _trial_cost(self) -> float:
        state = self.walk.state
        objective = int(state["objective"])
        energy = float(state["energy"])
        if not state["survived"]:  # the state is still the parent's
            objective += int(state["objective_change"])
            energy += float(state["energy_change"])
        return rules.cost(self.walk.parent, objective, energy)

    def _verdict(self) -> str:
        state = self.walk.state
        change = state["rank_change"] or state["energy_change"]
        if change < -NOISE:
            return "better"
        if change <= NOISE:
            return "equal"
        return "tolerated" if state["survived"] else "worse"
