"""A run that can be watched, paced, paused, stepped and stopped, and is stored as it goes."""

import contextlib
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from gestui.instances.errors import InputError
from gestui.runs.cores import FairSemaphore
from gestui.runs.replay import ReplayingRunner
from gestui.runs.result import Result, Solution, versions
from gestui.runs.runner import CHECKING_SECONDS, Runner
from gestui.runs.spec import RunSpec
from gestui.runs.storing import RunStore, StoreError
from gestui.runs.trace import EMPTY, Trace
from gestui.solvers.kernels.watch import Cancelled, while_waiting
from gestui.solvers.search import Trial
from gestui.solvers.user_code import failure_text

WATCHING_SECONDS = 10.0
SLOW_START = 20
USUAL_ITERATIONS = 2200
CHECKPOINT_SECONDS = 1.0
FRAME_SECONDS = 0.1
PAUSE_PER_COST = 20  # showing or saving a large solution is slow, and is then done less often
FULL_SPEED = float("inf")
EXPLAINED_PACE = 2  # iterations a second, up to which each is shown as a step

Step = Literal["iteration", "success"]


@dataclass(frozen=True)
class Snapshot:
    state: str  # ready, starting, compiling, running, paused, done, failed or rewound
    trace: Trace = EMPTY
    solution: Solution | None = None
    bound: int = 0
    share: float = 0.0
    note: str = ""  # the activity, the reason for stopping, or the error
    trial: tuple[Trial, Solution] | None = None
    relatives: Sequence[Solution] = ()
    """Those of the trial's lineage."""
    is_interpreted: bool = False
    """Its seconds are then not comparable. A run still "running" is waiting to be replayed."""

    @classmethod
    def of(cls, result: Result) -> "Snapshot":
        return cls(
            "done",
            result.trace,
            result.solution,
            result.scaled_bound,
            share=1,
            note=result.stop_reason,
            is_interpreted=result.interpreted,
        )


class LiveRun:
    """`work` runs in one thread. Other threads steer it, and read the latest `snapshot`."""

    def __init__(
        self,
        spec: RunSpec,
        store: RunStore | None,
        pace: float | None = FULL_SPEED,
        paused: bool = False,
        shows_solutions: bool = True,
        core_slots: FairSemaphore | None = None,
        closing: threading.Event | None = None,
    ) -> None:
        """Give `closing` if the program stays open, as the lab does.

        A run that ends interpreted is then shown as done, and timed later, until `closing` is set.
        """
        self._closing = closing
        self.spec = spec
        self.store = store
        self.shows_solutions = shows_solutions
        self._core_slots = core_slots
        self.pace = pace
        """Iterations a second; None takes about WATCHING_SECONDS for the whole budget."""
        self.paused = paused
        self.snapshot = Snapshot("starting")
        self.result: Result | None = None
        self._notices: list[str] = []
        self._store_warning = ""
        self._steps: deque[Step] = deque()  # asked for, and not yet made
        self.is_stopping = False
        self._wake = threading.Event()
        self._run: int | None = None
        self._iterations = 0
        self._shows_trial = False
        self._was_paced = False

    @classmethod
    def reopened(cls, result: Result) -> "LiveRun":
        live = cls(result.spec, None)
        live.result = result
        live.snapshot = Snapshot.of(result)
        return live

    @property
    def warning(self) -> str:
        return " ".join([*self._notices, self._store_warning]).strip()

    @property
    def is_active(self) -> bool:
        return self.snapshot.state not in ("done", "failed")

    def pause(self, paused: bool) -> None:
        self.paused = paused
        if not paused:
            self._steps.clear()
        self._wake.set()

    def step(self, until: Step = "iteration") -> None:
        """Go one iteration, or on until one improves the fitness, and then stay paused."""
        self._steps.append(until)
        self.pause(True)

    def stop(self) -> None:
        self.is_stopping = True
        self._wake.set()

    def rate(self) -> float:
        if self.pace is not None:
            return self.pace
        # Most improvement comes early, so the pace starts slow and grows with the iterations.
        length = self.spec.budget.iterations or USUAL_ITERATIONS
        growth = math.log1p(length / SLOW_START) / WATCHING_SECONDS
        return max(1.0, growth * (self._iterations + SLOW_START))

    def result_so_far(self) -> Result | None:
        snapshot = self.snapshot
        if self.result or snapshot.solution is None or snapshot.solution.shortage:
            return self.result
        iterations, evaluations, seconds = snapshot.trace.values[:3, -1].tolist()
        return Result(
            spec=self.spec,
            solution=snapshot.solution,
            scaled_bound=snapshot.bound,
            iterations=int(iterations),
            evaluations=int(evaluations),
            seconds=seconds,
            stop_reason="running",
            trace=snapshot.trace,
            run=self._run,
            versions=versions(snapshot.is_interpreted),
        )

    def work(self) -> Result:
        try:
            with while_waiting(self._show_compiling):
                result = self._run_to_the_end()
        except Exception as error:
            self._fail(error)
            raise
        self.snapshot = Snapshot.of(result)
        return result

    def work_quietly(self) -> None:
        with contextlib.suppress(Exception):  # the snapshot tells what failed
            self.work()

    def _run_to_the_end(self) -> Result:
        stays_open = self._closing is not None
        runner = ReplayingRunner(self.spec, lambda: self.is_stopping, stays_open)
        self._notices = runner.notices
        with contextlib.suppress(Cancelled):
            self._drive(runner)
        if not runner.has_solution:
            raise Cancelled("stopped before the first solution")
        runner.stop()
        self.result = self._save(runner.result())
        self._notices = runner.notices
        if stays_open:
            self.snapshot = Snapshot.of(self.result)
        if runner.wants_true_time(self._was_paced):
            with contextlib.suppress(Cancelled):
                runner.time_again(self._closing)
                self.result = self._save(runner.result())
        return self.result

    def _drive(self, runner: ReplayingRunner) -> None:
        while not (runner.is_ready or runner.stop_reason or self.is_stopping):
            runner.advance()
            if not runner.stop_reason:
                runner.replay_if_compiled()
        last = time.monotonic()
        checking = CHECKING_SECONDS * len(self.spec.instance)
        frame_due = last
        checkpoint_due = last + max(CHECKPOINT_SECONDS, PAUSE_PER_COST * checking)
        credit = 0.0  # the iterations that the pace allows by now
        step: Step | None = None
        while not (runner.stop_reason or self.is_stopping):
            now = time.monotonic()
            rate = self.rate()
            earned = math.inf if rate == FULL_SPEED else credit + (now - last) * rate
            credit = 0.0 if self.paused else min(earned, 1 + rate / 4, 1e6)
            last = now
            step = self._step_to_make(step)
            if step:
                before = runner.search.iterations
                self._advance(runner, 1, is_paced=True, explains=True)
                if step == "iteration" or runner.successes_after(before):
                    step = None
                    frame_due = now
            elif credit >= max(1.0, min(rate, 1e5) / 50):
                explains = rate <= EXPLAINED_PACE
                credit -= self._advance(runner, int(credit), rate < FULL_SPEED, explains)
            elif self._wake.wait(0.02):
                self._wake.clear()
            if now >= frame_due:
                runner.replay_if_compiled()
                frame_due = _next_frame(lambda: self._show(runner))
            if now >= checkpoint_due:
                checkpoint_due = _next_checkpoint(lambda: self._checkpoint(runner))

    def _step_to_make(self, unfinished: Step | None) -> Step | None:
        if not self.paused:
            return None
        with contextlib.suppress(IndexError):  # none was asked for
            return unfinished or self._steps.popleft()
        return None

    def _advance(self, runner: Runner, most: int, is_paced: bool, explains: bool) -> int:
        """Returns how many iterations ran."""
        # The first iteration may compile, which must not hold up the other runs.
        # Nor may a plug-in, whose iterations can take any time.
        is_brief = self._iterations and not self.spec.method.is_plain_python
        slots = self._core_slots if is_brief else None
        before = runner.search.iterations
        with slots or contextlib.nullcontext():
            runner.advance(most, is_paced, explains)
        self._was_paced = self._was_paced or is_paced
        self._shows_trial = explains
        self._iterations = runner.search.iterations
        return self._iterations - before

    def _checkpoint(self, runner: Runner) -> None:
        if not runner.solution().shortage:
            self._save(runner.result())

    def _show(self, runner: Runner) -> None:
        search = runner.search
        state = "paused" if self.paused else "running"
        trace = runner.recorder.so_far()
        old = self.snapshot
        if (
            (old.state, old.is_interpreted) == (state, runner.is_interpreted)
            and len(old.trace)
            and old.trace["iteration"][-1] == search.iterations
        ):
            return
        trial = runner.trial() if self._shows_trial else None
        seconds = (0, 0) if runner.awaits_compiler else (runner.seconds, runner.cpu_seconds)
        share = self.spec.budget.share_used(search.iterations, search.evaluations, *seconds)
        solution = runner.solution() if self.shows_solutions else None
        bound = runner.lower_bound
        self.snapshot = Snapshot(
            state=state,
            trace=trace,
            solution=solution,
            bound=bound,
            share=share,
            note=search.activity,
            trial=trial,
            relatives=runner.relatives_of(trial[0]) if trial else (),
            is_interpreted=runner.is_interpreted,
        )

    def _show_compiling(self) -> None:
        if not self.is_active:  # it is shown as done while it is timed again
            return
        if self.is_stopping:
            raise Cancelled
        if self.snapshot.state != "compiling":
            self.snapshot = replace(self.snapshot, state="compiling")

    def _save(self, result: Result) -> Result:
        """A store that fails must not cost the answer."""
        if self.store is not None:
            try:
                self._run = self.store.save(result, self._run)
                self._store_warning = ""
            except StoreError as error:
                self._store_warning = f"The run is not stored: {error}"
                return result
        return replace(result, run=self._run)

    def _fail(self, error: Exception) -> None:
        expected = isinstance(error, InputError | Cancelled)
        message = str(error) if expected else failure_text(error)
        if self.store is not None and not expected:
            with contextlib.suppress(StoreError):
                self.store.save_failure(self.spec, message, self._run)
        self.snapshot = replace(self.snapshot, state="failed", note=message)


def _next_frame(show: Callable[[], object]) -> float:
    """Only this thread's work counts as cost, or one wait for the GIL would freeze a chart."""
    began = time.monotonic()
    busy = time.thread_time()
    show()
    return began + max(FRAME_SECONDS, PAUSE_PER_COST * (time.thread_time() - busy))


def _next_checkpoint(save: Callable[[], object]) -> float:
    """Waiting counts as cost, or a slow disk would take up the run's time."""
    began = time.monotonic()
    save()
    return began + max(CHECKPOINT_SECONDS, PAUSE_PER_COST * (time.monotonic() - began))
