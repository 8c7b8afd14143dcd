"""An experiment's runs on a Dask cluster.

Tasks travel as bytes, inside a function that is sent by value. So the scheduler needs no gestui,
and a worker with the wrong one can still say so.
"""

import logging
import pickle
import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, Any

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


@dataclass(frozen=True)
class Cluster:
    address: str

    def prepare(self, warm_ups: Sequence[WarmUp], control: Control) -> None:
        """Each worker compiles for its own processor, when it first needs to."""

    def run(self, cells: Iterator[tuple[int, RunSpec]], control: Control) -> Outcomes:
        control.status = f"connecting to {self.address}"
        token = secrets.token_hex(8)
        run_there, stop_there = _worker_functions()
        running: dict[distributed.Future, tuple[int, RunSpec]] = {}
        with self._connect() as client:
            try:
                while not control.stop.is_set():
                    threads = self._threads(client)
                    for cell, spec in islice(cells, max(0, 4 * threads + 8 - len(running))):
                        task = pickle.dumps((token, shipping.packed(spec)))
                        running[client.submit(run_there, __version__, task, pure=False)] = (
                            cell,
                            spec,
                        )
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
                        client.run(stop_there, token, on_error="ignore", callback_timeout=5)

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
        worker, version, answer = future.result(timeout=5)
    except TimeoutError:
        return None
    except Exception as error:
        return failure_text(error)
    if version != __version__:
        has = f"gestui {version}" if version else "no gestui"
        remedy = "Install the same version there; finished runs are stored, and will resume."
        raise InputError(f"the worker at {worker} has {has}, and this is {__version__}", remedy)
    outcome: Outcome = pickle.loads(answer)
    return outcome


def _worker_functions() -> tuple[Callable[[str, bytes], Any], Callable[[str], None]]:
    """Nested functions are pickled by value. They must use no name of this module."""

    def run(wanted: str, task: bytes) -> tuple[str, str, bytes]:
        from importlib import import_module

        worker = import_module("distributed").get_worker().address
        try:
            version = getattr(import_module("gestui"), "__version__", "")
        except ImportError:
            version = ""
        serves = version == wanted
        return (
            worker,
            version,
            import_module("gestui.experiments.cluster").serve(task) if serves else b"",
        )

    def stop(token: str) -> None:
        from importlib import import_module

        import_module("gestui.experiments.cluster").stopped_experiments.add(token)

    return run, stop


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
