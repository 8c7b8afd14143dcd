"""An experiment's two plots: how the gap closes, and how many runs reach the target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gestui.experiments.comparison import Comparison
from gestui.solvers.kernels.arrays import Floats

AXES = ("evaluations", "seconds", "iteration")
POINTS = 80
MOST_RUNS = 2000  # of one algorithm; beyond, an even sample is drawn
Values = TypeVar("Values", float, Floats)
_EARLIEST = {"evaluations": 1.0, "seconds": 1e-4, "iteration": 1.0}


@dataclass(frozen=True)
class Curve:
    title: str
    x: Floats
    mean: Floats
    """Of the gap to the bound, in per cent. It ends at the mean gap that the table gives."""
    quartiles: Floats  # two rows: the lower and the upper one
    reached: Floats

    def until(self, end: float) -> "Curve":
        """It stops where its longest run did."""
        count = int(np.searchsorted(self.x, end)) + 1
        x = np.minimum(self.x[:count], max(end, self.x[0]))
        return Curve(
            self.title, x, self.mean[:count], self.quartiles[:, :count], self.reached[:count]
        )


class Curves:
    """Reads each run's improvements from the store once."""

    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self._steps: dict[int, dict[str, Floats]] = {}

    @property
    def has_bounds(self) -> bool:
        """If not, gaps are to the best value that any run found."""
        comparison = self.comparison
        pairs = zip(comparison.bounds, comparison.lowest)
        return all(math.isfinite(bound) for bound, lowest in pairs if math.isfinite(lowest))

    @property
    def reference(self) -> str:
        return "the bound" if self.has_bounds else "the best found"

    def gap(self, instance: int, values: Values) -> Values:
        """In per cent of the reference."""
        references = self.comparison.bounds if self.has_bounds else self.comparison.lowest
        return 100 * (values - references[instance]) / (abs(references[instance]) or 1)

    def along(self, axis: str, only: Sequence[int] | None = None) -> list[Curve]:
        """The target is the best value that any run found on the instance."""
        comparison = self.comparison
        instances = range(len(comparison.bounds)) if only is None else only
        runs = []
        for setup in range(len(comparison.titles)):
            rows = [(i, row.id) for i in instances for row in comparison.runs_of(i, setup)]
            runs.append([(i, self._read(run)) for i, run in rows[:: len(rows) // MOST_RUNS + 1]])
        end = max((steps[axis][-1] for some in runs for _, steps in some), default=0)
        x = np.geomspace(_EARLIEST[axis], max(end * (1 + 1e-9), 10 * _EARLIEST[axis]), POINTS)
        titled = zip(comparison.titles, runs)
        return [self._curve(title, some, axis, x) for title, some in titled if some]

    def _curve(
        self, title: str, runs: list[tuple[int, dict[str, Floats]]], axis: str, x: Floats
    ) -> Curve:
        gaps = np.zeros((len(runs), POINTS))
        reached = np.zeros(POINTS)
        for place, (instance, steps) in enumerate(runs):
            latest = np.searchsorted(steps[axis], x, side="right") - 1
            values = np.where(latest < 0, np.nan, steps["objective"][latest])  # none yet
            lowest = self.comparison.lowest[instance]
            gaps[place] = self.gap(instance, values)
            reached += values <= lowest + 1e-14 * abs(lowest)
        quartiles = np.percentile(gaps, [25, 75], axis=0)
        end = max(float(steps[axis][-1]) for _, steps in runs)
        return Curve(title, x, gaps.mean(axis=0), quartiles, reached / len(runs)).until(end)

    def _read(self, run: int) -> dict[str, Floats]:
        if run not in self._steps:
            trace = self.comparison.store.trace(run)
            keep = np.diff(np.nan_to_num(trace["objective"]), prepend=np.inf) != 0
            keep[-1] = True
            self._steps[run] = {name: trace[name][keep] for name in (*AXES, "objective")}
        return self._steps[run]
