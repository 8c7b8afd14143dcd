"""The lab's three charts, with all runs overlaid."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from textual.app import ComposeResult
from textual.containers import Container

from gestui.runs.experiments.curves import AXES
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.kernels.arrays import Array
from gestui.tui.bench import Shown
from gestui.tui.look import look_of
from gestui.tui.raster import Line
from gestui.tui.widgets.chart import Chart

ROLLING_ITERATIONS = 120
_SIGNALS = {"alpha": "α", "diversity": "Diversity", "velocity": "Velocity"}


class LiveCharts(Container):
    def __init__(self) -> None:
        super().__init__()
        self.axis, self.shows_objective = "iteration", False
        self._horizon = np.inf
        self.fitness = Chart(
            "Fitness guides the search. Press v for the objective with its lower bound, "
            "z for another axis, m to maximise.",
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
        self.axis = AXES[(AXES.index(self.axis) + 1) % len(AXES)]

    def show(self, runs: Sequence[Shown], focused: Shown | None) -> None:
        # The focused run is drawn last, so it lies on top.
        drawn = sorted((r for r in runs if len(r.live.snapshot.trace)), key=lambda r: r is focused)
        end = max((float(r.live.snapshot.trace[self.axis][-1]) for r in drawn), default=0.0)
        lead = drawn[-1] if drawn else None
        self._horizon = np.inf
        if lead and lead.live.snapshot.trial:  # single steps would vanish beside a whole run
            end = self._horizon = float(lead.live.snapshot.trace[self.axis][-1])
        self._show_fitness(drawn, lead, end)
        self._show_signal(drawn, lead, end)
        self._show_success(drawn, lead, end)

    def _line(self, run: Shown, column: str) -> Line:
        look, trace = look_of(self), run.live.snapshot.trace
        shown = slice(max(1, int(np.searchsorted(trace[self.axis], self._horizon, side="right"))))
        x, y = trace[self.axis][shown], trace[column][shown]
        return Line(x, y, look.colour(run.colour), look.marker(run.colour))

    def _guide(self, x: Array, y: Array) -> Line:
        return Line(x, y, look_of(self).muted, "-", dotted=True)

    def _show_fitness(self, drawn: list[Shown], lead: Shown | None, end: float) -> None:
        lines = [
            self._line(run, "objective" if self.shows_objective else "fitness") for run in drawn
        ]
        title = "Objective" if self.shows_objective else "Fitness"
        if lead and self.shows_objective:
            bound, instance = self._line(lead, "lower_bound"), lead.live.spec.instance
            lines.insert(0, self._guide(np.append(bound.x, end), np.append(bound.y, bound.y[-1])))
            title = f"{instance.objective_word.capitalize()} · bound {bound.y[-1]:.10g}"
        elif lead:
            title += f" {lines[-1].y[-1]:.6g}"
        self.fitness.empty_text = "Press r to run"
        self.fitness.plot(title, lines, self.axis, end)

    def _show_signal(self, drawn: list[Shown], lead: Shown | None, end: float) -> None:
        signal = _signal_of(lead) if lead else "alpha"
        lines = [self._line(run, "signal") for run in drawn if _signal_of(run) == signal]
        latest = lines[-1].y[-1] if lines else np.nan
        title = _SIGNALS.get(signal, signal.capitalize() or "Signal")
        self.signal.empty_text = "This run has none" if lead else "Mutation strength"
        self.signal.plot(
            title + f" {latest:.3g}" * bool(np.isfinite(latest)), lines, self.axis, end
        )

    def _show_success(self, drawn: list[Shown], lead: Shown | None, end: float) -> None:
        lines, title = [], "Success rate"
        if lead and "window" in (params := lead.live.spec.params):
            threshold = params["success_threshold"]
            threshold = 1 / params["window"] if threshold is None else threshold
            windows = self._line(lead, "success_rate")
            lines += [self._guide(np.array([0, end]), np.full(2, threshold))]
            lines += [replace(windows, colour=look_of(self).muted, marker=".", dotted=True)]
            title = (
                f"Success rate · P_s {threshold:.2f}"
                if self.success.size.width > 28
                else "Success, P_s"
            )
        for run in drawn:
            line = self._line(run, "success_rate")
            lines.append(replace(line, y=rolling_mean(line.y, ROLLING_ITERATIONS)))
        self.success.empty_text = "This run has none" if lead else "How often it improves"
        self.success.plot(title, lines, self.axis, end)


def _signal_of(run: Shown) -> str:
    method = ALGORITHMS.get(run.live.spec.algorithm)
    return method.signal if method else ""


def rolling_mean(values: Array, length: int) -> Array:
    known = np.isfinite(values)
    sums, counts = np.cumsum(np.where(known, values, 0.0)), np.cumsum(known)
    sums[length:], counts[length:] = (
        sums[length:] - sums[:-length],
        counts[length:] - counts[:-length],
    )
    return np.where(counts > 0, np.maximum(sums, 0) / np.maximum(counts, 1), np.nan)
