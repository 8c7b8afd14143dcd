"""Carries out the cells of an experiment that the store does not hold yet."""

import time
from contextlib import closing

from gestui.runs.experiments import journal
from gestui.runs.experiments.comparison import Comparison
from gestui.runs.experiments.executors import Control, Executor
from gestui.runs.experiments.experiment import Experiment
from gestui.runs.store import Store
from gestui.runs.strong_bound import strong_bound


class Conductor:
    """`work` runs in one thread; others may read `comparison` and set `control.stop`."""

    def __init__(self, store: Store, experiment: Experiment, number: int) -> None:
        self.store, self.control = store, Control()
        self.comparison = Comparison(experiment, number, store)
        self.resumed = self.comparison.finished
        self._began, self._ended_here = 0.0, 0

    @classmethod
    def of(cls, store: Store, experiment: Experiment, fresh: bool = False) -> "Conductor":
        return cls(store, experiment, journal.enter(store, experiment, fresh))

    def work(self, executor: Executor) -> Comparison:
        """Runs that failed before are tried again."""
        comparison, experiment = self.comparison, self.comparison.experiment
        missing = (cell for cell in range(len(experiment)) if not comparison.has_result(cell))
        cells = ((cell, experiment.spec(cell)) for cell in missing)
        with closing(executor.run(cells, self.control)) as outcomes:
            for cell, spec, outcome in outcomes:
                place = comparison.number, cell
                if isinstance(outcome, str):
                    run = self.store.save_failure(spec, outcome, place=place)
                else:
                    run = self.store.save(outcome, place=place)
                comparison.add(self.store.row(run))
                self._began, self._ended_here = (
                    self._began or time.monotonic(),
                    self._ended_here + 1,
                )
        return comparison

    def strengthen_bounds(self) -> None:
        comparison = self.comparison
        for place, instance in enumerate(comparison.experiment.instances):
            if comparison.bounds[place] < comparison.lowest[place]:
                bound = strong_bound(instance, self.control.stop)
                comparison.raise_bound(place, instance.objective_scale.value(bound))

    @property
    def ended(self) -> int:
        return self.resumed + self._ended_here

    def seconds_left(self, runs_left: int) -> float | None:
        """From the rate since the first run ended, which leaves compiling out."""
        if self._ended_here < 2:
            return None
        each = (time.monotonic() - self._began) / (self._ended_here - 1)
        return each * runs_left
