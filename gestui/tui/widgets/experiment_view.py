"""An experiment's table, plots and verdict. A thread works out one update at a time."""

import time
from dataclasses import dataclass
from functools import partial

import numpy as np
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Static

from gestui.experiments.comparison import Comparison, Summary
from gestui.experiments.curves import AXES, Curve, Curves
from gestui.experiments.fairness import fair_axis
from gestui.experiments.follow_up import follow_up
from gestui.experiments.verdict import Verdict
from gestui.instances.errors import InputError
from gestui.reports import critical_difference
from gestui.tui.appearance import appearance_of
from gestui.tui.raster import Line
from gestui.tui.widgets.chart import Chart
from gestui.tui.widgets.results_table import ResultsTable


class VerdictPanel(VerticalScroll):
    DEFAULT_CLASSES = "panel"
    BORDER_TITLE = "Verdict"
    ALLOW_MAXIMIZE = True
    help_text = "Paired tests over instances, or over one instance's seeds. Press m to read all."


@dataclass(frozen=True)
class Update:
    comparison: Comparison
    grid: list[list[Summary | None]]
    curves: list[Curve]
    verdict: Verdict
    sentences: list[str]


class ExperimentView(Vertical):
    def __init__(self) -> None:
        super().__init__()
        self.table = ResultsTable()
        self.verdict = Static("Which algorithm is better, once runs have ended.")
        self.axis = AXES[0]
        self.convergence = Chart(
            "The mean gap to the bound for the table's row, with the quartiles dotted.",
            "convergence",
        )
        self.reached = Chart(
            "The share of runs that have reached the best value found on their instance.", "reached"
        )
        self._chosen_axis: str | None = None
        self._curves: Curves | None = None
        self._shown: object = None
        self._not_before = 0.0

    def compose(self) -> ComposeResult:
        yield from (
            self.table,
            Horizontal(self.convergence, self.reached),
            VerdictPanel(self.verdict),
        )

    def on_mount(self) -> None:
        self.convergence.empty_text = self.reached.empty_text = "Appears as runs end"
        self._plot([])

    def outdate(self) -> None:
        self._shown = None

    def next_axis(self) -> None:
        self.axis = self._chosen_axis = AXES[(AXES.index(self.axis) + 1) % len(AXES)]

    def follow(self, comparison: Comparison, is_working: bool) -> None:
        self.axis = self._chosen_axis or fair_axis(
            s.algorithm for s in comparison.experiment.setups
        )
        only = self.table.instance if self.table.comparison is comparison else None
        state = comparison, comparison.version, self.axis, only, is_working
        if state != self._shown and time.monotonic() >= self._not_before:
            self._shown = state
            self._not_before = float("inf")
            work = partial(self._work_out, comparison, only, is_working)
            self.app.run_worker(work, thread=True, exit_on_error=False)

    def _work_out(self, comparison: Comparison, only: int | None, is_working: bool) -> None:
        began = time.monotonic()
        try:
            if self._curves is None or self._curves.comparison is not comparison:
                self._curves = Curves(comparison)
            verdict = comparison.judgement()
            sentences = list(verdict.sentences)
            if comparison.finished < len(comparison.experiment):
                sentences[0] = f"So far: {sentences[0]}"
            elif not is_working and (offer := follow_up(comparison.experiment, verdict)):
                sentences[0] += f" Press n for a new test on {offer.description}."
            sentences += [f"Run {row.id} failed: {row.error}" for row in comparison.failures()[:5]]
            try:
                curves = self._curves.along(self.axis, only)
            except InputError as error:  # runs were deleted meanwhile
                curves = []
                sentences = [*sentences, f"No plots: {error}"]
            self.call_later(
                self._show,
                Update(
                    comparison=comparison,
                    grid=comparison.grid(),
                    curves=curves,
                    verdict=verdict,
                    sentences=sentences,
                ),
            )
        finally:  # the runs get most of the time
            rest = min(3.0, 4 * (time.monotonic() - began)) if is_working else 0.0
            self._not_before = time.monotonic() + rest

    def _show(self, update: Update) -> None:
        appearance = appearance_of(self)
        headline, *details = update.sentences
        self.table.show(update.comparison, update.grid)
        diagram = critical_difference.as_text(update.verdict, self.verdict.size.width)
        colours = (update.comparison.titles.index(title) for title in update.verdict.ranking())
        ranks = [
            appearance.text(line, appearance.colour(colour))
            for line, colour in zip(diagram, colours)
        ]
        legend = [
            appearance.text(f"Critical difference: {critical_difference.LEGEND}.", appearance.muted)
        ]
        lines = [appearance.text(headline, "bold"), *map(appearance.text, details)]
        self.verdict.update(
            Text("\n").join([lines[0], *ranks, *lines[1:], *(legend if ranks else [])])
        )
        self._plot(
            [(update.comparison.titles.index(curve.title), curve) for curve in update.curves]
        )

    def _plot(self, curves: list[tuple[int, Curve]]) -> None:
        appearance = appearance_of(self)
        spreads = []
        means = []
        shares = []
        for number, curve in curves:
            colour = appearance.colour(number)
            marker = appearance.marker(number)
            spreads += [Line(curve.x, y, colour, ".", dotted=True) for y in curve.quartiles]
            means.append(Line(curve.x, curve.mean, colour, marker))
            shares.append(Line(curve.x, np.round(100 * curve.reached), colour, marker))
        has_bounds = self._curves is None or self._curves.has_bounds
        title = "Mean gap, %" if has_bounds else "Above the best found, %"
        self.convergence.plot(title, spreads + means, self.axis, trend="falls")
        self.reached.plot("Runs at target, %", shares, self.axis)
