"""Lists, records and mappings, from JSON or from Python, as a grid.

A record's place in its list stands for the line.
"""

from dataclasses import replace

from gestui.instances.advice import advice, any_of, within_limit
from gestui.instances.errors import InputError, listed, plural, quoted, unknown
from gestui.instances.options import NO_SIZE, ReadOptions
from gestui.instances.quantities.grammar import Exact
from gestui.instances.readers.account import Account
from gestui.instances.readers.grid import Grid, Row
from gestui.instances.readers.headers import MEASURES, is_size, role_of, speaks_of_stock
from gestui.instances.readers.sources.mappings import grid_of_mapping
from gestui.instances.readers.sources.nested_keys import with_nested_keys
from gestui.instances.readers.sources.tree import SHAPES, Pairs, Tree, cell, from_columns, is_flat
from gestui.instances.readers.values.settings import setting_in


def grid_of_tree(
    tree: Tree, options: ReadOptions, account: Account, wants_stock: bool = False
) -> Grid:
    """Goes down through objects to the items. Keys that are passed over are named in a notice."""
    descent = _Descent(options, account, wants_stock)
    grid = descent.grid_of(tree, key="")
    if descent.unused:
        keys = listed(list(map(quoted, descent.unused)))
        account.tell(f"Did not use the {plural('key', descent.unused)} {keys}.")
        account.lists_stock = any(map(speaks_of_stock, descent.unused))
    return replace(grid, name=descent.name, settings=descent.settings)


class _Descent:
    """It collects what stands beside the way to the items."""

    def __init__(self, options: ReadOptions, account: Account, wants_stock: bool) -> None:
        self.options = options
        self.account = account
        self.wants_stock = wants_stock
        self.name = ""
        self.settings: list[Row] = []
        self.unused: list[str] = []
        self._keys_taken: list[str] = []
        self._keys_wanted = options.table or ""  # --table a.b names a key on each of two levels

    def grid_of(self, tree: Tree, key: str) -> Grid:
        """`key` is the one under which the tree stands."""
        while isinstance(tree, Pairs) and not _is_record(tree):
            plain, nested = self._without_settings(tree)
            if not nested and not any(isinstance(value, list) for _, value in tree):
                return grid_of_mapping(plain, key, self.settings, self.options, self.account)
            self.name = next((cell(v) for k, v in plain if k.lower() == "name"), self.name)
            self.unused += [k for k, v in plain if k.lower() != "name" and cell(v)]
            if not self._is_chosen_among(nested) and (table := self._as_table(nested)):
                return table
            key, tree = self._items_among(nested)
            self.unused += [other for other, value in nested if value is not tree and value]
        return self._from_list([tree] if isinstance(tree, Pairs) else tree, key)

    def _without_settings(self, pairs: Pairs) -> tuple[Pairs, Pairs]:
        """Its other plain values, and its other lists and objects."""
        plain = Pairs()
        nested = Pairs()
        for key, value in pairs:
            if _is_setting(key, value):
                self.settings.append([key, cell(value)])
            elif isinstance(value, Pairs) and _holds_settings(value):
                self.settings += [[k, cell(v)] for k, v in value if _is_setting(k, v)]
                self.unused += [k for k, v in value if not _is_setting(k, v)]
            elif isinstance(value, list):
                nested.append((key, value))
            else:
                plain.append((key, value))
        return plain, nested

    def _is_chosen_among(self, nested: Pairs) -> bool:
        """Whether the option, or the search for stock, picks one of several lists."""
        keys = [key for key, _ in nested]
        has_records = not all(is_flat(value) for _, value in nested)
        is_stock_apart = has_records or not any(role_of(key) == "quantity" for key in keys)
        if self.wants_stock and is_stock_apart and any(map(_names_stock_list, keys)):
            return True
        return self._wanted_key(keys) is not None

    def _wanted_key(self, keys: list[str]) -> str | None:
        wanted = f"{self._keys_wanted}."
        return next((key for key in keys if key and wanted.startswith(f"{key}.")), None)

    def _as_table(self, nested: Pairs) -> Grid | None:
        """The grid, if the lists or objects are columns or records."""
        given = dict(nested)
        if is_flat(given.get("columns")) and type(given.get("data")) is list:  # as pandas splits it
            titles = list(map(cell, given["columns"]))
            return replace(self._from_list(given["data"], ""), titles=titles)
        return self._from_objects(nested) or self._from_lists(nested)

    def _from_objects(self, nested: Pairs) -> Grid | None:
        """Each object is one item's record; or, as pandas writes a table, one column."""
        if not all(
            isinstance(content, Pairs) and is_flat([v for _, v in content]) for _, content in nested
        ):
            return None
        records = [Pairs([("name", key), *content]) for key, content in nested]
        if all(any(role_of(key) in MEASURES for key, _ in content) for _, content in nested):
            return self._from_list(records, "")
        shapes = {tuple(key for key, _ in content) for _, content in nested}
        if len(shapes) > 1 or len(nested) < 2:
            return None
        if not any(role_of(key) in MEASURES for key, _ in nested):
            return self._from_list(records, "")
        columns = [[cell(value) for _, value in content] for _, content in nested]
        return from_columns([*dict(nested), "index"], [*columns, list(shapes.pop())])

    def _from_lists(self, nested: Pairs) -> Grid | None:
        """Each list is one column. A list of stock may stand beside them."""
        lists = {key: values for key, values in nested if values and is_flat(values)}
        columns = {key: content for key, content in lists.items() if not self._is_passed_over(key)}
        others = [k for k, v in nested if v and k not in lists and not speaks_of_stock(k)]
        if not columns or others:
            return None
        if len({len(values) for values in columns.values()}) > 1:
            columns = {key: content for key, content in columns.items() if not speaks_of_stock(key)}
        if len({len(values) for values in columns.values()}) != 1:
            pieces = any_of(self._table_advice(key) for key in lists)
            remedy = f"If one of them holds the sizes, add {pieces}."
            people = "If each key is a person with their exams, add `--format enrolments`."
            has_sizes = all(is_size(cell(values[0])) for values in lists.values())
            remedy = within_limit(f"{remedy} {people}" if has_sizes else f"{people} {remedy}")
            raise InputError("its lists differ in length", remedy)
        self.unused += [key for key, value in nested if value and key not in columns]
        if len(columns) == 1:
            ((key, values),) = columns.items()
            return self._from_list(values, key)
        cells = [list(map(cell, values)) for values in columns.values()]
        return from_columns(list(map(cell, columns)), cells)

    def _is_passed_over(self, key: str) -> bool:
        return not self.wants_stock and speaks_of_stock(key) and role_of(key) != "capacity"

    def _items_among(self, nested: Pairs) -> tuple[str, Tree]:
        keys = [key for key, _ in nested]
        if (key := self._wanted_key(keys)) is not None:
            self._keys_wanted = self._keys_wanted[len(key) + 1 :]
        elif self._keys_wanted and len(keys) > 1:
            key = self._numbered_key(keys)
        else:
            key = self._likely_key(nested)
        self._keys_taken.append(key)
        return key, dict(nested)[key]

    def _numbered_key(self, keys: list[str]) -> str:
        numbered = {str(number): key for number, key in enumerate(keys, 1)}
        if self._keys_wanted not in numbered:
            paths = [".".join([*self._keys_taken, key]) for key in keys]
            raise unknown("table", self._keys_wanted, paths, option="--table")
        key = numbered[self._keys_wanted]
        self._keys_wanted = ""
        return key

    def _likely_key(self, nested: Pairs) -> str:
        keys = [
            key for key, content in nested if content and speaks_of_stock(key) == self.wants_stock
        ]
        keys = keys or [key for key, _ in nested]
        if not keys:
            raise InputError("the JSON holds no list of items", SHAPES)
        if len(keys) > 1:
            what = "stock" if self.wants_stock else "items"
            cause = f"the {what} could be under the keys {listed(list(map(quoted, keys)))}"
            raise InputError(cause, f"Add {any_of(map(self._table_advice, keys))}.")
        return keys[0]

    def _table_advice(self, key: str) -> str:
        return advice("--table", ".".join([*self._keys_taken, key]))

    def _from_list(self, values: Tree, key: str) -> Grid:
        if not isinstance(values, list):
            raise InputError("the JSON holds no list of items", SHAPES)
        if is_flat(values):
            return _from_numbers(values, key, self.options)
        if all(isinstance(value, Pairs) for value in values):
            return _from_records(with_nested_keys(values, self.options))
        if all(map(is_flat, values)):
            rows = [list(map(cell, row)) for row in values]
            return Grid(rows, range(1, len(rows) + 1), "\t")
        raise InputError("the list mixes numbers, lists and records", SHAPES)


def _names_stock_list(key: str) -> bool:
    return speaks_of_stock(key) and role_of(key) is None


def _is_record(pairs: Pairs) -> bool:
    """One item's record, and not names with sizes."""
    keys = {key.strip().lower() for key, _ in pairs}
    is_plain = not any(isinstance(value, list) or _is_setting(key, value) for key, value in pairs)
    return is_plain and bool(keys & {"size", "length", "weight", "time"})


def _is_setting(key: str, value: Tree) -> bool:
    if not isinstance(value, str) or len(key) > 30 or any(map(str.isdigit, key)):
        return False
    found = setting_in([key, value])
    return found is not None and not found.is_doubtful


def _holds_settings(pairs: Pairs) -> bool:
    return len(pairs) < 20 and 2 * sum(_is_setting(*pair) for pair in pairs) >= len(pairs) > 0


def _from_numbers(values: list[Tree], key: str, options: ReadOptions) -> Grid:
    cells = [
        number if type(number) in (Exact, str) and number.isascii() else cell(number)
        for number in values
    ]
    refuse_empty_cells(cells, options)
    if role_of(key) in MEASURES:
        return from_columns([key], [cells])
    return replace(from_columns(["size"], [cells]), shown_as=[quoted(key) if key else "the list"])


def refuse_empty_cells(cells: list[str], options: ReadOptions) -> None:
    """For a table of one column, where an empty cell would pass for an empty row."""
    if "" in cells and not options.skips_sizeless:
        remedy = f"Fill it in, or add {advice(*options.adding('skip_rows', NO_SIZE))}."
        raise InputError("the size is missing", remedy, line=cells.index("") + 1)


def _from_records(values: list[Pairs]) -> Grid:
    records: list[dict[str, Tree]] = [dict(record) for record in values]
    if any(len(record) < len(pairs) for record, pairs in zip(records, values)):
        raise InputError("a record holds one key twice", "Remove one.")
    keys = list(dict.fromkeys(key for record in records for key in record))
    columns = [[cell(record.get(key)) for record in records] for key in keys]
    return from_columns(list(map(cell, keys)), columns)
