"""The problem that a search gets for an instance, and the way back from its solutions."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.kernels.arrays import Ints
from gestui.solvers.lineage import Crossover, Flight, Lineage
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import Problem, as_groups
from gestui.solvers.reduction.locking import Rest, can_leave_out, without_locked
from gestui.solvers.reduction.merging import merged
from gestui.solvers.search import NoSearch, Search, Trial


class Reduction:
    """With no locks and nothing to merge, `problem` is `whole`."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance = instance.placed
        self._rest: Rest | None = None
        self._bundle_of: Ints | None = None
        self.is_all_locked = False
        searched = instance
        if instance.has_locks and can_leave_out(instance):
            rest = without_locked(instance)
            self.is_all_locked = rest.instance is None
            if rest.instance:
                self._rest = rest
                searched = rest.instance
        if (searched.rules or searched.has_locks) and not self.is_all_locked:
            searched, self._bundle_of = merged(searched)
        self.is_reduced = searched is not instance
        self.problem = problem_for(searched)
        self.problem.floor = self._rest.floor if self._rest else 0

    @cached_property
    def whole(self) -> Problem[Instance]:
        """It checks the answers, with every rule and lock."""
        return problem_for(self._instance) if self.is_reduced else self.problem

    def settled_search(self) -> Search:
        """If all is locked, the plan is the only one."""
        assert self._instance.start_plan
        group_of = self.whole.numbered_plainly(self._instance.start_plan.groups)
        search = NoSearch(self.whole, as_groups(group_of, self.whole.group_count))
        search.lower_bound = search.objective
        return search

    def objective(self, reduced: Any) -> Any:
        """Of the whole, for an objective or a bound of the search; or for an array of them."""
        if self._rest is None:
            return reduced
        larger = np.maximum if isinstance(reduced, np.ndarray) else max
        return larger(reduced, self._rest.floor) + self._rest.added

    def expanded(self, group_of: Ints) -> Ints:
        """Both are in the input's order. Locked groups come first, where their number is free."""
        group_of = self._unmerged(group_of)
        if self._rest is None:
            return group_of
        plan = self._instance.start_plan
        assert plan
        if self._instance.fixed_groups:
            whole = plan.groups.copy()
            whole[self._rest.items] = self._rest.machines[group_of]
        else:
            whole = np.searchsorted(sorted(plan.locked), plan.groups)
            whole[self._rest.items] = len(plan.locked) + group_of
        return whole.astype(np.int32)

    def _unmerged(self, values: Any) -> Any:
        return values if self._bundle_of is None else values[self._bundle_of]

    def expanded_trial(self, trial: Trial) -> Trial:
        reinserted = self._unmerged(trial.reinserted)
        lineage = trial.lineage and self._expanded_lineage(trial.lineage)
        if self._rest:
            loose = self._rest.items[reinserted]
            reinserted = np.isin(np.arange(len(self._instance)), loose)
        return replace(
            trial, group_of=self.expanded(trial.group_of), reinserted=reinserted, lineage=lineage
        )

    def _expanded_lineage(self, lineage: Lineage) -> Lineage | None:
        if self._rest:  # its readings are of other groups than those that are shown
            return None
        changes: dict[str, Any] = {"parent": self._unmerged(lineage.parent)}
        if isinstance(lineage, Crossover):
            changes["donor"] = self._unmerged(lineage.donor)
        if isinstance(lineage, Flight):
            for name in ("own_best", "leader"):
                guide = getattr(lineage, name)
                changes[name] = replace(guide, solution=self._unmerged(guide.solution))
        return replace(lineage, **changes)
