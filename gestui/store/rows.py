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

    @property
    def status(self) -> str:
        silent = self.stop_reason == "running" and time.time() - self.updated > SILENT_SECONDS
        return "interrupted" if silent else self.stop_reason

    def to_dict(self) -> dict[str, Any]:
        values = {"run": self.id, **asdict(self), "stop_reason": self.status}
        return {k: v for k, v in values.items() if k not in ("id", "cell")} | {
            "optimal": bool(self.optimal)
        }


def cells_of(rows: Sequence[RunRow]) -> list[tuple[str, ...]]:
    """Each row's text under ROW_TITLES. A column's numbers have the same decimals."""
    solved = [row for row in rows if row.objective is not None]
    figures = zip(
        numbers([row.objective for row in solved], most=3),
        numbers([row.best_bound for row in solved], most=3),
        durations([row.seconds for row in solved]),
    )
    return [
        (
            *(str(row.id), row.instance, row.label, str(row.seed)),
            *(("-",) * 3 if row.objective is None else next(figures)),
            "optimal"
            if row.objective is not None and row.objective == row.best_bound
            else row.status,
            time.strftime("%Y-%m-%d %H:%M", time.localtime(row.updated)),
        )
        for row in rows
    ]
