"""gestui export"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gestui.cli import options, output
from gestui.instances.errors import InputError, quoted

if TYPE_CHECKING:
    from gestui.store.runs import Store


def export(
    runs: Annotated[
        list[str],
        typer.Argument(metavar="RUN...", help="A number, a range such as 3-7, or last."),
    ],
    out: Annotated[
        Path,
        options.output_option("The trace as .csv or .jsonl; or its chart as .pdf, .svg or .png."),
    ],
    solution: Annotated[
        bool,
        typer.Option(
            "--solution",
            help="Write the solution as .csv; .json, .txt, .html and .xlsx imply this.",
        ),
    ] = False,
    offcuts: Annotated[
        bool, typer.Option("--offcuts", help="Write the offcuts, as --stock for the next job.")
    ] = False,
    min_offcut: options.MinOffcut = None,
    force: options.Force = False,
) -> None:
    """Write the traces or solutions of stored runs. The extension picks the format.

    \b
    Examples:
      gestui export last -o trace.csv
      gestui export 1-2 -o traces.jsonl
      gestui export last -o chart.pdf
      gestui export last --solution -o bins.csv
    """
    from gestui.reports import exports

    is_solution = solution or out.suffix.lower() in (".json", ".txt", ".htm", *exports.PLAN_FORMATS)
    what = "solution" if is_solution else "trace"
    if offcuts:
        what = "offcuts"
    elif exports.is_figure(out) and not solution:
        what = "chart"
    with output.open_store() as store:
        numbers = [number for word in runs for number in _numbers(word, store)]
        results = map(store.result, dict.fromkeys(numbers))
        output.say(exports.export_runs(results, out, what, force, min_offcut))
    output.say(f"Wrote the {what} to {out}.")


def _numbers(word: str, store: "Store") -> list[int]:
    first, dash, last = word.removeprefix("#").partition("-")
    if word == "last":
        found = [row.id for row in store.rows(limit=1)]
    elif not (first.isdecimal() and (last.isdecimal() or not dash) and len(word) < 40):
        raise InputError(f"{quoted(word)} is no run number", "List them with: gestui runs")
    elif not dash:
        found = [store.row(int(first)).id]
    else:
        found = [
            r.id for r in store.rows()[::-1] if int(first) <= r.id <= int(last) and not r.error
        ]
    if not found:
        raise InputError(f"there is no run {word}", "List them with: gestui runs")
    return found
