"""What a thread says and learns of the compiling that is done on its behalf."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from gestui.solvers.kernels.request import Request


class Cancelled(Exception):
    """The run was stopped before it had any solution to keep."""


class CompileWatch:
    def __init__(self) -> None:
        self._seconds = 0.0
        self._cpu_seconds = 0.0
        self._paused_since: float | None = None
        self.on_wait: Callable[[], None] | None = None
        """Called often while the thread waits for the compiler. It may raise Cancelled."""
        self.on_missing: Callable[[Request], object] | None = None
        """Gets the first go at an entry that is not in the cache."""
        self.begin(may_interpret=False)

    def begin(self, may_interpret: bool) -> None:
        """Starts a run. With `may_interpret`, a kernel that is not compiled yet is not awaited."""
        self.may_interpret = may_interpret
        self.has_interpreted = False
        self.calls_user_code = False
        """If so, no kernel is sure to be brief, and none may run off the clock."""
        self.has_short_steps = False
        """Whether every call of a kernel in this run is brief, even in plain Python."""
        self.missing: dict[tuple[object, object], Request] = {}
        """The kernels that this run interprets for want of their compiled code."""

    def clock(self) -> float:
        """It stands still during compiling and loading, which are no part of solving time."""
        return (self._paused_since or time.perf_counter()) - self._seconds

    def cpu_clock(self) -> float:
        """The processor time of this thread, less compiling and loading."""
        return time.thread_time() - self._cpu_seconds

    def add_cpu_seconds(self, seconds: float) -> None:
        """Counts work that another thread has done for this one."""
        self._cpu_seconds -= seconds

    @contextmanager
    def setting_up(self) -> Iterator[None]:
        began = self._paused_since = time.perf_counter()
        cpu_began = time.thread_time()
        try:
            yield
        finally:
            self._seconds = self._seconds + time.perf_counter() - began
            self._cpu_seconds += time.thread_time() - cpu_began
            self._paused_since = None

    def report_wait(self) -> None:
        if self.on_wait:
            self.on_wait()


class _Watches(threading.local):
    def __init__(self) -> None:
        self.watch = CompileWatch()


_watches = _Watches()


def compile_watch() -> CompileWatch:
    """That of this thread."""
    return _watches.watch


@contextmanager
def while_waiting(on_wait: Callable[[], None]) -> Iterator[None]:
    """Whenever this thread waits for the compiler, it calls that, which may raise Cancelled."""
    compile_watch().on_wait = on_wait
    try:
        yield
    finally:
        compile_watch().on_wait = None
        compile_watch().begin(may_interpret=False)


def cancelling_on(is_stopping: Callable[[], bool]) -> AbstractContextManager[None]:
    """A wait for the compiler ends with Cancelled once `is_stopping` says so."""

    def stop_if_asked() -> None:
        if is_stopping():
            raise Cancelled

    return while_waiting(stop_if_asked)


def share_watch(watch: CompileWatch) -> None:
    """For a thread that works while the watch's own thread waits for it."""
    _watches.watch = watch
