"""Lists, records and mappings, from JSON or from Python, as a grid.

A record's place in its list stands for the line.
"""

from dataclasses import replace
from statistics import median
from typing import Any

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import Exact, in_either_mark
from gestui.instances.readers.account import Account, listed, plural
from gestui.instances.readers.grid import EvenRows, Grid, Row
from gestui.instances.readers.headers import is_size, role_of, speaks_of_stock
from gestui.instances.readers.values.settings import capacity_option, setting_in

SHAPES = "Give a list of numbers, a list of records, or an object with capacity and sizes."
Tree = Any
"""A cell, a bool, None, Pairs, or a list of such trees. Numbers are cells of their digits."""


class Pairs(list[tuple[str, Tree]]):
    """An object that keeps repeated keys, so that no item is lost to a repeated name."""


def grid_of_tree(tree: Tree, options: ReadOptions, account: Account) -> Grid:
    """Goes down through objects to the items. Keys that are passed over are named in a notice."""
    settings: list[Row] = []
    unused: list[str] = []
    name = key = ""
    while isinstance(tree, Pairs) and not _is_record(tree):
        stated = [[k, cell(v)] for k, v in tree if _is_setting(k, v)]
        nested = Pairs((k, v) for k, v in tree if isinstance(v, list))
        plain = Pairs((k, v) for k, v in tree if not isinstance(v, list) and not _is_setting(k, v))
        settings += stated
        if not nested:
            grid = _from_mapping(plain, key, settings, options, account)
            break
        name = next((cell(v) for k, v in plain if k.lower() == "name"), name)
        unused += [k for k, v in plain if k.lower() != "name" and cell(v)]
        for group in [v for _, v in nested if isinstance(v, Pairs) and _holds_settings(v)]:
            settings += [[k, cell(v)] for k, v in group if _is_setting(k, v)]
            unused += [k for k, v in group if not _is_setting(k, v)]
            nested = Pairs(pair for pair in nested if pair[1] is not group)
        if table := _as_table(nested, unused):
            grid = table
            break
        key, tree = _items_among(nested, options)
        unused += [other for other, value in nested if value is not tree and value]
    else:
        grid = _from_list([tree] if isinstance(tree, Pairs) else tree, key)
    if unused:
        account.tell(
            f"Did not use the {plural('key', unused)} {listed(list(map(quoted, unused)))}."
        )
    return replace(grid, name=name, settings=settings)


def cell(value: Tree) -> str:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list):
        parts = (part[1] if isinstance(value, Pairs) else part for part in value[:9])
        return f"[{', '.join('...' if isinstance(p, list) else cell(p) for p in parts)}]"
    return "" if value is None else str(value)


def from_columns(titles: Row, columns: list[list[str]]) -> Grid:
    count = len(columns[0]) if columns else 0
    cells = [""] * (count * len(columns))
    for place, column in enumerate(columns):
        cells[place :: len(columns)] = column
    rows = EvenRows(cells, len(columns), range(count))
    return Grid(rows, range(1, count + 1), "\t", titles=titles)


def _is_record(pairs: Pairs) -> bool:
    """One item's record, and not names with sizes."""
    keys = {key.strip().lower() for key, _ in pairs}
    is_flat = not any(isinstance(value, list) or _is_setting(key, value) for key, value in pairs)
    return is_flat and bool(keys & {"size", "length", "weight", "time"})


def _is_setting(key: str, value: Tree) -> bool:
    if not isinstance(value, str) or len(key) > 30 or any(map(str.isdigit, key)):
        return False
    found = setting_in([key, value])
    return found is not None and not found.is_doubtful


def _holds_settings(pairs: Pairs) -> bool:
    return len(pairs) < 20 and 2 * sum(_is_setting(*pair) for pair in pairs) >= len(pairs) > 0


def is_flat(values: Tree) -> bool:
    return type(values) is list and not any(isinstance(value, list) for value in values)


def _as_table(nested: Pairs, unused: list[str]) -> Grid | None:
    """The grid, if the lists or objects are columns or records. Adds to `unused` what is not."""
    given = dict(nested)
    if is_flat(given.get("columns")) and type(given.get("data")) is list:  # as pandas splits it
        titles = list(map(cell, given["columns"]))
        return replace(_from_list(given["data"], ""), titles=titles)
    objects = [(k, v) for k, v in nested if isinstance(v, Pairs)]
    if len(objects) == len(nested) and all(is_flat([v for _, v in own]) for _, own in objects):
        if all(any(role_of(k) in ("size", "time") for k, _ in own) for _, own in objects):
            return _from_list([Pairs([("name", k), *record]) for k, record in objects], "")
        if len({tuple(k for k, _ in own) for _, own in objects}) == 1 < len(objects):
            if any(role_of(key) in ("size", "time") for key, _ in objects):  # as pandas has columns
                columns = [[cell(v) for _, v in own] for _, own in objects]
                return from_columns([*given, "index"], [*columns, [k for k, _ in objects[0][1]]])
            return _from_list([Pairs([("name", k), *record]) for k, record in objects], "")
    lists = {k: v for k, v in nested if isinstance(v, list) and v and is_flat(v)}
    items = {k: v for k, v in lists.items() if not speaks_of_stock(k) or role_of(k) == "capacity"}
    others = [k for k, v in nested if v and k not in lists and not speaks_of_stock(k)]
    if not items or others:
        return None
    if len({len(values) for values in items.values()}) > 1:
        items = {k: v for k, v in items.items() if not speaks_of_stock(k)}
    if len({len(values) for values in items.values()}) != 1:
        raise InputError("its lists are missing, or differ in length", SHAPES)
    unused += [key for key, value in nested if value and key not in items]
    if len(items) == 1:
        ((key, values),) = items.items()
        return _from_list(values, key)
    return from_columns(list(map(cell, items)), [list(map(cell, v)) for v in items.values()])


def _items_among(nested: Pairs, options: ReadOptions) -> tuple[str, Tree]:
    if options.table and len(nested) > 1:
        known = {str(number): pair for number, pair in enumerate(nested, 1)}
        known |= {pair[0]: pair for pair in nested}
        if options.table not in known:
            raise unknown("table", options.table, [key for key, _ in nested])
        return known[options.table]
    likely = [pair for pair in nested if pair[1] and not speaks_of_stock(pair[0])] or nested
    if len(likely) > 1:
        keys = listed([quoted(key) for key, _ in likely])
        raise InputError(f"the items could be under the keys {keys}", "Pick one with --table.")
    if not likely:
        raise InputError("the JSON holds no list of items", SHAPES)
    return likely[0]


def _from_mapping(
    pairs: Pairs, key: str, settings: list[Row], options: ReadOptions, account: Account
) -> Grid:
    keys, values = [cell(k) for k, _ in pairs], [cell(v) for _, v in pairs]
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
            account.tell(
                "Read the keys as sizes, and the values as counts; see --size-column value."
            )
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
        "Give --size-column key or --size-column value.",
    )


def _from_list(values: Tree, key: str) -> Grid:
    if not isinstance(values, list):
        raise InputError("the JSON holds no list of items", SHAPES)
    if is_flat(values):
        cells = [
            value if type(value) in (Exact, str) and value.isascii() else cell(value)
            for value in values
        ]
        if "" in cells:
            raise InputError(
                "the size is missing", "Fill it in, or delete it.", line=cells.index("") + 1
            )
        if role_of(key) in ("size", "time"):
            return from_columns([key], [cells])
        return replace(
            from_columns(["size"], [cells]), shown_as=[quoted(key) if key else "the list"]
        )
    if all(isinstance(value, Pairs) for value in values):
        records: list[dict[str, Tree]] = [dict(record) for record in values]
        if any(len(record) < len(pairs) for record, pairs in zip(records, values)):
            raise InputError("a record holds one key twice", "Remove one.")
        keys = list(dict.fromkeys(key for record in records for key in record))
        columns = [[cell(record.get(key)) for record in records] for key in keys]
        return from_columns(list(map(cell, keys)), columns)
    if all(map(is_flat, values)):
        rows = [list(map(cell, row)) for row in values]
        return Grid(rows, range(1, len(rows) + 1), "\t")
    raise InputError("the list mixes numbers, lists and records", SHAPES)
