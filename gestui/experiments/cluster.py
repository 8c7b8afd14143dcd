"""An experiment's runs on a Dask cluster.

Tasks travel as bytes, with a few lines of source text that unpack them. So the scheduler needs no
gestui, and a worker with the wrong gestui or Python can still say so. A function would travel as
bytecode, which crashes any other version of Python.
"""

import logging
import pickle
import secrets
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING

from gestui.experiments import shipping
from gestui.experiments.control import POLL_SECONDS, Control, Outcome, Outcomes, carry_out
from gestui.instances.errors import InputError
from gestui.runs.spec import RunSpec
from gestui.runs.warm_up import WarmUp
from gestui.solvers.kernels.watch import Cancelled, cancelling_on
from gestui.solvers.user_code import failure_text
from gestui.version import __version__

if TYPE_CHECKING:
    import distributed

CONNECT_SECONDS = 10
WAITING = "waiting for workers"
stopped_experiments: set[str] = set()
"""On a worker: the tokens of the experiments whose runs are to end."""
_ON_THE_WORKER = """
import sys, distributed
try:
    import gestui
    ours = "gestui " + gestui.__version__
except (ImportError, AttributeError):
    ours = "no gestui"
software = ours + " on Python %d.%d" % sys.version_info[:2]
outcome = b""
if software == wanted:
    from gestui.experiments.cluster import serve
    outcome = serve(task)
answer = distributed.get_worker().address, software, outcome
"""
_SOFTWARE = f"gestui {__version__} on Python {sys.version_info.major}.{sys.version_info.minor}"


@dataclass(frozen=True)
class Cluster:
    address: str

    def prepare(self, warm_ups: Sequence[WarmUp], control: Control) -> None:
        """Each worker compiles for its own processor, when it first needs to."""

    def run(self, cells: Iterator[tuple[int, RunSpec]], control: Control) -> Outcomes:
        control.status = f"connecting to {self.address}"
        token = secrets.token_hex(8)
        running: dict[distributed.Future, tuple[int, RunSpec]] = {}
        with self._connect() as client:
            try:
                while not control.stop.is_set():
                    threads = self._threads(client)
                    for cell, spec in islice(cells, max(0, 4 * threads + 8 - len(running))):
                        running[_submit(client, token, spec)] = cell, spec
                    if not running:
                        return
                    if not threads and control.status != WAITING:
                        control.tell(
                            f"The scheduler at {self.address} has no workers yet; waiting."
                        )
                    control.status = "" if threads else WAITING
                    yield from _finished(running, control)
            finally:
                if running:  # cancelling a task does not end the thread that runs it
                    with suppress(Exception):
                        client.cancel(list(running))
                        client.run(stop_here, token, on_error="ignore", callback_timeout=5)

    def _connect(self) -> "distributed.Client":
        try:
            import distributed
        except ImportError:
            remedy = 'Install it from the gestui folder with: pip install ".[cluster]"'
            raise InputError("--scheduler needs Dask", remedy) from None
        # Their tracebacks would cover the screen, and we say what went wrong ourselves.
        for logger in ("distributed", "distributed.client", "tornado.application"):
            logging.getLogger(logger).setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", "Mismatched versions")  # we check those that matter
        try:
            return distributed.Client(self.address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            remedy = "Start one with: dask scheduler"
            if self.address.startswith("tls") or "encryption" in str(error):
                remedy = "Check that it runs, and the TLS settings in docs/experiments.md."
            raise InputError(f"no Dask scheduler answers at {self.address}", remedy) from None

    def _threads(self, client: "distributed.Client") -> int:
        with suppress(OSError, AttributeError):
            if client.status == "running":
                return int(sum(client.nthreads().values()))
        remedy = "Finished runs are stored; start the experiment again to resume."
        raise InputError(f"the scheduler at {self.address} went away", remedy)


def _submit(client: "distributed.Client", token: str, spec: RunSpec) -> "distributed.Future":
    task = pickle.dumps((token, shipping.packed(spec)))
    names = {"source": _ON_THE_WORKER, "wanted": _SOFTWARE, "task": task}
    return client.submit(eval, "exec(source) or answer", names, pure=False)


def _finished(
    running: dict["distributed.Future", tuple[int, RunSpec]], control: Control
) -> Outcomes:
    done = [future for future in running if future.done()]
    if not done:
        control.stop.wait(POLL_SECONDS / 4)
    for future in done:
        if (outcome := _collect(future)) is not None:
            cell, spec = running.pop(future)
            yield cell, spec, outcome if isinstance(outcome, str) else replace(outcome, spec=spec)


def _collect(future: "distributed.Future") -> Outcome | None:
    """None if the worker died with the result; the scheduler then runs the cell again."""
    try:
        worker, software, answer = future.result(timeout=5)
    except TimeoutError:
        return None
    except Exception as error:
        return failure_text(error)
    if software != _SOFTWARE:
        remedy = "Install the same versions there; finished runs are stored, and will resume."
        raise InputError(f"the worker at {worker} has {software}, and this is {_SOFTWARE}", remedy)
    outcome: Outcome = pickle.loads(answer)
    return outcome


def stop_here(token: str) -> None:
    """Ends an experiment's runs, on a worker."""
    stopped_experiments.add(token)


def serve(task: bytes) -> bytes:
    """Carries out one run, on a worker."""
    token, parcel = pickle.loads(task)

    def is_stopping() -> bool:
        return token in stopped_experiments

    try:
        with cancelling_on(is_stopping):
            outcome = carry_out(shipping.unpacked(parcel), is_stopping)
    except Cancelled:
        outcome = "stopped"
    # The client has the instance already.
    return pickle.dumps(outcome if isinstance(outcome, str) else replace(outcome, spec=None))  # type: ignore[arg-type]
