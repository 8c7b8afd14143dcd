"""JSON and JSON Lines, as a grid. A record's place in its list stands for the line."""

import json
import re
from typing import Any

from gestui.instances.errors import InputError
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import role_of
from gestui.instances.readers.numbers import Exact, parse_option

_SHAPES = "Give a list of numbers, a list of records, or an object with capacity and sizes."


class Pairs(list[tuple[str, Any]]):
    """An object that keeps repeated keys, so that no item is lost to a repeated name."""


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(//.*\n\s*)*(\{\s*["\'}/]|\[\s*[\[\]{"\d.\-])', text[:2000]))


def read_json(text: str) -> Grid:
    data, capacity, name = _parse(text), None, ""
    while isinstance(data, Pairs):
        nested = Pairs(pair for pair in data if isinstance(pair[1], list))
        plain = Pairs(pair for pair in data if not isinstance(pair[1], list))
        for key, value in plain:
            if role_of(key) == "capacity" and value is not None:
                capacity = parse_option("capacity", _cell(value), None)
            elif key.strip().lower() in ("kerf", "machines") and value and nested:
                raise InputError(f"{key} is not read from a file", f"Remove it, and give --{key}.")
            elif key.lower() == "name" and nested:
                name = _cell(value)
        if len(nested) == 1 and not _is_flat(nested[0][1]):
            data = nested[0][1]
        else:
            rows = _from_columns(nested) if nested else _from_mapping(plain)
            return Grid(rows, range(len(rows)), "\t", capacity, name)
    rows = _from_list(data)
    return Grid(rows, range(len(rows)), "\t", capacity, name)


def _parse(text: str) -> Any:
    decoder = json.JSONDecoder(object_pairs_hook=Pairs, parse_float=_float, parse_int=str)
    text = re.sub(r"(?m)^\s*?//.*", "", text) if "//" in text else text
    values, end, gap = [], 0, re.compile(r"\s*")
    try:
        while (start := gap.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            value, end = decoder.raw_decode(text, start)
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON: {error.msg}", line=error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply", _SHAPES) from None
    return values[0] if len(values) == 1 else values


def _float(text: str) -> Exact:
    return Exact(f"{float(text):.15g}" if len(text) > 16 else text)


def _is_flat(values: list[Any]) -> bool:
    return not isinstance(values, Pairs) and not any(isinstance(v, list) for v in values)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    return "" if value is None else "..." if isinstance(value, list) else str(value)


def _from_mapping(pairs: Pairs) -> list[list[str]]:
    items = [[_cell(key), _cell(value)] for key, value in pairs if role_of(key) != "capacity"]
    if any(key.strip().lower() in ("size", "length", "weight", "time") for key, _ in items):
        return [list(column) for column in zip(*items)]  # one record, not names with sizes
    return [["name", "size"], *items]


def _from_columns(columns: Pairs) -> list[list[str]]:
    if all(isinstance(values, Pairs) for _, values in columns):
        return _from_list([Pairs([("name", key), *record]) for key, record in columns])
    lists = [(key, values) for key, values in columns if _is_flat(values) and values]
    if len({len(values) for _, values in lists}) != 1:
        raise InputError("its lists are missing, or differ in length", _SHAPES)
    cells = zip(*(map(_cell, values) for _, values in lists))
    return [[_cell(key) for key, _ in lists], *map(list, cells)]


def _from_list(values: Any) -> list[list[str]]:
    if not isinstance(values, list):
        raise InputError("the JSON holds no list of items", _SHAPES)
    if _is_flat(values):
        return [["size"], *([_cell(value)] for value in values)]
    if all(isinstance(value, Pairs) for value in values):
        records = [dict(record) for record in values]
        if any(len(record) < len(pairs) for record, pairs in zip(records, values)):
            raise InputError("a record holds one key twice", "Remove one.")
        keys = list(dict.fromkeys(key for record in records for key in record))
        return [list(map(_cell, keys)), *([_cell(r.get(key)) for key in keys] for r in records)]
    if all(isinstance(value, list) and _is_flat(value) for value in values):
        return [[], *([_cell(cell) for cell in row] for row in values)]
    raise InputError("the list mixes numbers, lists and records", _SHAPES)
