"""An object of names with their sizes, or of sizes with their counts, as a grid."""

from dataclasses import replace
from statistics import median

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import in_either_mark
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Grid, Row
from gestui.instances.readers.headers import is_size, role_of
from gestui.instances.readers.sources.tree import Pairs, cell, from_columns
from gestui.instances.readers.values.settings import capacity_option


def grid_of_mapping(
    pairs: Pairs, key: str, settings: list[Row], options: ReadOptions, account: Account
) -> Grid:
    """`key` is the one under which the object stands, and `settings` stand beside it."""
    keys = [cell(name) for name, _ in pairs]
    values = [cell(value) for _, value in pairs]
    if {"size", "length", "weight", "time"} & {k.strip().lower() for k in keys}:
        return from_columns(keys, [[value] for value in values])
    titles = ["name", "time" if role_of(key) == "time" else "size"]
    if keys and all(map(is_size, keys)) and all(v.removesuffix(".0").isdecimal() for v in values):
        if options.size_column in ("key", "value"):
            titles = ["key", "value"]
            if options.size_column == "key" and not options.quantity_column:
                titles = ["key", "quantity"]
        elif not options.picks_columns and _keys_are_sizes(keys, values, key, settings, options):
            titles = ["size", "quantity"]
            finding = "Read the keys as sizes, and the values as counts."
            account.doubt(finding, "If the values are the sizes", "`--size-column value`")
    return replace(from_columns(titles, [keys, values]), shown_as=["the keys", "the values"])


def _keys_are_sizes(
    keys: Row, values: Row, key: str, settings: list[Row], options: ReadOptions
) -> bool:
    """`{"1840": 3}` is three pieces of 1840, or an item of size 3 whose name is 1840."""
    quantities = [found for found in map(in_either_mark, keys) if found]
    if len(quantities) < len(keys):
        return False
    if any(found.unit or found.style or found.value % 1 for found in quantities):
        return all(found.unit == quantities[0].unit or found.style for found in quantities)
    numbers = [found.value for found in quantities]
    steps = {later - earlier for earlier, later in zip(sorted(numbers), sorted(numbers)[1:])}
    stated = (in_either_mark(row[1]) for row in settings if role_of(row[0]) == "capacity")
    capacity = capacity_option(options) or next(stated, None)
    too_large = capacity is None or (not capacity.unit and median(numbers) > capacity.value)
    if too_large or 0 in numbers or (steps == {1} and (len(keys) > 2 or 1 in numbers)):
        return False
    is_named_so = role_of(key) in ("size", "quantity") or key.lower() in ("cuts", "orders")
    if is_named_so and median(numbers) > 5 * median(float(value) for value in values):
        return True
    raise InputError(
        "the keys could be sizes whose values are counts, or names whose values are sizes",
        "Add `--size-column key` or `--size-column value`.",
    )
