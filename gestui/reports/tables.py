"""An experiment's table for papers: Markdown and LaTeX."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from gestui.experiments.comparison import Comparison, Summary
from gestui.experiments.fairness import core_shares
from gestui.runs.text import counted, decimals_for, durations, number, numbers, printable

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
_LATEX |= {"*": "{*}", "±": r"$\pm$", "α": r"$\alpha$", "β": r"$\beta$", "λ": r"$\lambda$"}
_LATEX |= {"μ": r"$\mu$"} | {character: "\\" + character for character in "&%$#_{}"}
Cell = tuple[str, bool]  # the text, and whether it is the best of its row
Grid = Sequence[Sequence[Summary | None]]


@dataclass(frozen=True)
class Measure:
    key: Callable[[Summary], float]
    """Lower is better."""
    texts: Callable[[Sequence[Summary]], list[str]]
    """For many at once, so that they get the same decimals and line up."""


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


def _mean_gap(summaries: Sequence[Summary]) -> str:
    gaps = [summary.gap_percent for summary in summaries if summary.gap_percent is not None]
    return f"{fmean(gaps):.2f}%" if len(gaps) == len(summaries) else "none"


def _hits(hits: int, runs: int) -> str:
    """Where no optimum is known, zero hits would be no finding."""
    return f"{hits}/{runs}" if runs else "unknown"


def _cpu_times(summaries: Sequence[Summary]) -> list[str]:
    texts = durations([summary.cpu_seconds or 0.0 for summary in summaries])
    return ["unknown" if s.cpu_seconds is None else text for s, text in zip(summaries, texts)]


MEASURES = {
    "mean ± deviation": Measure(lambda s: s.mean, _means),
    "best": Measure(lambda s: s.best, lambda some: numbers([s.best for s in some])),
    "gap to the bound": Measure(
        lambda s: s.mean if s.gap_percent is None else s.gap_percent,
        lambda some: [_mean_gap([s]) for s in some],
    ),
    "optima hit": Measure(
        lambda s: -s.optima / s.runs,
        lambda some: [_hits(s.optima, s.runs if s.optimum_known else 0) for s in some],
    ),
    "time": Measure(lambda s: s.seconds, lambda some: durations([s.seconds for s in some])),
    "CPU time": Measure(lambda s: s.cpu_seconds or s.seconds, _cpu_times),
}


def grid_texts(grid: Grid, measure: str) -> list[list[str | None]]:
    texts = iter(MEASURES[measure].texts([summary for row in grid for summary in row if summary]))
    return [[next(texts) if summary else None for summary in row] for row in grid]


def totals(grid: Grid) -> list[dict[str, str]]:
    """Each algorithm over all instances. Hits count only where the optimum is known."""
    columns = [[summary for summary in column if summary] for column in zip(*grid)]
    times = iter(durations([fmean(s.seconds for s in column) for column in columns if column]))
    cpu_times = iter(_mean_cpu_times([column for column in columns if column]))
    return [
        {
            "gap to the bound": _mean_gap(column),
            "optima hit": _hits(
                sum(s.optima for s in column), sum(s.runs for s in column if s.optimum_known)
            ),
            "time": next(times),
            "CPU time": next(cpu_times),
        }
        if column
        else dict.fromkeys(("gap to the bound", "optima hit", "time", "CPU time"), "-")
        for column in columns
    ]


def _mean_cpu_times(columns: Sequence[Sequence[Summary]]) -> list[str]:
    known = [[s.cpu_seconds for s in column if s.cpu_seconds is not None] for column in columns]
    texts = durations([fmean(seconds or [0]) for seconds in known])
    return [text if seconds else "unknown" for seconds, text in zip(known, texts)]


def cells(comparison: Comparison) -> tuple[list[str], list[list[Cell]], list[list[Cell]]]:
    """The head, a row an instance with mean ± deviation, and the rows of totals."""
    grid = comparison.grid()
    body = []
    texts = grid_texts(grid, "mean ± deviation")
    known = iter(numbers([bound for bound in comparison.bounds if math.isfinite(bound)]))
    bounds = [next(known) if math.isfinite(bound) else "-" for bound in comparison.bounds]
    for instance, bound, row, row_texts in zip(
        comparison.experiment.instances, bounds, grid, texts
    ):
        means = {summary.mean for summary in row if summary}
        best = min(means) if len(means) > 1 else None
        values = [(text or "-", bool(s and s.mean == best)) for s, text in zip(row, row_texts)]
        body.append([(instance.name, False), (bound if means else "-", False), *values])
    sums = totals(grid)
    names = {"gap to the bound": "mean gap", "optima hit": "optima hit", "time": "mean time"}
    if core_shares(comparison.finished_rows()):
        names["CPU time"] = "mean CPU time"
    foot = [[name, "", *(total[key] for total in sums)] for key, name in names.items()]
    return (
        ["instance", "bound", *comparison.titles],
        body,
        [[(t, False) for t in row] for row in foot],
    )


def caption(comparison: Comparison) -> str:
    experiment = comparison.experiment
    limits = [
        f"{name.replace('_', ' ')} {number(limit)}"
        for name, limit in experiment.budget
        if limit is not None
    ]
    budget = ", ".join(limits) or "each algorithm's own"
    done = ""
    if comparison.finished < len(experiment):
        done = f" Only {comparison.finished} of {len(experiment)} runs are finished."
    seeds = counted(len(experiment.seeds), "seed")
    notes = done + _proofs(comparison) + core_note(comparison)
    return f"Objective, mean ± deviation over {seeds}. Budget: {budget}.{notes}"


def core_note(comparison: Comparison) -> str:
    if not (shares := core_shares(comparison.finished_rows())):
        return ""
    return f" Runs did not have a core to themselves ({shares} of one), so go by CPU time."


def _proofs(comparison: Comparison) -> str:
    count = len(comparison.bounds)
    proven = sum(comparison.optimum(instance) is not None for instance in range(count))
    if proven == count:
        return ""
    if any(map(comparison.is_claimed, range(count))):
        return " The bounds are your own claims."
    if all(comparison.bound(instance) is None for instance in range(count)):
        return " There is no bound, and so no gap."
    if not proven:
        return " No optimum is known, so the gaps may overstate."
    return f" The optimum is known for {proven} of {count} instances; hits count only those."


def markdown(comparison: Comparison) -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", _entities(printable(text)))

    head, body, foot = cells(comparison)
    rows = [list(map(escape, head)), [":--", *["--:"] * (len(head) - 1)]]
    rows += [
        [f"**{escape(t.strip())}**" if best else escape(t) for t, best in row]
        for row in body + foot
    ]
    verdict = [f"- {escape(sentence)}" for sentence in comparison.judgement().sentences]
    lines = [*(f"| {' | '.join(row)} |" for row in rows), "", escape(caption(comparison)), ""]
    return "\n".join([*lines, *verdict, ""])


def _entities(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex(comparison: Comparison) -> str:
    def escape(text: str) -> str:
        return "".join(_LATEX.get(character, character) for character in printable(text))

    def line(row: list[Cell]) -> str:
        return (
            " & ".join(rf"\textbf{{{escape(t)}}}" if best else escape(t) for t, best in row)
            + r" \\"
        )

    head, body, foot = cells(comparison)
    lines = [r"\begin{table}", r"\centering", rf"\caption{{{escape(caption(comparison))}}}"]
    lines += [rf"\begin{{tabular}}{{l{'r' * (len(head) - 1)}}}", r"\hline"]
    for part in ([[(title, False) for title in head]], body, foot):
        lines += [*map(line, part), r"\hline"]
    lines += [r"\end{tabular}", r"\end{table}"]
    return "\n".join([*lines, *(f"% {escape(s)}" for s in comparison.judgement().sentences), ""])
