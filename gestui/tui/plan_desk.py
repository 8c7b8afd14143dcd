"""The plan on show: its earlier states, its storing, and the search that is under way."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

from gestui.experiments.origin import Reading
from gestui.instances.errors import InputError
from gestui.plans.plan import Plan
from gestui.plans.shelf import Shelf
from gestui.runs.live_run import LiveRun
from gestui.runs.result import Result
from gestui.runs.spec import RunSpec
from gestui.runs.storing import StoreError
from gestui.store.runs import Store

MOST_UNDONE = 200
POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Version:
    plan: Plan
    reading: Reading
    command: str = ""
    """The one that repeats the search which made the plan, if one did."""


class PlanDesk:
    def __init__(self, store: Store, closing: threading.Event) -> None:
        self.store = store
        self.shelf = Shelf(store)
        self.version: Version | None = None
        self.live: LiveRun | None = None
        self.stored_as: int | None = None
        """The run that holds the plan on show, once it is stored."""
        self.warnings: list[str] = []
        self._closing = closing
        self._earlier: list[Version] = []
        self._later: list[Version] = []
        self._writer = ThreadPoolExecutor(1)  # so that no key waits for the disk

    @property
    def plan(self) -> Plan | None:
        return self.version.plan if self.version else None

    def begin(self, version: Version | None) -> None:
        """Another job. The last one's plan stays in the store."""
        self.stop()
        self._writer.submit(self.shelf.fix_draft)
        self._earlier = []
        self._later = []
        self.version = None
        if version:
            self._show(version)

    def advance(self, version: Version) -> None:
        if self.version:
            self._earlier = [*self._earlier[-MOST_UNDONE:], self.version]
        self._later = []
        self._show(version)

    def undo(self) -> str:
        """Returns what to tell."""
        if not (self.version and self._earlier):
            return "There is nothing to undo."
        self._later.append(self.version)
        self._show(self._earlier.pop())
        return f"Undone: {self._later[-1].plan.deed} U does it again."

    def redo(self) -> str:
        if not (self.version and self._later):
            return "There is nothing to redo."
        self._earlier.append(self.version)
        self._show(self._later.pop())
        return f"Done again: {self.version.plan.deed}"

    def _show(self, version: Version) -> None:
        self.version = version
        self.stored_as = None
        self._writer.submit(self._keep, version)

    def _keep(self, version: Version) -> None:
        if version is not self.version:  # a later one is waiting
            return
        try:
            run = self.shelf.keep(version.plan, version.reading).run
        except StoreError as error:
            self.warnings.append(f"The plan is not stored: {error}")
            return
        if version is self.version:
            self.stored_as = run

    def fixed(self) -> "Future[Plan]":
        """The plan with the number of a run that stays, so that a command can name it."""
        version = self.version
        assert version

        def fix() -> Plan:
            result = version.plan.result
            with suppress(StoreError):
                result = self.shelf.keep(version.plan, version.reading)
            self.shelf.fix_draft()
            return replace(version.plan, result=result)

        return self._writer.submit(fix)

    def search(
        self, specs: list[RunSpec], is_stored: bool, is_wanted: Callable[[], bool]
    ) -> Result:
        """Call it in a thread. A later spec is tried if an earlier one finds no feasible plan."""
        for spec in specs:
            live = LiveRun(spec, self.store if is_stored else None, closing=self._closing)
            self.live = live
            threading.Thread(target=live.work_quietly).start()  # it may go on to time itself
            while live.is_active and not self._closing.wait(POLL_SECONDS):
                if not is_wanted():
                    live.stop()
            if live.result:
                return live.result
        remedy = "Press r to plan again." if live.is_stopping and not self.version else ""
        raise InputError(live.snapshot.note or "the search was stopped", remedy)

    def stop(self) -> None:
        if self.live:
            self.live.stop()

    def close(self) -> None:
        self.stop()
        self._writer.shutdown()
