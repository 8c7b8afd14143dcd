"""gestui tune"""

from pathlib import Path
from typing import Annotated

import typer

from gestui.cli import options, output
from gestui.cli.reading_options import with_reading_options
from gestui.experiments.tuning import USUAL_SEEDS, USUAL_TRIALS
from gestui.instances.options import ReadOptions
from gestui.runs.text import printable


@with_reading_options
def tune(
    reading: ReadOptions,
    targets: Annotated[list[str], options.targets_argument()],
    algorithm: Annotated[
        str, options.algorithm_option("The setting to start from; also as ges:preset=modern.")
    ] = "ges",
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY[=LOW..HIGH|A,B]",
            help="A parameter to vary; alone, within its own limits. By default, all vary.",
        ),
    ] = None,
    trials: Annotated[int, typer.Option(metavar="N", help="Settings to try.")] = USUAL_TRIALS,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Runs of a setting on each instance.")
    ] = USUAL_SEEDS,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the split and the search.")] = 1,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    cpu_limit: options.CpuLimit = None,
    assignments: options.Assignments = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
    outs: Annotated[
        list[Path] | None,
        options.output_option(
            "Write the trials as .csv or .jsonl; or their figure, as .pdf, .svg or .png."
        ),
    ] = None,
    fresh: options.Fresh = False,
    force: options.Force = False,
    plugins: options.Plugins = None,
) -> None:
    """Search for better parameters on half of the instances, and judge them on the others.

    With no limit given, a run gets a quarter of a CPU second. The same command resumes.

    \b
    Examples:
      gestui tune "pack-triplet-n[01][62]0-*" -a ges
      gestui tune "batch-sm-la-n050-*" -a gga3 --vary elimination_rate=0..1 --trials 20
    """
    from gestui.experiments.executors import executor_for
    from gestui.experiments.tuning.tuner import Tuner, TuningPlan
    from gestui.reports import exports
    from gestui.runs.spec import parse_assignments, parse_setups
    from gestui.solvers.budget import Budget

    for path in outs or []:
        exports.check_target(path, "trials", exports.TUNING_FORMATS, force)
    executor = executor_for(jobs, scheduler)
    budget = Budget.of(iterations, evaluations, time_limit, cpu_limit)
    options.load_plugins(plugins)
    setups = parse_setups([algorithm], parse_assignments(assignments or []))
    instances = options.load_targets(targets, reading)
    plan = TuningPlan.of(instances, setups, vary or [], budget, trials, seeds, seed)
    with output.open_store() as store:
        tuner = Tuner(store, plan, fresh)
        tuner.control.tell = output.say
        with (
            output.on_interrupt(tuner.control.stop.set),
            output.progress(lambda: (tuner.progress(), len(tuner.trials) / (trials + 1))),
            output.prints_to_standard_error(),
        ):
            tuning = tuner.work(executor)
        if tuning is None:
            output.say("Stopped. Finished runs are stored, and the same command goes on from here.")
            raise typer.Exit(output.INTERRUPTED)
        with output.printing(bool(outs)):
            if as_json:
                output.print_json(tuning.to_dict())
            else:
                print("\n".join(map(printable, tuning.sentences())))
                print(f"For the test's table: gestui compare --resume {tuning.comparison.number}")
        for path in outs or []:
            output.say(exports.export_tuning(tuning, path, force))
