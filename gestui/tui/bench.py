"""The runs on show in the lab, and their common pace."""

import threading
from dataclasses import dataclass

from gestui.runs.cores import Turnstile, usable_cores
from gestui.runs.live import FULL_SPEED, LiveRun
from gestui.runs.spec import RunSpec
from gestui.runs.store import Store

PACES = (1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0, 1000.0, 5000.0, FULL_SPEED)
MOST_SHOWN = 8  # as many as there are colours


@dataclass(eq=False)
class Shown:
    live: LiveRun
    colour: int


class Bench:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.runs: list[Shown] = []
        self._turnstile = Turnstile(max(1, usable_cores() - 1))  # one core is for the screen
        self.closing = threading.Event()
        self.pace: float | None = None

    @property
    def active(self) -> list[LiveRun]:
        return [shown.live for shown in self.runs if shown.live.is_active]

    def launch(self, specs: list[RunSpec], paused: bool) -> list[LiveRun]:
        """Earlier runs on the same instance stay, to be compared with."""
        self.stop()
        self.runs = [
            shown
            for shown in self.runs
            if shown.live.spec.instance is specs[0].instance and shown.live.snapshot.solution
        ]
        runs = [
            LiveRun(spec, self.store, self.pace, paused, turnstile=self._turnstile)
            for spec in specs
        ]
        self.show(runs)
        return runs

    def show(self, runs: list[LiveRun]) -> None:
        self.runs = self.runs[max(0, len(self.runs) + len(runs) - MOST_SHOWN) :]
        for live in runs:
            taken = {shown.colour for shown in self.runs}
            self.runs.append(Shown(live, min(set(range(len(taken) + 1)) - taken)))

    def clear(self) -> None:
        self.stop()
        self.runs = []

    def stop(self) -> None:
        for live in self.active:
            live.stop()

    def toggle_pause(self) -> None:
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
        return " · ".join([f"pace {pace}", *counts])
