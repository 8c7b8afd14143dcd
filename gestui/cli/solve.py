"""gestui solve"""

import math
import shutil
from dataclasses import replace
from itertools import islice
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from gestui.cli import options, output
from gestui.cli.reading_options import with_reading_options
from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions

if TYPE_CHECKING:
    from gestui.instances.model import Instance
    from gestui.runs.live_run import LiveRun
    from gestui.runs.result import Result
    from gestui.store.runs import Store

MOST_PRINTED_LINES = 120


@with_reading_options
def solve(
    reading: ReadOptions,
    targets: Annotated[list[str], options.targets_argument()],
    algorithm: Annotated[str, options.algorithm_option("See: gestui algorithms")] = "ges-plus",
    seed: Annotated[int, typer.Option(metavar="N", help="The random seed.")] = 1,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    cpu_limit: options.CpuLimit = None,
    assignments: options.Assignments = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="PLAN", help="Begin from a stored run, last, or an exported solution."
        ),
    ] = None,
    lock: Annotated[
        str | None,
        typer.Option(metavar="GROUPS", help="Keep these groups of the start, such as 1,3,5-8."),
    ] = None,
    as_json: options.Json = False,
    out: Annotated[
        Path | None,
        options.output_option(
            "Write the solution: .csv, .json or .txt; a plan to hand out, .html or .xlsx; "
            "or the chart of the run, .pdf, .svg or .png."
        ),
    ] = None,
    offcuts: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write the offcuts, as --stock for the next job."),
    ] = None,
    min_offcut: options.MinOffcut = None,
    force: options.Force = False,
    strong_bound: options.StrongBound = False,
    plugins: options.Plugins = None,
) -> None:
    """Solve instances and print the answers. Ctrl-C keeps the best so far.

    \b
    Examples:
      gestui solve cuts.csv --capacity 2400 --kerf 3 -o plan.txt
      gestui solve cuts.csv --stock 6000 --stock 2400:count=2,price=0 -o plan.html
      gestui solve cuts.csv --capacity 2400 --start last --lock 1-3
      gestui solve batch-sm-me-n100-01 -a ges --set alpha0=4 --json
      gestui solve chores.csv --machines 3 --time-limit 2
    """
    from gestui.reports import exports
    from gestui.runs.live_run import LiveRun
    from gestui.runs.spec import parse_assignments, parse_setups
    from gestui.solvers.budget import Budget

    options.load_plugins(plugins)
    setup, *swept = parse_setups([algorithm], parse_assignments(assignments or []))
    if swept:
        raise InputError("solve takes one value for each parameter", "Sweep with: gestui compare")
    main = "chart" if out and exports.is_figure(out) else "solution"
    files = {what: path for what, path in ((main, out), ("offcuts", offcuts)) if path}
    if min_offcut is not None and not offcuts:
        raise InputError("--min-offcut is for a file of offcuts", "Ask for one with --offcuts.")
    if out and out == offcuts:
        raise InputError("the solution and the offcuts need a file each", source=str(out))
    for what, path in files.items():
        exports.check_target(path, what, exports.RUN_FORMATS, force)
    budget = Budget.of(iterations, evaluations, time_limit, cpu_limit)
    loaded = options.load_targets(targets, reading, tells_doubts=False)
    specs = [setup.spec(_started(instance, start, lock), seed, budget) for instance in loaded]
    for what, path in files.items():
        exports.check_run_target(path, what, (spec.instance for spec in specs), force, min_offcut)
    for notice in dict.fromkeys(n for spec in specs for n in setup.notices(spec.instance)):
        output.say(notice)
    results = []
    status = 0
    with output.open_store() as store:
        for spec in specs:
            live = LiveRun(spec, store, shows_solutions=False)
            with output.on_interrupt(live.stop) as interrupted:
                result = _run(live, store, interrupted if strong_bound else None)
            if result is None:
                status = 1
            else:
                # People are shown the best bound known. JSON keeps the run's own.
                result = replace(result, known_bound=store.known(result.instance).scaled_bound)
                if files:
                    results.append(result)
                with output.printing(bool(files)):
                    _print(result, as_json, with_layout=len(specs) == 1)
                for doubt in result.doubts:
                    output.say(f"{spec.instance.name}: {doubt}")
            if interrupted.is_set():
                status = output.INTERRUPTED
                break
    if results:
        for what, path in files.items():
            shortest = min_offcut if what == "offcuts" else None
            output.say(exports.export_runs(results, path, what, force, shortest))
    raise typer.Exit(status)


def _started(instance: "Instance", start: str | None, lock: str | None) -> "Instance":
    from gestui.reports.start_plans import with_start

    started = with_start(instance, start, lock)
    for notice in started.notices[len(instance.notices) :]:
        output.say(f"{instance.name}: {notice}")
    return started


def _run(live: "LiveRun", store: "Store", strengthen_until: "Event | None") -> "Result | None":
    """None if the run gave no answer; why is then told."""
    try:
        with output.progress(lambda: _reading(live)), output.prints_to_standard_error():
            result = live.work()
    except InputError:
        raise
    except Exception:
        output.say(f"gestui: no answer for {live.spec.instance.name}: {live.snapshot.note}")
        return None
    if live.warning:
        output.say(live.warning)
    if strengthen_until is None or result.optimal:
        return result
    from gestui.experiments.strong_bound import strong_bound

    with output.progress(lambda: ("computing the strong bound", None)):
        bound = strong_bound(result.instance, store, strengthen_until)
    return replace(result, scaled_bound=max(result.scaled_bound, bound))


def _reading(live: "LiveRun") -> output.Reading:
    snapshot = live.snapshot
    name = live.spec.instance.name
    if snapshot.state == "compiling":
        return "compiling the solver; this happens once", None
    if not len(snapshot.trace):
        return f"{name}: starting", None
    best = snapshot.trace["objective"][-1]
    bound = snapshot.trace["lower_bound"][-1]
    words = f"{name}: none feasible yet" if math.isnan(best) else f"{name}: best {best:.10g}"
    if not math.isnan(bound):
        words += f", bound {bound:.10g}"
    if snapshot.is_interpreted:
        words += "; slow until the solver is compiled, which happens once"
    return words, snapshot.share


def _print(result: "Result", as_json: bool, with_layout: bool) -> None:
    from gestui.reports.solutions import drawing, headline

    if as_json:
        output.print_json(result.to_dict())
        return
    print("\n".join(headline(result)) + "\n", flush=True)
    if with_layout and result.solution.group_count <= 100 * MOST_PRINTED_LINES:
        width = min(100, max(40, shutil.get_terminal_size().columns - 1))
        lines = drawing(result, width, with_contents=bool(result.instance.labels))
        print("\n".join(islice(lines, MOST_PRINTED_LINES)), flush=True)
        with_layout = next(lines, None) is not None
    if with_layout:
        print("Give -o FILE.txt for the whole layout.")
