"""The lab's three charts, with all runs overlaid."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container

from gestui.experiments.curves import AXES
from gestui.experiments.fairness import fair_axis
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.kernels.arrays import Floats
from gestui.solvers.problems import problem_class
from gestui.tui.appearance import appearance_of
from gestui.tui.lab_runs import ShownRun
from gestui.tui.raster import Line
from gestui.tui.widgets.chart import Chart

ROLLING_ITERATIONS = 120
_SIGNALS = {"alpha": "α", "diversity": "Diversity", "velocity": "Velocity"}


class LiveCharts(Container):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "screen.rewind(-1)", "Earlier", show=False),
        Binding("right", "screen.rewind(1)", "Later", show=False),
        Binding("home", "screen.rewind(-1000)", "Start", show=False),
        Binding("end", "screen.rewind(1000)", "End", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.axis, self.shows_objective = "iteration", False
        self._chosen_axis: str | None = None
        self._horizon = np.inf
        self.fitness = Chart(
            "Fitness guides the search. Press v for the objective, "
            "z for another axis, left and right to rewind. Arrows mark values off the scale.",
            "fitness",
            skips_start=True,
        )
        self.signal = Chart(
            "The algorithm's own signal: α (larger keeps fewer items), the share of distinct "
            "solutions, the mean velocity or the temperature.",
            "signal",
        )
        self.success = Chart(
            "The share of tries that improved: a rolling mean as a line, single windows as dots. "
            "A window that reaches P_s (dotted) raises α.",
            "success",
        )

    def compose(self) -> ComposeResult:
        yield from (self.fitness, self.signal, self.success)

    def next_axis(self) -> None:
        self._chosen_axis = AXES[(AXES.index(self.axis) + 1) % len(AXES)]

    def show(self, runs: Sequence[ShownRun], focused: ShownRun | None, bound: int) -> None:
        """`bound` is the best known for the focused run's instance."""
        drawn = sorted((r for r in runs if len(r.live.snapshot.trace)), key=lambda r: r is focused)
        self.axis = self._chosen_axis or _fair_axis(runs)
        if self.axis == "seconds" and not all(r.live.snapshot.is_interpreted for r in drawn):
            drawn = [run for run in drawn if not run.live.snapshot.is_interpreted]
        end = max((float(r.live.snapshot.trace[self.axis][-1]) for r in drawn), default=0.0)
        lead = drawn[-1] if drawn else None
        self._horizon = np.inf
        if lead and lead.live.snapshot.trial:  # single steps would vanish beside a whole run
            end = self._horizon = float(lead.live.snapshot.trace[self.axis][-1])
        rewind = lead.rewind if lead else None
        for chart in (self.fitness, self.signal, self.success):
            chart.cursor = float(rewind.trace[self.axis][rewind.row]) if rewind else None
        self._show_fitness(drawn, lead, end, bound if lead is focused else 0)
        self._show_signal(drawn, lead, end)
        self._show_success(drawn, lead, end)

    def _line(self, run: ShownRun, column: str) -> Line:
        appearance, trace = appearance_of(self), run.live.snapshot.trace
        shown = slice(max(1, int(np.searchsorted(trace[self.axis], self._horizon, side="right"))))
        x, y = trace[self.axis][shown], trace[column][shown]
        return Line(x, y, appearance.colour(run.colour), appearance.marker(run.colour))

    def _guide(self, x: Floats, y: Floats) -> Line:
        return Line(x, y, appearance_of(self).muted, "-", dotted=True)

    def _show_fitness(
        self, drawn: list[ShownRun], lead: ShownRun | None, end: float, bound: int
    ) -> None:
        column = "objective" if self.shows_objective else "fitness"
        lines, title = [self._line(run, column) for run in drawn], column.capitalize()
        if lead:
            instance = lead.live.spec.instance
            title = instance.objective_word.capitalize() if self.shows_objective else title
            title += f" {_reading(lead, column):.6g}"
            # Where fitness is no measure of the objective, the bound has no place on its scale.
            if bound and (
                self.shows_objective or not problem_class(instance.problem).maximises_fitness
            ):
                level = instance.objective_scale.value(bound)
                lines.insert(0, self._guide(np.array([0, end]), np.full(2, level)))
                title += f" · bound {level:.10g}"
        self.fitness.empty_text = "Press r to run"
        self.fitness.plot(title, lines, self.axis, end, self.axis == "seconds")

    def _show_signal(self, drawn: list[ShownRun], lead: ShownRun | None, end: float) -> None:
        signal = _signal_of(lead) if lead else "alpha"
        lines = [self._line(run, "signal") for run in drawn if _signal_of(run) == signal]
        latest = _reading(lead, "signal") if lead else np.nan
        title = _SIGNALS.get(signal, signal.capitalize() or "Signal")
        self.signal.empty_text = "This run has none" if lead else "Mutation strength"
        self.signal.plot(
            title + f" {latest:.3g}" * bool(np.isfinite(latest)),
            lines,
            self.axis,
            end,
            self.axis == "seconds",
        )

    def _show_success(self, drawn: list[ShownRun], lead: ShownRun | None, end: float) -> None:
        lines, title = [], "Success rate"
        if lead and lead.live.spec.algorithm == "ges":
            params = lead.live.spec.params
            threshold = params["success_threshold"]
            threshold = 1 / params["window"] if threshold is None else threshold
            windows = self._line(lead, "success_rate")
            lines += [self._guide(np.array([0, end]), np.full(2, threshold))]
            lines += [replace(windows, colour=appearance_of(self).muted, marker=".", dotted=True)]
            title = (
                f"Success rate · P_s {threshold:.2g}"
                if self.success.size.width > 28
                else "Success, P_s"
            )
        for run in drawn:
            line = self._line(run, "success_rate")
            lines.append(replace(line, y=rolling_mean(line.y, ROLLING_ITERATIONS)))
        self.success.empty_text = "This run has none" if lead else "How often it improves"
        self.success.plot(title, lines, self.axis, end, self.axis == "seconds")


def _fair_axis(runs: Sequence[ShownRun]) -> str:
    """Iterations, which the paper counts, as long as they cost each run the same."""
    specs = [run.live.spec for run in runs]
    costs = {(run.live.spec.algorithm, _evaluations_each(run)) for run in runs}
    if len({name for name, _ in costs}) < 2 and len({cost for _, cost in costs} - {None}) < 2:
        return "iteration"
    is_timed = not any(run.live.snapshot.is_interpreted for run in runs)
    return fair_axis(spec.algorithm for spec in specs) if is_timed else "evaluations"


def _evaluations_each(run: ShownRun) -> float | None:
    """In one iteration; None where that varies, or is not known yet."""
    trace, method = run.live.snapshot.trace, ALGORITHMS.get(run.live.spec.algorithm)
    if len(trace) < 2 or method is None or method.counts_moves:
        return None
    return float(np.diff(trace["evaluations"][:2])[0] / np.diff(trace["iteration"][:2])[0])


def _reading(run: ShownRun, column: str) -> float:
    """At the cursor, or else the latest."""
    rewind = run.rewind
    return float(
        rewind.trace[column][rewind.row] if rewind else run.live.snapshot.trace[column][-1]
    )


def _signal_of(run: ShownRun) -> str:
    method = ALGORITHMS.get(run.live.spec.algorithm)
    return method.signal if method else ""


def rolling_mean(values: Floats, length: int) -> Floats:
    known = np.isfinite(values)
    sums, counts = np.cumsum(np.where(known, values, 0.0)), np.cumsum(known)
    sums[length:], counts[length:] = (
        sums[length:] - sums[:-length],
        counts[length:] - counts[:-length],
    )
    return np.where(counts > 0, np.maximum(sums, 0) / np.maximum(counts, 1), np.nan)
