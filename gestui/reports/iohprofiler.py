"""An experiment's traces in IOHprofiler's own format, zipped, for IOHanalyzer and iohinspector.

An instance is one of its functions, and the item count its dimension. It counts the first solution
as evaluation 1, where gestui counts it as 0.
"""

import json
import re
import zipfile
from typing import IO, Any

import numpy as np

from gestui.experiments.comparison import Comparison
from gestui.runs.result import Result

FORMAT_VERSION = "0.3.15"
COLUMNS = ["evaluations", "raw_y"]


def write(file: IO[bytes], comparison: Comparison) -> None:
    experiment = comparison.experiment
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for setup, title in enumerate(comparison.titles):
            folder = f"{setup + 1}-{_file_name(title)}"
            for place, instance in enumerate(experiment.instances):
                results = [
                    comparison.store.result(row.id) for row in comparison.runs_of(place, setup)
                ]
                if not results:
                    continue
                function = f"f{place + 1}_{_file_name(instance.name)}"
                path = f"data_{function}/IOHprofiler_f{place + 1}_DIM{len(instance)}.dat"
                scenario = {
                    "dimension": len(instance),
                    "path": path,
                    "runs": list(map(_run, results)),
                }
                description = {
                    "version": FORMAT_VERSION,
                    "suite": "gestui",
                    "function_id": place + 1,
                    "function_name": instance.name,
                    "maximization": False,
                    "algorithm": {"name": title, "info": experiment.setups[setup].algorithm},
                    "attributes": COLUMNS,
                    "scenarios": [scenario],
                }
                archive.writestr(f"{folder}/IOHprofiler_{function}.json", json.dumps(description))
                archive.writestr(f"{folder}/{path}", "".join(map(_data, results)))


def _file_name(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9-]+", "-", text)[:40]


def _improvements(result: Result) -> list[tuple[int, float]]:
    """One row for each evaluation count at which the best value fell, and one for the last."""
    evaluations = result.trace["evaluations"]
    objective = result.trace["objective"]
    is_last_of_its_count = (np.diff(evaluations, append=np.inf) > 0) & np.isfinite(objective)
    evaluations = evaluations[is_last_of_its_count]
    objective = objective[is_last_of_its_count]
    kept = np.diff(objective, prepend=np.inf) < 0
    kept[-1] = True
    return [(int(n) + 1, value) for n, value in zip(evaluations[kept], objective[kept].tolist())]


def _run(result: Result) -> dict[str, Any]:
    rows = _improvements(result)
    found, best = min(rows, key=lambda row: row[1])
    return {"instance": 1, "evals": rows[-1][0], "best": {"evals": found, "y": best, "x": []}}


def _data(result: Result) -> str:
    rows = (f"{evaluations} {value!r}\n" for evaluations, value in _improvements(result))
    return " ".join(COLUMNS) + "\n" + "".join(rows)
