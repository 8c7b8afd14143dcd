"""One state of a plan. An edit makes another, so that undoing is going back to this one.

Items go by their positions in `instance.placed`, and groups by their numbers on the screen.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gestui.instances.constrained import StockInstance
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.rules import NOWHERE, StartPlan
from gestui.instances.user_problems import with_its_code
from gestui.plans.numbering import in_sections, numbered_like
from gestui.reports.layouts import layout_of
from gestui.reports.layouts.base import Layout
from gestui.runs.result import EDITED, Result, Solution
from gestui.runs.spec import RunSpec
from gestui.runs.trace import Trace
from gestui.solvers.budget import Budget
from gestui.solvers.core.solution import NO_ANSWER
from gestui.solvers.kernels.arrays import Flags, Ints
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import InfeasibleError, Problem, as_groups
from gestui.solvers.problems.cut_plan import CutPlan

BY_HAND = "by hand"  # no algorithm can have this name


@dataclass(frozen=True, eq=False)
class Plan:
    result: Result
    """What is stored and exported."""
    instance: Instance
    """The result's, with a start plan only for its locked groups."""
    solution: Solution
    """The result's, with its groups numbered as on the screen."""
    free_bound: int
    """A lower bound that holds without the locks."""
    deed: str = ""
    """What made this plan from the one before, as a sentence."""
    has_own_parts: bool = False
    """Whether parts were added or changed, so that no file has this job."""
    moved: frozenset[int] = frozenset()
    changed: frozenset[int] = frozenset()
    """The groups that differ from the plan before."""

    @classmethod
    def of(cls, result: Result, has_own_parts: bool = False) -> "Plan":
        solution = result.solution
        if result.stop_reason != EDITED:
            order = layout_of(result.instance, solution).shown_order()
            solution = _renumbered(solution, np.argsort(order)[solution.group_of])
        bound = result.best_bound
        if result.instance.has_locks:
            bound = quick_bound(replace(result.instance, start_plan=None))
        instance = _with_locks_alone(result.instance)
        return cls(result, instance, solution, bound, has_own_parts=has_own_parts)

    @property
    def group_of(self) -> Ints:
        return self.solution.group_of

    @cached_property
    def layout(self) -> Layout[Instance]:
        """Its rows are the groups, in the order of their numbers."""
        layout = layout_of(self.instance, self.solution)
        layout.rows = np.arange(self.solution.group_count)[:, None]  # type: ignore[assignment]
        return layout

    @cached_property
    def is_locked(self) -> Flags:
        """By group."""
        start = self.instance.placed.start_plan
        is_locked = np.zeros(self.solution.group_count, np.bool_)
        if start:
            is_locked[self.group_of[start.is_locked]] = True
        return is_locked

    @cached_property
    def problem(self) -> Problem[Instance]:
        return problem_for(with_its_code(self.instance))

    def name_of(self, group: int) -> str:
        return self.layout.group_name(group)

    def regrouped(self, group_of: Ints, deed: str) -> "Plan":
        """Raises InputError if the groups break a limit or a rule."""
        solution = _checked(self.problem, in_sections(self.instance.placed, group_of))
        plan = self._edited(self.instance, solution, self.result.best_bound, deed)
        return plan.marked(self.group_of, group_of)

    def with_lock_turned(self, group: int) -> "Plan":
        name = self.name_of(group)
        if not self.instance.possible_rules:
            raise InputError(f"{self.instance.title.lower()} has no locks")
        if not self.solution.groups[group]:
            raise InputError(f"{name} is empty, so there is nothing to lock")
        is_locked = self.is_locked.copy()
        is_locked[group] = not is_locked[group]
        instance = replace(self.instance, start_plan=self._start(is_locked), best_known=None)
        if is_locked[group]:
            return self._edited(instance, self.solution, self.result.best_bound, f"Locked {name}.")
        solution = _checked(problem_for(with_its_code(instance)), self.group_of)
        return self._edited(instance, solution, self.free_bound, f"Unlocked {name}.")

    def as_start(self) -> StartPlan:
        """For a search that goes on from this plan, and keeps its locks."""
        start = self._start(self.is_locked) or StartPlan(())
        return replace(start, group_of=_by_position(self.instance, self.group_of))

    def _start(self, is_locked: Flags) -> StartPlan | None:
        locked = np.flatnonzero(is_locked).tolist()
        if not locked:
            return None
        placed = self.instance.placed
        bars: list[int] = []
        if isinstance(placed, StockInstance):
            used = CutPlan(placed, self.solution.groups).stock
            place_of = {id(bar): place for place, bar in enumerate(placed.stock)}
            bars = [place_of[id(used[group])] for group in locked]
        group_of = np.where(is_locked[self.group_of], self.group_of, NOWHERE)
        return StartPlan(_by_position(self.instance, group_of), tuple(locked), tuple(bars))

    def _edited(self, instance: Instance, solution: Solution, bound: int, deed: str) -> "Plan":
        result = edited_result(self.result, instance, solution, bound)
        return Plan(result, instance, solution, self.free_bound, deed, self.has_own_parts)

    def followed_by(self, result: Result, before: Ints, deed: str) -> "Plan":
        """A search's result, numbered like this plan. `before` has each item's earlier group."""
        instance = _with_locks_alone(result.instance)
        group_of = numbered_like(instance.placed, before, result.solution.group_of)
        solution = _renumbered(result.solution, in_sections(instance.placed, group_of))
        bound = self.free_bound if instance.has_locks else result.best_bound
        plan = Plan(result, instance, solution, bound, deed, self.has_own_parts)
        return plan.marked(before, group_of)

    def marked(self, before: Ints, after: Ints) -> "Plan":
        """`after` is this plan's grouping, in the numbers of `before`."""
        moved = np.flatnonzero(after != before)
        is_in_changed = np.isin(after, np.union1d(before[moved], after[moved]))
        changed = np.unique(self.group_of[is_in_changed])
        return replace(self, moved=frozenset(moved.tolist()), changed=frozenset(changed.tolist()))


def edited_result(earlier: Result, instance: Instance, solution: Solution, bound: int) -> Result:
    """It has the doubts and the skipped rows of the earlier one."""
    scale = instance.objective_scale
    return Result(
        spec=RunSpec(instance, BY_HAND, params={}, seed=0, budget=Budget(), label=EDITED),
        solution=solution,
        scaled_bound=bound,
        iterations=0,
        evaluations=0,
        seconds=0.0,
        stop_reason=EDITED,
        trace=Trace.of_one(scale.value(solution.objective), scale.value(bound)),
        stored_doubts=earlier.stored_doubts,
        stored_skipped_rows=earlier.stored_skipped_rows,
    )


def quick_bound(instance: Instance) -> int:
    if instance.has_users_code:
        return instance.claimed_bound or 0
    return problem_for(instance).lower_bound()


def _checked(problem: Problem[Instance], group_of: Ints) -> Solution:
    try:
        solution = Solution.checked(problem, group_of.astype(np.int32), None)
    except InfeasibleError as error:
        raise InputError(str(error)) from None
    if solution.shortage:
        is_stock = solution.objective < NO_ANSWER
        raise InputError(f"the stock lacks {solution.shortage}" if is_stock else solution.shortage)
    return solution


def _renumbered(solution: Solution, group_of: Ints) -> Solution:
    """The same groups under other numbers. That takes no code, which a stored problem may lack."""
    former = np.arange(solution.group_count)
    former[group_of] = solution.group_of
    costs = [solution.costs[group] for group in former.tolist()] if solution.costs else ()
    groups = as_groups(group_of, solution.group_count)
    return Solution(group_of.astype(np.int32), groups, solution.objective, costs=costs)


def _by_position(instance: Instance, group_of: Ints) -> tuple[int, ...]:
    """With NOWHERE for the items that were left out."""
    groups = np.full(len(instance), NOWHERE)
    groups[instance.placed_positions] = group_of
    return tuple(groups.tolist())


def _with_locks_alone(instance: Instance) -> Instance:
    """Then it stays the same instance, in the store too, while items are moved."""
    start = instance.start_plan
    if start is None:
        return instance
    group_of = tuple(np.where(start.is_locked, start.groups, NOWHERE).tolist())
    locks = StartPlan(group_of, start.locked, start.bars) if start.locked else None
    return replace(instance, start_plan=locks)
