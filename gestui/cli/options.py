"""Options that several commands share."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gestui.cli.output import prints_to_standard_error, say
from gestui.instances.errors import InputError
from gestui.instances.options import COUNTS, FORMATS, REPEATABLE, ReadOptions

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


def targets_argument() -> Any:
    meaning = "A file, folder, zip, catalogue name or pattern; FILE:NAME; or - for standard input."
    return typer.Argument(metavar="INSTANCE...", help=meaning, show_default=False)


Iterations = Annotated[int | None, typer.Option(metavar="N", help="Stop after N iterations.")]
Evaluations = Annotated[int | None, typer.Option(metavar="N", help="Stop within N evaluations.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", help="Stop after S seconds. Any limit lifts the preset's limits."),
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
        "--plugin", metavar="FILE.py", help="Load your own algorithms; see docs/plugins.md."
    ),
]

_READING = {
    "capacity": ("C", "The capacity of a bin or batch, such as 2400, 8ft, 4.7GB or 30:00."),
    "kerf": ("K", "What a saw cut takes; k pieces need k-1 cuts."),
    "stock": (
        "LENGTH|FILE",
        "Bars to cut from, as 6000 or 2400:count=2,price=0, or a table of such. Repeatable.",
    ),
    "trim": ("T", "What is lost at each end of every bar, its cut included."),
    "limit": ("COLUMN=VALUE", "A further resource that no group may exceed. Repeatable."),
    "max_items": ("K", "The most items in a bin or a batch, or on a machine."),
    "oversize": ("refuse|skip", "What to do with items that fit no group; refuse by default."),
    "prefer": ("offcut|patterns", "At the best price: one long offcut, or few distinct patterns."),
    "machines": ("M", "Split the items over M parallel machines."),
    "speeds": ("A,B,...", "The speed of each machine."),
    "size_column": ("COLUMN", "The column of sizes, by header or by number from 1."),
    "time_column": ("COLUMN", "The column of times; one for each machine with commas; or none."),
    "name_column": ("COLUMN", "The column of names, or none."),
    "quantity_column": ("COLUMN", "The column of quantities, or none."),
    "material_column": ("COLUMN", "Items that differ here never share a group; or none."),
    "sheet": ("NAME", "The sheet of a workbook."),
    "table": ("N|all", "Which of a sheet's tables holds the items; in JSON, its key."),
    "hidden_rows": ("read|skip", "What to do with a workbook's hidden and filtered rows."),
    "encoding": ("NAME", "The text encoding, such as cp1251."),
    "separator": ("CHAR", "What separates cells: a character, tab or space."),
    "decimal": ("point|comma", "The decimal mark."),
    "format": ("NAME", f"Overrule the layout that is recognised: {', '.join(FORMATS)}."),
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the command's parameter `reading` by one option for each field of ReadOptions."""

    @wraps(command)
    def run(**values: Any) -> None:
        reading = ReadOptions(**{name: _last(name, values.pop(name)) for name in _READING})
        command(reading=reading, **values)

    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    for name, (metavar, meaning) in _READING.items():
        kind = list[int] | None if name in COUNTS else list[str] | None
        option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=meaning)
        keyword = inspect.Parameter.KEYWORD_ONLY
        own.append(
            inspect.Parameter(name, keyword, default=None, annotation=Annotated[kind, option])
        )
    run.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return run


def _last(name: str, given: list[Any] | None) -> Any:
    """The last value of a repeated option wins, as usual, but not in silence."""
    if name in REPEATABLE:
        return tuple(given) if given else None
    *earlier, last = given or [None]
    if others := [str(value) for value in dict.fromkeys(earlier) if value != last]:
        option = f"--{name.replace('_', '-')}"
        say(f"{option} takes one value: used {last}, and not {' or '.join(others)}.")
    return last


def load_plugins(files: list[Path] | None, tell: Callable[[str], None] = say) -> None:
    """A file that fails is told of, and the work goes on with the algorithms that there are."""
    from gestui.runs import plugins

    for file in files or []:
        try:
            with prints_to_standard_error():
                if not plugins.load_file(file):
                    tell(f"{file} declares no algorithm; mark one with @gestui.algorithm.")
        except InputError as error:
            tell(f"Could not load {error}")


def load_targets(
    targets: list[str], reading: ReadOptions, lenient: bool = False
) -> list["Instance"]:
    """All of them, before any work starts. What a reader assumed goes to standard error."""
    from gestui.instances.loading import load_instances
    from gestui.store.home import catalogue

    skipped = say if lenient else None
    found = [i for target in targets for i in load_instances(target, reading, catalogue(), skipped)]
    for instance in found:
        for notice in instance.notices:
            say(f"{instance.name}: {notice}")
    return found
