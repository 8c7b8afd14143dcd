"""Any earlier moment of a run. A run depends only on its spec, so it is simply run again."""

import threading
from bisect import bisect_left, bisect_right
from dataclasses import replace

import numpy as np

from gestui.instances.errors import InputError
from gestui.runs.live_run import Snapshot
from gestui.runs.replay import ReplayingRunner
from gestui.runs.runner import Runner
from gestui.runs.spec import RunSpec
from gestui.runs.trace import Trace
from gestui.solvers.budget import Budget
from gestui.solvers.kernels.watch import Cancelled, cancelling_on
from gestui.solvers.user_code import failure_text

_CHECKED = ("evaluations", "objective", "fitness", "signal")
IDLE_SECONDS = 30.0  # then the thread ends, and with it the search's memory


class Rewind:
    """A cursor on the iterations of a run. A thread of its own keeps `snapshot` up with it."""

    def __init__(self, spec: RunSpec, trace: Trace) -> None:
        self.trace = trace
        self.last_iteration = int(trace["iteration"][-1])
        self.iteration = self.last_iteration
        self.snapshot: Snapshot | None = None
        """Of the iteration that was reached last, which may lag behind the cursor."""
        self.objection = ""
        self.missed = 0
        """1 or -1 if no success was found in that direction, until the cursor moves again."""
        self._spec = replace(spec, budget=Budget())
        self._changed = threading.Condition()
        self._is_closed = False
        self._is_working = False
        self._jumps = 0  # successes still to go: forward if positive
        # A long trace is thinned, so the successes are collected while the run is repeated.
        self._successes: list[int] = []
        self._searched_up_to = 0

    @property
    def is_behind(self) -> bool:
        if self.objection:
            return False
        if self._jumps or self.snapshot is None:
            return True
        return bool(self.snapshot.trace["iteration"][-1] != self.iteration)

    @property
    def row(self) -> int:
        """The trace's last row that is not past the cursor."""
        return int(np.searchsorted(self.trace["iteration"], self.iteration, side="right")) - 1

    def move_to(self, iteration: int) -> None:
        with self._changed:
            self.iteration = max(0, min(iteration, self.last_iteration))
            self._jumps = 0
            self._set_to_work()

    def move_to_row(self, row: int) -> None:
        self.move_to(int(self.trace["iteration"][max(0, min(row, len(self.trace) - 1))]))

    def jump_to_success(self, direction: int) -> None:
        """Move to the next iteration that improved the fitness; with -1, to the previous one."""
        with self._changed:
            self._jumps += direction
            self._set_to_work()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()

    def _set_to_work(self) -> None:
        self.missed = 0
        if not self._is_working:
            self._is_working = True
            threading.Thread(target=self._follow, name="gestui-rewind", daemon=True).start()
        self._changed.notify()

    def _follow(self) -> None:
        runner = None
        try:
            with cancelling_on(lambda: self._is_closed):
                while self._await_move():
                    runner = self._come_closer(runner)
        except Cancelled:
            pass
        except InputError as error:
            self.objection = str(error)
        except Exception as error:
            self.objection = failure_text(error)

    def _await_move(self) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: self._is_closed or self.is_behind, IDLE_SECONDS)
            self._is_working = self.is_behind and not self._is_closed
            return self._is_working

    def _come_closer(self, runner: ReplayingRunner | None) -> ReplayingRunner:
        """One slice of work, so that a move of the cursor is soon noticed."""
        goal = self._goal()
        if runner is None or runner.search.iterations > goal:
            runner = ReplayingRunner(self._spec, lambda: self._is_closed, stays_open=True)
        runner.replay_if_compiled()
        if runner.stop_reason or (runner.is_ready and runner.search.iterations == goal):
            self.snapshot = self._checked(runner, goal)
            return runner
        runner.advance_towards(goal)
        self._successes += runner.successes_after(self._searched_up_to)
        self._searched_up_to = max(self._searched_up_to, runner.search.iterations)
        return runner

    def _goal(self) -> int:
        """Make the jumps whose ends are known, and say how far the run must now be repeated."""
        with self._changed:
            while self._jumps:
                direction = 1 if self._jumps > 0 else -1
                success = self._known_success(direction)
                horizon = self.last_iteration if direction > 0 else self.iteration
                is_all_known = self._searched_up_to >= horizon
                if success is not None and (direction > 0 or is_all_known):
                    self.iteration = success
                    self._jumps -= direction
                elif is_all_known:
                    self.missed = direction
                    self._jumps = 0
                else:
                    return horizon
            return self.iteration

    def _known_success(self, direction: int) -> int | None:
        if direction > 0:
            place = bisect_right(self._successes, self.iteration)
        else:
            place = bisect_left(self._successes, self.iteration) - 1
        return self._successes[place] if 0 <= place < len(self._successes) else None

    def _checked(self, runner: Runner, goal: int) -> Snapshot:
        """Another version may take another course, which must not pass for the stored one."""
        again = runner.recorder.so_far()
        if runner.search.iterations != goal or not self._agrees_with(again):
            raise InputError("This version takes another course, so the run cannot be rewound")
        trial = runner.trial()
        return Snapshot(
            state="rewound",
            trace=again,
            solution=runner.solution(),
            bound=runner.lower_bound,
            trial=trial,
            relatives=runner.relatives_of(trial[0]) if trial else (),
        )

    def _agrees_with(self, again: Trace) -> bool:
        """Either trace may be thinned, so compare them at the last iteration that both have."""
        _, rows, rows_again = np.intersect1d(
            self.trace["iteration"], again["iteration"], return_indices=True
        )
        then = [self.trace[column][rows[-1]] for column in _CHECKED]
        now = [again[column][rows_again[-1]] for column in _CHECKED]
        return np.allclose(then, now, rtol=1e-9, atol=0, equal_nan=True)
