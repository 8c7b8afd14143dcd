"""The solution that a run would start from, to show before there is any run."""

import threading
from contextlib import suppress

from gestui.runs.live_run import LiveRun, Snapshot
from gestui.runs.replay import ReplayingRunner
from gestui.runs.spec import RunSpec, Setup
from gestui.solvers.kernels.watch import cancelling_on
from gestui.tui.lab_runs import ShownRun

MOST_ITEMS = 200_000  # with more, building and checking a solution would hold up the keys


class StartPreview:
    """It looks like a run at iteration 0, and is never stored."""

    def __init__(self, closing: threading.Event) -> None:
        self._closing = closing
        self._shown: ShownRun | None = None
        self._asked: RunSpec | None = None
        self._is_building = False

    def of(self, spec: RunSpec) -> ShownRun | None:
        """The latest start on the spec's instance. A thread makes the spec's own meanwhile."""
        if len(spec.instance) > MOST_ITEMS:
            return None
        if spec != self._asked and not self._is_building:
            self._asked = spec
            self._is_building = True
            threading.Thread(target=self._build, args=[spec], daemon=True).start()
        shown = self._shown
        return shown if shown and shown.live.spec.instance is spec.instance else None

    def _build(self, spec: RunSpec) -> None:
        with (
            suppress(Exception),
            cancelling_on(self._closing.is_set),
        ):  # a real run will tell what is wrong
            if (
                spec.method.is_plain_python or spec.loaded
            ):  # a user's code runs only when they ask for it
                spec = Setup("ges", label="random order").spec(
                    spec.instance, spec.seed, spec.budget
                )
            runner = ReplayingRunner(spec, self._closing.is_set, stays_open=True)
            runner.stop()
            live = LiveRun(spec, None)
            trace = runner.recorder.so_far()
            live.snapshot = Snapshot("ready", trace, runner.solution(), runner.lower_bound)
            self._shown = ShownRun(live, colour=0)
        self._is_building = False
