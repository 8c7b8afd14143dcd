"""Tidy rows, as CSV or JSON Lines."""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, Any

from gestui.runs.result import Result
from gestui.runs.spec import parameter_columns
from gestui.runs.text import printable
from gestui.runs.trace import COLUMNS
from gestui.solvers.algorithms import ALGORITHMS

Record = dict[str, Any]
TRACE_FIELDS = (
    *("run", "instance", "algorithm", "seed", "iteration", "evaluations", "seconds", "objective"),
    *("fitness", "alpha", "success_rate", "lower_bound", "signal", "signal_name", "value"),
    *("dimension", "cpu_seconds"),
)


def trace_fields(parameters: Iterable[Mapping[str, Any]]) -> list[str]:
    """For runs with these parameters."""
    names = (name for params in parameters for name in parameter_columns(params, TRACE_FIELDS))
    return [*TRACE_FIELDS, *dict.fromkeys(names)]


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
            **parameter_columns(result.params, TRACE_FIELDS),
        }
        for values in result.trace.values.T.tolist():
            record: Record = shared | dict(zip(COLUMNS, map(_plain, values)))
            record["alpha"] = record["signal"] if signal == "alpha" else None
            record["value"] = record["objective"]
            if result.cpu_seconds is not None and result.seconds:  # known only for the whole run
                share = result.cpu_seconds / result.seconds
                record["cpu_seconds"] = round(share * record["seconds"], 6)
            yield record


def write(file: IO[str], records: Iterable[Record], fields: Sequence[str], suffix: str) -> None:
    if suffix == ".jsonl":
        file.writelines(json.dumps(record, allow_nan=False) + "\n" for record in records)
        return
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(map(_inert, fields))
    writer.writerows([_inert(record.get(name)) for name in fields] for record in records)


def _plain(value: float) -> float | None:
    if not math.isfinite(value):
        return None
    return int(value) if value.is_integer() else value


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
