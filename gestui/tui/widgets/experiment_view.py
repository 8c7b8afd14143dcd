"""An experiment's table, plots and verdict. A thread works out one update at a time."""

import textwrap
import time
from dataclasses import dataclass
from functools import partial

import numpy as np
from rich.text import Text
from textual.app import ComposeResult
from textual.color import Color
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import Static

from gestui.experiments.comparison import Comparison
from gestui.experiments.curves import AXES, Curve, Curves
from gestui.experiments.fairness import fair_axis
from gestui.experiments.verdict import Verdict
from gestui.instances.errors import InputError
from gestui.reports import critical_difference
from gestui.reports.tables import settings_note
from gestui.tui.appearance import appearance_of
from gestui.tui.raster import Line
from gestui.tui.widgets.chart import Chart
from gestui.tui.widgets.results_table import Figures, ResultsTable

BORDERS = 2
LEAST_TABLE = 6  # rows
LEAST_CHARTS = 5


class VerdictPanel(VerticalScroll):
    DEFAULT_CLASSES = "panel"
    BORDER_TITLE = "Verdict"
    ALLOW_MAXIMIZE = True
    help_text = "Paired tests over instances, or over one instance's seeds. Press m to read all."


@dataclass(frozen=True)
class Update:
    figures: Figures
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
            "The mean gap to the bound for the table's row. Dots mark the middle half of the runs "
            "of its column.",
            "convergence",
            has_round_labels=True,
        )
        self.reached = Chart(
            "The share of runs that have reached the best value found on their instance.",
            "reached",
            has_round_labels=True,
        )
        self._charts = Horizontal(self.convergence, self.reached)
        self._verdict_panel = VerdictPanel(self.verdict)
        self._chosen_axis: str | None = None
        self._curves: Curves | None = None
        self._shown: object = None
        self._not_before = 0.0

    def compose(self) -> ComposeResult:
        yield from (self.table, self._charts, self._verdict_panel)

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
        only = self.table.instances if self.table.comparison is comparison else None
        view = self.axis, only, comparison.by, self.table.column, self.size
        state = comparison, comparison.version, is_working, view
        if state != self._shown and time.monotonic() >= self._not_before:
            self._shown = state
            self._not_before = float("inf")
            work = partial(self._work_out, comparison, only, is_working)
            self.app.run_worker(work, thread=True, exit_on_error=False)

    def _work_out(self, comparison: Comparison, only: list[int] | None, is_working: bool) -> None:
        began = time.monotonic()
        try:
            if self._curves is None or self._curves.comparison is not comparison:
                self._curves = Curves(comparison)
            verdict = comparison.judgement()
            sentences = list(verdict.sentences)
            if comparison.finished < len(comparison.experiment):
                sentences[0] = f"So far: {sentences[0]}"
            elif not is_working and (offer := comparison.follow_up(verdict)):
                sentences[0] += f" Press n for a new test on {offer.description}."
            sentences += [f"Run {row.id} failed: {row.error}" for row in comparison.failures()[:5]]
            report = comparison.notes.get("tuning", {}).get("sentences", ())
            sentences += [sentence for sentence in report if sentence not in sentences]
            sentences += [*comparison.outside.notices, *filter(None, [settings_note(comparison)])]
            try:
                curves = self._curves.along(self.axis, only)
            except InputError as error:  # runs were deleted meanwhile
                curves = []
                sentences = [*sentences, f"No plots: {error}"]
            self.call_later(self._show, Update(Figures.of(comparison), curves, verdict, sentences))
        finally:  # the runs get most of the time
            rest = min(3.0, 4 * (time.monotonic() - began)) if is_working else 0.0
            self._not_before = time.monotonic() + rest

    def _show(self, update: Update) -> None:
        appearance = appearance_of(self)
        headline, *details = update.sentences
        comparison = update.figures.comparison
        self.table.show(update.figures)
        diagram = critical_difference.as_text(update.verdict, self.verdict.size.width)
        colours = map(list(update.verdict.mean_ranks).index, update.verdict.ranking())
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
        self._make_room(len(textwrap.wrap(headline, max(20, self.verdict.size.width))) + len(ranks))
        self._plot([(comparison.titles.index(curve.title), curve) for curve in update.curves])

    def _make_room(self, lines: int) -> None:
        """For the headline and every rank. On a short screen the charts give way."""
        height = self.size.height
        is_short = self.screen.has_class("-short")
        verdict = max(lines + BORDERS, 6 if is_short else 13)
        verdict = min(verdict, height - LEAST_TABLE)
        charts = min(7 if is_short else 14, height - verdict - LEAST_TABLE)
        self._verdict_panel.styles.height = verdict
        self._charts.styles.height = charts
        self._charts.display = charts >= LEAST_CHARTS

    def _plot(self, curves: list[tuple[int, Curve]]) -> None:
        appearance = appearance_of(self)
        spreads = []
        means = []
        shares = []
        for number, curve in curves:
            colour = appearance.colour(number)
            marker = appearance.marker(number)
            if number == self.table.column:
                faint = Color.parse(colour).blend(self.background_colors[1], 0.45).hex6
                spreads += [Line(curve.x, y, faint, ".", dotted=True) for y in curve.quartiles]
            means.append(Line(curve.x, curve.mean, colour, marker))
            shares.append(Line(curve.x, np.round(100 * curve.reached), colour, marker))
        has_bounds = self._curves is None or self._curves.has_bounds
        title = "Mean gap, %" if has_bounds else "Above the best found, %"
        self.convergence.plot(title, spreads + means, self.axis, trend="falls")
        self.reached.plot("Runs at target, %", shares, self.axis)
