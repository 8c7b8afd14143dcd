"""Files for users. The extension picks the format, and nothing is overwritten unasked."""

import re
from collections.abc import Callable, Iterable, Sequence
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
from gestui.reports.plan_page import write_page
from gestui.reports.plan_workbook import write_offcuts, write_workbook
from gestui.reports.saw_plan import require_packing
from gestui.runs.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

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


def write_figure(figure: "Figure", path: Path, overwrite: bool) -> None:
    from gestui.reports.figures.style import as_bytes

    with writing(path, overwrite, binary=True) as file:
        file.write(as_bytes(figure, path.suffix.lower()))


def check_target(
    path: Path, what: str, formats: dict[str, tuple[str, ...]], overwrite: bool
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
    for instance in instances if what == "offcuts" else ():
        require_packing(instance, "a list of offcuts")
        if min_offcut is not None and isinstance(instance, SizedInstance):
            in_size_scale(instance, "--min-offcut", min_offcut)


def export_runs(
    results: Iterable[Result],
    path: Path,
    what: str,
    overwrite: bool,
    min_offcut: Given | None = None,
) -> None:
    suffix = check_target(path, what, RUN_FORMATS, overwrite)
    if min_offcut is not None and what != "offcuts":
        raise InputError("--min-offcut is for a file of offcuts", "Ask for one with --offcuts.")
    results = list(results)
    if what == "chart":
        from gestui.reports.figures.of_runs import chart

        write_figure(chart(results), path, overwrite)
        return
    with writing(path, overwrite, binary=suffix == ".xlsx") as file:
        if what == "trace":
            fields = records.trace_fields(result.params for result in results)
            records.write(file, records.trace_records(results), fields, suffix)
        elif what == "offcuts":
            write_offcuts(file, results, min_offcut)
        else:
            _SOLUTION_WRITERS[suffix](file, results)


def export_comparison(comparison: Comparison, path: Path, what: str, overwrite: bool) -> None:
    suffix = check_target(path, what, EXPERIMENT_FORMATS, overwrite)
    if suffix == ".zip":
        with writing(path, overwrite, binary=True) as archive:
            iohprofiler.write(archive, comparison)
        return
    if what in figures.OF_EXPERIMENTS:
        from gestui.reports.figures.of_experiments import draw

        write_figure(draw(Curves(comparison), what), path, overwrite)
        return
    with writing(path, overwrite) as file:
        if what == "trace":
            results = (comparison.store.result(row.id) for row in comparison.finished_rows())
            fields = records.trace_fields(comparison.store.parameters(comparison.number).values())
            records.write(file, records.trace_records(results), fields, suffix)
        elif suffix == ".html":
            from gestui.reports.html import report

            file.write(report(comparison))
        elif suffix in (".md", ".tex"):
            file.write(tables.markdown(comparison) if suffix == ".md" else tables.latex(comparison))
        else:
            rows = list(comparison.records())
            fields = [*RESULT_FIELDS, *(name for row in rows for name in row)]
            records.write(file, rows, list(dict.fromkeys(fields)), suffix)
