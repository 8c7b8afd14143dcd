"""The `gestui` command."""

import atexit
import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from gestui.cli import (
    algorithms,
    compare,
    compile_,
    export,
    fetch,
    generate,
    import_,
    instances,
    lab,
    reproduce,
    runs,
    solve,
    tune,
)
from gestui.cli.output import say, silence, terminating_gently
from gestui.cli.reading_options import GroupedHelp
from gestui.instances.errors import InputError
from gestui.version import __version__

COMMANDS: dict[str, Callable[..., None]] = {
    "lab": lab.lab,
    "solve": solve.solve,
    "compare": compare.compare,
    "tune": tune.tune,
    "export": export.export,
    "reproduce": reproduce.reproduce,
    "runs": runs.runs,
    "instances": instances.instances,
    "algorithms": algorithms.algorithms,
    "generate": generate.generate,
    "import": import_.import_,
    "fetch": fetch.fetch,
    "compile": compile_.compile_,
}
OWN_OPTIONS = ("-h", "--help", "--version", "--install-completion", "--show-completion")

app = typer.Typer(
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _name, _command in COMMANDS.items():
    app.command(_name, cls=GroupedHelp)(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gestui {__version__}")
        raise typer.Exit


@app.callback()
def gestui(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """A terminal laboratory for grouping problems. With no command, it opens the lab.

    \b
    Examples:
      gestui
      gestui cuts.xlsx
      gestui solve cuts.csv --capacity 2400 --kerf 3 -o plan.txt
      gestui compare "batch-sm-n050-*" -a ges -a gga3
    """


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or arguments[0] not in (*COMMANDS, *OWN_OPTIONS):
        arguments = ["lab", *arguments]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name that the locale lacks must not crash
            stream.reconfigure(errors="backslashreplace")
    gc.set_threshold(100_000)  # start-up and large answers make many objects, and few cycles
    atexit.register(gc.freeze)  # a last collection of Numba's objects would delay the exit
    try:
        try:
            with terminating_gently():
                app(arguments, prog_name="gestui")
        finally:
            sys.stdout.flush()
    except InputError as error:
        say(f"gestui: {error}")
        sys.exit(2)
    except MemoryError:
        say("gestui: out of memory. Use a smaller instance or population.")
        sys.exit(1)
    except OSError as error:
        silence(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            say(f"gestui: {error}")
        sys.exit(1)
