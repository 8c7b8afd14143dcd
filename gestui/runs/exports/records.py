"""Tidy rows, as CSV or JSON Lines."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, TYPE_CHECKING, Any

from gestui.runs.result import Result
from gestui.runs.text import printable
from gestui.runs.trace import COLUMNS
from gestui.solvers.algorithms import ALGORITHMS

if TYPE_CHECKING:
    from gestui.runs.experiments.comparison import Comparison

Record = dict[str, Any]
TRACE_FIELDS = (
    *("run", "instance", "algorithm", "seed", "iteration", "evaluations", "seconds", "objective"),
    *("fitness", "alpha", "success_rate", "lower_bound", "signal", "signal_name", "value"),
    "dimension",
)
RESULT_FIELDS = (
    *("run", "instance", "algorithm", "seed", "problem", "objective", "lower_bound", "optimal"),
    *("iterations", "evaluations", "seconds", "stop_reason", "error", "value", "dimension"),
)


def trace_records(results: Iterable[Result]) -> Iterator[Record]:
    for result in results:
        method = ALGORITHMS.get(result.algorithm)
        signal = method.signal if method else "signal"
        shared = dict.fromkeys(TRACE_FIELDS) | {
            "run": result.run,
            "instance": result.instance.name,
            "algorithm": result.spec.label,
            "seed": result.seed,
            "signal_name": signal or None,
            "dimension": len(result.instance),
        }
        for values in result.trace.values.T.tolist():
            record = shared | dict(zip(COLUMNS, map(_plain, values)))
            record["alpha"] = record["signal"] if signal == "alpha" else None
            record["value"] = record["objective"]
            yield record


def result_records(comparison: "Comparison") -> Iterator[Record]:
    experiment = comparison.experiment
    for cell, row in sorted(comparison.rows.copy().items()):
        yield {name: getattr(row, name, None) for name in RESULT_FIELDS} | {
            "run": row.id,
            "algorithm": row.label,
            "optimal": None if row.error else bool(row.optimal),
            "value": row.objective,
            "dimension": len(experiment.instances[experiment.position(cell)[0]]),
        }


def write(file: IO[str], records: Iterable[Record], fields: Sequence[str], suffix: str) -> None:
    if suffix == ".jsonl":
        file.writelines(json.dumps(record, allow_nan=False) + "\n" for record in records)
        return
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(fields)
    writer.writerows([_inert(record.get(name)) for name in fields] for record in records)


def _plain(value: float) -> float | None:
    return None if value != value else int(value) if value.is_integer() else value


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
