"""Loading, solving, comparing and tuning, from Python."""

from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike, fspath
from typing import Any
from warnings import warn

from gestui.api.results import Comparison, Result, Tuning
from gestui.experiments import tuning
from gestui.experiments.executors import executor_for
from gestui.experiments.experiment import USUAL_SEEDS, Experiment
from gestui.experiments.outside import Outside
from gestui.experiments.runner import ExperimentRunner
from gestui.experiments.tuning.tuner import Tuner, TuningPlan
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.adjust import adjust
from gestui.instances.readers.given_rules import with_given_rules
from gestui.instances.readers.in_memory import read_values, separate_sources
from gestui.instances.scalars import as_builtin
from gestui.reports.earlier_plans import Start
from gestui.reports.start_plans import Lock, with_start
from gestui.reports.tables import require_known
from gestui.runs import plugins
from gestui.runs.live_run import LiveRun
from gestui.runs.spec import Setup, setups_from, value_text
from gestui.solvers.budget import Budget
from gestui.store.runs import Store
from gestui.store.targets import load_target

Files = str | PathLike[str] | Iterable[str | PathLike[str]]
Source = str | PathLike[str] | Instance | Iterable[object]


def load_all(
    source: Source,
    *,
    plugin: Files = (),
    start: Start | None = None,
    lock: Lock | None = None,
    **options: Any,
) -> list[Instance]:
    """Read every instance in a source.

    Args:
        source: A file, folder or zip; a catalogue name or pattern; a list of sizes or records; a
            dict of columns; an array, a data frame or a networkx graph; or an instance.
        plugin: A Python file of problems to load first, or several; `problem=` then names one.
        start: A plan to begin from: a result, a stored run's number, "last", or an exported file.
        lock: The groups of that plan that stay as they are, numbered as in its export.
        **options: The reading options of the command line, such as `capacity`, `kerf`, `machines`,
            `stock`, `limit` and `size_column`. docs/formats.md and docs/cutting.md explain them.
            The rules `together`, `apart`, `after` and `allowed` are columns, or positions.

    Returns:
        The instances. Each one's `notices` say what was assumed or left out.

    Raises:
        InputError: The source cannot be read, or could be read in two ways.
    """
    _load_plugins(plugin)
    reading = ReadOptions.of(options)
    if reading.problem:
        plugins.load_installed()
        if not isinstance(source, str | PathLike):
            raise InputError("a problem reads files", "Give a path, or leave problem= out.")
    return [with_start(instance, as_builtin(start), lock) for instance in _read(source, reading)]


def _read(source: Source, reading: ReadOptions) -> list[Instance]:
    if isinstance(source, str | PathLike):
        return load_target(fspath(source), reading)
    if isinstance(source, Instance):
        return [with_given_rules(adjust(source, reading), reading)]
    return [with_given_rules(instance, reading) for instance in read_values(source, reading)]


def load(source: Source, **options: Any) -> Instance:
    """Read the one instance in a source. The arguments are those of `load_all`.

    Raises:
        InputError: As for `load_all`; or the source holds several instances.
    """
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
    cpu_limit: float | None = None,
    params: Mapping[str, object] | None = None,
    store: bool = True,
    start: Start | None = None,
    lock: Lock | None = None,
    plugin: Files = (),
    **options: Any,
) -> Result:
    """Run one algorithm on one instance.

    Args:
        instance: Any source that `load` takes.
        algorithm: Its name; `gestui algorithms` lists them.
        seed: With no time limit, the same seed gives the same result.
        iterations, evaluations, time_limit, cpu_limit: The first limit reached ends the run. The
            last two are in seconds, by the clock and on a core. With none, the algorithm has its
            preset's budget.
        params: Values by parameter name or symbol, and perhaps a `preset` and a `label`.
        store: Whether to keep the run in the store.
        start, lock: As for `load`. The answer is never worse than a feasible start.
        plugin: A Python file of algorithms or problems to load first, or several.
        **options: The reading options of `load`.

    Returns:
        The best solution found, checked, with its bound and its trace.

    Raises:
        InputError: The instance, the algorithm, a parameter or a plug-in file cannot be used.
        RuntimeError: A plug-in raised an exception, or gave an infeasible answer.
    """
    _load_plugins(plugin)
    budget = Budget.of(iterations, evaluations, time_limit, cpu_limit)
    setup = Setup.of(algorithm, params or {})
    spec = setup.spec(load(instance, start=start, lock=lock, **options), as_builtin(seed), budget)
    with Store() if store else nullcontext() as runs:
        live = LiveRun(spec, runs, shows_solutions=False)
        result = live.work()
    of_store = runs.database.notices if runs else []
    for message in filter(None, [*setup.notices(spec.instance), live.warning, *of_store]):
        warn(message, stacklevel=2)
    return Result.of(result)


def compare(
    instances: Source | Iterable[Source],
    algorithms: Iterable[str | Mapping[str, object]],
    *,
    seeds: int | Iterable[int] = USUAL_SEEDS,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    cpu_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    name: str = "",
    fresh: bool = False,
    results: Files = (),
    best_known: str | PathLike[str] | None = None,
    by: str = "instance",
    update_bounds: bool = False,
    plugin: Files = (),
    **options: Any,
) -> Comparison:
    """Run every algorithm on every instance with every seed. The same call again resumes.

    Args:
        instances: Any source that `load_all` takes, or a list of such.
        algorithms: Names, or dicts such as `{"name": "ges", "alpha0": [2, 8]}`; a list sweeps.
        seeds: A count, for the seeds from 1 up to it; or the seeds themselves.
        iterations, evaluations, time_limit, cpu_limit: The budget of each run, as for `solve`.
        jobs: How many runs go at once; by default, one a core.
        scheduler: The address of a Dask scheduler to send the runs to.
        name: The experiment's title in lists and reports.
        fresh: Whether to run again what the store holds already.
        results: A table of other solvers' results, or several. They join the table and the tests.
        best_known: A table of best known values.
        by: `instance`; or `class`, for tables with a row for each family and size.
        update_bounds: Whether a finished experiment takes the bounds that later runs have proved.
        plugin: A Python file of algorithms or problems to load first, or several.
        **options: The reading options of `load`.

    Returns:
        The table, the verdict and the runs. A run that fails is recorded there, and stops no other.

    Raises:
        InputError: An instance, algorithm, parameter or plug-in file cannot be used, the store
            cannot be written, or the scheduler does not answer.
    """
    _load_plugins(plugin)
    loaded = _load_many(instances, options)
    entries = [algorithms] if isinstance(algorithms, str) else algorithms
    setups = [setup for entry in entries for setup in setups_from(entry)]
    budget = Budget.of(iterations, evaluations, time_limit, cpu_limit)
    experiment = Experiment.of(loaded, setups, seeds, budget, name)
    executor = executor_for(as_builtin(jobs), scheduler)
    require_known(by)
    files: list[Any] = list(results) if isinstance(results, list | tuple) else [results]
    outside = Outside.read(experiment.instances, files, best_known)
    with Store() as store:
        runner = ExperimentRunner.of(store, experiment, fresh)
        runner.comparison.join(outside)
        if update_bounds:
            runner.update_bounds()
        runner.control.tell = lambda notice: warn(notice, stacklevel=2)
        runner.work(executor)
        comparison = Comparison(experiment, runner.comparison.number, store)
        comparison.join(outside)
        comparison.by = by
        for notice in [*store.database.notices, *outside.notices, *comparison.outside_faults()]:
            warn(notice, stacklevel=2)
        return comparison


def tune(
    instances: Source | Iterable[Source],
    algorithm: str | Mapping[str, object] = "ges",
    *,
    vary: Mapping[str, object] | Iterable[str] = (),
    trials: int = tuning.USUAL_TRIALS,
    seeds: int = tuning.USUAL_SEEDS,
    seed: int = 1,
    iterations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    cpu_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    plugin: Files = (),
    **options: Any,
) -> Tuning:
    """Search for better parameters on half of the instances, and judge them on the others.

    Args:
        instances: As for `compare`. Twelve or more are best.
        algorithm: The setting to start from: a name, or a dict as for `compare`.
        vary: By name, a tuple `(low, high)`, a list of choices, or None for the parameter's own
            limits. Texts as for `--vary` serve too. By default, all parameters vary.
        trials: How many settings to try.
        seeds: How often a setting runs on each instance.
        seed: It decides the split and the search. The same call again resumes.
        iterations, evaluations, time_limit, cpu_limit: The budget of each run. With none given, it
            is a quarter of a CPU second.
        jobs, scheduler, fresh, plugin, **options: As for `compare`.

    Returns:
        The best setting, and whether it beats the start.

    Raises:
        InputError: As for `compare`; or a range cannot be used, or every trial failed.
    """
    _load_plugins(plugin)
    if isinstance(vary, Mapping):
        vary = [_as_vary_text(name, values) for name, values in vary.items()]
    plan = TuningPlan.of(
        _load_many(instances, options),
        setups_from(algorithm),
        [vary] if isinstance(vary, str) else vary,
        Budget.of(iterations, evaluations, time_limit, cpu_limit),
        *map(as_builtin, (trials, seeds, seed)),
    )
    with Store() as store:
        tuner = Tuner(store, plan, fresh)
        tuner.control.tell = lambda notice: warn(notice, stacklevel=2)
        found = tuner.work(executor_for(as_builtin(jobs), scheduler))
        assert found  # only Ctrl-C stops it, and that raises
        test = found.comparison
        public = replace(found, comparison=Comparison(test.experiment, test.number, store))
        return Tuning(**vars(public))


def _as_vary_text(name: str, values: object) -> str:
    values = values if isinstance(values, tuple) else as_builtin(values)
    if not isinstance(values, tuple | list):
        return f"{name}={value_text(values)}"
    texts = [value_text(as_builtin(value)) for value in values]
    is_range = (
        isinstance(values, tuple) and len(values) == 2 and not isinstance(values[0], str | bool)
    )
    return f"{name}={('..' if is_range else ',').join(texts)}"


def _load_many(instances: Source | Iterable[Source], options: dict[str, Any]) -> list[Instance]:
    reading = {name: value for name, value in options.items() if name not in ("start", "lock")}
    sources = separate_sources(instances, ReadOptions.of(reading))
    return [instance for source in sources for instance in load_all(source, **options)]


def _load_plugins(files: Files) -> None:
    for file in [files] if isinstance(files, str | PathLike) else files:
        plugins.load_file(file)
