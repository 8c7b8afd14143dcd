"""What a table of an experiment can show, and how its figures are written."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gestui.experiments.summaries import Summary
from gestui.runs.text import decimals_for, durations, numbers

Texts = Callable[[Sequence[Summary]], list[str]]
Grid = Sequence[Sequence[Summary | None]]


@dataclass(frozen=True)
class Measure:
    title: str
    key: Callable[[Summary], float | None]
    """Lower is better."""
    texts: Texts
    """For many at once, so that they get the same decimals and line up."""
    total: str = ""
    """What the figure over all instances is called, if it means something."""

    def rank(self, summary: Summary | None) -> float:
        value = self.key(summary) if summary else None
        return math.inf if value is None else value

    def texts_of(self, row: Sequence[Summary | None]) -> list[str | None]:
        texts = iter(self.texts([summary for summary in row if summary]))
        return [next(texts) if summary else None for summary in row]

    def grid_texts(self, grid: Grid) -> list[list[str | None]]:
        """A cell that lacks some instances of its class says how many it has."""
        texts = iter(self.texts([summary for row in grid for summary in row if summary]))
        rows = []
        for row in grid:
            whole = _instances_in(row)
            rows.append([_with_count(next(texts), s, whole) if s else None for s in row])
        return rows

    def are_best(self, row: Sequence[Summary | None]) -> list[bool]:
        """None is, where all are equal."""
        whole = _instances_in(row)
        ranks = [self.rank(s) if s and s.instances == whole else math.inf for s in row]
        known = set(ranks) - {math.inf}
        return [len(known) > 1 and rank == min(known) for rank in ranks]


def _instances_in(row: Sequence[Summary | None]) -> int:
    return max((summary.instances for summary in row if summary), default=0)


def _with_count(text: str, summary: Summary, whole: int) -> str:
    return text if summary.instances == whole else f"{text} [{summary.instances} of {whole}]"


def _means(summaries: Sequence[Summary]) -> list[str]:
    most = 2 if max((abs(s.mean) for s in summaries), default=0) >= 10 else 4
    spreads = [s.deviation for s in summaries if s.deviation is not None]
    decimals = decimals_for([*(s.mean for s in summaries), *spreads], most)
    width = len(f"{max(spreads, default=0):.{decimals}f}")
    texts = []
    for summary in summaries:
        text = f"{summary.mean:.{decimals}f}"
        if summary.deviation is not None:
            text += f" ± {summary.deviation:{width}.{decimals}f}"
        elif spreads:
            text += " " * (width + 3)
        texts.append(text)
    return texts


def _means_and_gaps(summaries: Sequence[Summary]) -> list[str]:
    gaps = ("" if s.gap_percent is None else f" ({s.gap_percent:.2f}%)" for s in summaries)
    return [mean + gap for mean, gap in zip(_means(summaries), gaps)]


def _per_cents(figure: str, lacking: str) -> Texts:
    def texts(summaries: Sequence[Summary]) -> list[str]:
        values = (getattr(summary, figure) for summary in summaries)
        return [lacking if value is None else f"{value:.2f}%" for value in values]

    return texts


def _hits(summaries: Sequence[Summary]) -> list[str]:
    """Where no optimum is known, zero hits would be no finding."""
    counts = ((s.optima, s.runs_with_known_optimum) for s in summaries)
    return [f"{hits}/{runs}" if runs else "unknown" for hits, runs in counts]


def _times(figure: str) -> Texts:
    def texts(summaries: Sequence[Summary]) -> list[str]:
        values = [getattr(summary, figure) for summary in summaries]
        written = durations([value or 0.0 for value in values])
        return ["unknown" if value is None else text for value, text in zip(values, written)]

    return texts


def _counts(summaries: Sequence[Summary]) -> list[str]:
    return ["unknown" if s.evaluations is None else f"{s.evaluations:,.0f}" for s in summaries]


def _bests(summaries: Sequence[Summary]) -> list[str]:
    is_merged = any(summary.instances > 1 for summary in summaries)
    return numbers([summary.best for summary in summaries], most=2 if is_merged else 6)


MEASURES = {
    "mean": Measure("mean ± deviation", lambda s: s.mean, _means),
    "best": Measure("best", lambda s: s.best, _bests),
    "gap": Measure(
        "gap to the bound",
        lambda s: s.mean if s.gap_percent is None else s.gap_percent,
        _per_cents("gap_percent", "none"),
        total="mean gap",
    ),
    "best-known": Measure(
        "per cent above best known",
        lambda s: s.above_best_known_percent,
        _per_cents("above_best_known_percent", "unknown"),
        total="above best known",
    ),
    "optima": Measure("optima hit", lambda s: -s.optima / s.runs, _hits, total="optima hit"),
    "evaluations": Measure("evaluations", lambda s: s.evaluations, _counts, "mean evaluations"),
    "time": Measure("time", lambda s: s.seconds, _times("seconds"), total="mean time"),
    "cpu-time": Measure(
        "CPU time", lambda s: s.cpu_seconds, _times("cpu_seconds"), "mean CPU time"
    ),
}
_OF_CLASSES = Measure("mean (gap)", lambda s: s.mean, _means_and_gaps)


def measure_for(name: str, by: str) -> Measure:
    """The deviation within a class would be that of its instances, so the gap takes its place."""
    return _OF_CLASSES if (name, by) == ("mean", "class") else MEASURES[name]
