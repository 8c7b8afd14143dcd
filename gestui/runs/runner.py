"""Drives one search in slices, within its budget."""

import threading
import weakref
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from gestui.instances.errors import InputError
from gestui.instances.grouping import GroupingInstance
from gestui.instances.user_problems import with_its_code
from gestui.runs.plugins import revision_of
from gestui.runs.result import Result, Solution, versions
from gestui.runs.spec import RunSpec
from gestui.runs.trace import Recorder
from gestui.solvers.closeness import nearest
from gestui.solvers.core.solution import NO_ANSWER
from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.kernels.watch import Cancelled, compile_watch
from gestui.solvers.operators.pool import NOISE
from gestui.solvers.problems.base import InfeasibleError
from gestui.solvers.reduction.reduction import Reduction
from gestui.solvers.search import NoSearch, Search, Trial

SLICE_SECONDS = 0.02
CHECKING_SECONDS = 1e-6  # an item
FEW_ITEMS = 250
LONGEST_SLICE = 8192  # iterations
MOST_INTERPRETED = 300_000  # steps for one solution; past this, the compiler is done sooner
INTERPRETING_SECONDS = 2.0  # that such a solution takes at the most
LEAST_OVERTIME = 1.0  # seconds, to finish and score a first solution after the time limit


class ShortageError(InputError):
    def __init__(self, spec: RunSpec, solution: Solution, is_proven: bool) -> None:
        missing = solution.shortage
        instance = spec.instance
        if solution.objective >= NO_ANSWER:
            cause = "no feasible grouping " + ("exists" if is_proven else "was found")
            cause += "" if is_proven else ", though one may exist"
            cause += f": in the nearest one, {missing}"
            remedy = f"Allow more {instance.group_word}s"
            if instance.rules or instance.has_locks:
                remedy += ", or take a rule or a lock out"
            elif isinstance(instance, GroupingInstance):
                remedy += ", or other sizes"
        else:
            cause = (
                "there is too little stock" if is_proven else "no plan was found within the stock"
            )
            cause += f": the best plan is short of {missing}"
            remedy = "Add bars with --stock"
        remedy += "." if is_proven else ", or give ges-plus more time."
        super().__init__(cause, remedy, source=spec.instance.name)


def never() -> bool:
    return False


class Runner:
    """Its clock runs only inside `advance`, and stops for compiling. Use it from one thread."""

    _may_interpret = False  # a runner of replay.py may

    def __init__(self, spec: RunSpec, is_stopping: Callable[[], bool] = never) -> None:
        """`is_stopping` is asked while a search takes long over one iteration."""
        self.spec = spec
        self._is_stopping = is_stopping
        revision = spec.revision or revision_of(spec.method)
        self._revision = {spec.algorithm: revision} if revision else {}
        self._begin()

    def _begin(self) -> None:
        spec = self.spec
        self.recorder = Recorder()
        self.seconds = 0.0
        self.cpu_seconds = 0.0
        self.has_solution = False
        self.is_ready = False
        method = spec.method
        parameters = method.parameters.parse(spec.params)
        began = _clock()
        cpu_began = _cpu_clock()
        self._reduction = Reduction(with_its_code(spec.instance))
        self.problem = self._reduction.problem
        self.problem.stop_when(self._interruption(began, cpu_began, _cpu_clock))
        compile_watch().begin(
            self._may_interpret and self.problem.building_steps <= MOST_INTERPRETED
        )
        compile_watch().calls_user_code = self.problem.calls_user_code
        if self._reduction.is_all_locked:
            self.search = self._reduction.settled_search()
        else:
            self.search = method.start(self.problem, parameters, spec.seed)
        self.search.budget = spec.budget
        self.notices = list(self.search.notices)
        goes_step_by_step = self.search.evaluations_per_iteration is None
        compile_watch().has_short_steps = goes_step_by_step and self.problem.size <= FEW_ITEMS
        self.seconds = _clock() - began
        self.cpu_seconds = _cpu_clock() - cpu_began
        self.stop_reason: str | None = None
        self._stops_at_bound = parameters.stop_at_bound
        self._iteration_seconds = SLICE_SECONDS
        self._solution: Solution | None = None
        self._searched: Ints | None = None  # what that solution was made from
        self._first: Ints | None = None  # with a start plan: the first solution
        self._nearest: Ints | None = None

    @property
    def lower_bound(self) -> int:
        return int(self._reduction.objective(self.search.lower_bound))

    @property
    def is_interpreted(self) -> bool:
        """Whether some of its seconds went into interpreted kernels, a hundred times slower."""
        return compile_watch().has_interpreted

    @property
    def awaits_compiler(self) -> bool:
        """Until it is replayed, its seconds mean little, and so no time limit applies."""
        return bool(compile_watch().missing)

    def advance_towards(self, iteration: int) -> None:
        """The last iteration goes alone, since only then is its offspring kept for display."""
        left = iteration - self.search.iterations
        self.advance(max(1, left - 1), explains=left == 1)

    def advance(
        self, most: int = LONGEST_SLICE, paced: bool = False, explains: bool = False
    ) -> None:
        """Do one slice of work: a starting solution, or up to `most` iterations.

        With `explains` it is a single iteration, and `trial` then tells how that went.
        """
        self.search.takes_notes = explains
        if explains:
            most = 1
        began = _clock()
        before = self.seconds
        cpu_began = _cpu_clock_of(self.search)
        if self.spec.method.is_plain_python:  # it works in another thread, which this one awaits
            paced = False
        cpu_clock = partial(_cpu_clock_of, weakref.proxy(self.search))
        interruption = self._interruption(began, cpu_began, cpu_clock)
        self.search.interruption = interruption  # type: ignore[method-assign]
        self.problem.stop_when(interruption)
        if self.is_ready:
            rows = self.search.advance(min(most, self._slice_length()))
        else:
            self.is_ready = self.search.prepare()
            rows = self.search.first_row()
        if self.problem.has_given_up():  # the slice's readings are then false, but not its best
            rows = rows[-1:] if self.has_solution else self._finish_in_haste()
        if self.problem.instance.start_plan and not self.has_solution:
            self._first = self.search.best()
        self.has_solution = True
        # A paced slice is so short that waiting for the screen's thread would outweigh it.
        busy = max(0.0, _cpu_clock_of(self.search) - cpu_began)
        self.seconds += min(_clock() - began, busy if paced else np.inf)
        self.cpu_seconds += busy
        self.stop_reason = self.stop_reason or self._reason_to_stop()
        if self.stop_reason:
            self.search.close()
        if not len(rows):
            return
        if self.search.iterations:
            self._iteration_seconds = max(1e-7, (self.seconds - before) / len(rows))
        if self.is_ready or self.stop_reason:
            self._record(rows, before)

    def _finish_in_haste(self) -> Floats:
        """The problem has given up on the first solution, and finishes it by a cheap rule."""
        if self._is_stopping():
            raise Cancelled("stopped before the first solution")
        budget = self.spec.budget
        limit = min(filter(None, [budget.time_limit, budget.cpu_limit]))
        groups = self.problem.finished_in_haste(max(LEAST_OVERTIME, limit / 2))
        self.search = NoSearch(self.problem, groups)
        self.stop_reason = "time"
        self.notices.append(
            "The time limit ended before the first solution, which was then finished with no "
            "regard to cost. Give more time, or make the problem's functions quicker."
        )
        return self.search.first_row()

    def _interruption(
        self, began: float, cpu_began: float, cpu_clock: Callable[[], float]
    ) -> Callable[[], str | None]:
        """It holds no reference to the runner, so that a search is freed with it."""
        budget = self.spec.budget
        deadline = began + (budget.time_limit or np.inf) - self.seconds
        cpu_deadline = cpu_began + (budget.cpu_limit or np.inf) - self.cpu_seconds
        is_stopping = self._is_stopping
        thread = threading.get_ident()
        # Interpreted kernels are not held to a limit, but a slow cost in a first solution is.
        is_slow_at_first = self.problem.calls_user_code and not self.has_solution
        allowance = INTERPRETING_SECONDS if is_slow_at_first else np.inf
        if self.seconds >= (budget.time_limit or np.inf) and is_slow_at_first:
            allowance = 0.0

        def interruption() -> str | None:
            if is_stopping():
                return "stopped"
            overrun = _clock() - deadline
            if budget.cpu_limit and threading.get_ident() == thread:
                overrun = max(overrun, cpu_clock() - cpu_deadline)
            is_late = overrun >= (allowance if compile_watch().missing else 0.0)
            return "time" if is_late else None

        return interruption

    def stop(self) -> None:
        if not self.has_solution:
            self.advance()
        if not self.is_ready and not self.stop_reason:
            self._record(self.search.first_row(), self.seconds)
        self.stop_reason = self.stop_reason or "stopped"
        self.search.close()

    def solution(self) -> Solution:
        """The best so far, checked with no kernel's help whenever it has changed."""
        best = self.search.best()
        if self._first is not None and self.stop_reason and not self.problem.has_given_up():
            best = self._nearest_to_start(self._first, best)
        if self._solution is None or not np.array_equal(best, self._searched):  # type: ignore[arg-type]
            self._solution = self._checked(best)
            self._searched = best
        if self._solution.objective < self.lower_bound and not self._solution.shortage:
            raise InfeasibleError("the lower bound is above a solution")
        return self._solution

    def _nearest_to_start(self, first: Ints, best: Ints) -> Ints:
        if self._nearest is None:
            self._nearest = nearest(self.problem, first, best)
        return self._nearest

    def _checked(self, best: Ints) -> Solution:
        """By the problem that was searched, and then by the whole one with all its rules."""
        searched = Solution.checked(self.problem, best, self.search.objective)
        if not self._reduction.is_reduced:
            return searched
        whole = Solution.checked(self._reduction.whole, self._reduction.expanded(best), None)
        if searched.shortage and whole.shortage:
            return whole
        claimed = self._reduction.objective(searched.objective)
        objective = self._reduction.whole.confirmed(whole.groups, whole.objective, claimed)
        return replace(whole, objective=objective)

    def trial(self) -> tuple[Trial, Solution] | None:
        """An offspring of the last iteration, if that was run alone."""
        trial = self.search.explained_trial()
        if trial is None:
            return None
        trial = self._reduction.expanded_trial(trial)
        return trial, Solution.checked(self._reduction.whole, trial.group_of, None)

    def relatives_of(self, trial: Trial) -> list[Solution]:
        relatives = trial.lineage.relatives if trial.lineage else []
        return [Solution.checked(self._reduction.whole, group_of, None) for group_of in relatives]

    def successes_after(self, iteration: int) -> list[int]:
        """The later iterations that improved the fitness.

        Older rows of the trace get thinned out, so ask after every slice.
        """
        trace = self.recorder.so_far()
        first = int(np.searchsorted(trace["iteration"], iteration))
        fitness = trace["fitness"][first:]
        cost = -fitness if self.problem.maximises_fitness else fitness
        is_success = cost[1:] < cost[:-1] - NOISE * np.abs(cost[:-1])
        return [int(success) for success in trace["iteration"][first + 1 :][is_success]]

    def result(self) -> Result:
        """Raises ShortageError if the best solution so far needs more stock than there is."""
        solution = self.solution()
        if solution.shortage:
            is_proven = self.search.is_infeasible or self.search.is_solved
            raise ShortageError(self.spec, solution, is_proven)
        if self.stop_reason:
            self._reduction.whole.check_final(solution.groups, solution.objective)
        return Result(
            self.spec,
            solution,
            self.lower_bound,
            self.search.iterations,
            self.search.evaluations,
            round(self.seconds, 6),
            self.stop_reason or "running",
            self.recorder.final(),
            versions=versions(self.is_interpreted) | self._revision,
            cpu_seconds=round(self.cpu_seconds, 6),
        )

    def _iterations_left(self) -> tuple[float, float]:
        """By the iteration budget, and by the evaluation budget."""
        budget = self.spec.budget
        search = self.search
        by_iterations = (
            np.inf if budget.iterations is None else budget.iterations - search.iterations
        )
        if budget.evaluations is None:
            return by_iterations, np.inf
        left = budget.evaluations - search.evaluations
        if not self.is_ready or search.evaluations_per_iteration is None:
            return by_iterations, min(1, left)
        return by_iterations, left // search.evaluations_per_iteration

    def _seconds_left(self) -> float:
        """By the nearer of the limits on time and on processor time."""
        budget = self.spec.budget
        checking = CHECKING_SECONDS * self.problem.size if self.problem.size > 100_000 else 0.0
        pairs = [(budget.time_limit, self.seconds), (budget.cpu_limit, self.cpu_seconds)]
        left = [max(0.92 * limit, limit - checking) - used for limit, used in pairs if limit]
        return min(left) if left and not self.awaits_compiler else np.inf

    def _slice_length(self) -> int:
        if self.search.evaluations_per_iteration is None:
            return 1  # its iterations differ too much in length to be planned
        seconds = min(SLICE_SECONDS, self._seconds_left() / 2)
        return int(max(1, min(seconds / self._iteration_seconds, *self._iterations_left())))

    def _reason_to_stop(self) -> str | None:
        search = self.search
        by_iterations, by_evaluations = self._iterations_left()
        reasons = {
            "bound": self._stops_at_bound and search.is_solved,
            "finished": search.finished,
            "iterations": by_iterations <= 0 and self.is_ready,
            "evaluations": by_evaluations <= 0,
            "time": self._seconds_left() <= 0,
        }
        return next((reason for reason, holds in reasons.items() if holds), None)

    def _record(self, rows: Floats, began: float) -> None:
        evaluations, objective, cost, signal, success_rate, bound = rows.T
        steps = np.arange(1, len(rows) + 1)
        scale = self.spec.instance.objective_scale
        whole = self._reduction.objective
        columns = [
            self.search.iterations - len(rows) + steps,
            evaluations,
            # The clock is read once a slice, and the time is spread evenly over its iterations.
            np.round(began + (self.seconds - began) / len(rows) * steps, 6),
            np.where(objective < NO_ANSWER, scale.values(whole(objective)), np.nan),
            self.problem.fitness(cost),
            signal,
            success_rate,
            np.where(bound < NO_ANSWER, scale.values(whole(bound)), np.nan),
        ]
        self.recorder.add(np.array(columns))


def _clock() -> float:
    return compile_watch().clock()


def _cpu_clock() -> float:
    return compile_watch().cpu_clock()


def _cpu_clock_of(search: Search) -> float:
    return _cpu_clock() + search.cpu_seconds_elsewhere()
