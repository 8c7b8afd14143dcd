"""One self-contained HTML page: verdict, tables, plots, layouts, settings and versions."""

import base64
import io
import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from itertools import islice, starmap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gestui.experiments.comparison import Comparison
from gestui.experiments.curves import Curve, Curves
from gestui.experiments.fairness import fair_axis
from gestui.experiments.verdict import Verdict
from gestui.reports import critical_difference, solutions, tables
from gestui.runs.spec import value_text
from gestui.runs.text import printable
from gestui.solvers.algorithms import ALGORITHMS

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#8a5cd6")
DASHES = ("-", "--", ":", "-.")
SMALLEST_GAP = 0.01  # per cent; below this, the plot's scale is linear
MOST_LAYOUTS = 60
MOST_LAYOUT_LINES = 200


def report(comparison: Comparison) -> str:
    title = _text(comparison.experiment.name or f"Experiment {comparison.number}")
    head, body, foot = tables.cells(comparison)
    verdict = comparison.judgement()
    headline, *details = verdict.sentences
    sections = [
        f"<h1>{title}</h1><p class=headline>{_text(headline)}</p>",
        f"<ul>{''.join(f'<li>{_text(sentence)}</li>' for sentence in details)}</ul>",
        _ranks(verdict),
        f"<h2>Results</h2><p>{_text(tables.caption(comparison))}</p>{_table(head, body, foot)}",
        _all_measures(comparison),
        _failures(comparison),
        f"<h2>Progress</h2>{_plots(comparison)}",
        f"<h2>Best solutions</h2>{_layouts(comparison)}",
        f"<h2>Settings</h2>{_settings(comparison)}",
    ]
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    meta = '<meta charset=utf-8><meta name=viewport content="width=device-width, initial-scale=1">'
    page = f"<head>{meta}<title>{title}</title><style>{style}</style></head>"
    return (
        f"<!doctype html>\n<html lang=en>{page}<body>\n"
        + "\n".join(sections)
        + "\n</body></html>\n"
    )


def _text(text: object) -> str:
    return escape(printable(str(text)))


def _ranks(verdict: Verdict) -> str:
    if len(verdict.mean_ranks) < 2:
        return ""
    note = f"By {critical_difference.LEGEND}."
    return f"<h2>Critical-difference diagram</h2>{critical_difference.as_svg(verdict)}<p>{note}</p>"


def _cell(text: str) -> str:
    """A figure space is as wide as a digit, so padded numbers line up in any font."""
    return re.sub(r"(?<=± ) +", lambda gap: "\u2007" * len(gap[0]), _text(text))


def _table(
    head: Sequence[str],
    body: Iterable[Sequence[tables.Cell]],
    foot: Iterable[Sequence[tables.Cell]] = (),
) -> str:
    def cell(text: str, is_best: bool) -> str:
        opening = "<td class=best>" if is_best else "<td>"
        return f"{opening}{_cell(text)}</td>"

    def rows(some: Iterable[Sequence[tables.Cell]]) -> str:
        return "".join(f"<tr>{''.join(starmap(cell, row))}</tr>" for row in some)

    titles = "".join(f"<th>{_text(title)}</th>" for title in head)
    parts = (
        f"<thead><tr>{titles}</tr></thead><tbody>{rows(body)}</tbody><tfoot>{rows(foot)}</tfoot>"
    )
    return f"<div class=wide><table>{parts}</table></div>"


def _plain_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return _table(head, ([(str(value), False) for value in row] for row in rows))


def _all_measures(comparison: Comparison) -> str:
    summaries = [summary for row in comparison.grid() for summary in row if summary]
    columns = [measure.texts(summaries) for measure in tables.MEASURES.values()]
    rows = ([s.instance, s.algorithm, *texts] for s, *texts in zip(summaries, *columns))
    table = _plain_table(["instance", "algorithm", *tables.MEASURES], rows)
    return f"<details><summary>Every measure</summary>{table}</details>"


def _failures(comparison: Comparison) -> str:
    rows = [[row.instance, row.label, row.seed, row.error] for row in comparison.failures()]
    table = _plain_table(["instance", "algorithm", "seed", "error"], rows)
    return f"<h2>Failed runs</h2>{table}" if rows else ""


def _plots(comparison: Comparison) -> str:
    colour = {title: place % len(COLOURS) for place, title in enumerate(comparison.titles)}
    style = {
        title: (COLOURS[colour[title]], DASHES[place // len(COLOURS) % len(DASHES)])
        for place, title in enumerate(comparison.titles)
    }
    # The legend is HTML, so that labels in any script stay text.
    legend = "".join(
        f'<span><i style="border-top: 3px {"solid" if dash == "-" else "dashed"} {shade}"></i>'
        f"{_text(title)}</span>"
        for title, (shade, dash) in style.items()
    )
    curves = Curves(comparison)
    axes = dict.fromkeys([fair_axis(s.algorithm for s in comparison.experiment.setups), "seconds"])
    images = "".join(_figure(curves.along(axis), axis, style, curves.reference) for axis in axes)
    note = (
        f"Left: the mean gap to {curves.reference} over all runs, on a logarithmic scale, with "
        "the middle half shaded. "
        "Right: the share of runs that have reached the best value found on their instance."
    )
    return f"<p class=legend>{legend}</p>{images}<p>{note}</p>"


def _figure(
    curves: list[Curve], axis: str, style: dict[str, tuple[str, str]], reference: str
) -> str:
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    gap, reached = figure.subplots(1, 2, sharex=True)
    for curve in curves:
        colour, dash = style[curve.title]
        low, high = curve.quartiles
        gap.fill_between(curve.x, low, high, color=colour, alpha=0.15, linewidth=0, step="post")
        gap.step(curve.x, curve.mean, dash, color=colour, where="post")
        reached.step(curve.x, 100 * curve.reached, dash, color=colour, where="post")
    for plot, name in ((gap, f"gap to {reference}, %"), (reached, "runs at the target, %")):
        plot.set(xlabel=axis, ylabel=name, xscale="log" if curves else "linear")
        plot.grid(alpha=0.25)
        plot.spines[["top", "right"]].set_visible(False)
    reached.set_ylim(-3, 103)
    _magnify_small_gaps(gap, curves)
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None})
    data = base64.b64encode(svg.getvalue()).decode()
    return (
        f'<img alt="Gap and runs at the target, by {axis}" src="data:image/svg+xml;base64,{data}">'
    )


def _magnify_small_gaps(plot: Axes, curves: list[Curve]) -> None:
    """A logarithmic scale, on which 0.5% and 0.7% lie apart though the runs start at 30%."""
    gaps = np.array([(curve.mean, *curve.quartiles) for curve in curves])
    positive = gaps[gaps > 0]
    if not len(positive):
        return
    least = max(positive.min(), SMALLEST_GAP)
    powers = range(math.floor(math.log10(least)), math.ceil(math.log10(positive.max())) + 1)
    ticks = [digit * 10.0**power for power in powers for digit in (1, 2, 5)]
    has_zero = (gaps < least).any()
    if has_zero:  # which a logarithm cannot show, so the scale ends in a short linear piece
        plot.set_yscale("symlog", linthresh=least, linscale=0.3)
        ticks = [0.0, *(tick for tick in ticks if tick >= least)]
    else:
        plot.set_yscale("log")
    plot.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    plot.set_yticks([], minor=True)
    plot.set_ylim(-0.2 * least if has_zero else least / 1.2, 1.2 * positive.max())


def _layouts(comparison: Comparison) -> str:
    parts = list[str]()
    setups = range(len(comparison.titles))
    for instance in range(min(len(comparison.bounds), MOST_LAYOUTS)):
        rows = [row for setup in setups for row in comparison.runs_of(instance, setup)]
        if rows:
            result = comparison.store.result(min(rows, key=lambda row: row.objective).id)
            lines = list(islice(solutions.drawing(result, 100, False), MOST_LAYOUT_LINES + 1))
            if len(lines) > MOST_LAYOUT_LINES:
                lines[-1] = f"... export run {result.run} for the rest"
            text = "\n".join(map(_text, [*solutions.headline(result), "", *lines]))
            summary = _text(f"{result.instance.name}: {result.objective} by {result.spec.label}")
            opened = "" if parts else " open"
            parts.append(
                f"<details{opened}><summary>{summary}</summary><pre>{text}</pre></details>"
            )
    if len(comparison.bounds) > MOST_LAYOUTS:
        parts.append(f"<p>These are the first {MOST_LAYOUTS} instances.</p>")
    return "".join(parts)


def _settings(comparison: Comparison) -> str:
    experiment = comparison.experiment
    rows = []
    for setup in experiment.setups:
        if setup.revision and setup.algorithm not in ALGORITHMS:
            rows.append(
                [setup.title, "", f"a plug-in that is not loaded, revision {setup.revision}"]
            )
            continue
        for preset, instance in {setup.preset_for(i): i for i in experiment.instances}.items():
            spec = setup.spec(instance, 0, experiment.budget)
            values = spec.budget.model_dump() | dict(spec.params)
            stated = (f"{name}={value_text(v)}" for name, v in values.items() if v is not None)
            rows.append([setup.title, preset, ", ".join(stated)])
    used = comparison.store.versions_used(comparison.number)
    versions = "; ".join(f"{name} {', '.join(numbers)}" for name, numbers in used.items())
    seeds = ", ".join(map(str, experiment.seeds))
    table = _plain_table(["algorithm", "preset", "values"], rows)
    return (
        f"<div class=prose>{table}</div><p>Seeds: {seeds}.</p><p>Versions: {_text(versions)}.</p>"
    )
