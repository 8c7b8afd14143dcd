"""What --limit says: a column of the table, and the most of it that one group may hold."""

from dataclasses import dataclass

from gestui.instances.errors import InputError, quoted
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import Quantity
from gestui.instances.readers.values.numbers import Numbers
from gestui.instances.readers.values.settings import parse_option


@dataclass(frozen=True)
class LimitedColumn:
    name: str
    numbers: Numbers
    limit: Quantity


def limit_texts(options: ReadOptions) -> dict[str, str]:
    """By the column as the user named it. Of two limits on one column, the later counts."""
    spellings: dict[str, str] = {}
    found = {}
    for entry in options.limit or ():
        column, _, value = (part.strip() for part in entry.rpartition("="))
        if not column or not value:
            remedy = "Write it as COLUMN=VALUE, such as weight=25."
            raise InputError(f"--limit {quoted(entry)} lacks a column or a value", remedy)
        found[spellings.setdefault(column.casefold(), column)] = value
    return found


def limit_options(options: ReadOptions) -> dict[str, Quantity]:
    return {
        column: parse_option(f"--limit {column}", value, options.decimal)
        for column, value in limit_texts(options).items()
    }
