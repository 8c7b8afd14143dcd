"""Runs a kernel as plain Python, with the results that its compiled form gives.

The kernel sees its arrays through memoryviews, which share their memory and hand out Python's own
numbers. NumPy's scalars would be several times slower, would overflow at 32 bits where compiled
code widens, and would add two booleans as a logical or.
"""

import os
from typing import Any

import numpy as np

from gestui.instances.code_keys import is_ours
from gestui.solvers.kernels.registry import Function


def is_jit_disabled() -> bool:
    """Numba's own switch, for debuggers and coverage."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")


def interpret(function: Function, arguments: tuple[object, ...]) -> object:
    return function(*map(_viewed, arguments))


def _viewed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.names:
            return [_Record(value[place : place + 1]) for place in range(len(value))]
        return value.data if value.ndim == 1 else _Table(value)
    if isinstance(value, tuple) and is_ours(type(value)):  # a user's kernel may call NumPy
        return type(value)(*map(_viewed, value))
    return value.item() if isinstance(value, np.generic) else value


class _Table:
    """An array of two or more dimensions, since a memoryview cannot give its rows."""

    def __init__(self, array: np.ndarray) -> None:
        self._array = array
        self._cells = array.data
        self.shape = array.shape
        self._rows: dict[int, Any] = {}

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: Any) -> Any:
        if type(index) is tuple:
            return self._cells[index]
        if index not in self._rows:
            self._rows[index] = _viewed(self._array[int(index)])
        return self._rows[index]

    def __setitem__(self, index: Any, value: Any) -> None:
        self._cells[index] = value


class _Record:
    def __init__(self, array: np.ndarray) -> None:
        self._fields = {name: array[name].data for name in array.dtype.names or ()}

    def __getitem__(self, name: str) -> Any:
        return self._fields[name][0]

    def __setitem__(self, name: str, value: Any) -> None:
        self._fields[name][0] = value
