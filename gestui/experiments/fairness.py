"""Whether algorithms had the same chance, and along which axis they can be compared."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from gestui.experiments.experiment import Experiment
from gestui.runs.cores import lacked_a_core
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


def core_shares(rows: Sequence[RunRow]) -> str:
    """If some algorithm's runs had no core to themselves, how much of one each had."""
    seconds: dict[str, float] = defaultdict(float)
    cpu_seconds: dict[str, float] = defaultdict(float)
    for row in rows:
        if row.cpu_seconds is not None and row.seconds:
            seconds[row.label] += row.seconds
            cpu_seconds[row.label] += row.cpu_seconds
    if not any(lacked_a_core(seconds[title], cpu_seconds[title]) for title in seconds):
        return ""
    shares = {title: min(1, cpu_seconds[title] / seconds[title]) for title in seconds}
    return ", ".join(f"{title} {share:.0%}" for title, share in shares.items())


def caveats(experiment: Experiment, rows: Sequence[RunRow]) -> list[Caveat]:
    return list(filter(None, [_budget_caveat(experiment, rows), _core_caveat(experiment, rows)]))


def _core_caveat(experiment: Experiment, rows: Sequence[RunRow]) -> Caveat | None:
    """Waiting for a core changes a result only where the clock ended the run."""
    budget = experiment.budget
    if budget.cpu_limit and not budget.time_limit:
        return None
    if not (shares := core_shares([row for row in rows if row.stop_reason == "time"])):
        return None
    sentence = (
        f"Runs did not have a core to themselves, so the time limit gave them less work: {shares} "
        "of a core. Set a CPU limit instead, or use fewer jobs."
    )
    return Caveat(", on shared cores", sentence)


def _budget_caveat(experiment: Experiment, rows: Sequence[RunRow]) -> Caveat | None:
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
        is_equal = not experiment.budget.is_open or _is_even(seconds)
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
