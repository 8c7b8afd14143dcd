"""Whether algorithms had the same chance, and along which axis they can be compared."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from gestui.experiments.experiment import Experiment
from gestui.runs.text import duration
from gestui.solvers.algorithms import ALGORITHMS
from gestui.store.rows import RunRow

TOLERATED = 1.05  # a budget ends with a whole iteration, so equal ones differ a little


@dataclass(frozen=True)
class Caveat:
    clause: str
    """It ends the verdict's first sentence."""
    sentence: str


def fair_axis(algorithms: Iterable[str]) -> str:
    """One iteration is 3 evaluations here and 16 there, so iterations compare nothing."""
    kinds = {ALGORITHMS[name].counts_moves for name in algorithms if name in ALGORITHMS}
    return "seconds" if len(kinds) > 1 else "evaluations"


def budget_caveat(experiment: Experiment, rows: Sequence[RunRow]) -> Caveat | None:
    """A run that ends at its bound, or has nothing left to try, says nothing of its budget."""
    spent: dict[str, list[RunRow]] = {setup.title: [] for setup in experiment.setups}
    for row in rows:
        if row.stop_reason in ("iterations", "evaluations", "time"):
            spent[row.label].append(row)
    spent = {title: runs for title, runs in spent.items() if runs}
    if len(spent) < 2:
        return None
    evaluations = {title: fmean(row.evaluations for row in runs) for title, runs in spent.items()}
    endings = {row.stop_reason for runs in spent.values() for row in runs}
    by_time = fair_axis(runs[0].algorithm for runs in spent.values()) == "seconds"
    if endings == {"time"}:
        seconds = [fmean(row.seconds for row in runs) for runs in spent.values()]
        is_equal = experiment.budget.time_limit is not None or _is_even(seconds)
    else:
        is_equal = not by_time and (endings == {"evaluations"} or _is_even(evaluations.values()))
    if is_equal:
        return None
    figures = "; ".join(
        f"{title} {evaluations[title]:,.0f} in {duration(fmean(row.seconds for row in runs))}"
        for title, runs in spent.items()
    )
    remedy = (
        "Small moves count as evaluations in some, so set a time limit."
        if by_time
        else "Set one limit on evaluations or time."
    )
    return Caveat(
        ", on unequal budgets", f"Unequal budgets, in evaluations a run: {figures}. {remedy}"
    )


def _is_even(amounts: Collection[float]) -> bool:
    return max(amounts) <= TOLERATED * min(amounts)
