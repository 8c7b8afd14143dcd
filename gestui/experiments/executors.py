"""Where an experiment's runs are carried out: in local threads, or by a Dask scheduler."""

import logging
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Protocol

from gestui.experiments import shipping
from gestui.instances.errors import InputError
from gestui.runs import warm_up
from gestui.runs.cores import job_count, usable_cores
from gestui.runs.result import Result
from gestui.runs.runner import Runner
from gestui.runs.spec import RunSpec
from gestui.solvers.kernels.watch import Cancelled, compile_watch
from gestui.solvers.user_code import failure_text

if TYPE_CHECKING:
    import distributed

Outcome = Result | str  # a result, or what went wrong
Outcomes = Generator[tuple[int, RunSpec, Outcome], None, None]
POLL_SECONDS = 0.1
CONNECT_SECONDS = 10
MOST_COMPILERS = 4
COMPILING = "compiling, once only"


@dataclass
class Control:
    """Shared by an executor and whoever watches it."""

    stop: threading.Event = field(default_factory=threading.Event)
    status: str = ""


class Executor(Protocol):
    def prepare(self, warm_ups: Sequence[warm_up.WarmUp], control: Control) -> None:
        """Get ready for runs like these."""

    def run(self, cells: Iterator[tuple[int, RunSpec]], control: Control) -> Outcomes:
        """Yield each cell as it ends. Runs that a stop cuts short are not yielded."""


def executor_for(jobs: int | None, scheduler: str | None) -> Executor:
    threads = Threads(job_count(jobs), is_count_stated=jobs is not None)
    return Cluster(scheduler) if scheduler else threads


def carry_out(spec: RunSpec, is_stopping: Callable[[], bool] = bool) -> Outcome:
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


@dataclass
class Threads:
    jobs: int
    is_count_stated: bool = True

    def prepare(self, warm_ups: Sequence[warm_up.WarmUp], control: Control) -> None:
        """No run starts before all is compiled, or the first would share their cores with that."""
        if not self.is_count_stated and any(own.is_plain_python for own in warm_ups):
            self.jobs = 1  # it holds the GIL, and runs beside it would seem slower than they are
        if lacking := warm_up.needed(warm_ups):
            control.status = COMPILING
            workers = warm_up.start_workers(lacking, min(usable_cores(), MOST_COMPILERS))
            warm_up.wait_for(workers, control.stop)
            control.status = ""

    def run(self, cells: Iterator[tuple[int, RunSpec]], control: Control) -> Outcomes:
        running: dict[Future[Outcome], tuple[int, RunSpec]] = {}
        with ThreadPoolExecutor(self.jobs, "gestui-run") as pool:
            try:
                while True:
                    room = 0 if control.stop.is_set() else 3 * self.jobs - len(running)
                    for cell, spec in islice(cells, room):
                        running[pool.submit(_carry_out_until, spec, control)] = cell, spec
                    if not running:
                        return
                    for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                        cell, spec = running.pop(future)
                        if not isinstance(future.exception(), Cancelled):
                            yield cell, spec, future.result()
            finally:
                if running:
                    control.stop.set()


def _carry_out_until(spec: RunSpec, control: Control) -> Outcome:
    """Raises Cancelled once the control says stop."""

    def is_stopping() -> bool:
        control.status = ""
        return control.stop.is_set()

    def while_compiling() -> None:
        control.status = COMPILING
        if control.stop.is_set():
            raise Cancelled

    compile_watch().on_wait = while_compiling
    try:
        return carry_out(spec, is_stopping)
    finally:
        compile_watch().on_wait = None


@dataclass(frozen=True)
class Cluster:
    address: str

    def prepare(self, warm_ups: Sequence[warm_up.WarmUp], control: Control) -> None:
        """Each worker compiles for its own processor, when it first needs to."""

    def run(self, cells: Iterator[tuple[int, RunSpec]], control: Control) -> Outcomes:
        control.status = f"connecting to {self.address}"
        with self._connect() as client:
            running: dict[distributed.Future, tuple[int, RunSpec]] = {}
            while not control.stop.is_set():
                threads = self._threads(client)
                control.status = "" if threads else "waiting for workers"
                for cell, spec in islice(cells, max(0, 4 * threads + 8 - len(running))):
                    running[client.submit(_on_worker, *shipping.packed(spec), pure=False)] = (
                        cell,
                        spec,
                    )
                if not running:
                    return
                done = [future for future in running if future.done()]
                if not done:
                    control.stop.wait(POLL_SECONDS / 4)
                for future in done:
                    if (outcome := self._collect(future)) is not None:
                        cell, spec = running.pop(future)
                        whole = outcome if isinstance(outcome, str) else replace(outcome, spec=spec)
                        yield cell, spec, whole

    def _connect(self) -> "distributed.Client":
        try:
            import distributed
        except ImportError:
            remedy = 'Install it from the gestui folder with: pip install ".[cluster]"'
            raise InputError("--scheduler needs Dask", remedy) from None
        logging.getLogger("distributed").setLevel(
            logging.CRITICAL
        )  # it would write over the screen
        try:
            return distributed.Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError):
            remedy = "Start one with: dask scheduler"
            raise InputError(f"no Dask scheduler answers at {self.address}", remedy) from None

    def _threads(self, client: "distributed.Client") -> int:
        try:
            if client.status == "running":
                return int(sum(client.nthreads().values()))
        except (OSError, AttributeError):
            pass
        remedy = "Finished runs are stored; start the experiment again to resume."
        raise InputError(f"the scheduler at {self.address} went away", remedy)

    @staticmethod
    def _collect(future: "distributed.Future") -> Outcome | None:
        """None if the worker died with the result; the scheduler then runs the cell again."""
        try:
            outcome: Outcome = future.result(timeout=5)
        except TimeoutError:
            return None
        except Exception as error:
            return failure_text(error)
        return outcome


def _on_worker(spec: RunSpec, plugin: bytes | None) -> Outcome:
    outcome = carry_out(shipping.unpacked(spec, plugin))
    # The client has the instance already.
    return outcome if isinstance(outcome, str) else replace(outcome, spec=None)  # type: ignore[arg-type]
