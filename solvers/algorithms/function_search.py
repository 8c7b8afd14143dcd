"""A search that is one plain Python function, which yields solutions.

The function runs in a thread of its own. However long it goes without yielding, the run can then
still be stopped, and the program can end.
"""

import contextlib
import ctypes
import inspect
import math
import queue
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.budget import Budget
from gestui.solvers.kernels.arrays import Floats, Ints
from gestui.solvers.kernels.watch import Cancelled, CompileWatch, compile_watch, share_watch
from gestui.solvers.operators.pool import ROW, better
from gestui.solvers.parameters import Parameters
from gestui.solvers.parts import Allowance, Step, allowance_of_run, offspring, reinsert, start
from gestui.solvers.problems.base import InfeasibleError, Problem, as_group_of
from gestui.solvers.search import Search
from gestui.solvers.user_code import AlgorithmError, at_line, described, place_of

BATCH_SECONDS = 0.02
POLL_SECONDS = 0.02


@dataclass(frozen=True)
class _Evaluation:
    group_of: Ints
    objective: int
    cost: float
    signal: float


class FunctionSearch(Search):
    """Each yield is one evaluation. The first is the start, and each later one an iteration."""

    evaluations_per_iteration = 1

    def __init__(
        self,
        function: Callable[..., object],
        problem: Problem[Instance],
        parameters: Parameters,
        seed: int,
    ) -> None:
        self.problem = problem
        self.lower_bound = problem.lower_bound()
        values = parameters.model_dump(exclude={"stop_at_bound"})
        self.has_open_preference = bool(problem.preference)
        target = self.lower_bound if parameters.stop_at_bound and not problem.preference else -1
        self._thread = _FunctionThread(function, problem, values, seed, target)
        self._best: _Evaluation | None = None
        self._evaluations = 0
        self._least_cost = math.inf
        self._first_row = np.zeros((0, len(ROW)))
        self._close = weakref.finalize(self, self._thread.close)

    @property
    def evaluations(self) -> int:
        return self._evaluations

    @property
    def objective(self) -> int:
        assert self._best
        return self._best.objective

    def cpu_seconds_elsewhere(self) -> float:
        return self._thread.cpu_seconds()

    def prepare(self) -> bool:
        self._thread.budget = self.budget or Budget()
        self._first_row = self._rows(1)
        if self._best is None:
            if self.interruption() == "stopped":
                raise Cancelled("stopped before the first solution")
            when = "" if self.finished else " within the time limit"
            raise self._thread.error_at_present_line(f"it gave no solution{when}")
        return True

    def first_row(self) -> Floats:
        return self._first_row

    def advance(self, count: int) -> Floats:
        rows = self._rows(count)
        self.iterations += len(rows)
        return rows

    def best(self) -> Ints:
        assert self._best
        return self._best.group_of

    def warm_up(self) -> None:
        """It also compiles the part that other plug-ins may use."""
        instance = self.problem.instance
        offspring(instance, reinsert(instance), np.random.default_rng(1))

    def close(self) -> None:
        self._close()

    def _rows(self, count: int) -> Floats:
        rows = []
        for found in self._thread.batch(count, self.interruption):
            best = self._best
            success = math.nan if best is None else better(found.cost, self._least_cost)
            if best is None or (found.objective, found.cost) < (best.objective, best.cost):
                self._best = found
            self._evaluations += 1
            self._least_cost = min(self._least_cost, found.cost)
            readings = [self._least_cost, found.signal, success]
            rows.append([self._evaluations, self.objective, *readings, self.lower_bound])
        self.finished = self._thread.has_ended
        return np.array(rows, np.float64).reshape(-1, len(ROW))


class _FunctionThread:
    def __init__(
        self,
        function: Callable[..., object],
        problem: Problem[Instance],
        values: dict[str, object],
        seed: int,
        target: int,
    ) -> None:
        self.has_ended = False
        self.budget = Budget()
        self._yields = 0
        self._seconds = 0.0  # in the batches that have ended
        self._code = inspect.unwrap(function).__code__
        self._problem = problem
        self._target = target
        self._start = lambda: function(problem.instance, np.random.default_rng(seed), **values)
        self._generator: object = None
        self._orders: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._batches: queue.SimpleQueue[list[_Evaluation] | Exception] = queue.SimpleQueue()
        self._is_busy = False
        self._ordered_at = 0.0
        self._cpu_seconds = 0.0
        self._cpu_seconds_when_ordered = 0.0
        self._process_seconds_when_ordered = 0.0
        self._clock_id: int | None = None
        self._thread = threading.Thread(
            target=self._serve, args=[compile_watch()], name="gestui-algorithm", daemon=True
        )
        self._thread.start()

    def batch(self, count: int, interruption: Callable[[], str | None]) -> list[_Evaluation]:
        """From one to `count` evaluations; none if the function ends or is interrupted."""
        self._is_busy = True
        self._ordered_at = compile_watch().clock()
        self._cpu_seconds_when_ordered = self._cpu_seconds
        self._process_seconds_when_ordered = time.process_time()
        self._orders.put(count)
        while True:
            try:
                answer = self._batches.get(timeout=POLL_SECONDS)
            except queue.Empty:
                if interruption():
                    return []
                continue
            self._is_busy = False
            if isinstance(answer, Exception):
                raise answer
            return answer

    def cpu_seconds(self) -> float:
        if not self._is_busy:
            return self._cpu_seconds
        if self._clock_id is not None:
            with contextlib.suppress(OSError):  # the thread has just ended
                return time.clock_gettime(self._clock_id)
        # Where one thread cannot read another's time, that of the whole process must do.
        by_process = time.process_time() - self._process_seconds_when_ordered
        by_clock = compile_watch().clock() - self._ordered_at
        return self._cpu_seconds_when_ordered + min(by_process, by_clock)

    def _allowance(self) -> Allowance:
        """The function asks this, in its own thread."""
        budget = self.budget
        seconds = self._seconds + compile_watch().clock() - self._ordered_at
        times = [(budget.time_limit, seconds), (budget.cpu_limit, time.thread_time())]
        seconds_left = [max(0.0, limit - used) for limit, used in times if limit]
        yields_left = []
        if budget.evaluations is not None:
            yields_left.append(max(0, budget.evaluations - self._yields))
        if budget.iterations is not None:  # the first yield is the start, and no iteration
            yields_left.append(max(0, budget.iterations + 1 - self._yields))
        return Allowance(min(seconds_left, default=None), min(yields_left, default=None))

    def close(self) -> None:
        """A function that is busy gets an exception, so that it does not go on using a core."""
        self._orders.put(0)
        if self._is_busy and self._thread.is_alive():
            ident = ctypes.c_ulong(self._thread.ident or 0)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ident, ctypes.py_object(SystemExit))

    def error_at_present_line(self, words: str) -> AlgorithmError:
        frame = None
        inner: Any = self._generator
        while getattr(inner, "gi_frame", None):  # through each `yield from`
            frame = inner.gi_frame
            inner = inner.gi_yieldfrom
        if frame is None:
            return at_line(self._code.co_filename, self._code.co_firstlineno, words)
        return at_line(frame.f_code.co_filename, frame.f_lineno, words)

    def _serve(self, watch: CompileWatch) -> None:
        share_watch(watch)
        allowance_of_run.set(self._allowance)
        if hasattr(time, "pthread_getcpuclockid"):
            self._clock_id = time.pthread_getcpuclockid(threading.get_ident())
        evaluations = self._evaluations()
        with contextlib.suppress(SystemExit):
            while count := self._orders.get():
                batch = list[_Evaluation]()
                until = time.perf_counter() + BATCH_SECONDS
                try:
                    for found in evaluations:
                        batch.append(found)
                        self._yields += 1
                        is_late = time.perf_counter() > until
                        if len(batch) == count or is_late or found.objective <= self._target:
                            break
                    else:
                        self.has_ended = True
                except Exception as error:
                    self._batches.put(error)
                    return
                self._cpu_seconds = time.thread_time()
                self._seconds += compile_watch().clock() - self._ordered_at
                self._batches.put(batch)

    def _evaluations(self) -> Iterator[_Evaluation]:
        if self._problem.instance.start_plan:  # so that the answer is never worse
            yield self._checked(Step(start(self._problem.instance), math.nan))
        for answer in self._answers():
            step = answer if isinstance(answer, Step) else Step(answer, math.nan)
            try:
                yield self._checked(step)
            except InfeasibleError as error:
                raise self.error_at_present_line(f"the answer is infeasible: {error}") from None
            except (TypeError, ValueError):
                words = "the answer must be a list of groups, each a list of positions"
                raise self.error_at_present_line(words) from None

    def _answers(self) -> Iterator[Any]:
        """A function that returns its groups has the one answer."""
        try:
            self._generator = started = self._start()
            if inspect.isgenerator(started):
                yield from started
            elif started is not None:
                yield started
        except (Cancelled, GeneratorExit):
            raise
        except BaseException as error:  # sys.exit too
            raise at_line(*place_of(error, self._code.co_filename), described(error)) from error

    def _checked(self, step: Step) -> _Evaluation:
        problem = self._problem
        groups = problem.without_empty([list(group) for group in step.groups])
        group_of = as_group_of(problem, groups, is_whole=True)
        if problem.breaches_in(groups):  # the function need not know of the rules
            groups = reinsert(problem.instance, groups)
            group_of = as_group_of(problem, groups, is_whole=True)
        signal = float(step.signal)
        return _Evaluation(
            group_of=group_of,
            objective=problem.objective_of(groups),
            cost=problem.cost_of(groups),
            signal=signal if math.isfinite(signal) else math.nan,
        )
