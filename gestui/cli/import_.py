"""gestui import"""

from typing import Annotated

import typer

from gestui.cli import options
from gestui.cli.reading_options import with_reading_options
from gestui.instances.options import ReadOptions
from gestui.runs.text import printable


@with_reading_options
def import_(
    reading: ReadOptions,
    targets: Annotated[
        list[str], typer.Argument(metavar="PATH...", help="Files, folders or zips.")
    ],
) -> None:
    """Copy instances into the catalogue, and print their names.

    \b
    Examples:
      gestui import benchmarks.zip
      gestui import cuts.csv --capacity 2400 --kerf 3
    """
    from gestui.store.home import catalogue

    for name in catalogue().add(options.load_targets(targets, reading, lenient=True)):
        print(printable(name))
