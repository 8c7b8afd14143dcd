"""The sparse GES as a search: with how an iteration is shown in the lab."""

from dataclasses import replace

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.algorithms.ges.sparse import rules
from gestui.solvers.algorithms.ges.sparse.loop import NOISE
from gestui.solvers.algorithms.ges.sparse.walk import Walk
from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.lineage import Inheritance
from gestui.solvers.operators.variation import drawn_values
from gestui.solvers.problems.base import Problem, as_groups
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.grouping.problem import Grouping
from gestui.solvers.problems.packing import Packing
from gestui.solvers.search import PoolSearch, Trial


def supports(problem: Problem[Instance], parameters: GesParameters) -> bool:
    has_rules_of = problem.has_rules_of
    is_ours = has_rules_of(Packing) or has_rules_of(Batching) or has_rules_of(Grouping)
    return is_ours and parameters.parents == 1 and parameters.selection == "plus"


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
        self._before = self.walk.present() if len(rows) == 1 else None
        self._alpha_before = self.first_signal()
        ran = self.walk.run(rows)
        self.tally["built"] = 1 + self.walk.state["built"]
        self.tally["best_objective"] = self.walk.state["best"]
        return ran

    def best(self) -> Ints:
        return self.walk.best()

    def explained_trial(self) -> Trial | None:
        if self.trial is None:
            return None
        assert self._before is not None
        changes = self.walk.ges.fittest
        touched = changes.state[0]["touched"]
        # The walk's own numbers for its groups have gaps.
        numbers = np.union1d(self._before, np.arange(self.problem.group_count))
        parent = np.searchsorted(numbers, self._before)
        kept = np.bincount(parent, minlength=len(numbers))
        groups = np.searchsorted(numbers, changes.groups[:touched])
        kept[groups] = changes.kept[:touched]
        draws = np.full(len(numbers), np.nan)
        draws[groups] = drawn_values(self.walk.ges.law, self._alpha_before, changes.draws[:touched])
        is_greedy = np.zeros(len(numbers), np.bool_)
        is_greedy[groups] = changes.is_greedy[:touched]
        lineage = Inheritance(parent, draws, kept, is_greedy, is_sparse=True)
        return replace(self.trial, lineage=lineage)

    def _trial(self) -> Trial:
        """The offspring is rebuilt from its changes, since it may not have survived."""
        assert self._before is not None
        changes = self.walk.ges.fittest
        touched, used, moves = changes.state[0].tolist()
        fresh = self._before.max() + 1 + np.arange(used - touched)
        groups = np.append(changes.groups[:touched], fresh)
        group_of = self._before.copy()
        reinserted = np.zeros(len(group_of), np.bool_)
        items = self.walk.position_of[changes.items[:moves]]
        for item, place in zip(items.tolist(), changes.places[:moves].tolist()):
            group_of[item] = groups[place]
            reinserted[item] = True
        group_of = self.walk.numbered(group_of)
        return Trial(
            group_of=group_of,
            reinserted=reinserted,
            fitness=self.problem.fitness(self._trial_cost(group_of)),
            previous_fitness=self.problem.fitness(self._previous_cost),
            verdict=self._verdict(),
        )

    def _trial_cost(self, group_of: Ints) -> float:
        if isinstance(self.problem, Grouping):  # whose energy is not in the units of its cost
            return self.problem.cost_of(as_groups(group_of, self.problem.group_count))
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
