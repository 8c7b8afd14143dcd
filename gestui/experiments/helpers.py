"""Further processes for an experiment's runs, where threads would wait for each other's GIL."""

import contextlib
import os
import pickle
import queue
import subprocess
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import IO

from gestui.experiments.control import POLL_SECONDS, Outcome, carry_out
from gestui.runs.spec import RunSpec
from gestui.runs.warm_up import WarmUp
from gestui.solvers.kernels.background import start_python
from gestui.solvers.kernels.watch import Cancelled

_GONE = OSError, EOFError, ValueError, pickle.UnpicklingError


class Helper:
    """A process that carries out one run at a time."""

    def __init__(self, warm_ups: Sequence[WarmUp]) -> None:
        self._process = start_python(__name__, output=subprocess.PIPE)
        self._warm_ups = list(warm_ups)

    def ask(self, message: object) -> Outcome | None:
        """Waits for the answer. None if the process is gone."""
        assert self._process.stdin and self._process.stdout
        try:
            _send(message, self._process.stdin)
            return pickle.load(self._process.stdout)
        except _GONE:
            return None

    def join(self, free: "queue.Queue[Helper | None]") -> None:
        """Offers itself once its kernels are loaded. If it fails, a thread takes its place."""
        free.put(self if self.ask(self._warm_ups) else None)

    def kill(self) -> None:
        self._process.kill()
        with contextlib.suppress(*_GONE), self._process:  # closes the pipes, and waits
            pass


class Helpers:
    """This process starts on the runs at once, so a short experiment waits for no helper."""

    def __init__(self, count: int, warm_ups: Sequence[WarmUp]) -> None:
        self._free: queue.Queue[Helper | None] = queue.Queue()  # None is this process
        self._free.put(None)
        self._all: list[Helper] = []
        self._is_closed = False
        for _ in range(count):
            try:
                self._all.append(helper := Helper(warm_ups))
                threading.Thread(target=helper.join, args=[self._free], daemon=True).start()
            except OSError:
                self._free.put(None)

    def carry_out(self, spec: RunSpec, here: Callable[[], Outcome]) -> Outcome:
        """In the first place to be free. Raises Cancelled once the helpers are closed."""
        helper = self._take()
        try:
            outcome = helper.ask(spec) if helper else None
            if outcome is None:
                helper = None
                if self._is_closed:
                    raise Cancelled
                return here()
            # All results share our copy of the instance.
            return outcome if isinstance(outcome, str) else replace(outcome, spec=spec)
        finally:
            self._free.put(helper)

    def _take(self) -> Helper | None:
        while not self._is_closed:
            with contextlib.suppress(queue.Empty):
                return self._free.get(timeout=POLL_SECONDS)
        raise Cancelled

    def close(self) -> None:
        self._is_closed = True
        while self._all:
            self._all.pop().kill()


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve() -> None:
    """A helper's main loop."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not get among the answers
    # On Windows, loading a library such as SciPy looks at standard input, and hangs if another
    # thread is waiting to read from it. So the questions move to a descriptor of their own.
    questions = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    messages: queue.Queue[RunSpec | list[WarmUp]] = queue.Queue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(questions))
        finally:
            os._exit(0)  # the experiment has ended, perhaps by force, and its run ends with it

    threading.Thread(target=listen, daemon=True).start()
    while True:
        message = messages.get()
        if isinstance(message, RunSpec):
            _send(carry_out(message), answers)
        else:
            for warm_up in message:
                warm_up.run()
            _send("ready", answers)
