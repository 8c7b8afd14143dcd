"""Any earlier moment of a run. A run depends only on its spec, so it is simply run again."""

import threading
from dataclasses import replace

import numpy as np

from gestui.instances.errors import InputError
from gestui.runs.live_run import Snapshot
from gestui.runs.runner import Runner
from gestui.runs.spec import RunSpec
from gestui.runs.trace import Trace
from gestui.solvers.budget import Budget
from gestui.solvers.kernels.watch import Cancelled, compile_watch
from gestui.solvers.user_code import failure_text

_CHECKED = ("evaluations", "objective", "fitness", "signal")
IDLE_SECONDS = 30.0  # then the thread ends, and with it the search's memory


class Rewind:
    """A cursor on the rows of a trace. A thread of its own keeps `snapshot` up with it."""

    def __init__(self, spec: RunSpec, trace: Trace) -> None:
        self.trace, self.row = trace, len(trace) - 1
        self.snapshot: Snapshot | None = None
        """Of the row that was reached last, which may lag behind the cursor."""
        self.objection = ""
        self._spec = replace(spec, budget=Budget())
        self._changed, self._is_closed = threading.Condition(), False
        self._is_working = False

    @property
    def is_behind(self) -> bool:
        return not self.objection and (
            not self.snapshot or len(self.snapshot.trace) != self.row + 1
        )

    def move_to(self, row: int) -> None:
        with self._changed:
            self.row = max(0, min(row, len(self.trace) - 1))
            if not self._is_working:
                self._is_working = True
                threading.Thread(target=self._follow, name="gestui-rewind", daemon=True).start()
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()

    def _follow(self) -> None:
        compile_watch().on_wait, runner = self._heed_closing, None
        try:
            while self._await_move():
                row = self.row
                goal = int(self.trace["iteration"][row])
                if runner is None or runner.search.iterations > goal:
                    runner = Runner(
                        self._spec, may_interpret=True, is_stopping=lambda: self._is_closed
                    )
                if runner.awaits_compiler and runner.compiler_has_ended():
                    runner.replay()
                if runner.stop_reason or (runner.is_ready and runner.search.iterations == goal):
                    self.snapshot = self._checked(runner, row)
                else:
                    runner.advance_towards(goal)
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

    def _heed_closing(self) -> None:
        if self._is_closed:
            raise Cancelled

    def _checked(self, runner: Runner, row: int) -> Snapshot:
        """Another version may take another course, which must not pass for the stored one."""
        again, search = runner.recorder.so_far(), runner.search
        then, now = (
            [trace[c][at] for c in _CHECKED] for trace, at in ((self.trace, row), (again, -1))
        )
        if not np.allclose(then, now, rtol=1e-9, atol=0, equal_nan=True):
            raise InputError("This version takes another course, so the run cannot be rewound")
        so_far = Trace(self.trace.values[:, : row + 1])
        return Snapshot(
            state="rewound",
            trace=so_far,
            solution=runner.solution(),
            bound=search.lower_bound,
            trial=runner.trial(),
        )
