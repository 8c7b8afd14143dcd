"""gestui generate"""

from pathlib import Path
from typing import Annotated

import typer

from gestui.cli import options, output
from gestui.instances.errors import InputError


def generate(
    family: Annotated[
        str | None, typer.Argument(metavar="[FAMILY]", help="Leave it out to list the families.")
    ] = None,
    items: Annotated[
        int, typer.Option("--items", "-n", metavar="N", help="Items in each instance.")
    ] = 120,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The first seed.")] = 1,
    count: Annotated[
        int, typer.Option(metavar="N", min=1, max=100_000, help="Instances, a seed each.")
    ] = 1,
    out: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PATH", help="A file, or a folder for several."),
    ] = None,
    force: options.Force = False,
) -> None:
    """Write seeded instances, the same on every machine. With no -o, one goes to standard output.

    \b
    Examples:
      gestui generate
      gestui generate pack-triplet -n 501 -o triplets.txt
      gestui generate batch-sm-la -n 500 --count 10 -o generated
    """
    from gestui.instances.files import require_free, writing
    from gestui.instances.generators import FAMILIES, find_family
    from gestui.instances.writers import as_text

    if family is None:
        rows = ([known.name, known.problem, known.description] for known in FAMILIES.values())
        output.print_table(["family", "problem", "description"], rows, (0, 1, 2))
        return
    chosen = find_family(family)
    text, suffix = as_text(chosen.make(items, seed))
    if out is None:
        if count > 1:
            raise InputError("several instances need a folder", "Name it with -o.")
        print(text, end="")
        return
    paths = {seed: out}
    if count > 1 or out.is_dir() or not out.suffix:
        out.mkdir(parents=True, exist_ok=True)
        paths = {k: out / (chosen.name_of(items, k) + suffix) for k in range(seed, seed + count)}
    for path in paths.values():
        require_free(path, force)
    for number, path in paths.items():
        with writing(path, force) as file:
            file.write(text if number == seed else as_text(chosen.make(items, number))[0])
        print(path)
