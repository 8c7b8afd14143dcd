"""Short keys for users' code, which change when that is edited. Paths are no part of them."""

import dis
import hashlib
import inspect
import secrets
import sysconfig
import types
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_PLAIN = (int, float, complex, str, bytes, tuple, frozenset, type, type(None), np.generic)
_PLAIN += (np.ndarray, types.CodeType, types.FunctionType)  # type: ignore[assignment]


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
    contents: list[object] = []
    for part in parts:
        home = (getattr(part, "__module__", None) or "").partition(".")[0]
        contents += _Walk(home).contents(part)
    return key_of(contents)


def of_code_and_data(functions: Iterable[object]) -> str:
    """As `of_foreign_code`, with all the data that the functions can reach by name."""
    try:
        return key_of(_WalkWithData().contents(tuple(functions)))
    except RecursionError:  # with a key that never recurs, no stored run passes for its own
        return secrets.token_hex(8)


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


class _Walk:
    """Lists what some code consists of. It enters no library but the package `home`."""

    def __init__(self, home: str) -> None:
        self.home = home
        self.seen: set[int] = set()

    def contents(self, value: object) -> Iterator[object]:
        if callable(value) and not isinstance(value, type | types.FunctionType):
            value = self.unwrapped(value)
        if isinstance(value, np.ndarray):
            yield from (value.dtype, value.shape, value.tobytes())
        elif isinstance(value, tuple):
            for part in value:
                yield from self.contents(part)
        elif isinstance(value, types.CodeType):
            yield from (value.co_code, value.co_names)
            yield from self.contents(value.co_consts)
        elif isinstance(value, frozenset):
            yield sorted(map(repr, value))
        elif isinstance(value, type):
            members = getattr(value, "_member_map_", 0)
            yield value.__qualname__, getattr(value, "_fields", None), members
            yield from self.contents(_written_methods(value))
        elif isinstance(value, types.FunctionType):
            if _is_entered(value, self.home) and id(value) not in self.seen:
                self.seen.add(id(value))
                yield from self.contents(_parts_of(value))
            yield value.__qualname__
        elif isinstance(value, int | float | complex | str | bytes | np.generic | None):
            yield value

    def unwrapped(self, value: object) -> object:
        return getattr(value, "py_func", None) or getattr(value, "__wrapped__", None)


class _WalkWithData(_Walk):
    """It also enters lists, dicts and other objects, since a problem keeps its data in such."""

    def __init__(self) -> None:
        super().__init__(home="")
        self._held: list[object] = []  # so that no id is used twice

    def contents(self, value: Any) -> Iterator[object]:
        is_plain = isinstance(value, _PLAIN) and getattr(value, "dtype", None) != np.object_
        if is_plain or hasattr(value, "py_func") or hasattr(value, "__wrapped__"):
            yield from super().contents(value)
        elif id(value) not in self.seen and not isinstance(value, types.ModuleType):
            self.seen.add(id(value))
            self._held.append(value)
            yield type(value).__qualname__
            yield from self.contents(self._state_of(value))

    def _state_of(self, value: Any) -> object:
        if isinstance(value, list | np.ndarray):
            return len(value), tuple(value)
        if isinstance(value, set):
            return frozenset(value)
        if isinstance(value, dict):  # in any order, since one that was built from a set has none
            return tuple(sorted(value.items(), key=lambda pair: repr(pair[0])))
        try:
            _, *state = value.__reduce_ex__(2)  # what pickle would keep of it
        except Exception:  # an open file, say
            return None
        return tuple(tuple(part) if isinstance(part, Iterator) else part for part in state)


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
