"""gestui [INSTANCE...]"""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from gestui.cli import options
from gestui.cli.reading_options import with_reading_options
from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions

if TYPE_CHECKING:
    from gestui.tui.form_values import SetupForm
    from gestui.tui.instance_library import InstanceLibrary


@with_reading_options
def lab(
    reading: ReadOptions,
    targets: Annotated[list[str] | None, options.targets_argument()] = None,
    algorithms: Annotated[
        list[str] | None, options.algorithm_option("List it in the lab. Repeatable.")
    ] = None,
    assignments: options.Assignments = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The random seed.")] = None,
    iterations: options.Iterations = None,
    evaluations: options.Evaluations = None,
    time_limit: options.TimeLimit = None,
    cpu_limit: options.CpuLimit = None,
    ascii_only: Annotated[
        bool, typer.Option("--ascii", envvar="GESTUI_ASCII", help="Draw with ASCII only.")
    ] = False,
    light: Annotated[bool, typer.Option("--light", help="Start in the light theme.")] = False,
    plugins: options.Plugins = None,
) -> None:
    """Open the lab; with no arguments, as it was left. The word `lab` may be left out.

    \b
    Examples:
      gestui
      gestui Falkenauer_u120_00.txt
      gestui batch-sm-rl-n100-01 -a ges -a gga3 --set alpha0=4 --seed 7
      gestui cuts.csv --capacity 2400 --ascii
    """
    from gestui.plans.shelf import was_in_front
    from gestui.runs.plugins import load_installed
    from gestui.solvers.budget import Budget
    from gestui.tui.form_values import LabSettings, settings_texts
    from gestui.tui.instance_library import InstanceLibrary
    from gestui.tui.opening import Opening, recall, recalled_theme

    library = InstanceLibrary()
    options.load_plugins(plugins, library.notices.append)
    library.notices += [f"Could not load {failure}" for failure in load_installed()]
    unread = library.open_all(targets or [], reading)
    forms = _forms(algorithms or [], assignments or [], library)
    budget = Budget.of(iterations, evaluations, time_limit, cpu_limit)
    if targets or forms or seed is not None or not budget.is_open:
        settings = settings_texts(budget, 1 if seed is None else seed)
        LabSettings.parse(settings)
        opening = Opening(forms, settings, recalled_theme())
    else:
        opening = recall(library)
        opening.first_tab = "last plan" if was_in_front() else "lab"
    opening.opens_plans = not forms and seed is None and budget.is_open
    is_one_table = targets and not unread and len(library.opened) == 1
    if opening.opens_plans and is_one_table and library.opens_on_own_table:
        opening.first_tab = "plan"
    if not (sys.stdout.isatty() and (sys.stdin.isatty() or "-" in (targets or []))):
        raise InputError("the lab needs a terminal", "In scripts, use: gestui solve INSTANCE")
    if not sys.stdin.isatty():
        _listen_to_terminal()
    from gestui.tui.app import launch

    plain = ascii_only or not (sys.stdout.encoding or "").lower().startswith("utf")
    raise typer.Exit(launch(library, unread, ascii_only=plain, light=light, opening=opening))


def _forms(
    algorithms: list[str], assignments: list[str], library: "InstanceLibrary"
) -> list["SetupForm"]:
    """Without -a, the values are for the algorithm that the lab would list anyway."""
    from gestui.runs.spec import parse_assignments, parse_setups
    from gestui.tui.form_values import SetupForm, usual_algorithm

    if not (algorithms or assignments):
        return []
    usual = usual_algorithm(library.opens_on_own_table)
    setups = parse_setups(algorithms or [usual], parse_assignments(assignments))
    return [SetupForm.of(setup) for setup in setups]


def _listen_to_terminal() -> None:
    """The instance came through a pipe, so keys must come from the terminal itself."""
    import os

    try:
        os.dup2(os.open("CONIN$" if os.name == "nt" else "/dev/tty", os.O_RDWR), sys.stdin.fileno())
    except OSError:
        raise InputError("the lab cannot read keys after a pipe", "Give a file instead.") from None
