"""What all ways of carrying out an experiment share."""

import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass, field

from gestui.runs.result import Result
from gestui.runs.runner import Runner, never
from gestui.runs.spec import RunSpec
from gestui.solvers.kernels.watch import Cancelled
from gestui.solvers.user_code import failure_text

Outcome = Result | str  # a result, or what went wrong
Outcomes = Generator[tuple[int, RunSpec, Outcome], None, None]
POLL_SECONDS = 0.1


@dataclass
class Control:
    """Shared by an executor and whoever watches it."""

    stop: threading.Event = field(default_factory=threading.Event)
    status: str = ""
    tell: Callable[[str], object] = field(default=lambda notice: None)
    """For what must be said even where no status is shown."""
    _told: set[str] = field(default_factory=set)

    def tell_once(self, notice: str) -> None:
        """A tuning has many experiments with the same thing to say."""
        if notice not in self._told:
            self._told.add(notice)
            self.tell(notice)


def carry_out(spec: RunSpec, is_stopping: Callable[[], bool] = never) -> Outcome:
    """Raises Cancelled once `is_stopping` says so."""
    try:
        runner = Runner(spec, is_stopping=is_stopping)
        while not runner.stop_reason:
            if is_stopping():
                raise Cancelled
            runner.advance()
        return runner.result()
    except Cancelled:
        raise
    except Exception as error:
        return failure_text(error)
