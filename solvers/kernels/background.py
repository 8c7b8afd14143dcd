"""Compiling in other processes, since it holds the GIL and would freeze a screen or a run."""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable
from pathlib import Path

from gestui.solvers.kernels import cache
from gestui.solvers.kernels.request import Request

Job = Request | Callable[[], object]
"""An entry to compile, or a function to call that compiles whatever it uses."""
_PROGRAM = (
    "import importlib, sys; sys.path.insert(0, sys.argv[1]); "
    "importlib.import_module(sys.argv[2]).serve(*map(int, sys.argv[3:]))"
)


def start_python(
    module: str, *numbers: int, output: int = subprocess.DEVNULL
) -> "subprocess.Popen[bytes]":
    """Calls a module's `serve` in a new process, with this gestui and this cache."""
    home = Path(sys.modules["gestui"].__file__ or "").parent.parent
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, str(home), module, *map(str, numbers)],
        stdin=subprocess.PIPE,
        stdout=output,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"GESTUI_CACHE": str(cache.writable_location())},
        start_new_session=True,  # Ctrl-C is for the run
    )


class Worker:
    """A process that does its jobs in turn. The cache shows what it has done."""

    def __init__(self, jobs: Iterable[Job] = (), niceness: int = 0) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        with contextlib.suppress(OSError):  # then whoever needs the code compiles it
            self._process = start_python("gestui.solvers.kernels.worker", niceness)
        for job in jobs:
            self.add(job)

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    @property
    def takes_jobs(self) -> bool:
        return self.is_running and not self._process.stdin.closed  # type: ignore[union-attr]

    def add(self, job: Job) -> None:
        if self._process and self._process.stdin:
            with contextlib.suppress(OSError):
                self._process.stdin.write(pickle.dumps(job))
                self._process.stdin.flush()

    def finish(self) -> None:
        """It ends once its jobs are done, even if this process has ended by then."""
        if self._process and self._process.stdin:
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def kill(self) -> None:
        self.finish()
        if self._process:
            self._process.kill()
            self._process.wait()


_lock = threading.Lock()
_asked: dict[str, tuple[Request, Worker]] = {}


def has_ended(request: Request) -> bool:
    """Has it compiled unless that is under way, and says whether that is over, for good or ill."""
    with _lock:
        if cache.is_ready(request):
            _dismiss_idle_worker()
            return True
        if request.name not in _asked:
            # One worker does them all, since the entries of a problem share most of their code.
            worker = next((w for _, w in _asked.values() if w.takes_jobs), None) or Worker()
            worker.add(request)
            _asked[request.name] = request, worker
        return not _asked[request.name][1].is_running


def _dismiss_idle_worker() -> None:
    if all(cache.is_ready(request) for request, _ in _asked.values()):
        for _, worker in _asked.values():
            worker.finish()
        _asked.clear()


def stop_all() -> None:
    with _lock:
        for _, worker in _asked.values():
            worker.kill()
        _asked.clear()


@atexit.register
def _leave_workers() -> None:
    """A short command leaves them to finish; or the next one would again find nothing cached."""
    if _asked and not cache.is_lasting():
        stop_all()
    for _, worker in _asked.values():
        worker.finish()
