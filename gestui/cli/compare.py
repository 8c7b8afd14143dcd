"""gestui compare"""

import shlex
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gestui.cli import options, output
from gestui.cli.experiment_progress import run_with_progress
from gestui.cli.reading_options import with_reading_options
from gestui.instances.errors import InputError, unknown
from gestui.instances.options import ReadOptions
from gestui.reports.figures import OF_EXPERIMENTS
from gestui.runs.text import printable

if TYPE_CHECKING:
    from gestui.experiments.comparison import Comparison
    from gestui.experiments.experiment import Experiment
    from gestui.store.runs import Store

MEASURE_NAMES = "mean, best, gap, best-known, optima, evaluations, time or cpu-time"


@with_reading_options
def compare(
    reading: ReadOptions,
    targets: Annotated[list[str] | None, options.targets_argument()] = None,
    algorithms: Annotated[
        list[str] | None, options.algorithm_option("Give it once for each; also as ges:alpha0=4.")
    ] = None,
    seeds: Annotated[
        int | None, typer.Option(metavar="N", help="Use seeds 1 to N.  [default: 5]")
    ] = None,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    cpu_limit: options.CpuLimit = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=A,B", help="Set or sweep a parameter wherever it exists."
        ),
    ] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    outs: Annotated[
        list[Path] | None,
        options.output_option(
            "Write .csv, .jsonl, .md, .tex or .html; or a figure, as .pdf, .svg or .png."
        ),
    ] = None,
    figures: Annotated[
        list[str] | None,
        typer.Option(
            "--figure", metavar="NAME", help=f"Which one -o draws: {', '.join(OF_EXPERIMENTS)}."
        ),
    ] = None,
    traces: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write all traces: .csv, .jsonl, or .zip for IOHanalyzer."
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="instance|class", help="A row for each instance, or family and size."),
    ] = None,
    measure: Annotated[
        str, typer.Option(metavar="NAME", help=f"What the table's cells show: {MEASURE_NAMES}.")
    ] = "mean",
    results: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help="Join other solvers' results: instance, algorithm, objective."
        ),
    ] = None,
    best_known: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Best known values: instance, value.")
    ] = None,
    resume: Annotated[
        int | None, typer.Option(metavar="NUMBER", help="Go on with, or show, a stored experiment.")
    ] = None,
    follow_up: Annotated[
        int | None,
        typer.Option(
            metavar="NUMBER", help="Settle that experiment by a new test, on fresh samples."
        ),
    ] = None,
    fresh: options.Fresh = False,
    force: options.Force = False,
    strong_bound: options.StrongBound = False,
    update_bounds: Annotated[
        bool, typer.Option("--update-bounds", help="Take the bounds that later runs have proved.")
    ] = False,
    plugins: options.Plugins = None,
) -> None:
    """Run algorithms on instances with several seeds, and say which is better.

    A .toml file may stand for the instances and algorithms. The same command resumes.

    \b
    Examples:
      gestui compare "batch-sm-me-n100-*" -a ges -a gga3 -a gpso --evaluations 6600 -o table.tex
      gestui compare "pack-hardlike-*" -a ges --set alpha0=2,8,32 --seeds 10 -o report.html
      gestui compare "pack-hardlike-*" -a ges --set alpha0=2,8,32 --figure sweep -o sweep.pdf
      gestui compare experiment.toml --scheduler tcp://127.0.0.1:8786
    """
    from gestui.experiments import storage
    from gestui.experiments.executors import executor_for
    from gestui.experiments.experiment import USUAL_SEEDS, Experiment
    from gestui.experiments.experiment_file import read_experiment_file
    from gestui.experiments.outside import Outside
    from gestui.experiments.runner import ExperimentRunner
    from gestui.reports import exports, tables
    from gestui.runs.spec import parse_assignments, parse_setups
    from gestui.solvers.budget import Budget

    tables.require_known(by or "instance", measure)
    files = _files(outs or [], figures or [], traces)
    for path, what in files:
        exports.check_target(path, what, exports.EXPERIMENT_FORMATS, force)
    executor = executor_for(jobs, scheduler)
    budget = Budget.of(iterations, evaluations, time_limit, cpu_limit)
    options.load_plugins(plugins)
    setups = parse_setups(algorithms or [], parse_assignments(assignments or []))
    with output.open_store() as store:
        has_settings = targets or setups or seeds or not budget.is_open
        if resume is not None:
            if has_settings or fresh or follow_up is not None:
                raise InputError(
                    "--resume takes the experiment as it is", "Leave its settings out."
                )
            experiment = storage.recall(store, resume)
        elif follow_up is not None:
            if has_settings:
                raise InputError("--follow-up keeps the first one's settings", "Leave them out.")
            experiment = _follow_up_of(store, follow_up)
        elif targets and len(targets) == 1 and targets[0].lower().endswith(".toml"):
            plan = read_experiment_file(Path(targets[0]))
            plan = replace(
                plan, setups=setups or plan.setups, seeds=plan.seeds if seeds is None else seeds
            )
            plan = plan if budget.is_open else replace(plan, budget=budget)
            experiment = plan.experiment()
            results = results or list(plan.results)
            best_known = best_known or plan.best_known
            by = by or plan.by
        else:
            instances = options.load_targets(targets or [], reading)
            experiment = Experiment.of(
                instances, setups, USUAL_SEEDS if seeds is None else seeds, budget
            )
        outside = Outside.read(experiment.instances, results or [], best_known)
        if resume is None:
            runner = ExperimentRunner.of(store, experiment, fresh)
        else:
            runner = ExperimentRunner(store, experiment, resume)
        comparison = runner.comparison
        comparison.by = by or comparison.by
        if resume is None or results or best_known:
            comparison.join(outside)
        for notice in comparison.outside.notices:
            output.say(notice)
        if update_bounds:
            runner.update_bounds()
        run_with_progress([runner], executor)
        if strong_bound:
            with output.progress(lambda: ("computing strong bounds", None)):
                runner.strengthen_bounds()
        if as_json:  # which has no place for them
            output.say("\n".join(comparison.outside_faults()))
        with output.printing(bool(files)):
            if as_json:
                output.print_json(comparison.to_dict())
            else:
                _print(comparison, measure, plugins or [])
        for path, what in files:
            output.say(exports.export_comparison(comparison, path, what, force, measure=measure))
    raise typer.Exit(1 if comparison.failures() else 0)


def _files(outs: list[Path], figures: list[str], traces: Path | None) -> list[tuple[Path, str]]:
    """Each with what it is to hold. The names of figures go to their files in turn."""
    from gestui.reports.exports import is_figure

    for name in figures:
        if name not in OF_EXPERIMENTS:
            raise unknown("figure", name, OF_EXPERIMENTS)
    pictures = list(filter(is_figure, outs))
    if pictures and len(figures) <= 1:  # one figure, perhaps in several formats
        figures = (figures or ["gap"]) * len(pictures)
    if len(figures) != len(pictures):
        raise InputError("each --figure needs its own file", "Add -o FILE.pdf, .svg or .png.")
    files = [(path, "results") for path in outs if not is_figure(path)]
    if traces:
        files.append((traces, "trace"))
    return [*files, *zip(pictures, figures)]


def _follow_up_of(store: "Store", number: int) -> "Experiment":
    from gestui.experiments import storage
    from gestui.experiments.comparison import Comparison

    first = storage.recall(store, number)
    comparison = Comparison(first, number, store)
    if offer := comparison.follow_up(comparison.judgement()):
        return offer.experiment()
    cause = f"experiment {number} has no open lead, or no family with more instances"
    raise InputError(cause, f"See its verdict with: gestui compare --resume {number}")


def _print(comparison: "Comparison", measure: str, plugins: list[Path]) -> None:
    from gestui.reports import tables

    table = tables.table_of(comparison, measure=measure)
    output.print_table(table.head, ([text for text, _ in row] for row in table.body + table.totals))
    notes = [f"Experiment {comparison.number}. {table.caption}", *table.notes]
    print("", *map(printable, notes), "", sep="\n")
    verdict = comparison.judgement()
    print("\n".join(map(printable, verdict.sentences)))
    for sentence in comparison.notes.get("tuning", {}).get("sentences", ()):
        if sentence not in verdict.sentences:
            print(printable(sentence))
    if offer := comparison.follow_up(verdict):
        words = ["gestui", "compare", "--follow-up", str(comparison.number)]
        for plugin in plugins:
            words += ["--plugin", str(plugin)]
        print(printable(f"For that test, on {offer.description}: {shlex.join(words)}"))
