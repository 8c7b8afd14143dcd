"""Loading, solving and comparing, from Python."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from os import PathLike, fspath
from typing import Any
from warnings import warn

from gestui.api.results import Comparison, Result
from gestui.experiments.executors import executor_for
from gestui.experiments.experiment import USUAL_SEEDS, Experiment
from gestui.experiments.runner import ExperimentRunner
from gestui.instances.errors import InputError
from gestui.instances.loading import load_instances
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.adjust import adjust
from gestui.instances.readers.python_values import read_values, separate_sources
from gestui.instances.scalars import as_builtin
from gestui.runs.live_run import LiveRun
from gestui.runs.spec import Setup, setups_from
from gestui.solvers.budget import Budget
from gestui.store.home import catalogue
from gestui.store.runs import Store

Source = str | PathLike[str] | Instance | Iterable[float] | Mapping[str, Any]


def load_all(source: Source, **options: Any) -> list[Instance]:
    """Every instance in a file, folder or zip, or under a catalogue name or pattern.

    `source` may also be a list of sizes or records, a dict of columns, an array, a data frame or
    a networkx graph. The options are those of the
    command line: `capacity`, `kerf`, `machines`, `speeds`, `size_column` and so on.
    """
    reading = ReadOptions.of(options)
    if isinstance(source, Instance):
        return [adjust(source, reading)]
    if isinstance(source, str | PathLike):
        return load_instances(fspath(source), reading, catalogue())
    return read_values(source, reading)


def load(source: Source, **options: Any) -> Instance:
    """The one instance in `source`; see `load_all`. Its `notices` say what was assumed."""
    instance, *others = load_all(source, **options)
    if others:
        remedy = f"Use load_all, or pick one as FILE:{instance.name}"
        raise InputError(f"it holds {len(others) + 1} instances", remedy, source=str(source))
    return instance


def solve(
    instance: Source,
    algorithm: str = "ges-plus",
    *,
    seed: int = 1,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    params: Mapping[str, Any] | None = None,
    store: bool = True,
    **options: Any,
) -> Result:
    """Run one algorithm. With no limit given, it has its preset's budget."""
    budget = Budget.of(iterations, evaluations, time_limit)
    spec = Setup.of(algorithm, params or {}).spec(
        load(instance, **options), as_builtin(seed), budget
    )
    with Store() if store else nullcontext() as runs:
        live = LiveRun(spec, runs, shows_solutions=False)
        result = live.work()
    for message in filter(None, [live.warning, *(runs.database.notices if runs else ())]):
        warn(message, stacklevel=2)
    return Result.of(result)


def compare(
    instances: Source | Iterable[Source],
    algorithms: Iterable[str | Mapping[str, Any]],
    *,
    seeds: int | Iterable[int] = USUAL_SEEDS,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    name: str = "",
    fresh: bool = False,
    **options: Any,
) -> Comparison:
    """Run every algorithm on every instance with every seed; the same call again resumes.

    An algorithm is a name, or a dict such as `{"name": "ges", "alpha0": [2, 8]}`.
    """
    sources = separate_sources(instances, ReadOptions.of(options))
    loaded = [instance for source in sources for instance in load_all(source, **options)]
    entries = [algorithms] if isinstance(algorithms, str) else algorithms
    setups = [setup for entry in entries for setup in setups_from(entry)]
    budget = Budget.of(iterations, evaluations, time_limit)
    experiment, executor = (
        Experiment.of(loaded, setups, seeds, budget, name),
        executor_for(as_builtin(jobs), scheduler),
    )
    with Store() as store:
        runner = ExperimentRunner.of(store, experiment, fresh)
        runner.work(executor)
        return Comparison(experiment, runner.comparison.number, store)
