"""Short keys for users' code, which change when that is edited. Paths are no part of them."""

import dis
import hashlib
import inspect
import sysconfig
import types
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path

import numpy as np


def is_ours(thing: Callable[..., object] | type) -> bool:
    """Whether gestui defines it, so that any process can import it."""
    return str(thing.__module__).startswith("gestui.")


def key_of(parts: Iterable[object]) -> str:
    state = hashlib.sha256()
    for part in parts:
        state.update(part if isinstance(part, bytes) else repr(part).encode())
    return state.hexdigest()[:16]


def of_foreign_code(parts: Iterable[object]) -> str:
    """A user's functions as they are loaded, with every helper and constant that they name."""
    homes = ((part, (getattr(part, "__module__", None) or "").partition(".")[0]) for part in parts)
    return key_of(content for part, home in homes for content in _contents(part, set(), home))


def of_source_file(function: Callable[..., object]) -> str:
    """Of the file that defines it, as that is now. A notebook's cell has none."""
    try:
        return key_of([Path(inspect.getfile(inspect.unwrap(function))).read_bytes()])
    except (OSError, TypeError):
        return ""


@cache
def is_installed(file: str) -> bool:
    """Whether it belongs to Python, to a library or to gestui, and so is not the user's own."""
    ours = Path(__file__).parents[1]
    homes = [
        *(Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib")),
        ours,
        *(part.resolve() for part in ours.iterdir()),
    ]
    path = Path(file)
    return "site-packages" in path.parts or any(map(path.is_relative_to, homes))


def _contents(value: object, seen: set[int], home: str) -> Iterator[object]:
    """Libraries are not entered, except the package `home` that the code itself belongs to."""
    if callable(value) and not isinstance(value, type | types.FunctionType):
        value = getattr(value, "py_func", None) or getattr(value, "__wrapped__", None)
    if isinstance(value, np.ndarray):
        yield from (value.dtype, value.shape, value.tobytes())
    elif isinstance(value, tuple):
        yield from (content for part in value for content in _contents(part, seen, home))
    elif isinstance(value, types.CodeType):
        yield from (value.co_code, value.co_names)
        yield from _contents(value.co_consts, seen, home)
    elif isinstance(value, frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, type):
        yield value.__qualname__, getattr(value, "_fields", None), getattr(value, "_member_map_", 0)
        yield from _contents(_written_methods(value), seen, home)
    elif isinstance(value, types.FunctionType):
        if _is_entered(value, home) and id(value) not in seen:
            seen.add(id(value))
            yield from _contents(_parts_of(value), seen, home)
        yield value.__qualname__
    elif isinstance(value, int | float | complex | str | bytes | np.generic | None):
        yield value


def _written_methods(kind: type) -> tuple[types.FunctionType, ...]:
    """Without those that a library generated, which have no file."""
    methods = (value for value in vars(kind).values() if isinstance(value, types.FunctionType))
    return tuple(method for method in methods if "<" not in method.__code__.co_filename)


def _is_entered(function: types.FunctionType, home: str) -> bool:
    is_at_home = str(function.__module__).partition(".")[0] == home
    return (is_at_home or not is_installed(function.__code__.co_filename)) and not is_ours(function)


def _parts_of(function: types.FunctionType) -> tuple[object, ...]:
    keyword_defaults = tuple((function.__kwdefaults__ or {}).values())
    cells = tuple(map(_held_by, function.__closure__ or ()))
    named = tuple(_named_by(function))
    return function.__code__, function.__defaults__, keyword_defaults, cells, named


def _held_by(cell: types.CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # not assigned yet
        return None


def _named_by(function: types.FunctionType) -> Iterator[object]:
    """The globals that it uses; of a module, as in `helpers.limit`, the attributes it names."""
    codes = [function.__code__]
    names = list[str]()
    for code in codes:
        counters = {i.argval for i in dis.get_instructions(code) if i.opname == "STORE_GLOBAL"}
        names += [name for name in code.co_names if name not in counters]
        codes += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
    spaces = [function.__globals__]
    for space in spaces:
        for value in (space[name] for name in names if name in space):
            if not isinstance(value, types.ModuleType):
                yield value
            elif all(vars(value) is not known for known in spaces):
                spaces.append(vars(value))
