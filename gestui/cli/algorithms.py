"""gestui algorithms"""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gestui.cli import options, output

if TYPE_CHECKING:
    from gestui.solvers.algorithms import Algorithm


def algorithms(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Show their parameters.")
    ] = None,
    as_json: options.Json = False,
    plugins: options.Plugins = None,
) -> None:
    """List the algorithms, or the parameters and presets of some.

    \b
    Examples:
      gestui algorithms
      gestui algorithms ges
    """
    from gestui.runs.plugins import find_algorithm, load_installed
    from gestui.solvers.algorithms import ALGORITHMS

    options.load_plugins(plugins)
    for failure in load_installed():
        output.say(f"Could not load {failure}")
    described = [_describe(find_algorithm(name)) for name in names or ALGORITHMS]
    if not (as_json or names):
        rows = ([d["name"], d["summary"], _problems_text(d["problems"])] for d in described)
        output.print_table(["name", "summary", "problems"], rows, (0, 1, 2))
        return
    for description in described:
        output.print_json(description) if as_json else _print(description)


def _problems_text(problems: list[str]) -> str:
    from gestui.solvers.problems import PROBLEMS

    others = [problem for problem in PROBLEMS if problem not in problems]
    if len(others) >= len(problems):
        return ", ".join(problems)
    return f"all but {', '.join(others)}" if others else "all"


def _describe(method: "Algorithm") -> dict[str, Any]:
    from gestui.runs.spec import Setup
    from gestui.solvers.problems import PROBLEMS

    usual = Setup(method.name).parameters(None).model_dump()
    parameters = method.parameters.describe().values()
    return {
        "name": method.name,
        "summary": method.summary,
        "problems": [problem for problem in PROBLEMS if not method.objection(problem)],
        "parameters": [asdict(p) | {"default": usual[p.name]} for p in parameters],
        "presets": {name: asdict(preset) for name, preset in method.presets.items()},
    }


def _print(description: dict[str, Any]) -> None:
    from gestui.runs.spec import value_text

    print(f"{description['name']}: {description['summary']}\n")
    for p in description["parameters"]:
        symbol = f" ({p['symbol']})" if p["symbol"] else ""
        default = value_text(p["default"]) or p["blank"]
        print(f"  {p['name']}{symbol} = {default}; {p['allowed']}\n      {p['meaning']}")
    print("\n  Presets, for --set preset=NAME:")
    for name, preset in description["presets"].items():
        values = ", ".join(
            f"{key}={value}" for key, value in (preset["budget"] | preset["values"]).items()
        )
        print(f"    {name}: {preset['description']} ({values})")
    print()
