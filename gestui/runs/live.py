"""A run that can be watched, paced, paused, stepped and stopped, and is stored as it goes."""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from gestui.instances.errors import InputError
from gestui.runs.result import Result, Solution
from gestui.runs.runner import Runner
from gestui.runs.spec import RunSpec
from gestui.runs.store import Store, StoreError
from gestui.runs.trace import EMPTY, Trace
from gestui.solvers.kernels.watch import compile_watch
from gestui.solvers.search import Trial

WATCHING_SECONDS = 10.0
CHECKPOINT_SECONDS = 1.0
FRAME_SECONDS = 0.1
FULL_SPEED = float("inf")


@dataclass(frozen=True)
class Snapshot:
    state: str  # starting, compiling, running, paused, done or failed
    trace: Trace = EMPTY
    solution: Solution | None = None
    bound: int = 0
    share: float = 0.0
    note: str = ""  # the activity, the reason for stopping, or the error
    trial: tuple[Trial, Solution] | None = None

    @classmethod
    def of(cls, result: Result) -> "Snapshot":
        return cls(
            "done", result.trace, result.solution, result.scaled_bound, 1, result.stop_reason
        )


class Cancelled(Exception):
    """Stopped before there was any solution to keep."""


class LiveRun:
    """`work` runs in one thread. Other threads steer it, and read the latest `snapshot`."""

    def __init__(
        self,
        spec: RunSpec,
        store: Store | None,
        pace: float | None = FULL_SPEED,
        paused: bool = False,
        shows_solutions: bool = True,
    ) -> None:
        self.spec, self.store, self.shows_solutions = spec, store, shows_solutions
        self.pace = pace
        """Iterations a second; None takes about WATCHING_SECONDS for the whole budget."""
        self.paused = paused
        self.snapshot = Snapshot("starting")
        self.result: Result | None = None
        self.warning = ""
        self._steps, self._stopping = threading.Semaphore(0), False
        self._wake = threading.Event()
        self._run: int | None = None

    @classmethod
    def reopened(cls, result: Result) -> "LiveRun":
        live = cls(result.spec, None)
        live.result, live.snapshot = result, Snapshot.of(result)
        return live

    @property
    def is_active(self) -> bool:
        return self.snapshot.state not in ("done", "failed")

    def pause(self, paused: bool) -> None:
        self.paused = paused
        self._wake.set()

    def step(self) -> None:
        self._steps.release()
        self.pause(True)

    def stop(self) -> None:
        self._stopping = True
        self._wake.set()

    def rate(self) -> float:
        if self.pace is not None:
            return self.pace
        iterations = self.spec.budget.iterations
        return FULL_SPEED if iterations is None else max(1.0, iterations / WATCHING_SECONDS)

    def work(self) -> Result:
        compile_watch.on_wait, runner = self._while_compiling, None
        try:
            runner = Runner(self.spec)
            with contextlib.suppress(Cancelled):
                self._drive(runner)
            if not runner.has_solution:
                raise Cancelled("stopped before the first solution")
            runner.stop()
            self.result = self._save(runner.result())
        except Exception as error:
            self._fail(error)
            raise
        finally:
            compile_watch.on_wait = None
        self.snapshot = Snapshot.of(self.result)
        return self.result

    def _drive(self, runner: Runner) -> None:
        credit, stepped = 0.0, False
        last = time.monotonic()
        frame_due, checkpoint_due = 0.0, last + CHECKPOINT_SECONDS
        while not runner.stop_reason and not self._stopping:
            now, rate = time.monotonic(), self.rate()
            credit, last = min(credit + (now - last) * rate, 1 + rate / 4), now
            if not runner.is_ready:
                runner.advance()
                continue
            if self.paused:
                credit = 0.0
                if idle := not self._steps.acquire(blocking=False):
                    self._wake.wait(FRAME_SECONDS if self.snapshot.state == "paused" else 0)
                else:
                    runner.advance(1)
                    stepped, frame_due = True, 0.0
            elif idle := credit < max(1.0, min(rate, 1e5) / 50):
                self._wake.wait(0.02)
            else:
                before = runner.search.iterations
                runner.advance(int(min(credit, 1e6)))
                credit, stepped = credit - (runner.search.iterations - before), rate <= 2
            if idle:
                self._wake.clear()
            # Checking and saving a large solution is slow, so each waits twenty times its own cost.
            if now >= frame_due or self.paused != (self.snapshot.state == "paused"):
                frame_due = _next_due(FRAME_SECONDS, lambda: self._show(runner, stepped))  # noqa: B023
            if now >= checkpoint_due:
                checkpoint_due = _next_due(CHECKPOINT_SECONDS, lambda: self._save(runner.result()))

    def _show(self, runner: Runner, with_trial: bool) -> None:
        search, state = runner.search, "paused" if self.paused else "running"
        trace, old = runner.recorder.so_far(), self.snapshot
        if (
            old.state == state
            and len(old.trace)
            and old.trace["iteration"][-1] == search.iterations
        ):
            return
        trial = None
        if with_trial and search.trial:
            trial = search.trial, Solution.checked(runner.problem, search.trial.group_of, None)
        share = self.spec.budget.share_used(search.iterations, search.evaluations, runner.seconds)
        solution = runner.solution() if self.shows_solutions else None
        bound = search.lower_bound
        self.snapshot = Snapshot(state, trace, solution, bound, share, search.activity, trial)

    def _while_compiling(self) -> None:
        if self._stopping:
            raise Cancelled
        if self.snapshot.state != "compiling":
            self.snapshot = replace(self.snapshot, state="compiling")

    def _save(self, result: Result) -> Result:
        """A store that fails must not cost the answer."""
        if self.store is not None:
            try:
                self._run, self.warning = self.store.save(result, self._run), ""
            except StoreError as error:
                self.warning = f"The run is not stored: {error}"
                return result
        return replace(result, run=self._run)

    def _fail(self, error: Exception) -> None:
        expected = isinstance(error, InputError | Cancelled)
        message = str(error) if expected else f"{type(error).__name__}: {error}"
        if self.store is not None and not expected:
            with contextlib.suppress(StoreError):
                self.store.save_failure(self.spec, message, self._run)
        self.snapshot = replace(self.snapshot, state="failed", note=message)


def _next_due(interval: float, job: Callable[[], object]) -> float:
    began = time.monotonic()
    job()
    return began + max(interval, 20 * (time.monotonic() - began))
