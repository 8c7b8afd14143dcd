"""Python's values as trees, and data frames as grids.

They are recognised by their methods, so that neither pandas nor networkx is imported for it.
"""

import datetime
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from gestui.instances.errors import InputError
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.grammar import Exact
from gestui.instances.readers.grid import Grid
from gestui.instances.readers.headers import role_of
from gestui.instances.readers.sources.records import refuse_empty_cells
from gestui.instances.readers.sources.tree import Pairs, Tree, cell, from_columns
from gestui.instances.readers.sources.workbook import duration_cell

_DEEPEST = 20


def is_graph(value: object) -> bool:
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed"))


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and hasattr(value, "dtypes")


def is_series(value: object) -> bool:
    return hasattr(value, "iloc") and hasattr(value, "to_frame")


def grid_of_frame(frame: Any, options: ReadOptions) -> Grid:
    if is_series(frame):
        title = frame.name if role_of(str(frame.name)) in ("size", "time") else "size"
        frame = frame.to_frame(title)
    titles = [" ".join(map(str, t)) if isinstance(t, tuple) else str(t) for t in frame.columns]
    if not hasattr(frame, "iloc"):  # polars and the like
        return from_columns(titles, [_cells(frame[title]) for title in frame.columns])
    columns = [_cells(frame.iloc[:, place]) for place in range(len(titles))]
    index = frame.index
    if index.name is not None or index.dtype.kind not in "iu":
        titles.insert(0, str(index.name or ""))
        columns.insert(0, _cells(index))
    if len(columns) == 1:
        refuse_empty_cells(columns[0], options)
    return from_columns(titles, columns)


def _cells(column: Any) -> list[str]:
    plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
    return list(map(cell, tree_of(np.asarray(column) if plain else list(column), 1)))


def tree_of(value: Any, depth: int = 0) -> Tree:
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
        return Pairs((cell(tree_of(k, _DEEPEST)), tree_of(v, depth + 1)) for k, v in value.items())
    return [tree_of(part, depth + 1) for part in (value.to_numpy() if is_series(value) else value)]


def _float_cell(text: str) -> str:
    if text.lower() == "nan":
        return ""
    return text[:-2] if text.endswith(".0") else Exact(text)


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
