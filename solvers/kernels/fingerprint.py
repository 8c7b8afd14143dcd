"""What compiled code depends on, as short keys. Paths and modification times are no part of it."""

import hashlib
import os
import platform
import sys
import types
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from gestui.solvers.kernels.registry import is_ours

_CODEGEN_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK", "DEBUGINFO")


def _key(parts: Iterable[object]) -> str:
    state = hashlib.sha256()
    for part in parts:
        state.update(part if isinstance(part, bytes) else repr(part).encode())
    return state.hexdigest()[:16]


@cache
def of_our_sources() -> str:
    """All solver sources, since Numba checks only the caller's file. It imports no Numba."""
    sources = sorted(Path(__file__).parent.parent.rglob("*.py"))
    for package in ("numba", "llvmlite"):
        found = find_spec(package)
        sources += Path(found.origin).parent.glob("_version.py") if found and found.origin else []
    tools = sys.version_info[:2], sys.implementation.name, sys.platform, np.__version__
    return _key([tools, *(path.read_bytes() for path in sources)])


@cache
def of_processor() -> str:
    """Hosts that share a cache folder each get code of their own."""
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    settings = {name: os.environ.get(f"NUMBA_{name}") for name in _CODEGEN_SETTINGS}
    if settings["CPU_NAME"] == "generic" and not settings["CPU_FEATURES"]:
        return _key([platform.machine(), settings])  # such code runs on any host
    return _key([platform.machine(), binding.get_host_cpu_name(), features, settings])


def of_foreign_code(parts: Iterable[Any]) -> str:
    """A user's functions as they are loaded, with every helper and constant that they name."""
    return _key(content for part in parts for content in _contents(part, set()))


def _contents(value: Any, seen: set[int]) -> Iterator[object]:
    value = getattr(value, "py_func", value)  # a helper under numba.njit
    if isinstance(value, np.ndarray):
        yield from (value.dtype, value.shape, value.tobytes())
    elif isinstance(value, tuple):
        yield from (content for part in value for content in _contents(part, seen))
    elif isinstance(value, types.CodeType):
        yield from (value.co_code, value.co_names)
        yield from _contents(value.co_consts, seen)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, type):
        yield value.__qualname__, getattr(value, "_fields", None), getattr(value, "_member_map_", 0)
    elif isinstance(value, types.FunctionType):
        if not is_ours(value) and id(value) not in seen:
            seen.add(id(value))
            cells = tuple(cell.cell_contents for cell in value.__closure__ or ())
            own = value.__code__, value.__defaults__, cells, tuple(_named_by(value))
            yield from _contents(own, seen)
        yield value.__qualname__
    elif isinstance(value, int | float | complex | str | bytes | np.generic | None):
        yield value


def _named_by(function: types.FunctionType) -> Iterator[Any]:
    """The globals that it uses; of a module, as in `helpers.limit`, the attributes it names."""
    codes, names = [function.__code__], list[str]()
    for code in codes:
        names += code.co_names
        codes += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
    spaces = [function.__globals__]
    for space in spaces:
        for value in (space[name] for name in names if name in space):
            if not isinstance(value, types.ModuleType):
                yield value
            elif all(vars(value) is not known for known in spaces):
                spaces.append(vars(value))
