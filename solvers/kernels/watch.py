"""What a thread says and learns of the compiling that is done on its behalf."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gestui.solvers.kernels.request import Request


class Cancelled(Exception):
    """The run was stopped before it had any solution to keep."""


class CompileWatch(threading.local):
    def __init__(self) -> None:
        self.seconds = 0.0
        """Time spent compiling and loading, which is no part of solving time."""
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

    def report_wait(self) -> None:
        if self.on_wait:
            self.on_wait()


compile_watch = CompileWatch()


@contextmanager
def setting_up() -> Iterator[None]:
    """Time spent in here is start-up, not solving."""
    began = time.perf_counter()
    try:
        yield
    finally:
        compile_watch.seconds += time.perf_counter() - began
