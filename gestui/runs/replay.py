"""Runs that begin before their kernels are compiled, and are repeated once they are.

Interpreted kernels give the same run as compiled ones, a hundred times more slowly. So a run can
begin at once, and is later replayed from its seed to get its true time. Of the modules for runs,
only this one and warm_up.py know of the compiler.
"""

import threading
from collections.abc import Callable
from typing import ClassVar

from gestui.runs.runner import Runner
from gestui.runs.spec import RunSpec
from gestui.solvers.kernels import background, cache
from gestui.solvers.kernels.watch import Cancelled, compile_watch

INSTANT_SECONDS = 0.3  # interpreting for less than this is not worth a compiler's start
POLL_SECONDS = 0.1


class ReplayingRunner(Runner):
    """A runner that does not wait for the compiler."""

    _interpreted_seconds: ClassVar[float] = 0.0  # of all runs that have ended

    def __init__(self, spec: RunSpec, is_stopping: Callable[[], bool], stays_open: bool) -> None:
        """A program that stays open, as the lab does, always wants the compiled kernels."""
        self._stays_open = stays_open
        self._may_interpret = True
        super().__init__(spec, is_stopping)

    def replay_if_compiled(self) -> None:
        """Call it now and then. It sets the compiler going, once that is worth while."""
        seconds = ReplayingRunner._interpreted_seconds + self.seconds
        is_worth_it = self._stays_open or seconds > INSTANT_SECONDS
        if self.awaits_compiler and is_worth_it and self._compiler_has_ended():
            self._replay()

    def stop(self) -> None:
        super().stop()
        if self.awaits_compiler:
            ReplayingRunner._interpreted_seconds += self.seconds

    def wants_true_time(self, was_paced: bool) -> bool:
        """Whether the run that has ended should be timed again."""
        is_plugin = self.spec.method.is_plain_python
        if is_plugin and self.stop_reason == "stopped":
            return False  # it may have been stopped for hanging
        if self.problem.has_given_up():
            return False  # its last slice was cut short, and so cannot be repeated
        if not self.awaits_compiler:  # single iterations cost a few times more than a batch
            is_quick = self.seconds < INSTANT_SECONDS and not self.is_interpreted
            return was_paced and is_quick and not is_plugin and self.stop_reason != "time"
        # Nobody would wait for the compiler to learn how quickly a proof could have come.
        is_settled = self.stop_reason in ("bound", "finished", "stopped")
        return self._stays_open or not (is_settled or self.seconds < INSTANT_SECONDS)

    def time_again(self, closing: threading.Event | None) -> None:
        """Waits for the compiler if need be. Raises Cancelled once `closing` is set."""
        closing = closing or threading.Event()
        if not self.awaits_compiler:
            self._replay()
        while self.awaits_compiler:  # a replay may come upon further kernels
            while not self._compiler_has_ended():
                compile_watch().report_wait()
                if closing.wait(POLL_SECONDS):
                    raise Cancelled
            self._replay()
        self.stop()

    def _compiler_has_ended(self) -> bool:
        requests = compile_watch().missing.values()
        have_ended = [background.has_ended(request) for request in requests]  # asks for them all
        return all(have_ended)

    def _replay(self) -> None:
        """Runs again from the seed, up to where the run stands."""
        iterations = self.search.iterations
        was_ready = self.is_ready
        # What could not be compiled elsewhere must not be waited for again.
        self._may_interpret = all(map(cache.is_ready, compile_watch().missing.values()))
        self._begin()
        self.advance()
        while was_ready and not self.is_ready and not self.stop_reason:
            self.advance()
        while self.search.iterations < iterations and not self.stop_reason:
            self.advance_towards(iterations)
