"""gestui runs"""

from dataclasses import asdict
from typing import Annotated

import typer

from gestui.cli import options, output


def runs(
    words: Annotated[
        list[str] | None,
        typer.Argument(metavar="[WORD]...", help="Words in the names, or experiment:NUMBER."),
    ] = None,
    limit: Annotated[
        int, typer.Option(metavar="N", min=0, max=10**9, help="The newest N; 0 for all.")
    ] = 30,
    experiments: Annotated[bool, typer.Option("--experiments", help="List experiments.")] = False,
    as_json: options.Json = False,
) -> None:
    """List stored runs, newest first.

    \b
    Examples:
      gestui runs
      gestui runs ges batch-sm --limit 0 --json
      gestui runs --experiments
    """
    from gestui.experiments import storage
    from gestui.store.rows import ROW_TITLES, cells_of

    with output.open_store() as store:
        if experiments:
            listings = storage.listings(store, limit or -1)
            records = [asdict(listing) for listing in listings]
            rows = [
                [entry.id, f"{entry.finished}/{entry.total}", entry.when, entry.title]
                for entry in listings
            ]
            head = ["experiment", "runs", "begun", "title"]
            total = len(rows)
            left = [2, 3]
        else:
            query = " ".join(words or [])
            found = store.rows(query, limit or -1)
            records = [row.to_dict() for row in found]
            rows = list(map(list, cells_of(found)))
            head = list(ROW_TITLES)
            total = store.count(query)
            left = [1, 2, 7, 8]
    if as_json:
        for record in records:
            output.print_json(record)
    elif rows:
        output.print_table(head, rows, left)
    else:
        output.say("Nothing is stored that matches. Make a run with: gestui solve INSTANCE")
    if total > len(rows):
        output.say(f"These are the newest {len(rows)} of {total:,}; --limit 0 lists all.")
