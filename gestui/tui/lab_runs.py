"""The runs on show in the lab, and their common pace."""

import threading
from dataclasses import dataclass, field

from gestui.instances import codec
from gestui.instances.model import Instance
from gestui.runs.cores import FairSemaphore, usable_cores
from gestui.runs.live_run import FULL_SPEED, LiveRun, Snapshot
from gestui.runs.rewind import Rewind
from gestui.runs.spec import RunSpec
from gestui.solvers.kernels.interpreter import is_jit_disabled
from gestui.store.runs import Store
from gestui.tui.pictures.overview import Frames

PACES = (1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0, 5000.0, FULL_SPEED)
MOST_SHOWN = 8  # as many as there are colours


@dataclass(eq=False)
class ShownRun:
    live: LiveRun
    colour: int
    rewind: Rewind | None = None
    frames: Frames = field(default_factory=Frames)

    @property
    def snapshot(self) -> Snapshot:
        """The moment that the cursor on the chart stands at; else the latest."""
        return (self.rewind and self.rewind.snapshot) or self.live.snapshot

    @property
    def can_rewind(self) -> bool:
        snapshot = self.live.snapshot
        return snapshot.state in ("done", "paused") and len(snapshot.trace) > 1

    @property
    def has_later_success(self) -> bool:
        """Whether it is rewound, and its fitness has changed since."""
        if self.rewind is None:
            return False
        fitness = self.rewind.trace["fitness"]
        return bool(fitness[self.rewind.row] != fitness[-1])

    def begin_rewind(self) -> Rewind:
        self.rewind = self.rewind or Rewind(self.live.spec, self.live.snapshot.trace)
        return self.rewind

    def end_rewind(self) -> None:
        if self.rewind:
            self.rewind.close()
        self.rewind = None


class LabRuns:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.runs: list[ShownRun] = []
        self._core_slots = FairSemaphore(max(1, usable_cores() - 1))  # one core is for the screen
        self.closing = threading.Event()
        self.pace: float | None = None
        self._bounds: dict[str, int] = {}

    @property
    def active(self) -> list[LiveRun]:
        return [shown.live for shown in self.runs if shown.live.is_active]

    def launch(self, specs: list[RunSpec], paused: bool) -> list[LiveRun]:
        """Earlier runs on the same instance stay, to be compared with."""
        self.stop()
        self.end_rewind()
        self.runs = [
            shown
            for shown in self.runs
            if shown.live.spec.instance is specs[0].instance and shown.live.snapshot.solution
        ]
        runs = [
            LiveRun(
                spec,
                self.store,
                self.pace,
                paused,
                core_slots=self._core_slots,
                closing=self.closing,
            )
            for spec in specs
        ]
        self.show(runs)
        return runs

    def show(self, runs: list[LiveRun]) -> None:
        self.runs = self.runs[max(0, len(self.runs) + len(runs) - MOST_SHOWN) :]
        for live in runs:
            taken = {shown.colour for shown in self.runs}
            self.runs.append(ShownRun(live, min(set(range(len(taken) + 1)) - taken)))

    def bound_of(self, instance: Instance) -> int:
        """The best that the store or any run on show knows, so that all gaps are comparable."""
        key = codec.digest(instance)
        lives = (run.live for run in self.runs)
        same = [live.snapshot for live in lives if codec.digest(live.spec.instance) == key]
        lowest = min((shown.solution.objective for shown in same if shown.solution), default=None)
        own = [shown.bound for shown in same if lowest is None or shown.bound <= lowest]
        bound = self.raise_bound(instance, max(own, default=0))
        if lowest is not None and lowest < bound:  # a result below it discredits it
            self._bounds[key] = max(own, default=0)
        return self._bounds[key]

    def raise_bound(self, instance: Instance, bound: int) -> int:
        key = codec.digest(instance)
        if key not in self._bounds:
            self._bounds[key] = self.store.known(instance).scaled_bound
        self._bounds[key] = max(self._bounds[key], bound)
        return self._bounds[key]

    def forget_bounds(self) -> None:
        """An experiment may have stored better ones meanwhile."""
        self._bounds = {}

    def end_rewind(self) -> None:
        for shown in self.runs:
            shown.end_rewind()

    def close(self) -> None:
        self.stop()
        self.end_rewind()
        self.closing.set()

    def clear(self) -> None:
        self.stop()
        self.end_rewind()
        self.runs = []

    def stop(self) -> None:
        for live in self.active:
            live.stop()

    def toggle_pause(self) -> None:
        self.end_rewind()
        pause = not all(live.paused for live in self.active)
        for live in self.active:
            live.pause(pause)

    def change_pace(self, direction: int) -> None:
        """Faster for 1, slower for -1, and back to automatic for 0."""
        now = self.pace or (self.active[0].rate() if self.active else 199.0)
        faster = next((pace for pace in PACES if pace > now), PACES[-1])
        slower = next((pace for pace in PACES[::-1] if pace < now), PACES[0])
        self.pace = {1: faster, -1: slower, 0: None}[direction]
        for live in self.active:
            live.pace = self.pace

    def status(self) -> str:
        pace = {None: "auto", FULL_SPEED: "full speed"}.get(self.pace) or f"{self.pace:g} it/s"
        states = [live.snapshot.state for live in self.active]
        counts = [f"{states.count(state)} {state}" for state in dict.fromkeys(states)]
        is_slow = any(live.snapshot.is_interpreted for live in self.active)
        if is_slow and not is_jit_disabled():
            counts.append("compiling")
        return " · ".join([f"pace {pace}", *counts])
