"""Files for users. The extension picks the format, and nothing is overwritten unasked."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from gestui.experiments.comparison import RESULT_FIELDS, Comparison
from gestui.instances.errors import InputError, unknown
from gestui.instances.files import require_free, writing
from gestui.reports import iohprofiler, records, solutions, tables
from gestui.runs.result import Result

RUN_FORMATS = {"trace": (".csv", ".jsonl"), "solution": (".csv", ".json", ".txt")}
EXPERIMENT_FORMATS = {
    "results": (".csv", ".jsonl", ".md", ".tex", ".html"),
    "trace": (".csv", ".jsonl", ".zip"),
}
_OTHER_NAMES = {".ndjson": ".jsonl", ".htm": ".html"}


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


def export_runs(results: Iterable[Result], path: Path, what: str, overwrite: bool) -> None:
    suffix = check_target(path, what, RUN_FORMATS, overwrite)
    with writing(path, overwrite) as file:
        if what == "trace":
            records.write(file, records.trace_records(results), records.TRACE_FIELDS, suffix)
        else:
            chosen: Sequence[Result] = list(results)
            solutions.WRITERS[suffix](file, chosen)


def export_comparison(comparison: Comparison, path: Path, what: str, overwrite: bool) -> None:
    suffix = check_target(path, what, EXPERIMENT_FORMATS, overwrite)
    if suffix == ".zip":
        with writing(path, overwrite, binary=True) as archive:
            iohprofiler.write(archive, comparison)
        return
    if what == "trace":
        results = (comparison.store.result(row.id) for row in comparison.finished_rows())
        export_runs(results, path, what, overwrite)
        return
    with writing(path, overwrite) as file:
        if suffix == ".html":
            from gestui.reports.html import report

            file.write(report(comparison))
        elif suffix in (".md", ".tex"):
            file.write(tables.markdown(comparison) if suffix == ".md" else tables.latex(comparison))
        else:
            records.write(file, comparison.records(), RESULT_FIELDS, suffix)
