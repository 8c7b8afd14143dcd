"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gestui.cli.output import prints_to_standard_error, say
from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions

if TYPE_CHECKING:
    from gestui.instances.model import Instance


def _algorithm_names(incomplete: str) -> list[str]:
    from gestui.runs.plugins import load_installed
    from gestui.solvers.algorithms import ALGORITHMS

    load_installed()
    return [name for name in ALGORITHMS if name.startswith(incomplete)]


def algorithm_option(meaning: str) -> Any:
    return typer.Option(
        "--algorithm", "-a", metavar="NAME", help=meaning, autocompletion=_algorithm_names
    )


def output_option(meaning: str) -> Any:
    return typer.Option("--output", "-o", metavar="FILE", help=meaning)


def targets_argument() -> Any:
    meaning = "A file, folder, zip, catalogue name or pattern; FILE:NAME; run:N; or - for a pipe."
    return typer.Argument(metavar="INSTANCE...", help=meaning, show_default=False)


Iterations = Annotated[int | None, typer.Option(metavar="N", help="Stop after N iterations.")]
Evaluations = Annotated[int | None, typer.Option(metavar="N", help="Stop within N evaluations.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", help="Stop after S seconds. Any limit lifts the preset's limits."),
]
CpuLimit = Annotated[
    float | None,
    typer.Option(metavar="S", help="Stop after S seconds on a core; fair also on a busy machine."),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter, the preset or the label."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Force = Annotated[bool, typer.Option("--force", help="Overwrite files that exist.")]
MinOffcut = Annotated[
    str | None, typer.Option(metavar="LENGTH", help="The shortest offcut that is worth keeping.")
]
Fresh = Annotated[bool, typer.Option("--fresh", help="Run again what the store holds already.")]
StrongBound = Annotated[
    bool, typer.Option("--strong-bound", help="Give the bound of ges-plus ten seconds an instance.")
]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", "-j", metavar="N", help="Runs at once; by default one a core."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
]

Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        help="Load your own algorithms or problems; see docs/plugins.md.",
    ),
]


def load_plugins(files: list[Path] | None, tell: Callable[[str], None] = say) -> None:
    """A file that fails is told of, and the work goes on with the algorithms that there are."""
    from gestui.runs import plugins

    marks = "@gestui.algorithm or @gestui.problem"
    for file in files or []:
        try:
            with prints_to_standard_error():
                if not plugins.load_file(file):
                    tell(f"{file} declares no algorithm or problem; mark one with {marks}.")
        except InputError as error:
            tell(f"Could not load {error}")


def load_targets(
    targets: list[str], reading: ReadOptions, lenient: bool = False, tells_doubts: bool = True
) -> list["Instance"]:
    """All of them, before any work starts. What a reader assumed goes to standard error.

    Without `tells_doubts`, the caller tells those that still stand once there is a solution.
    """
    from gestui.instances.doubts import sentences
    from gestui.instances.user_problems import USER_PROBLEMS
    from gestui.store.targets import load_target

    skipped = say if lenient else None
    if USER_PROBLEMS and not reading.problem:
        say(f"To read it as your own problem, add `--problem {next(iter(USER_PROBLEMS))}`.")
    with prints_to_standard_error():
        loaded = [load_target(target, reading, skipped) for target in targets]
    found = [instance for instances in loaded for instance in instances]
    for instance in found:
        doubts = sentences(instance.doubts) if tells_doubts else []
        for notice in (*instance.notices, *doubts):
            say(f"{instance.name}: {notice}")
    return found
