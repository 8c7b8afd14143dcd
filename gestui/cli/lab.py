"""gestui [INSTANCE...]"""

import sys
from typing import Annotated

import typer

from gestui.cli.options import Plugins, load_plugins, targets_argument, with_reading_options
from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions


@with_reading_options
def lab(
    reading: ReadOptions,
    targets: Annotated[list[str] | None, targets_argument()] = None,
    ascii_only: Annotated[
        bool, typer.Option("--ascii", envvar="GESTUI_ASCII", help="Draw with ASCII only.")
    ] = False,
    light: Annotated[bool, typer.Option("--light", help="Start in the light theme.")] = False,
    plugins: Plugins = None,
) -> None:
    """Open the lab. The word `lab` may be left out.

    \b
    Examples:
      gestui
      gestui Falkenauer_u120_00.txt
      gestui cuts.csv --capacity 2400 --ascii
    """
    from gestui.runs.plugins import load_installed
    from gestui.tui.instance_library import InstanceLibrary

    library = InstanceLibrary()
    load_plugins(plugins, library.notices.append)
    library.notices += [f"Could not load {failure}" for failure in load_installed()]
    unread = library.open_all(targets or [], reading)
    if not (sys.stdout.isatty() and (sys.stdin.isatty() or "-" in (targets or []))):
        raise InputError("the lab needs a terminal", "In scripts, use: gestui solve INSTANCE")
    if not sys.stdin.isatty():
        _listen_to_terminal()
    from gestui.tui.app import launch

    plain = ascii_only or not (sys.stdout.encoding or "").lower().startswith("utf")
    raise typer.Exit(launch(library, unread, ascii_only=plain, light=light))


def _listen_to_terminal() -> None:
    """The instance came through a pipe, so keys must come from the terminal itself."""
    import os

    try:
        os.dup2(os.open("CONIN$" if os.name == "nt" else "/dev/tty", os.O_RDWR), sys.stdin.fileno())
    except OSError:
        raise InputError("the lab cannot read keys after a pipe", "Give a file instead.") from None
