"""The figures of a table's cell: one algorithm on one instance, or on a class of them."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from gestui.instances.catalogue import recipe_of
from gestui.instances.model import Instance
from gestui.runs.result import gap_percent

GROUPINGS = ("instance", "class")
_SERIAL = re.compile(r"([-_ .]*\d+|[-_ ][A-Za-z])?( \(\d+\))?$")


@dataclass(frozen=True)
class Summary:
    """For a class, a figure is the mean over its instances, and a count the sum."""

    instance: str
    algorithm: str
    runs: int
    best: float
    mean: float
    deviation: float | None  # of the sample; None for a single run, and for a class
    lower_bound: float | None
    gap_percent: float | None
    optima: int
    seconds: float | None
    optimum_known: bool
    """If not, `optima` is 0 for want of a proof, and says nothing of the runs."""
    cpu_seconds: float | None = None
    evaluations: float | None = None
    best_known: float | None = None
    above_best_known_percent: float | None = None
    checked: bool = True
    """False for results from outside."""
    instances: int = 1
    runs_with_known_optimum: int = 0

    @classmethod
    def of(
        cls,
        names: tuple[str, str],
        runs: Sequence[Any],
        bound: float | None,
        optimum: float | None,
        best_known: float | None,
    ) -> "Summary":
        """`names` are the instance's and the algorithm's. The runs are stored or outside ones."""
        values = [run.objective for run in runs]
        mean = fmean(values)
        squares = math.fsum((value - mean) ** 2 for value in values)
        return cls(
            *names,
            runs=len(runs),
            best=min(values),
            mean=mean,
            deviation=math.sqrt(squares / (len(runs) - 1)) if len(runs) > 1 else None,
            lower_bound=bound,
            gap_percent=gap_percent(mean, bound),
            optima=values.count(optimum),
            seconds=_mean_of_known(run.seconds for run in runs),
            optimum_known=optimum is not None,
            cpu_seconds=_mean_of_known(getattr(run, "cpu_seconds", None) for run in runs),
            evaluations=_mean_of_known(run.evaluations for run in runs),
            best_known=best_known,
            above_best_known_percent=gap_percent(mean, best_known),
            runs_with_known_optimum=0 if optimum is None else len(runs),
        )

    @classmethod
    def merged(cls, name: str, parts: Sequence["Summary"]) -> "Summary":
        """There is a mean gap only if each instance has one."""
        has_bounds = all(part.lower_bound is not None for part in parts)
        has_gaps = all(part.gap_percent is not None for part in parts)

        def mean(figure: str) -> Any:
            return _mean_of_known(getattr(part, figure) for part in parts)

        return cls(
            instance=name,
            algorithm=parts[0].algorithm,
            runs=sum(part.runs for part in parts),
            best=mean("best"),
            mean=mean("mean"),
            deviation=None,
            lower_bound=mean("lower_bound") if has_bounds else None,
            gap_percent=mean("gap_percent") if has_gaps else None,
            optima=sum(part.optima for part in parts),
            seconds=mean("seconds"),
            optimum_known=any(part.optimum_known for part in parts),
            cpu_seconds=mean("cpu_seconds"),
            evaluations=mean("evaluations"),
            best_known=mean("best_known"),
            above_best_known_percent=mean("above_best_known_percent"),
            checked=parts[0].checked,
            instances=len(parts),
            runs_with_known_optimum=sum(part.runs_with_known_optimum for part in parts),
        )


def _mean_of_known(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def class_of(instance: Instance) -> str:
    """Its family and its size. A file's family is its name without the last number or letter."""
    if recipe := recipe_of(instance.name):
        family = recipe[0].name
    else:
        family = _SERIAL.sub("", instance.name, count=1)
    return f"{family}, n={len(instance)}" if family else f"n={len(instance)}"
