"""The search for a setting. Each trial is a small experiment, and so is the final test.

Optuna's seed and the stored runs decide every trial. So the same tuning goes through the same
trials again, finds their runs in the store, and thereby resumes.
"""

import math
import random
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gestui.experiments.comparison import Comparison
from gestui.experiments.control import Control
from gestui.experiments.estimates import mean_with_interval
from gestui.experiments.executors import Executor
from gestui.experiments.experiment import SEEDS_FOR_ONE_INSTANCE, Experiment
from gestui.experiments.runner import ExperimentRunner
from gestui.experiments.storage import TRIAL_NAME
from gestui.experiments.tuning.outcome import START, TUNED, Trial, Tuning
from gestui.experiments.tuning.space import Choices, Space, space_of, untried_choices
from gestui.experiments.verdict import FEWEST_DIFFERENCES
from gestui.instances.errors import InputError
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import KINDS, Instance
from gestui.runs.spec import Setup
from gestui.runs.storing import StoreError
from gestui.solvers.budget import Budget
from gestui.solvers.problems import problem_for
from gestui.store.rows import RunRow
from gestui.store.runs import Store

if TYPE_CHECKING:
    import optuna

USUAL_BUDGET = {"cpu_limit": 0.25}  # settings differ too much in their work for any other kind
MOST_TRIALS = 100_000
FITNESS_WEIGHT = 0.05
TRIALS_OF_CHOICES = 16
CHANGED_AT_ONCE = 4


class Measures(NamedTuple):
    objective: float
    cost: float


@dataclass(frozen=True)
class TuningPlan:
    start: Setup
    space: Space
    train: Experiment
    test: Experiment
    trials: int
    seed: int
    notice: str = ""

    @classmethod
    def of(
        cls,
        instances: Iterable[Instance],
        setups: Sequence[Setup],
        vary: Iterable[str],
        budget: Budget,
        trials: int,
        seeds: int,
        seed: int,
    ) -> "TuningPlan":
        """Checks everything that can be checked before a run."""
        if len(setups) != 1:
            raise InputError("tuning starts from one setting", "Give its choices with --vary.")
        if not isinstance(trials, int) or not 1 <= trials <= MOST_TRIALS:
            raise InputError(f"trials cannot be {trials}", f"Give from 1 to {MOST_TRIALS:,}.")
        start = replace(setups[0], label="")
        budget = Budget.parse(USUAL_BUDGET) if budget.is_open else budget
        whole = Experiment.of(instances, [start], seeds, budget)
        replace(whole.spec(0), seed=seed)  # which refuses a seed that cannot be
        copies = set(whole.copies)
        distinct = [found for place, found in enumerate(whole.instances) if place not in copies]
        if len(distinct) < 2:
            cause = "tuning needs two instances or more: some to search on, and others to judge on"
            raise InputError(cause, f"Twelve or more are best. {whole.copies_notice()}")
        train, test = split(distinct, seed)
        test_seeds = max(seeds, SEEDS_FOR_ONE_INSTANCE) if len(test) == 1 else seeds
        return cls(
            start=start,
            space=space_of(start.parameters(train[0]), vary, _never_read(start, train)),
            train=Experiment.of(train, [start], seeds, budget, TRIAL_NAME),
            test=Experiment.of(test, [start], test_seeds, budget, f"Tuned {start.title}"),
            trials=trials,
            seed=seed,
            notice=whole.copies_notice(),
        )


def _never_read(start: Setup, instances: Sequence[Instance]) -> set[str]:
    """The parameters that no other value could give an effect on these instances."""
    kinds = {instance.problem: instance for instance in instances}.values()
    setups = [start]
    if start.method.is_ges:
        enabling = {
            "dissimilarity": "tversky",
            "mutation": "sparse",
            "parents": 1,
            "selection": "plus",
        }
        setups.append(replace(start, values={**start.values, **enabling}))
    return set.intersection(
        *(set(setup.without_effect(kind)) for setup in setups for kind in kinds)
    )


def split(instances: Sequence[Instance], seed: int) -> tuple[list[Instance], list[Instance]]:
    """Half are held out; more, if that gives the test the samples that it needs."""
    count = len(instances) // 2
    if len(instances) > FEWEST_DIFFERENCES:
        count = max(count, FEWEST_DIFFERENCES)
    held_out = set(random.Random(seed).sample(range(len(instances)), count))
    train = [instance for place, instance in enumerate(instances) if place not in held_out]
    return train, [instances[place] for place in sorted(held_out)]


class Tuner:
    """`work` runs in one thread; others may read `progress`, and set `control.stop`."""

    def __init__(self, store: Store, plan: TuningPlan, fresh: bool = False) -> None:
        self.store = store
        self.plan = plan
        self.control = Control()
        self.trials: list[Trial] = []
        self.test_runner: ExperimentRunner | None = None
        self._fresh = fresh
        self._first_failure = ""
        self._references: dict[int, Measures] = {}  # the first trial's, by instance

    def progress(self) -> str:
        words = f"trial {len(self.trials) + 1} of {self.plan.trials}"
        if len(self.trials) == self.plan.trials:
            words = "testing the best setting"
        scores = [trial.score for trial in self.trials.copy() if trial.score is not None]
        if scores:
            words += f" · best {min(scores):+.2f}%"
        return f"{words} · {self.control.status}" if self.control.status else words

    def work(self, executor: Executor) -> Tuning | None:
        """None if it was stopped."""
        plan = self.plan
        if 1 < len(plan.test.instances) < FEWEST_DIFFERENCES:
            self.control.tell(
                f"Only {len(plan.test.instances)} instances are held out, and it takes "
                f"{FEWEST_DIFFERENCES} to show a gain. Give twelve or more."
            )
        study = self._new_study()
        while len(self.trials) < plan.trials:
            settled = self._settled_values()
            study.enqueue_trial({name: plan.space[name].coded(settled[name]) for name in settled})
            trial = study.ask()
            values = {name: axis.suggest(trial, name) for name, axis in plan.space.items()}
            values |= settled  # as they are, and not rounded
            score = self._score(values, executor)
            if self.control.stop.is_set():
                return None
            study.tell(trial, math.inf if score is None else score)
            self.trials.append(Trial(values, score))
        best_trial = self._best_trial()
        if best_trial is None:
            raise InputError(f"every trial failed: {self._first_failure}")

        values = self._without_idle_changes(best_trial.values)
        best = self._setup_with(values)
        rivals = replace(best, label=TUNED), replace(plan.start, label=START)
        self.test_runner = self._runner_of(replace(plan.test, setups=rivals), own_bounds=False)
        comparison = self.test_runner.work(executor)
        if self.control.stop.is_set():
            return None
        importance = self._importance(values, executor)
        if self.control.stop.is_set():
            return None
        train = [instance.name for instance in plan.train.instances]
        tuning = Tuning(best, train, self.trials, importance, comparison, plan.notice)
        with suppress(StoreError):  # so that its experiment reopens with the report
            comparison.keep_notes(tuning={"sentences": tuning.sentences(), "setup": best.stored()})
        return tuning

    def _new_study(self) -> "optuna.Study":
        import optuna

        optuna.logging.set_verbosity(optuna.logging.WARNING)
        return optuna.create_study(sampler=optuna.samplers.TPESampler(seed=self.plan.seed % 2**32))

    def _best_trial(self) -> Trial | None:
        ran = [trial for trial in self.trials if trial.score is not None]
        return min(ran, key=lambda trial: trial.score or 0.0, default=None)

    def _without_idle_changes(self, values: dict[str, Any]) -> dict[str, Any]:
        """A value that the setting never reads goes back to the start's, and so cannot matter."""
        instances = self.plan.test.instances
        setup = self._setup_with(values)
        idle = set(values).intersection(*map(setup.without_effect, instances))
        if len(idle) == len(values):  # the user has asked for these, and a notice will say why not
            return values
        start = self.plan.start.parameters(instances[0])
        return values | {name: getattr(start, name) for name in idle}

    def _settled_values(self) -> dict[str, Any]:
        """What the next trial takes over from the best so far, or must try. Optuna picks the rest.

        With many parameters drawn at once, nearly every trial is ruined by one of them. So a few
        change at a time. Switches and choices go first, since good numbers depend on them.
        """
        space = self.plan.space
        best = self._best_trial()
        start = self.plan.start.parameters(self.plan.train.instances[0])
        values = best.values if best else start.model_dump()
        kept = {name: values[name] for name in space if space[name].holds(values[name])}
        choices = {name: axis for name, axis in space.items() if isinstance(axis, Choices)}
        combinations = math.prod(len(axis.values) for axis in choices.values())
        longest = max((len(axis.values) for axis in choices.values()), default=0)
        picker = random.Random(f"{self.plan.seed} {len(self.trials)}")
        if not self.trials:
            return kept
        if len(self.trials) < max(longest, min(combinations, TRIALS_OF_CHOICES)):
            return kept | untried_choices(choices, [trial.values for trial in self.trials], picker)
        free = picker.sample(list(space), min(len(space), CHANGED_AT_ONCE))
        return {name: value for name, value in kept.items() if name not in free}

    def _importance(self, values: dict[str, Any], executor: Executor) -> dict[str, float]:
        """Each change is undone alone, and what is lost by that is its share.

        This takes the held-out instances. On the others, the best trial owes some of its lead to
        luck, and would lose that by any change at all.
        """
        plan = self.plan
        starts = [plan.start.parameters(instance) for instance in plan.test.instances]
        changed = [
            name for name in values if any(getattr(start, name) != values[name] for start in starts)
        ]
        losses = dict.fromkeys(values, 0.0)
        experiment = replace(plan.test, name=TRIAL_NAME)
        best = self._run(values, experiment, executor) if changed else None
        for name in changed:
            others = {other: value for other, value in values.items() if other != name}
            if best and (undone := self._run(others, experiment, executor)):
                losses[name] = self._loss(best, undone)
        total = sum(losses.values()) or 1
        ranked = sorted(losses, key=lambda name: -losses[name])
        return {name: losses[name] / total for name in ranked}

    def _loss(self, best: Comparison, other: Comparison) -> float:
        """In per cent; or 0, if the runs differ no more than chance would have them."""
        pairs = zip(best.finished_rows(), other.finished_rows())
        changes = [_change(self._measures([one]), self._measures([two])) for one, two in pairs]
        mean, interval = mean_with_interval(np.array(changes))
        return mean if interval and interval[0] > 0 else 0.0

    def _setup_with(self, values: dict[str, Any]) -> Setup:
        start = self.plan.start
        return Setup.of(start.algorithm, {"preset": start.preset, **start.values, **values})

    def _runner_of(self, experiment: Experiment, own_bounds: bool) -> ExperimentRunner:
        runner = ExperimentRunner.of(self.store, experiment, self._fresh, own_bounds)
        runner.control = self.control
        return runner

    def _run(
        self, values: dict[str, Any], experiment: Experiment, executor: Executor
    ) -> Comparison | None:
        """None if the values do not go together, or if a run failed."""
        try:
            setup = self._setup_with(values)
            setup.spec(experiment.instances[0], 0, experiment.budget)
        except InputError as error:
            self._first_failure = self._first_failure or str(error)
            return None
        runner = self._runner_of(replace(experiment, setups=(setup,)), own_bounds=True)
        comparison = runner.work(executor)
        for failure in comparison.failures():
            self._first_failure = self._first_failure or str(failure.error)
        return comparison if comparison.finished == len(experiment) else None

    def _score(self, values: dict[str, Any], executor: Executor) -> float | None:
        """Per cent above the first trial."""
        comparison = self._run(values, self.plan.train, executor)
        if comparison is None:
            return None
        changes = []
        for place in range(len(comparison.lowest)):
            measures = self._measures(comparison.runs_of(place, 0))
            changes.append(_change(self._references.setdefault(place, measures), measures))
        return fmean(changes)

    def _measures(self, rows: Sequence[RunRow]) -> Measures:
        objective = fmean(row.objective for row in rows)
        if issubclass(KINDS[rows[0].problem], GroupingInstance):
            return Measures(objective, 0.0)
        return Measures(objective, fmean(map(self._cost, rows)))

    def _cost(self, row: RunRow) -> float:
        """By the problem's usual fitness, since a run's own may depend on its parameters."""
        result = self.store.result(row.id)
        return problem_for(result.instance).cost_of(result.solution.groups)


def _change(first: Measures, second: Measures) -> float:
    """Bin counts often tie, so fitness counts a little too."""
    by_cost = _per_cent(first.cost, second.cost)
    return _per_cent(first.objective, second.objective) + FITNESS_WEIGHT * by_cost


def _per_cent(first: float, second: float) -> float:
    # As a share of the first value alone, chance would cost more than it gains.
    scale = (abs(second) + abs(first)) / 2
    return 100 * (second - first) / (scale or 1)
