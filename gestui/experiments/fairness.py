"""Whether algorithms had the same chance, and along which axis they can be compared."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from gestui.experiments.experiment import Experiment
from gestui.instances.errors import InputError, listed
from gestui.runs.cores import lacked_a_core
from gestui.runs.spec import value_text
from gestui.runs.text import duration
from gestui.solvers.algorithms import ALGORITHMS
from gestui.store.rows import RunRow

TOLERATED = 1.05  # a budget ends with a whole iteration, so equal ones differ a little
UNEQUAL_SPEED = 4  # times the evaluations in a second; our own methods differ by less
MOST_DIFFERENCES = 4  # between settings, that the verdict names
Settings = dict[str, dict[str, dict[str, Any]]]  # by title, preset and parameter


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
    budget = _budget_caveat(experiment, rows) or _speed_caveat(rows)
    return list(filter(None, [budget, _core_caveat(experiment, rows), _preset_caveat(experiment)]))


def _speed_caveat(rows: Sequence[RunRow]) -> Caveat | None:
    """At equal time, the same method in slower code loses."""
    runs: dict[str, list[RunRow]] = defaultdict(list)
    for row in rows:
        method = ALGORITHMS.get(row.algorithm)
        if row.seconds and row.evaluations > 1 and not (method and method.counts_moves):
            runs[row.label].append(row)
    means = {title: fmean(row.evaluations for row in own) for title, own in runs.items()}
    rates = {title: means[title] / fmean(row.seconds for row in own) for title, own in runs.items()}
    timed_out = [title for title in runs if any(row.stop_reason == "time" for row in runs[title])]
    if not timed_out:
        return None
    fastest = max(rates, key=rates.__getitem__)
    slowest = min(timed_out, key=rates.__getitem__)
    ratio = rates[fastest] / rates[slowest]
    if ratio < UNEQUAL_SPEED:
        return None
    figures = ", ".join(f"{title} {mean:,.0f}" for title, mean in means.items())
    sentence = (
        f"Evaluations a run: {figures}. {fastest} makes {ratio:,.0f} times as many a second as "
        f"{slowest}, so a lead may be that of its code. Set a limit on evaluations to tell."
    )
    return Caveat(", with unequal evaluations in equal time", sentence)


def settings_in_use(experiment: Experiment) -> Settings:
    """By title and preset, the parameters. A plug-in that is not loaded has none."""
    settings: Settings = {}
    for setup in experiment.setups:
        settings[setup.title] = {}
        if setup.algorithm in ALGORITHMS:
            for preset, instance in {setup.preset_for(i): i for i in experiment.instances}.items():
                with suppress(InputError):  # a plug-in may have lost a parameter since
                    settings[setup.title][preset] = setup.parameters(instance).model_dump()
    return settings


def _preset_caveat(experiment: Experiment) -> Caveat | None:
    """A preset that was picked by the instance may give one algorithm a value of its own."""
    settings = settings_in_use(experiment)
    sentences = []
    for setup in experiment.setups:
        if not (settings[setup.title] and setup.preset is None and setup.method.choose_preset):
            continue
        for preset, values in settings[setup.title].items():
            for name in sorted(setup.method.presets[preset].values.keys() - setup.values.keys()):
                if others := _other_values(experiment, settings, preset, name, values[name]):
                    sentences.append(
                        f"{setup.title} has {name} {value_text(values[name])} from its automatic "
                        f"preset {preset}, where {listed(others)}."
                    )
    return Caveat("", " ".join(sentences[:MOST_DIFFERENCES])) if sentences else None


def _other_values(
    experiment: Experiment, settings: Settings, preset: str, name: str, value: Any
) -> list[str]:
    """Of the algorithms that lack this preset, and whose parameter the user did not set."""
    found = set()
    for other in experiment.setups:
        if name in other.values or preset in settings[other.title]:
            continue
        for theirs in settings[other.title].values():
            if theirs.get(name, value) != value:
                found.add(f"{other.title} has {value_text(theirs[name])}")
    return sorted(found)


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
