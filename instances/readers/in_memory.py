"""Instances from Python's lists and dicts, NumPy arrays, data frames and networkx graphs."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from gestui.instances import readers
from gestui.instances.errors import InputError
from gestui.instances.memory import without_garbage_collection
from gestui.instances.model import Instance
from gestui.instances.options import GRAPH_FORMATS, ReadOptions
from gestui.instances.readers.graphs.libraries import from_networkx
from gestui.instances.readers.headers import is_size, role_of
from gestui.instances.readers.sources.python_values import (
    grid_of_frame,
    is_frame,
    is_graph,
    is_series,
    tree_of,
)
from gestui.instances.readers.sources.source import Source


def read_values(values: Any, options: ReadOptions) -> list[Instance]:
    source = Source("", PurePosixPath("items"), b"")
    with without_garbage_collection():
        if is_graph(values):
            return [from_networkx(values, str(values.name or "graph"), options, source.account)]
        if is_frame(values) or is_series(values):
            return [readers.read_grid(source, grid_of_frame(values, options), options)]
        if not isinstance(values, Iterable) or isinstance(values, bytes):
            raise InputError(f"a {type(values).__name__} is no instance", "Give a path or a list.")
        return [readers.read_tree(source, tree_of(values), options)]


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
    return is_single or is_graph(value) or is_frame(value)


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
