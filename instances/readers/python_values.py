"""Python's lists and dicts, NumPy arrays, data frames and networkx graphs.

They are recognised by their methods, so that neither pandas nor networkx is imported for it.
"""

import datetime
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from gestui.instances import readers
from gestui.instances.errors import InputError
from gestui.instances.memory import without_garbage_collection
from gestui.instances.model import Instance
from gestui.instances.options import GRAPH_FORMATS, ReadOptions
from gestui.instances.quantities.grammar import Exact
from gestui.instances.readers.graphs.libraries import from_networkx
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import is_size, role_of
from gestui.instances.readers.sources.records import Pairs, Tree, cell, from_columns
from gestui.instances.readers.sources.source import Source
from gestui.instances.readers.sources.workbook import duration_cell

_DEEPEST = 20


def read_values(values: Any, options: ReadOptions) -> list[Instance]:
    source = Source("", PurePosixPath("items"), b"")
    with without_garbage_collection():
        if _is_graph(values):
            return [from_networkx(values, str(values.name or "graph"), options, source.account)]
        if _is_frame(values) or _is_series(values):
            return [readers.read_grid(source, _frame_grid(values), options)]
        if not isinstance(values, Iterable) or isinstance(values, bytes):
            raise InputError(f"a {type(values).__name__} is no instance", "Give a path or a list.")
        return [readers.read_tree(source, _tree(values), options)]


def separate_sources(given: Any, options: ReadOptions) -> list[Any]:
    """`[a, b]` is two sources if a and b are such, and one if they are sizes, rows or records."""
    if isinstance(given, np.ndarray) and given.ndim == 2 and given.dtype.kind in "iuf":
        try:
            return read_values(given, options)
        except InputError:  # no table, so a list of sizes a row
            return list(given)
    if _is_whole(given) or not isinstance(given, Iterable):
        return [given]
    parts = list(given)
    return [parts] if parts and not any(_is_source(part, options) for part in parts) else parts


def _is_whole(value: object) -> bool:
    is_single = isinstance(value, str | PathLike | Instance | Mapping)
    return is_single or _is_graph(value) or _is_frame(value)


def _is_source(part: object, options: ReadOptions) -> bool:
    if isinstance(part, str):
        return not is_size(part) or Path(part).exists()
    if isinstance(part, Mapping):
        has_lists = any(isinstance(v, Iterable) and not isinstance(v, str) for v in part.values())
        is_record = any(role_of(str(key)) for key in part) or options.picks_columns
        return has_lists or not is_record
    if _is_whole(part):
        return True
    if not isinstance(part, Iterable) or isinstance(part, np.void) or options.picks_columns:
        return False
    if options.format in GRAPH_FORMATS:
        return False
    is_row = isinstance(part, list | tuple) and any(
        isinstance(v, str) and not is_size(v) for v in part
    )
    return not is_row


def _is_graph(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed"))


def _is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "dtypes")


def _is_series(value: object) -> bool:
    return hasattr(value, "iloc") and hasattr(value, "to_frame")


def _frame_grid(frame: Any) -> Grid:
    if _is_series(frame):
        title = frame.name if role_of(str(frame.name)) in ("size", "time") else "size"
        frame = frame.to_frame(title)
    titles = [" ".join(map(str, t)) if isinstance(t, tuple) else str(t) for t in frame.columns]
    if not hasattr(frame, "iloc"):  # polars and the like
        return from_columns(titles, [_cells(frame[title]) for title in frame.columns])
    columns = [_cells(frame.iloc[:, place]) for place in range(len(titles))]
    index = frame.index
    if index.name is not None or index.dtype.kind not in "iu":
        titles, columns = [str(index.name or ""), *titles], [_cells(index), *columns]
    if len(columns) == 1 and "" in columns[0]:
        line = columns[0].index("") + 1
        raise InputError("the size is missing", "Fill it in, or drop the row.", line=line)
    return from_columns(titles, columns)


def _cells(column: Any) -> list[str]:
    plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
    return list(map(cell, _tree(np.asarray(column) if plain else list(column), 1)))


def _tree(value: Any, depth: int = 0) -> Tree:
    if type(value) in (int, str):
        return str(value)
    if isinstance(value, float | np.floating | Decimal):
        return _float_cell(str(value))
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind in "iuf":
        short = value.dtype.kind == "f" and value.dtype.itemsize < 8  # tolist would add digits
        texts = map(str, (value.astype(str) if short else value).tolist())
        return list(map(_float_cell, texts) if value.dtype.kind == "f" else texts)
    if isinstance(value, np.void):
        value = {name: value[name] for name in value.dtype.names or ()}
    if isinstance(value, str | bytes | np.generic) or not isinstance(value, Iterable):
        return _scalar_cell(value)
    if depth > _DEEPEST:
        raise InputError("the values are nested too deeply", "Give a list of sizes.")
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return Pairs((cell(_tree(k, _DEEPEST)), _tree(v, depth + 1)) for k, v in value.items())
    return [_tree(part, depth + 1) for part in (value.to_numpy() if _is_series(value) else value)]


def _float_cell(text: str) -> str:
    return "" if text.lower() == "nan" else text[:-2] if text.endswith(".0") else Exact(text)


def _scalar_cell(value: Any) -> str:
    if value is None or str(value) in ("NaT", "<NA>"):
        return ""
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, datetime.timedelta | datetime.time):
        return duration_cell(value)
    if isinstance(value, Fraction) and value > 1 and value.denominator > 1:
        return f"{value // 1} {value % 1}"
    return str(value)
