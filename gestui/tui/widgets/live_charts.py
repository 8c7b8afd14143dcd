"""The lab's three charts, with all runs overlaid."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Vertical

from gestui.experiments.curves import AXES
from gestui.experiments.fairness import fair_axis
from gestui.runs.trace import ROLLING_ITERATIONS, rolling_mean
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.problems import problem_class
from gestui.tui.appearance import appearance_of
from gestui.tui.lab_runs import ShownRun
from gestui.tui.raster import Line
from gestui.tui.widgets.chart import Chart

NARROW = 28  # cells; such a chart gets a shorter title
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
        self.axis = "iteration"
        self.shows_objective = False
        self._chosen_axis: str | None = None
        self._redraw_fitness = partial(self._show_fitness, [], None, 0, 0)
        self.fitness = Chart(
            "Fitness guides the search. The scale magnifies what is near the best value. "
            "Press v for the objective, z for another axis, left and right to rewind.",
            "fitness",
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
            starts_at_zero=True,
        )
        self._signals = Vertical(self.signal, self.success, id="signals")

    def compose(self) -> ComposeResult:
        yield from (self.fitness, self._signals)

    def switch_view(self) -> None:
        self.shows_objective = not self.shows_objective
        self._redraw_fitness()

    def next_axis(self) -> None:
        self._chosen_axis = AXES[(AXES.index(self.axis) + 1) % len(AXES)]

    def show(self, runs: Sequence[ShownRun], focused: ShownRun | None, bound: int) -> None:
        """`bound` is the best known for the focused run's instance."""
        drawn = sorted((r for r in runs if len(r.live.snapshot.trace)), key=lambda r: r is focused)
        self.axis = self._chosen_axis or _fair_axis(runs)
        if self.axis == "seconds" and not all(r.live.snapshot.is_interpreted for r in drawn):
            drawn = [run for run in drawn if not run.live.snapshot.is_interpreted]
        lead = drawn[-1] if drawn else None
        end = max((self._end_of(run) for run in drawn), default=0.0)
        cursor = _reading(lead, self.axis) if lead and lead.rewind else None
        for chart in (self.fitness, self.signal, self.success):
            chart.cursor = cursor
        own_bound = bound if lead is focused else 0
        self._redraw_fitness = partial(self._show_fitness, drawn, lead, end, own_bound)
        self._redraw_fitness()
        self._show_signal(drawn, lead, end)
        self._show_success(drawn, lead, end)
        if lead:  # a chart with nothing to show gives its room to the others
            has_begun = len(lead.live.snapshot.trace) > 1
            self.signal.display = bool(self.signal.lines) or (
                bool(_signal_of(lead)) and not has_begun
            )
            self.success.display = bool(self.success.lines) or (
                self.signal.display and not has_begun
            )
            self._signals.display = self.signal.display or self.success.display

    def _end_of(self, run: ShownRun) -> float:
        """While a run goes on, the axis spans its whole budget, and so stands still."""
        budget = run.live.spec.budget
        limits = {"iteration": budget.iterations, "evaluations": budget.evaluations}
        if budget.iterations and not budget.evaluations:
            limits["evaluations"] = round(budget.iterations * (_evaluations_each(run) or 0))
        reached = float(run.live.snapshot.trace[self.axis][-1])
        return max(limits.get(self.axis) or 0, reached) if run.live.is_active else reached

    def _line(self, run: ShownRun, column: str) -> Line:
        appearance = appearance_of(self)
        trace = run.live.snapshot.trace
        colour = appearance.colour(run.colour)
        return Line(trace[self.axis], trace[column], colour, appearance.marker(run.colour))

    def _guide(self, level: float, end: float) -> Line:
        muted = appearance_of(self).muted
        return Line(np.array([0, end]), np.full(2, level), muted, "-", dotted=True)

    def _show_fitness(
        self, drawn: list[ShownRun], lead: ShownRun | None, end: float, bound: int
    ) -> None:
        column = "objective" if self.shows_objective else "fitness"
        lines = [self._line(run, column) for run in drawn]
        title = column.capitalize()
        is_rising = False
        if lead:
            instance = lead.live.spec.instance
            if self.shows_objective:
                title = instance.objective_word.capitalize()
            else:
                is_rising = problem_class(instance.problem).maximises_fitness
            if np.isfinite(latest := _reading(lead, column)):
                title += f" {latest:.6g}"
            # A fitness that rises is no measure of the objective, so the bound has no place there.
            if bound and not is_rising:
                level = instance.objective_scale.value(bound)
                lines.insert(0, self._guide(level, end))
                if self.fitness.size.width > NARROW:
                    title += f" · bound {level:.10g}"
        self.fitness.empty_text = "Press r to run"
        self.fitness.plot(title, lines, self.axis, end, "rises" if is_rising else "falls")

    def _show_signal(self, drawn: list[ShownRun], lead: ShownRun | None, end: float) -> None:
        signal = _signal_of(lead) if lead else "alpha"
        lines = [self._line(run, "signal") for run in drawn if _signal_of(run) == signal]
        title = _SIGNALS.get(signal, signal.capitalize() or "Signal")
        if lead and np.isfinite(latest := _reading(lead, "signal")):
            title += f" {latest:.3g}"
        self.signal.empty_text = "Its signal" if lead else "Mutation strength"
        self.signal.plot(title, lines, self.axis, end)

    def _show_success(self, drawn: list[ShownRun], lead: ShownRun | None, end: float) -> None:
        lines = []
        guide = ""
        if lead and (ges := lead.live.spec.ges) and "adapt" not in ges.own_pieces:
            threshold = ges.threshold
            windows = self._line(lead, "success_rate")
            lines.append(self._guide(threshold, end))
            muted = appearance_of(self).muted
            lines.append(replace(windows, colour=muted, marker=".", dotted=True))
            guide = f" · P_s {threshold:.2g}"
        for run in drawn:
            line = self._line(run, "success_rate")
            lines.append(replace(line, y=rolling_mean(line.y, ROLLING_ITERATIONS)))
        rate = _success_rate(lead) if lead else math.nan
        figure = "" if math.isnan(rate) else f" {rate:.0%}"
        is_wide = self.success.size.width > NARROW + len(figure)
        title = f"Success rate{figure}{guide}" if is_wide else f"Success{figure}"
        self.success.empty_text = "How often it improves"
        self.success.plot(title, lines, self.axis, end)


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
    trace = run.live.snapshot.trace
    method = ALGORITHMS.get(run.live.spec.algorithm)
    if len(trace) < 2 or method is None or method.counts_moves:
        return None
    return float(np.diff(trace["evaluations"][:2])[0] / np.diff(trace["iteration"][:2])[0])


def _reading(run: ShownRun, column: str) -> float:
    """At the cursor, or else the latest."""
    if run.rewind and run.rewind.is_behind:
        return float(run.rewind.trace[column][run.rewind.row])
    return float(run.snapshot.trace[column][-1])


def _success_rate(run: ShownRun) -> float:
    """The rolling mean, where the run stands."""
    rates = run.snapshot.trace["success_rate"][-ROLLING_ITERATIONS:]
    return float(rolling_mean(rates, ROLLING_ITERATIONS)[-1])


def _signal_of(run: ShownRun) -> str:
    method = ALGORITHMS.get(run.live.spec.algorithm)
    return method.signal if method else ""
