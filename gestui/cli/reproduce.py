"""gestui reproduce"""

from dataclasses import asdict
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gestui.cli import options, output
from gestui.cli.experiment_progress import run_with_progress

if TYPE_CHECKING:
    from gestui.experiments.reproduction.findings import Findings


def reproduce(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FOLDER]",
            envvar="GESTUI_BENCHMARKS",
            help="Where the public packing sets lie, in any layout.",
        ),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="One seed and a few instances.")] = False,
    seeds: Annotated[int | None, typer.Option(metavar="N", min=1, help="Use seeds 1 to N.")] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    fresh: options.Fresh = False,
    as_json: options.Json = False,
    out: Annotated[
        Path | None,
        options.output_option("Draw Figure 6: .pdf, .svg or .png."),
    ] = None,
    force: options.Force = False,
) -> None:
    """Run the paper's experiments, and print our figures beside its own.

    \b
    Examples:
      gestui reproduce --quick -o figure6.pdf
      gestui reproduce benchmarks/bpplib
    """
    from gestui.experiments.executors import executor_for
    from gestui.experiments.reproduction import design, paper
    from gestui.experiments.reproduction.findings import Findings
    from gestui.experiments.runner import ExperimentRunner
    from gestui.reports import exports
    from gestui.reports.figures import FORMATS

    if out:
        exports.check_target(out, "figure", {"figure": FORMATS}, force)
    executor = executor_for(jobs, scheduler)
    public = design.public_instances(folder)
    if len(public) < len(paper.BINS):
        output.say(
            f"{len(paper.BINS) - len(public)} of the paper's {len(paper.BINS)} packing instances "
            "are missing (U120, T120, HARD). Name a folder that holds BPPLIB's Falkenauer and "
            "Scholl_3 sets; `gestui fetch` gets U120 and T120."
        )
    with output.open_store() as store:
        plans = design.experiments(public, quick, seeds)
        runners = {
            name: ExperimentRunner.of(store, plan, fresh, own_bounds=True)
            for name, plan in plans.items()
        }
        run_with_progress(list(runners.values()), executor)
    if any(runner.comparison.failures() for runner in runners.values()):
        raise typer.Exit(1)
    findings = Findings({name: runner.comparison for name, runner in runners.items()})
    with output.printing(out is not None):
        if as_json:
            _print_json(findings)
        else:
            _print(findings, quick)
    if out:
        from gestui.reports.figures.of_experiments import times_by_size

        exports.write_figure(times_by_size(findings.batching()), out, force)
    else:
        output.say("To draw Figure 6, add `-o figure6.pdf`. The runs are stored, so that is quick.")


def _print_json(findings: "Findings") -> None:
    from gestui.experiments.reproduction.paper import ALGORITHMS

    tables = map(asdict, findings.sheets())
    claims = map(asdict, findings.claims())
    fields = {"tables": list(tables), "claims": list(claims), "missing": findings.missing()}
    output.print_json({"algorithms": ALGORITHMS, **fields})


def _print(findings: "Findings", quick: bool) -> None:
    from gestui.experiments.reproduction.paper import ALGORITHMS

    print("Our figures, with the paper's in brackets. Batching instances are ours, by its recipe.")
    for sheet in findings.sheets():
        print(f"\n{sheet.title}")
        rows = [
            [name, *(_beside(a, b, sheet.decimals) for a, b in zip_longest(ours, theirs))]
            for name, ours, theirs in sheet.rows
        ]
        output.print_table([sheet.key, *ALGORITHMS], rows)
    for name in findings.missing():
        print(f"\n{name}: not run, since its instances are missing.")
    print("\nThe paper's claims" + (", on a sample too small to settle them" if quick else ""))
    for claim in findings.claims():
        standing = {True: "holds", False: "does not hold", None: "not tested"}[claim.holds]
        print(f"{claim.claim}: {standing}.\n  {claim.evidence}")


def _beside(ours: float, theirs: float | None, decimals: int) -> str:
    if theirs is None:
        return f"{ours:.{decimals}f}"
    return f"{ours:.{decimals}f} ({theirs:.{0 if isinstance(theirs, int) else decimals}f})"
