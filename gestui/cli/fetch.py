"""gestui fetch"""

from typing import Annotated

import typer

from gestui.cli import output
from gestui.instances.errors import unknown


def fetch(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="binpack1 to binpack8; by default all."),
    ] = None,
    base_url: Annotated[
        str | None, typer.Option(metavar="URL", help="A mirror of OR-Library's files.")
    ] = None,
    timeout: Annotated[
        float, typer.Option(metavar="S", min=0.01, max=10**6, help="Seconds to wait for each file.")
    ] = 30,
) -> None:
    """Download OR-Library's bin packing sets into the catalogue.

    \b
    Examples:
      gestui fetch
      gestui fetch binpack1 binpack6
    """
    from gestui.instances import fetch as or_library
    from gestui.store.home import catalogue

    wanted = [name.removesuffix(".txt") for name in names or or_library.FILES]
    for name in set(wanted).difference(or_library.FILES):
        raise unknown("OR-Library file", name, or_library.FILES)
    reading: output.Reading = "", None

    def note(received: int, expected: int | None) -> None:
        nonlocal reading
        reading = f"{name}: {received // 1024} KiB", received / expected if expected else None

    for name in wanted:
        note(0, None)
        with output.progress(lambda: reading):
            instances = or_library.fetch(name, base_url or or_library.OR_LIBRARY, timeout, note)
        added = catalogue().add(instances)
        print(output.printable(f"{name}: {len(added)} instances, {added[0]} to {added[-1]}"))
