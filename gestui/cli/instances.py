"""gestui instances"""

from typing import Annotated

from gestui.cli import options, output
from gestui.cli.reading_options import with_reading_options
from gestui.instances.options import ReadOptions


@with_reading_options
def instances(
    reading: ReadOptions,
    targets: Annotated[list[str] | None, options.targets_argument()] = None,
    as_json: options.Json = False,
    plugins: options.Plugins = None,
) -> None:
    """List the catalogue, or show how files are read.

    \b
    Examples:
      gestui instances
      gestui instances "batch-sm-la-*"
      gestui instances cuts.csv --capacity 2400 --json
    """
    from gestui.instances.published import published, reference_note
    from gestui.runs.result import bound_value
    from gestui.solvers.problems import problem_for
    from gestui.store.home import catalogue

    options.load_plugins(plugins)
    if targets:
        found = options.load_targets(targets, reading, lenient=True)
    else:
        found = [entry.load() for entry in catalogue().entries().values()]
    rows = []
    for instance in found:
        bound = bound_value(instance, problem_for(instance).lower_bound())
        shown = "-" if bound is None else bound
        rows.append(
            [instance.name, instance.problem, instance.summary(), shown, reference_note(instance)]
        )
        if instance.columns_used and not as_json:
            output.say(f"{instance.name}: Read with {instance.columns_used}.")
        if as_json:
            names = {"name": instance.name, "problem": instance.problem, "items": len(instance)}
            optimum = (published(instance) or (None, None))[1]
            known = {"best_known": instance.best_known, "published_optimum": optimum}
            output.print_json(names | {"summary": instance.summary(), "lower_bound": bound} | known)
    if not as_json:
        output.print_table(["name", "problem", "summary", "bound", "known"], rows, (0, 1, 2, 4))
