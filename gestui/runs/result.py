"""A checked solution, and the result of a run."""

import math
import platform
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from gestui.instances.constrained import StockInstance
from gestui.instances.doubts import sentences
from gestui.instances.memory import without_garbage_collection
from gestui.instances.model import Instance
from gestui.runs.spec import RunSpec
from gestui.runs.trace import Trace
from gestui.solvers.core.solution import NO_ANSWER
from gestui.solvers.kernels.arrays import Ints
from gestui.solvers.problems.base import InfeasibleError, Problem, as_groups
from gestui.solvers.problems.cut_plan import CutPlan
from gestui.version import __version__

EDITED = "edited"  # as a stop reason: a person has changed the solution


@dataclass(frozen=True, eq=False)
class Solution:
    group_of: Ints
    groups: list[list[int]]
    objective: int  # scaled, as the instance's numbers are
    shortage: str = ""
    """Why it is no answer yet, such as the bars that the stock lacks. A search may go on."""
    costs: Sequence[float] = ()
    """By group, for a user's own problem."""

    @classmethod
    def checked(cls, problem: Problem[Instance], group_of: Ints, claimed: int | None) -> "Solution":
        if group_of.min() < 0:
            raise InfeasibleError("an item is in no group")
        count = max(problem.group_count, int(group_of.max()) + 1)
        with without_garbage_collection():
            groups = as_groups(group_of, count)
            objective = problem.check(groups)
        if claimed is not None:
            objective = problem.confirmed(groups, objective, claimed)
        shortage = problem.shortage(groups, objective)
        return cls(group_of, groups, objective, shortage, problem.group_costs(groups))

    @property
    def group_count(self) -> int:
        return len(self.groups)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What a run found. gestui.Result lists the public fields."""

    spec: RunSpec
    solution: Solution
    scaled_bound: int
    iterations: int
    evaluations: int
    seconds: float
    stop_reason: str
    """bound, iterations, evaluations, time, finished, stopped, running, interrupted or edited."""
    trace: Trace
    run: int | None = None
    """Its number in the store, if it is stored."""
    versions: dict[str, str] = field(default_factory=lambda: versions())
    known_bound: int = 0
    """What other runs have proved for the instance. Summaries show it; the fields below do not."""
    stored_doubts: Sequence[str] | None = None
    """For a run from the store, whose instance no longer knows of its file."""
    cpu_seconds: float | None = None
    """Releases 1.0 and 1.1 did not record it."""
    stored_skipped_rows: Sequence[str] | None = None

    def __repr__(self) -> str:
        return f"<Result {self.algorithm} on {self.instance.name!r}: {self.objective}>"

    @property
    def instance(self) -> Instance:
        return self.spec.instance

    @property
    def problem(self) -> str:
        return self.instance.problem

    @property
    def algorithm(self) -> str:
        return self.spec.algorithm

    @property
    def params(self) -> dict[str, Any]:
        return dict(self.spec.params)

    @property
    def seed(self) -> int:
        return self.spec.seed

    @property
    def objective(self) -> int | float:
        return self.instance.objective_scale.value(self.solution.objective)

    @property
    def lower_bound(self) -> int | float | None:
        return bound_value(self.instance, self.scaled_bound)

    @property
    def best_bound(self) -> int:
        """Scaled. A known bound that this very result is below is no bound."""
        if self.known_bound > self.solution.objective:
            return self.scaled_bound
        return max(self.scaled_bound, self.known_bound)

    @property
    def optimal(self) -> bool:
        return is_proven(self.instance, self.solution.objective, self.scaled_bound)

    @property
    def groups(self) -> list[list[int]]:
        """Positions in the instance, which count the items that were left out."""
        if not self.left_out:
            return self.solution.groups
        positions = self.instance.placed_positions
        return [positions[group].tolist() for group in self.solution.groups]

    @property
    def locked(self) -> list[int]:
        """Positions in `groups`."""
        plan = self.instance.start_plan
        if not (plan and plan.locked):
            return []
        return [n for n, group in enumerate(self.groups) if group and plan.is_locked[group[0]]]

    @property
    def left_out(self) -> list[int]:
        return list(getattr(self.instance, "left_out", ()))

    @property
    def skipped_rows(self) -> list[str]:
        """A stored run has its own, since files that differ only in them give one instance."""
        if self.stored_skipped_rows is not None:
            return list(self.stored_skipped_rows)
        return list(self.instance.skipped_rows)

    @property
    def stock(self) -> list[int | float] | None:
        """The length of each group's bar, if the instance has stock."""
        instance = self.instance.placed
        if not isinstance(instance, StockInstance):
            return None
        lengths = CutPlan(instance, self.solution.groups).lengths.tolist()
        return list(map(instance.size_scale.value, lengths))

    @cached_property
    def doubts(self) -> list[str]:
        """Where the file may have been read wrongly, and what to type in that case."""
        if self.stored_doubts is not None:
            return list(self.stored_doubts)
        word = self.instance.group_word
        standing = (doubt.about(self.groups, word) for doubt in self.instance.doubts)
        return sentences(list(filter(None, standing)))

    @property
    def interpreted(self) -> bool:
        """Whether it ended before its kernels were compiled, so that `seconds` is far too high."""
        return self.versions.get("kernels") == "interpreted"

    def to_dict(self) -> dict[str, Any]:
        """The object that `gestui solve --json` prints."""
        names = "problem algorithm seed params objective lower_bound optimal groups iterations"
        names += " evaluations seconds stop_reason interpreted left_out doubts cpu_seconds"
        fields = {name: getattr(self, name) for name in names.split()}
        if stock := self.stock:
            fields["stock"] = stock
        if self.locked:
            fields["locked"] = self.locked
        if group_names := getattr(self.instance, "group_names", None):
            fields["group_names"] = list(group_names)
        return {"run": self.run, "instance": self.instance.name, **fields}


def bound_value(instance: Instance, scaled_bound: int) -> int | float | None:
    """In the user's units. A user's own problem may have no bound."""
    value = instance.objective_scale.value(scaled_bound)
    return value if math.isfinite(value) else None


def is_proven(instance: Instance, objective: int, scaled_bound: int) -> bool:
    """A user's claim is no proof."""
    return objective == scaled_bound != instance.claimed_bound


def optimal_text(instance: Instance, is_in_doubt: bool) -> str:
    """A proof says nothing of whether the file was read as it was meant."""
    words = "optimal given the locked groups" if instance.has_locks else "optimal"
    return f"{words} if the file was read rightly" if is_in_doubt else words


def objective_text(instance: Instance, objective: int) -> str:
    if objective >= NO_ANSWER:
        return "not feasible"
    return f"{instance.objective_word} {instance.objective_scale.text(objective)}"


def bound_text(instance: Instance, scaled_bound: int, word: str = "bound") -> str:
    if bound_value(instance, scaled_bound) is None:
        return "no bound"
    whose = "your " if scaled_bound == instance.claimed_bound else ""
    return f"{whose}{word} {instance.objective_scale.text(scaled_bound)}"


def gap_percent(objective: float, bound: float | None) -> float | None:
    """None without a bound, and above a bound of zero."""
    if objective == bound:
        return 0.0
    return 100 * (objective - bound) / abs(bound) if bound else None


def gap_of(instance: Instance, objective: int, scaled_bound: int) -> float | None:
    value = instance.objective_scale.value(objective)
    return gap_percent(value, bound_value(instance, scaled_bound))


def versions(is_interpreted: bool = False) -> dict[str, str]:
    loaded = tuple(name for name in ("numpy", "numba", "highspy") if name in sys.modules)
    return _versions(loaded) | ({"kernels": "interpreted"} if is_interpreted else {})


@cache
def _versions(packages: tuple[str, ...]) -> dict[str, str]:
    ours = {"gestui": __version__, "python": platform.python_version(), "system": sys.platform}
    return ours | {name: _version_of(name) for name in packages}


def _version_of(package: str) -> str:
    from importlib.metadata import version

    return getattr(sys.modules[package], "__version__", None) or version(package)
