"""A stored run as a line of a list."""

import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from gestui.runs.text import durations, numbers

SILENT_SECONDS = 30  # a running run that is not saved for this long has lost its process
ROW_TITLES = ("run", "instance", "algorithm", "seed", "best", "bound", "time", "ended", "when")


@dataclass(frozen=True)
class RunRow:
    """A run without its solution and trace. The numbers are None if it failed."""

    id: int
    updated: float
    instance: str
    problem: str
    algorithm: str
    label: str
    seed: int
    stop_reason: str
    error: str | None
    objective: Any
    lower_bound: Any
    optimal: Any
    iterations: Any
    evaluations: Any
    seconds: Any
    experiment: int | None
    cell: int | None
    best_bound: Any = field(compare=False)
    """The best that is known for its instance, from any run."""
    cpu_seconds: float | None = None
    has_locks: bool | None = None

    @property
    def status(self) -> str:
        silent = self.stop_reason == "running" and time.time() - self.updated > SILENT_SECONDS
        return "interrupted" if silent else self.stop_reason

    @property
    def is_known_optimal(self) -> bool:
        if self.problem.startswith("grouping"):  # whose bound may be only the user's claim
            return bool(self.optimal)
        return self.objective is not None and self.objective == self.best_bound

    def to_dict(self) -> dict[str, Any]:
        values = {"run": self.id, **asdict(self), "stop_reason": self.status}
        return {k: v for k, v in values.items() if k not in ("id", "cell", "has_locks")} | {
            "optimal": bool(self.optimal)
        }


def cells_of(rows: Sequence[RunRow]) -> list[tuple[str, ...]]:
    """Each row's text under ROW_TITLES. A column's numbers have the same decimals."""
    solved = [row for row in rows if row.objective is not None]
    objectives = iter(numbers([row.objective for row in solved], most=3))
    bounds = iter(numbers([row.best_bound for row in solved if row.best_bound is not None], most=3))
    times = iter(durations([row.seconds for row in solved]))
    cells: list[tuple[str, ...]] = []
    for row in rows:
        figures = ("-", "-", "-")
        if row.objective is not None:
            figures = (
                next(objectives),
                "-" if row.best_bound is None else next(bounds),
                next(times),
            )
        ending = "optimal" if row.is_known_optimal else row.status
        if row.has_locks and row.is_known_optimal:
            ending += " given locks"
        when = time.strftime("%Y-%m-%d %H:%M", time.localtime(row.updated))
        cells.append((str(row.id), row.instance, row.label, str(row.seed), *figures, ending, when))
    return cells
