"""Where an experiment's runs are carried out: on this machine, or by a Dask scheduler."""

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Protocol

from gestui.experiments.cluster import Cluster
from gestui.experiments.control import POLL_SECONDS, Control, Outcome, Outcomes, carry_out
from gestui.experiments.helpers import Helpers
from gestui.runs import warm_up
from gestui.runs.cores import job_count, usable_cores
from gestui.runs.spec import RunSpec
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.kernels.watch import Cancelled, while_waiting

MOST_COMPILERS = 4
COMPILING = "compiling, once only"


class Executor(Protocol):
    def prepare(self, warm_ups: Sequence[warm_up.WarmUp], control: Control) -> None:
        """Get ready for runs like these."""

    def run(self, cells: Iterator[tuple[int, RunSpec]], control: Control) -> Outcomes:
        """Yield each cell as it ends. Runs that a stop cuts short are not yielded."""


def executor_for(jobs: int | None, scheduler: str | None) -> Executor:
    threads = Threads(job_count(jobs), is_count_stated=jobs is not None)
    return Cluster(scheduler) if scheduler else threads


@dataclass
class Threads:
    jobs: int
    is_count_stated: bool = True
    _for_helpers: Sequence[warm_up.WarmUp] = ()

    def prepare(self, warm_ups: Sequence[warm_up.WarmUp], control: Control) -> None:
        """No run starts before all is compiled, or the first would share their cores with that."""
        if not self.is_count_stated and any(wanted.is_plain_python for wanted in warm_ups):
            self.jobs = 1  # it holds the GIL, and runs beside it would seem slower than they are
        runs = [wanted for wanted in warm_ups if not wanted.is_for_bounds]
        if all(wanted.suits_helpers for wanted in runs) and any(
            ALGORITHMS[wanted.algorithm].is_partly_python for wanted in runs
        ):
            self._for_helpers = runs
        if lacking := warm_up.needed(warm_ups):
            control.status = COMPILING
            workers = warm_up.start_workers(lacking, min(usable_cores(), MOST_COMPILERS))
            warm_up.wait_for(workers, control.stop)
            control.status = ""

    def run(self, cells: Iterator[tuple[int, RunSpec]], control: Control) -> Outcomes:
        running: dict[Future[Outcome], tuple[int, RunSpec]] = {}
        first = list(islice(cells, self.jobs))
        cells = chain(first, cells)
        count = len(first) - 1
        helpers = Helpers(count, self._for_helpers) if self._for_helpers and count > 0 else None
        with ThreadPoolExecutor(self.jobs, "gestui-run") as pool:
            try:
                while True:
                    if helpers and control.stop.is_set():
                        helpers.close()
                    room = 0 if control.stop.is_set() else 3 * self.jobs - len(running)
                    for cell, spec in islice(cells, room):
                        here = partial(_carry_out_until, spec, control)
                        work = partial(helpers.carry_out, spec, here) if helpers else here
                        running[pool.submit(work)] = cell, spec
                    if not running:
                        return
                    for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                        cell, spec = running.pop(future)
                        if not isinstance(future.exception(), Cancelled):
                            yield cell, spec, future.result()
            finally:
                if running:
                    control.stop.set()
                if helpers:
                    helpers.close()


def _carry_out_until(spec: RunSpec, control: Control) -> Outcome:
    """Raises Cancelled once the control says stop."""

    def is_stopping() -> bool:
        control.status = ""
        return control.stop.is_set()

    def while_compiling() -> None:
        control.status = COMPILING
        if control.stop.is_set():
            raise Cancelled

    with while_waiting(while_compiling):
        return carry_out(spec, is_stopping)
