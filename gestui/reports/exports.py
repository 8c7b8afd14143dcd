"""Files for users. The extension picks the format, and nothing is overwritten unasked."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from gestui.experiments.comparison import RESULT_FIELDS, Comparison
from gestui.experiments.curves import Curves
from gestui.instances.errors import InputError, unknown
from gestui.instances.files import require_free, writing
from gestui.instances.model import Instance, SizedInstance
from gestui.instances.options import Given
from gestui.instances.readers.build.adjust import in_size_scale
from gestui.reports import figures, iohprofiler, records, solutions, tables
from gestui.reports.latex import latex
from gestui.reports.plan_page import write_page
from gestui.reports.plan_workbook import write_offcuts, write_workbook
from gestui.reports.saw_plan import require_packing
from gestui.runs.result import Result
from gestui.runs.spec import parameter_columns

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gestui.experiments.tuning.outcome import Tuning

PLAN_FORMATS = (".html", ".xlsx")
RUN_FORMATS = {
    "trace": (".csv", ".jsonl"),
    "solution": (".csv", ".json", ".txt", *PLAN_FORMATS),
    "offcuts": (".csv",),
    "chart": figures.FORMATS,
}
EXPERIMENT_FORMATS = {
    "results": (".csv", ".jsonl", ".md", ".tex", ".html"),
    "trace": (".csv", ".jsonl", ".zip"),
    **dict.fromkeys(figures.OF_EXPERIMENTS, figures.FORMATS),
}
TUNING_FORMATS = {"trials": (".csv", ".jsonl", *figures.FORMATS)}
_SOLUTION_WRITERS: dict[str, Callable[[IO[Any], Sequence[Result]], None]] = {
    **solutions.WRITERS,
    ".html": write_page,
    ".xlsx": write_workbook,
}
_OTHER_NAMES = {".ndjson": ".jsonl", ".htm": ".html"}


def file_stem(instance: Instance) -> str:
    return re.sub(r"[^\w.-]+", "-", instance.name)[:60].lstrip(".")


def is_figure(path: Path) -> bool:
    return path.suffix.lower() in figures.FORMATS


def write_figure(figure: "Figure", path: Path, overwrite: bool) -> str:
    """Returns a notice, or nothing. An SVG leaves the fonts to whoever shows it."""
    from gestui.reports.figures.style import as_bytes, missing_glyphs

    with writing(path, overwrite, binary=True) as file:
        file.write(as_bytes(figure, path.suffix.lower()))
    return "" if path.suffix.lower() == ".svg" else missing_glyphs(figure)


def check_target(
    path: Path, what: str, formats: Mapping[str, tuple[str, ...]], overwrite: bool
) -> str:
    """The file's format. Call this before long work."""
    if what not in formats:
        raise unknown("export", what, formats)
    suffix = _OTHER_NAMES.get(path.suffix.lower(), path.suffix.lower())
    if suffix not in formats[what]:
        remedy = f"End the name in {' or '.join(formats[what])}."
        raise InputError(f"the extension names no format for the {what}", remedy, source=str(path))
    require_free(path, overwrite)
    return suffix


def check_run_target(
    path: Path, what: str, instances: Iterable[Instance], overwrite: bool, min_offcut: Given | None
) -> None:
    """Raises InputError for what would make the export fail after the work."""
    check_target(path, what, RUN_FORMATS, overwrite)
    if what != "offcuts":
        return
    for instance in instances:
        require_packing(instance, "a list of offcuts")
        if min_offcut is not None and isinstance(instance, SizedInstance):
            in_size_scale(instance, "--min-offcut", min_offcut)


def export_runs(
    results: Iterable[Result],
    path: Path,
    what: str,
    overwrite: bool,
    min_offcut: Given | None = None,
) -> str:
    """Returns a notice, or nothing."""
    suffix = check_target(path, what, RUN_FORMATS, overwrite)
    if min_offcut is not None and what != "offcuts":
        raise InputError("--min-offcut is for a file of offcuts", "Ask for one with --offcuts.")
    results = list(results)
    if what == "chart":
        from gestui.reports.figures.of_runs import chart

        return write_figure(chart(results), path, overwrite)
    with writing(path, overwrite, binary=suffix == ".xlsx") as file:
        if what == "trace":
            fields = records.trace_fields(result.params for result in results)
            records.write(file, records.trace_records(results), fields, suffix)
        elif what == "offcuts":
            write_offcuts(file, results, min_offcut)
        else:
            _SOLUTION_WRITERS[suffix](file, results)
    return ""


def export_comparison(
    comparison: Comparison,
    path: Path,
    what: str,
    overwrite: bool,
    by: str | None = None,
    measure: str = "mean",
) -> str:
    """Returns a notice, or nothing."""
    suffix = check_target(path, what, EXPERIMENT_FORMATS, overwrite)
    by = by or comparison.by
    if what in figures.OF_EXPERIMENTS:
        from gestui.reports.figures.of_experiments import draw

        return write_figure(draw(Curves(comparison), what), path, overwrite)
    with writing(path, overwrite, binary=suffix == ".zip") as file:
        if suffix == ".zip":
            iohprofiler.write(file, comparison)
        elif what == "trace":
            results = (comparison.store.result(row.id) for row in comparison.finished_rows())
            fields = records.trace_fields(comparison.store.parameters(comparison.number).values())
            records.write(file, records.trace_records(results), fields, suffix)
        elif suffix in (".csv", ".jsonl"):
            rows = list(comparison.records()) if by == "instance" else comparison.table(by)
            _write_rows(file, rows, suffix, RESULT_FIELDS if by == "instance" else ())
        else:
            file.write(_table_text(comparison, suffix, by, measure))
    return ""


def _table_text(comparison: Comparison, suffix: str, by: str, measure: str) -> str:
    table = tables.table_of(comparison, by, measure)
    if suffix == ".html":
        from gestui.reports.html import report

        return report(comparison, table, by)
    if suffix == ".md":
        return tables.markdown(table, comparison.judgement())
    label = f"tab:experiment-{comparison.number}-{measure}-by-{by}"
    return latex(table, comparison.judgement(), label)


def _write_rows(file: IO[str], rows: list[Any], suffix: str, first: Sequence[str]) -> None:
    fields = dict.fromkeys([*first, *(name for row in rows for name in row)])
    records.write(file, rows, list(fields), suffix)


def export_tuning(tuning: "Tuning", path: Path, overwrite: bool) -> str:
    """Returns a notice, or nothing."""
    suffix = check_target(path, "trials", TUNING_FORMATS, overwrite)
    if is_figure(path):
        from gestui.reports.figures.of_tunings import trials

        return write_figure(trials(tuning), path, overwrite)
    first = ("trial", "score")
    rows = [
        {"trial": number, "score": trial.score, **parameter_columns(trial.values, first)}
        for number, trial in enumerate(tuning.trials, 1)
    ]
    with writing(path, overwrite) as file:
        _write_rows(file, rows, suffix, first)
    return ""
