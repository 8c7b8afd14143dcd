"""An experiment's table for papers: Markdown and LaTeX."""

import re
from collections.abc import Callable
from statistics import fmean
from typing import TYPE_CHECKING

from gestui.runs.text import duration, number, printable

if TYPE_CHECKING:
    from gestui.runs.experiments.comparison import Comparison, Summary

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
_LATEX |= {"*": "{*}", "±": r"$\pm$", "α": r"$\alpha$", "β": r"$\beta$", "λ": r"$\lambda$"}
_LATEX |= {"μ": r"$\mu$"} | {character: "\\" + character for character in "&%$#_{}"}
Cell = tuple[str, bool]  # the text, and whether it is the best of its row


def mean_text(summary: "Summary") -> str:
    digits = 2 if summary.mean >= 10 else 4
    spread = "" if summary.deviation is None else f" ± {number(summary.deviation, digits)}"
    return number(summary.mean, digits) + spread


MEASURES: dict[str, tuple[Callable[["Summary"], float], Callable[["Summary"], str]]] = {
    "mean ± deviation": (lambda s: s.mean, mean_text),
    "best": (lambda s: s.best, lambda s: number(s.best)),
    "gap to the bound": (lambda s: s.gap_percent, lambda s: f"{s.gap_percent:.2f}%"),
    "optima hit": (lambda s: -s.optima / s.runs, lambda s: f"{s.optima}/{s.runs}"),
    "time": (lambda s: s.seconds, lambda s: duration(s.seconds)),
}
"""For each measure, a key by which lower is better, and its text."""


def totals(column: list["Summary"]) -> dict[str, str]:
    """One algorithm over all instances."""
    if not column:
        return dict.fromkeys(("gap to the bound", "optima hit", "time"), "-")
    return {
        "gap to the bound": f"{fmean(s.gap_percent for s in column):.2f}%",
        "optima hit": f"{sum(s.optima for s in column)}/{sum(s.runs for s in column)}",
        "time": duration(fmean(s.seconds for s in column)),
    }


def cells(comparison: "Comparison") -> tuple[list[str], list[list[Cell]], list[list[Cell]]]:
    """The head, a row an instance with mean ± deviation, and the rows of totals."""
    grid, body = comparison.grid(), []
    for instance, bound, row in zip(comparison.experiment.instances, comparison.bounds, grid):
        means = {summary.mean for summary in row if summary}
        best = min(means) if len(means) > 1 else None
        values = [(mean_text(s), s.mean == best) if s else ("-", False) for s in row]
        body.append([(instance.name, False), (number(bound) if means else "-", False), *values])
    sums = [totals([summary for summary in column if summary]) for column in zip(*grid)]
    names = {"gap to the bound": "mean gap", "optima hit": "optima hit", "time": "mean time"}
    foot = [[name, "", *(total[key] for total in sums)] for key, name in names.items()]
    return (
        ["instance", "bound", *comparison.titles],
        body,
        [[(t, False) for t in row] for row in foot],
    )


def caption(comparison: "Comparison") -> str:
    experiment = comparison.experiment
    limits = [
        f"{name.replace('_', ' ')} {number(limit)}"
        for name, limit in experiment.budget
        if limit is not None
    ]
    budget = ", ".join(limits) or "each algorithm's own"
    partial = comparison.finished < len(experiment)
    done = f" Only {comparison.finished} of {len(experiment)} runs are finished." * partial
    return (
        f"Objective, mean ± deviation over {len(experiment.seeds)} seed(s). Budget: {budget}.{done}"
    )


def markdown(comparison: "Comparison") -> str:
    def escape(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|~$])", r"\\\1", _entities(printable(text)))

    head, body, foot = cells(comparison)
    rows = [list(map(escape, head)), [":--", *["--:"] * (len(head) - 1)]]
    rows += [[f"**{escape(t)}**" if best else escape(t) for t, best in row] for row in body + foot]
    verdict = [f"- {escape(sentence)}" for sentence in comparison.judgement().sentences]
    lines = [*(f"| {' | '.join(row)} |" for row in rows), "", escape(caption(comparison)), ""]
    return "\n".join([*lines, *verdict, ""])


def _entities(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def latex(comparison: "Comparison") -> str:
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
