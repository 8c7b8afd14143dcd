"""What a thread learns of the compiling that is done on its behalf."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ClassVar


class CompileWatch(threading.local):
    seconds: float = 0.0
    """Time spent compiling and loading, which is no part of solving time."""

    on_wait: Callable[[], None] | None = None
    """Called when compiling starts, and again while a subprocess compiles. It may raise."""

    in_subprocess: ClassVar[bool] = False
    """Compiling holds the GIL, so a program with a live screen has a subprocess do it."""


compile_watch = CompileWatch()


@contextmanager
def setting_up() -> Iterator[None]:
    """Time spent in here is start-up, not solving."""
    began = time.perf_counter()
    try:
        yield
    finally:
        compile_watch.seconds += time.perf_counter() - began
