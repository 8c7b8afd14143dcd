"""One self-contained HTML page: verdict, tables, plots, layouts, settings and versions."""

import base64
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from itertools import islice, starmap

from matplotlib.figure import Figure

from gestui.experiments.comparison import Comparison
from gestui.experiments.curves import Curves
from gestui.reports import critical_difference, figures, solutions, tables
from gestui.reports.figures import of_experiments, of_runs, style
from gestui.runs.result import Result
from gestui.runs.spec import value_text
from gestui.runs.text import printable
from gestui.solvers.algorithms import ALGORITHMS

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
        f"<h2>Results</h2><p>{_text(tables.caption(comparison))}</p>{_table(head, body, foot)}",
        _all_measures(comparison),
        _failures(comparison),
        f"<h2>Figures</h2>{_figures(comparison)}",
        f"<h2>Best solutions</h2>{_layouts(comparison)}",
        f"<h2>Settings</h2>{_settings(comparison)}",
    ]
    sheet = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    meta = '<meta charset=utf-8><meta name=viewport content="width=device-width, initial-scale=1">'
    page = f"<head>{meta}<title>{title}</title><style>{sheet}</style></head>"
    return (
        f"<!doctype html>\n<html lang=en>{page}<body>\n"
        + "\n".join(sections)
        + "\n</body></html>\n"
    )


def _text(text: object) -> str:
    return escape(printable(str(text)))


def comparison_summary(comparison: Comparison) -> str:
    """For a notebook."""
    sentences = [tables.caption(comparison), *comparison.judgement().sentences]
    parts = [_table(*tables.cells(comparison)), f"<p>{'<br>'.join(map(_text, sentences))}</p>"]
    if comparison.finished:
        gap = of_experiments.draw(Curves(comparison), "gap")
        parts.append(image(gap, figures.OF_EXPERIMENTS["gap"]))
    return "".join(parts)


def run_summary(result: Result) -> str:
    """For a notebook."""
    lines = "<br>".join(map(_text, [*solutions.headline(result), *result.doubts]))
    return f"<p>{lines}</p>{image(of_runs.chart([result]), 'The course of the run')}"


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


def _figures(comparison: Comparison) -> str:
    curves = Curves(comparison)
    parts = []
    for name in of_experiments.names_for(comparison):
        words = figures.OF_EXPERIMENTS[name]
        if name == "ranks":
            words += f", by {critical_difference.LEGEND}"
        elif name in ("gap", "gap-time"):
            words += ", with the middle half of the runs shaded"
        picture = image(of_experiments.draw(curves, name), words)
        parts.append(
            f"<figure>{picture}<figcaption><strong>{name}.</strong> {words}.</figcaption></figure>"
        )
    command = f"gestui compare --resume {comparison.number} --figure gap -o gap.pdf"
    return f"<div class=figures>{''.join(parts)}</div><p>To export one: <code>{command}</code></p>"


def image(figure: Figure, description: str) -> str:
    data = base64.b64encode(style.as_bytes(figure, ".svg")).decode()
    return f'<img alt="{_text(description)}" src="data:image/svg+xml;base64,{data}">'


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
