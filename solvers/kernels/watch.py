"""What a thread says and learns of the compiling that is done on its behalf."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gestui.solvers.kernels.request import Request


class Cancelled(Exception):
    """The run was stopped before it had any solution to keep."""


class CompileWatch:
    def __init__(self) -> None:
        self._seconds = 0.0
        self._paused_since: float | None = None
        self.on_wait: Callable[[], None] | None = None
        """Called often while the thread waits for the compiler. It may raise Cancelled."""
        self.on_missing: Callable[[Request], None] | None = None
        """Gets the first go at an entry that is not in the cache."""
        self.begin(may_interpret=False)

    def begin(self, may_interpret: bool) -> None:
        """Starts a run. With `may_interpret`, a kernel that is not compiled yet is not awaited."""
        self.may_interpret = may_interpret
        self.has_interpreted = False
        self.missing: dict[tuple[object, type], Request] = {}
        """The kernels that this run interprets for want of their compiled code."""

    def clock(self) -> float:
        """It stands still during compiling and loading, which are no part of solving time."""
        return (self._paused_since or time.perf_counter()) - self._seconds

    @contextmanager
    def setting_up(self) -> Iterator[None]:
        began = self._paused_since = time.perf_counter()
        try:
            yield
        finally:
            self._seconds, self._paused_since = self._seconds + time.perf_counter() - began, None

    def report_wait(self) -> None:
        if self.on_wait:
            self.on_wait()


class _Watches(threading.local):
    def __init__(self) -> None:
        self.own = CompileWatch()


_watches = _Watches()


def compile_watch() -> CompileWatch:
    """That of this thread."""
    return _watches.own


def share_watch(watch: CompileWatch) -> None:
    """For a thread that works while the watch's own thread waits for it."""
    _watches.own = watch
