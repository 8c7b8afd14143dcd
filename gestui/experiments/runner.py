"""Carries out the cells of an experiment that the store does not hold yet."""

import time
from contextlib import closing, suppress
from dataclasses import replace
from itertools import product

from gestui.experiments import storage
from gestui.experiments.comparison import Comparison
from gestui.experiments.control import Control, Outcome
from gestui.experiments.executors import Executor
from gestui.experiments.experiment import Experiment
from gestui.experiments.outside import Outside
from gestui.experiments.reuse import changed_instances
from gestui.experiments.strong_bound import (
    QUICK,
    THOROUGH,
    THOROUGH_SECONDS,
    has_strong_bound,
    work_out_bounds,
)
from gestui.instances.errors import InputError, listed
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import Instance
from gestui.instances.user_problems import with_its_code
from gestui.runs.spec import RunSpec, Setup
from gestui.runs.storing import StoreError
from gestui.runs.text import counted
from gestui.runs.warm_up import SPARSE_LOOP, VARIED_OFFSPRING, WarmUp
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.algorithms.ges.variant import Variant
from gestui.solvers.core.own_pieces import OwnPieces
from gestui.solvers.problems import problem_class
from gestui.solvers.problems.grouping.compiled import runs_compiled
from gestui.store.rows import RunRow
from gestui.store.runs import ExperimentMoved, Store

BOUND_SHARE = 0.12  # of the work that the runs took
LEAST_BOUND_SECONDS = 0.06  # for each of the first ten instances
ITEM_SECONDS = 4e-8  # about what one item costs in one evaluation
MOVE_SECONDS = 1e-6


class ExperimentRunner:
    """`work` runs in one thread; others may read `comparison` and set `control.stop`."""

    def __init__(
        self, store: Store, experiment: Experiment, number: int, own_bounds: bool = False
    ) -> None:
        """With `own_bounds`, gaps are against the runs' own bounds, as in the paper."""
        self.store = store
        self.control = Control()
        self.comparison = Comparison(experiment, number, store, own_bounds)
        self.resumed = self.comparison.finished
        self._is_checked = False  # whether the stored runs were scored again
        self._notice = ""
        self._began = 0.0
        self._ended_here = 0

    @classmethod
    def of(
        cls, store: Store, experiment: Experiment, fresh: bool = False, own_bounds: bool = False
    ) -> "ExperimentRunner":
        runner = cls(store, experiment, storage.enter(store, experiment, fresh), own_bounds)
        if changed := changed_instances(runner.comparison):
            runner = cls(store, experiment, storage.enter(store, experiment, True), own_bounds)
            runner._notice = f"{_change_in(changed)}, so this is a new experiment."
        runner._is_checked = True
        return runner

    def work(self, executor: Executor) -> Comparison:
        """Runs that failed before are tried again."""
        comparison = self.comparison
        experiment = self.comparison.experiment
        if self._notice:
            self.control.tell(self._notice)
        if others := comparison.other_versions():
            self.control.tell(_of_other_versions(others, experiment))
        if comparison.has_fixed_bounds and comparison.finished == len(experiment):
            if count := comparison.better_bounds():
                self.control.tell(_of_better_bounds(count))
            self._keep_notes()
            return comparison
        comparison.notes.pop("bounds", None)
        if comparison.finished < len(experiment):
            experiment.require_unchanged_plugins()
            if not self._is_checked and (changed := changed_instances(comparison)):
                raise InputError(_change_in(changed), "Start a new experiment, or undo the edit.")
            executor.prepare(self._warm_ups(), self.control)
        renewals = self.store.renewals_seen
        self._carry_out_missing(executor)
        if renewals != self.store.renewals_seen:  # damage may have cost some earlier runs
            self._carry_out_missing(executor)
        if not comparison.own_bounds and not self.control.stop.is_set():
            least = LEAST_BOUND_SECONDS * min(10, len(experiment.instances))
            solving = sum(map(self._nominal_seconds, comparison.finished_rows()))
            self._work_out_bounds(max(least, BOUND_SHARE * solving), QUICK)
        return comparison

    def join(self, outside: Outside) -> None:
        self.comparison.join(outside)
        self._keep_notes()

    def update_bounds(self) -> None:
        """To the best that the store knows."""
        self.comparison.recall_bounds()
        self._keep_notes()

    def _keep_notes(self) -> None:
        comparison = self.comparison
        if len(comparison.rows) == len(comparison.experiment) and not comparison.own_bounds:
            with suppress(StoreError):  # a store that can only be read still shows its tables
                comparison.keep_notes()

    def _carry_out_missing(self, executor: Executor) -> None:
        comparison = self.comparison
        experiment = self.comparison.experiment
        missing = (cell for cell in range(len(experiment)) if not comparison.has_result(cell))
        cells = ((cell, experiment.spec(cell)) for cell in missing)
        with closing(executor.run(cells, self.control)) as outcomes:
            for cell, spec, outcome in outcomes:
                try:
                    self._save(cell, spec, outcome)
                except ExperimentMoved:
                    comparison.read_rows(storage.enter(self.store, experiment, fresh=False))
                    self._save(cell, spec, outcome)
                self._began = self._began or time.monotonic()
                self._ended_here += 1

    def _save(self, cell: int, spec: RunSpec, outcome: Outcome) -> None:
        place = self.comparison.number, cell
        if isinstance(outcome, str):
            run = self.store.save_failure(spec, outcome, place=place)
        else:
            run = self.store.save(outcome, place=place)
        self.comparison.add(self.store.row(run))

    def strengthen_bounds(self) -> None:
        """Gives each instance the full time of ges-plus."""
        self._work_out_bounds(THOROUGH_SECONDS * len(self.comparison.bounds), THOROUGH)

    def _work_out_bounds(self, seconds: float, setup: Setup) -> None:
        """After the runs, so as not to disturb their times."""
        instances = self.comparison.experiment.instances
        self.control.status = "working out bounds"
        try:
            work_out_bounds(instances, self.store, seconds, setup, self.control.stop)
        finally:
            self.control.status = ""
        self.update_bounds()

    def _nominal_seconds(self, row: RunRow) -> float:
        """From the work done, so that a table with no time limit does not depend on the machine."""
        experiment = self.comparison.experiment
        method = ALGORITHMS.get(row.algorithm)
        if row.stop_reason == "time":
            return float(row.cpu_seconds or row.seconds)
        items = len(experiment.instances[experiment.position(row.cell or 0)[0]])
        is_whole = method is not None and not method.counts_moves
        return float(row.evaluations * (items * ITEM_SECONDS if is_whole else MOVE_SECONDS))

    def _warm_ups(self) -> list[WarmUp]:
        experiment = self.comparison.experiment
        samples = {instance.problem: instance for instance in experiment.instances}
        problems = list(samples)
        has_python_cost = any(map(_has_python_cost, experiment.instances))
        wanted = []
        for instance, setup in product(samples.values(), experiment.setups):
            slow_pieces = _slow_pieces(setup, instance)
            notices = [] if experiment.name == storage.TRIAL_NAME else setup.notices(instance)
            for notice in [*slow_pieces, *notices]:
                self.control.tell_once(notice)
            warm_up = _warm_up_of(setup, instance)
            wanted.append(replace(warm_up, has_python_cost=has_python_cost or bool(slow_pieces)))
        bounded = filter(has_strong_bound, problems) if not self.comparison.own_bounds else ()
        quick = tuple(QUICK.values.items())
        return wanted + [WarmUp(p, QUICK.algorithm, quick, is_for_bounds=True) for p in bounded]

    @property
    def ended(self) -> int:
        return self.resumed + self._ended_here

    def seconds_left(self, runs_left: int) -> float | None:
        """From the rate since the first run ended, which leaves compiling out."""
        if self._ended_here < 2:
            return None
        each = (time.monotonic() - self._began) / (self._ended_here - 1)
        return each * runs_left


def _of_other_versions(versions: list[str], experiment: Experiment) -> str:
    is_before_1_3 = any(version.startswith(("1.0.", "1.1.", "1.2.")) for version in versions)
    changed = [
        setup.title for setup in experiment.setups if is_before_1_3 and _changed_in_1_3(setup)
    ]
    since = "whose algorithms may differ"
    if changed:
        since = f"and {listed(changed)} {'has' if len(changed) == 1 else 'have'} changed since"
    return (
        f"Its stored runs are from gestui {' and '.join(versions)}, {since}; --fresh repeats them."
    )


def _of_better_bounds(count: int) -> str:
    instances = counted(count, "instance")
    return f"Later runs have proved better bounds for {instances}; --update-bounds takes them."


def _changed_in_1_3(setup: Setup) -> bool:
    """Whether a seed gives another run than it did before."""
    if setup.algorithm == "ges":
        parameters = setup.parameters(None)
        return isinstance(parameters, GesParameters) and parameters.is_varied
    return setup.algorithm in ("ges-plus", "gsa", "anneal")


def _change_in(instances: list[Instance]) -> str:
    names = listed([instance.name for instance in instances])
    return f"The functions of {names} no longer give the values of the stored runs"


def _has_python_cost(instance: Instance) -> bool:
    instance = with_its_code(instance)
    if not isinstance(instance, GroupingInstance):
        return False
    return instance.has_objective or not runs_compiled(instance)


def _slow_pieces(setup: Setup, instance: Instance) -> list[str]:
    """Compiles a variant's pieces, and tells of those that stay Python."""
    start = setup.method.start
    if not isinstance(start, Variant):
        return []
    kind = problem_class(instance.problem)
    return OwnPieces(start.pieces, kind, setup.parameters(instance), seed=0).notices


def _warm_up_of(setup: Setup, instance: Instance) -> WarmUp:
    """A variant uses the kernels of GES."""
    parameters = setup.parameters(instance)
    if not isinstance(parameters, GesParameters):
        return WarmUp(instance.problem, setup.algorithm)
    values: tuple[tuple[str, object], ...] = ()
    if parameters.moves_sparsely:
        values = SPARSE_LOOP
    elif parameters.is_varied:
        values = VARIED_OFFSPRING
    return WarmUp(instance.problem, "ges", values, has_pieces=bool(parameters.own_pieces))
