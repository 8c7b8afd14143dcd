"""One self-contained HTML page: verdict, tables, plots, layouts, settings and versions."""

import base64
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from matplotlib.figure import Figure

from gestui.experiments.comparison import Comparison
from gestui.experiments.curves import Curves
from gestui.experiments.fairness import settings_in_use
from gestui.reports import critical_difference, figures, solutions
from gestui.reports.figures import of_experiments, of_runs, style
from gestui.reports.measures import MEASURES
from gestui.reports.tables import Cell, Row, Table, table_of
from gestui.reports.templates import rendered
from gestui.runs.result import Result
from gestui.runs.spec import value_text

MOST_LAYOUTS = 60
MOST_LAYOUT_LINES = 200


class Picture(NamedTuple):
    name: str
    words: str
    data: str

    @classmethod
    def of(cls, name: str, words: str, figure: Figure) -> "Picture":
        return cls(name, words, base64.b64encode(style.as_bytes(figure, ".svg")).decode())


def report(comparison: Comparison, table: Table, by: str) -> str:
    experiment = comparison.experiment
    curves = Curves(comparison)
    return rendered(
        "report.html",
        title=experiment.name or f"Experiment {comparison.number}",
        number=comparison.number,
        sentences=comparison.judgement().sentences,
        table=table,
        measures=_all_measures(comparison, by),
        failures=[_row([r.instance, r.label, r.seed, r.error]) for r in comparison.failures()],
        pictures=[_picture(curves, name) for name in of_experiments.names_for(comparison)],
        layouts=list(_layouts(comparison)),
        has_more_layouts=len(experiment.instances) > MOST_LAYOUTS,
        settings=list(_settings(comparison)),
        seeds=experiment.seeds,
        versions=comparison.store.versions_used(comparison.number),
    )


def comparison_summary(comparison: Comparison) -> str:
    """For a notebook."""
    picture = _picture(Curves(comparison), "gap") if comparison.finished else None
    lines = comparison.judgement().sentences
    return rendered("summary.html", table=table_of(comparison), lines=lines, picture=picture)


def run_summary(result: Result) -> str:
    """For a notebook."""
    picture = Picture.of("chart", "The course of the run", of_runs.chart([result]))
    lines = [*solutions.headline(result), *result.doubts]
    return rendered("summary.html", table=None, lines=lines, picture=picture)


def _row(values: Iterable[object]) -> Row:
    return [Cell(str(value)) for value in values]


def _all_measures(comparison: Comparison, by: str) -> tuple[list[str], list[Row]]:
    summaries = [summary for row in comparison.grid(by) for summary in row if summary]
    columns = [measure.texts(summaries) for measure in MEASURES.values()]
    rows = [_row([s.instance, s.algorithm, *texts]) for s, *texts in zip(summaries, *columns)]
    return [by, "algorithm", *(measure.title for measure in MEASURES.values())], rows


def _picture(curves: Curves, name: str) -> Picture:
    words = figures.OF_EXPERIMENTS[name]
    if name == "ranks":
        words += f", by {critical_difference.LEGEND}"
    elif name in ("gap", "gap-time"):
        words += ", with the middle half of the runs shaded. A line ends with its longest run"
    return Picture.of(name, words, of_experiments.draw(curves, name))


def _layouts(comparison: Comparison) -> Iterator[tuple[str, list[str]]]:
    setups = range(len(comparison.titles))
    for instance in range(min(len(comparison.bounds), MOST_LAYOUTS)):
        rows = [row for setup in setups for row in comparison.runs_of(instance, setup)]
        if rows:
            result = comparison.store.result(min(rows, key=lambda row: row.objective).id)
            lines = list(islice(solutions.drawing(result, 100, False), MOST_LAYOUT_LINES + 1))
            if len(lines) > MOST_LAYOUT_LINES:
                lines[-1] = f"... export run {result.run} for the rest"
            title = f"{result.instance.name}: {result.objective} by {result.spec.label}"
            yield title, [*solutions.headline(result), "", *lines]


def _settings(comparison: Comparison) -> Iterator[Row]:
    experiment = comparison.experiment
    in_use = settings_in_use(experiment)
    for setup in experiment.setups:
        if not in_use[setup.title]:
            yield _row(
                [setup.title, "", f"a plug-in that is not loaded, revision {setup.revision}"]
            )
        for preset, parameters in in_use[setup.title].items():
            is_own = experiment.budget.is_open
            budget = setup.method.usual_budget(preset) if is_own else experiment.budget
            values = budget.model_dump() | parameters
            stated = (f"{name}={value_text(v)}" for name, v in values.items() if v is not None)
            yield _row([setup.title, preset, ", ".join(stated)])
