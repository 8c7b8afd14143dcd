"""The search for a setting. Each trial is a small experiment, and so is the final test.

Optuna's seed and the stored runs decide every trial. So the same tuning goes through the same
trials again, finds their runs in the store, and thereby resumes.
"""

import math
import random
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any

from gestui.experiments.comparison import Comparison
from gestui.experiments.control import Control
from gestui.experiments.executors import Executor
from gestui.experiments.experiment import SEEDS_FOR_ONE_INSTANCE, Experiment
from gestui.experiments.runner import ExperimentRunner
from gestui.experiments.storage import TRIAL_NAME
from gestui.experiments.tuning.outcome import START, TUNED, Trial, Tuning
from gestui.experiments.tuning.space import Choices, Space, space_of
from gestui.experiments.verdict import FEWEST_DIFFERENCES
from gestui.instances.errors import InputError
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import Instance
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.solvers.problems import problem_for
from gestui.store.rows import RunRow
from gestui.store.runs import Store

if TYPE_CHECKING:
    import optuna

USUAL_BUDGET = {"cpu_limit": 0.25}  # settings differ too much in their work for any other kind
MOST_TRIALS = 100_000
FEWEST_FOR_IMPORTANCE = 10  # trials
FITNESS_WEIGHT = 0.05
TRIALS_OF_CHOICES = 16
CHANGED_AT_ONCE = 4


@dataclass(frozen=True)
class TuningPlan:
    start: Setup
    space: Space
    train: Experiment
    test: Experiment
    trials: int
    seed: int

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
        train, test = split(whole.instances, seed)
        test_seeds = max(seeds, SEEDS_FOR_ONE_INSTANCE) if len(test) == 1 else seeds
        return cls(
            start=start,
            space=space_of(start.parameters(train[0]), vary),
            train=Experiment.of(train, [start], seeds, budget, TRIAL_NAME),
            test=Experiment.of(test, [start], test_seeds, budget, f"Tuned {start.title}"),
            trials=trials,
            seed=seed,
        )


def split(instances: Sequence[Instance], seed: int) -> tuple[list[Instance], list[Instance]]:
    """Half are held out; more, if that gives the test the samples that it needs."""
    if len(instances) < 2:
        cause = "tuning needs two instances or more: some to search on, and others to judge on"
        raise InputError(cause, "Twelve or more are best.")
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
        self._references: dict[tuple[str, int], float] = {}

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
            study.enqueue_trial(self._kept_values())
            trial = study.ask()
            values = {name: axis.suggest(trial, name) for name, axis in plan.space.items()}
            score = self._try(values, executor)
            if self.control.stop.is_set():
                return None
            study.tell(trial, math.inf if score is None else score)
            self.trials.append(Trial(values, score))
        best_trial = self._best_trial()
        if best_trial is None:
            raise InputError(f"every trial failed: {self._first_failure}")

        best = self._setup_with(best_trial.values)
        rivals = replace(best, label=TUNED), replace(plan.start, label=START)
        self.test_runner = self._runner_of(replace(plan.test, setups=rivals), own_bounds=False)
        comparison = self.test_runner.work(executor)
        if self.control.stop.is_set():
            return None
        train = [instance.name for instance in plan.train.instances]
        return Tuning(best, train, self.trials, _importance(study, self.trials), comparison)

    def _new_study(self) -> "optuna.Study":
        import optuna

        optuna.logging.set_verbosity(optuna.logging.WARNING)
        return optuna.create_study(sampler=optuna.samplers.TPESampler(seed=self.plan.seed % 2**32))

    def _best_trial(self) -> Trial | None:
        ran = [trial for trial in self.trials if trial.score is not None]
        return min(ran, key=lambda trial: trial.score or 0.0, default=None)

    def _kept_values(self) -> dict[str, Any]:
        """What the next trial takes over from the best so far. Optuna picks the rest.

        With many parameters drawn at once, nearly every trial is ruined by one of them. So a few
        change at a time. Switches and choices go first, since good numbers depend on them.
        """
        space = self.plan.space
        best = self._best_trial()
        start = self.plan.start.parameters(self.plan.train.instances[0])
        values = best.values if best else start.model_dump()
        choices = {name: axis for name, axis in space.items() if isinstance(axis, Choices)}
        combinations = math.prod(len(axis.values) for axis in choices.values())
        if not self.trials:
            free = []
        elif len(self.trials) < min(combinations, TRIALS_OF_CHOICES):
            free = list(choices)
        else:
            picker = random.Random(f"{self.plan.seed} {len(self.trials)}")
            free = picker.sample(list(space), min(len(space), CHANGED_AT_ONCE))
        kept = [name for name in space if name not in free and space[name].holds(values[name])]
        return {name: space[name].coded(values[name]) for name in kept}

    def _setup_with(self, values: dict[str, Any]) -> Setup:
        start = self.plan.start
        return Setup.of(start.algorithm, {"preset": start.preset, **start.values, **values})

    def _runner_of(self, experiment: Experiment, own_bounds: bool) -> ExperimentRunner:
        runner = ExperimentRunner.of(self.store, experiment, self._fresh, own_bounds)
        runner.control = self.control
        return runner

    def _try(self, values: dict[str, Any], executor: Executor) -> float | None:
        """None if the values do not go together, or if a run failed."""
        try:
            setup = self._setup_with(values)
        except InputError as error:
            self._first_failure = self._first_failure or str(error)
            return None
        experiment = replace(self.plan.train, setups=(setup,))
        comparison = self._runner_of(experiment, own_bounds=True).work(executor)
        for failure in comparison.failures():
            self._first_failure = self._first_failure or str(failure.error)
        return self._score(comparison) if comparison.finished == len(experiment) else None

    def _score(self, comparison: Comparison) -> float:
        """Per cent above the first trial. Bin counts often tie, so fitness counts a little too."""
        changes = []
        for place in range(len(comparison.lowest)):
            rows = comparison.runs_of(place, 0)
            change = self._change("objective", place, fmean(row.objective for row in rows))
            if not isinstance(comparison.experiment.instances[place], GroupingInstance):
                change += FITNESS_WEIGHT * self._change("cost", place, fmean(map(self._cost, rows)))
            changes.append(change)
        return fmean(changes)

    def _change(self, measure: str, instance: int, value: float) -> float:
        first = self._references.setdefault((measure, instance), value)
        # As a share of the first value alone, chance would cost more than it gains.
        scale = (abs(value) + abs(first)) / 2
        return 100 * (value - first) / (scale or 1)

    def _cost(self, row: RunRow) -> float:
        """By the problem's usual fitness, since a run's own may depend on its parameters."""
        result = self.store.result(row.id)
        return problem_for(result.instance).cost_of(result.solution.groups)


def _importance(study: "optuna.Study", trials: Sequence[Trial]) -> dict[str, float]:
    """Empty where there is too little to go by."""
    from optuna import importance

    scores = [trial.score for trial in trials if trial.score is not None]
    if len(scores) < FEWEST_FOR_IMPORTANCE or len(set(scores)) < 2:
        return {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # older releases of Optuna call it experimental
        evaluator = importance.PedAnovaImportanceEvaluator()
        shares = importance.get_param_importances(study, evaluator=evaluator)
    return {name: float(share) for name, share in shares.items()}
