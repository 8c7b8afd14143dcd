"""The options that say how to read a file, and a help that shows them in groups."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from gestui.cli.output import say
from gestui.instances.options import COUNTS, FORMATS, REPEATABLE, ReadOptions, flag

# By the heading in the help: each option's field, the name of its value, and its meaning.
_GROUPS = {
    "What the items go into": {
        "capacity": ("C", "The capacity of a bin or batch, such as 2400, 8ft, 4.7GB or 30:00."),
        "stock": (
            "LENGTH|FILE",
            "Bars to cut from, as 6000 or 2400:count=2,price=0; or a table of such, perhaps with "
            "its columns, as yard.csv:length=X,price=Y. Repeatable.",
        ),
        "machines": ("M", "Split the items over M parallel machines."),
        "speeds": ("A,B,...", "The speed of each machine."),
    },
    "Further rules": {
        "kerf": ("K", "What a saw cut takes; k pieces need k-1 cuts."),
        "trim": ("T", "What is lost at each end of every bar, its cut included."),
        "limit": ("COLUMN=VALUE", "A further resource that no group may exceed. Repeatable."),
        "max_items": ("K", "The most items in a bin or a batch, or on a machine."),
        "oversize": ("refuse|skip", "What to do with items that fit no group; refuse by default."),
        "prefer": ("offcut|patterns", "At the best price: one long offcut, or few patterns."),
    },
    "Rules on items, each from a column": {
        "together": ("COLUMN", "Rows with one label, or that name each other, share a group."),
        "apart": ("COLUMN", "Such rows never share a group."),
        "after": ("COLUMN", "The rows that it names are in the same group or an earlier one."),
        "allowed": ("COLUMN", "The groups that the row may go to, by name or by number from 1."),
    },
    "Teams from a list of people": {
        "groups": (
            "N|FILE",
            "So many of equal size; their names; or a table of name, least, most.",
        ),
        "balance": ("COLUMN,...", "Make the groups' means as equal as can be."),
        "mix": ("COLUMN,...", "Spread each value over the groups as evenly as can be."),
        "wishes": ("COLUMN,...", "Columns that name groups, the first wish first."),
    },
    "Columns, by header or by number from 1": {
        "size_column": ("COLUMN", "The sizes; or none, for a seat a row with --max-items."),
        "time_column": ("COLUMN", "The times; one column for each machine, with commas; or none."),
        "quantity_column": ("COLUMN", "The quantities; A*B for a product; or none."),
        "name_column": (
            "COLUMN",
            "The names, or none. For a graph its two columns, such as people,exams.",
        ),
        "material_column": ("COLUMN,...", "Items that differ here never share a group; or none."),
        "fill_down": ("COLUMN,...", "In these columns, a blank means the same as above."),
    },
    "Rows": {
        "sheet": ("NAME", "The sheet of a workbook."),
        "table": ("N|all", "Which of a sheet's tables holds the items; in JSON, its key."),
        "header": ("LINE|none", "The line of the header. For an edge list, a line of counts too."),
        "skip_rows": (
            "LINES",
            "Leave out lines, such as 5,8-12. The word no-size means all "
            "rows whose size is missing or zero, and COLUMN=VALUE all rows with that value.",
        ),
        "keep_rows": ("LINES", "Read these lines as items, whatever they look like."),
        "hidden_rows": ("read|skip", "What to do with a workbook's hidden and filtered rows."),
    },
    "The file": {
        "problem": ("NAME[:KEY=VALUE,...]", "Read it as a problem of your own, from --plugin."),
        "format": ("NAME", f"Overrule the layout that is recognised: {', '.join(FORMATS)}."),
        "separator": ("CHAR", "What separates cells: a character, tab or space."),
        "unit": ("UNIT", "The unit of the sizes that state none, such as mm."),
        "decimal": ("point|comma", "The decimal mark."),
        "encoding": ("NAME", "The text encoding, such as cp1251."),
    },
}
_HEADING_OF = {name: heading for heading, group in _GROUPS.items() for name in group}


class GroupedHelp(TyperCommand):
    """Typer groups options only in its boxed help, which is slow to load and hard to copy from."""

    def format_options(self, context: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(context):
            usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
            if record := parameter.get_help_record(context):
                sections.setdefault(_HEADING_OF.get(parameter.name or "", usual), []).append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records)


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Replace the command's parameter `reading` by one option for each field of ReadOptions."""

    @wraps(command)
    def run(**values: Any) -> None:
        reading = ReadOptions(**{name: _last(name, values.pop(name)) for name in _HEADING_OF})
        if reading.problem:
            from gestui.runs.plugins import load_installed

            load_installed()
        command(reading=reading, **values)

    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    for name, heading in _HEADING_OF.items():
        metavar, meaning = _GROUPS[heading][name]
        kind = list[int] | None if name in COUNTS else list[str] | None
        option = typer.Option(flag(name), metavar=metavar, help=meaning)
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters.append(
            inspect.Parameter(name, keyword, default=None, annotation=Annotated[kind, option])
        )
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _last(name: str, given: list[Any] | None) -> Any:
    """The last value of a repeated option wins, as usual, but not in silence."""
    if name in REPEATABLE:
        return tuple(given) if given else None
    *earlier, last = given or [None]
    if others := [str(value) for value in dict.fromkeys(earlier) if value != last]:
        say(f"{flag(name)} takes one value: used {last}, and not {' or '.join(others)}.")
    return last
