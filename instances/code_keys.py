"""Short keys for users' code, which change when that is edited. Paths are no part of them."""

import dis
import hashlib
import inspect
import secrets
import sys
import sysconfig
import types
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

_PLAIN = (int, float, complex, str, bytes, tuple, frozenset, type, type(None), np.generic)
_PLAIN += (np.ndarray, types.CodeType, types.FunctionType)  # type: ignore[assignment]
_WRITTEN_IN_PYTHON = 1 << 9  # among the flags of a class
NEW_PYTHON = "Another version of Python, such as 3.13 after 3.11, counts as an edit."
"""The keys are of bytecode, which differs between those versions."""


def is_ours(thing: Callable[..., object] | type) -> bool:
    """Whether gestui defines it, so that any process can import it."""
    return str(thing.__module__).startswith("gestui.")


def key_of(parts: Iterable[object]) -> str:
    """Each part goes with its length, so that 1 and 12 differ from 11 and 2."""
    state = hashlib.sha256()
    for data in map(_as_bytes, parts):
        state.update(b"%d:" % len(data))
        state.update(data)
    return state.hexdigest()[:16]


def revision_of(parts: Sequence[object], more: Iterable[object]) -> str:
    """Two keys with a dash between. The second is of all the parts.

    The first is the key of releases up to 1.2, by which what they stored is found again. It leaves
    `more` out, and it cannot tell where one part ends.
    """
    former_key = _hashed(b"".join(map(_as_bytes, parts)))
    return f"{former_key}-{key_of([*parts, *more])}"


def former(revision: str) -> str:
    return revision.partition("-")[0]


def _hashed(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _as_bytes(part: object) -> bytes:
    return part if isinstance(part, bytes) else repr(part).encode()


def of_foreign_code(things: Iterable[object]) -> str:
    """A user's functions as they are loaded, with every helper and constant that they name."""
    parts: list[object] = []
    for thing in things:
        walk = _Walk(_home_of(thing), enters_data=False)
        parts += walk.contents(thing)
        parts.append(walk.lengths)
    return key_of(parts)


def of_algorithm(source: str, function: Callable[..., object], *others: object) -> str:
    """A revision of its code, and of all the data that this can reach by name."""
    walk = _Walk(_home_of(function), enters_data=False)
    parts = [source, *walk.contents((function, *others))]
    try:
        return revision_of(parts, walk.rest())
    except RecursionError:
        return revision_of(parts, [_never_again()])


def of_problem(functions: Iterable[object]) -> str:
    """A revision of their code, and of all the data that they can reach by name."""
    walk = _Walk(home="", enters_data=True)
    try:
        return revision_of(list(walk.contents(tuple(functions))), walk.rest())
    except RecursionError:
        return revision_of([_never_again()], [])


def _never_again() -> str:
    """With a key that never recurs, no stored run passes for its own."""
    return secrets.token_hex(8)


def _home_of(thing: object) -> str:
    return (getattr(thing, "__module__", None) or "").partition(".")[0]


def of_source_file(function: Callable[..., object]) -> str:
    """Of the file that defines it, as that is now. A notebook's cell has none."""
    try:
        return _hashed(Path(inspect.getfile(inspect.unwrap(function))).read_bytes())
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
    """Lists what some code consists of. It enters no library but the package `home`.

    `contents` gives what the former keys are of, and puts all else off for `rest`.
    """

    def __init__(self, home: str, enters_data: bool) -> None:
        self.home = home
        self.lengths: list[int] = []  # of the sequences, which tell how they are nested
        self._enters_data = enters_data
        self._seen: dict[int, tuple[int, object]] = {}  # held, so that no id is used twice
        self._put_off: list[object] = []

    def rest(self) -> Iterator[object]:
        self._enters_data = True
        for value in self._put_off:  # which grows meanwhile
            yield from self.contents(value)
        yield self.lengths

    def contents(self, value: Any) -> Iterator[object]:
        is_plain = isinstance(value, _PLAIN) and getattr(value, "dtype", None) != np.object_
        if is_plain:
            yield from self._plain_contents(value)
        elif hasattr(value, "py_func") or hasattr(value, "__wrapped__"):
            self._put_off.append(getattr(value, "__self__", None))
            yield from self.contents(getattr(value, "py_func", None) or value.__wrapped__)
        elif not self._enters_data:
            self._put_off.append(value)
            if callable(value):
                yield None
        elif not isinstance(value, types.ModuleType) and self._is_new(value):
            yield type(value).__qualname__
            self._put_off.append(type(value))
            yield from self.contents(_state_of(value))
        else:
            self.lengths.append(self._place_of(value))

    def _plain_contents(self, value: object) -> Iterator[object]:
        if isinstance(value, np.ndarray):
            yield from (value.dtype, value.shape, value.tobytes())
        elif isinstance(value, tuple):
            self.lengths.append(len(value))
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
            if self._is_new(value):
                self._put_off.append(_attributes_of(value, self.home))
        elif isinstance(value, types.FunctionType):
            if _is_entered(value, self.home) and self._is_new(value):
                self._put_off.append(tuple(vars(value).values()))
                yield from self.contents(_parts_of(value))
            yield value.__qualname__
        else:
            yield value

    def _is_new(self, value: object) -> bool:
        is_new = id(value) not in self._seen
        self._seen.setdefault(id(value), (len(self._seen), value))
        return is_new

    def _place_of(self, value: object) -> int:
        """Among those that were seen. It tells `[a, b, a]` from `[a, b, b]`."""
        place, _ = self._seen.get(id(value), (0, None))
        return -place


def _state_of(value: Any) -> object:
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


def _attributes_of(kind: type, home: str) -> tuple[object, ...]:
    """All that the user's own classes define for it: data, methods and properties."""
    attributes: list[object] = []
    for owner in kind.__mro__:
        file = getattr(sys.modules.get(owner.__module__), "__file__", None)
        is_library = file is not None and is_installed(file) and _home_of(owner) != home
        if is_library or is_ours(owner) or not owner.__flags__ & _WRITTEN_IN_PYTHON:
            continue
        for name, value in vars(owner).items():
            if isinstance(value, property):
                attributes.append((name, value.fget))
            elif isinstance(value, types.FunctionType) or not name.startswith("__"):
                attributes.append((name, value))
    return tuple(attributes)


def _written_methods(kind: type) -> tuple[types.FunctionType, ...]:
    """Without those that a library generated, which have no file."""
    methods = (value for value in vars(kind).values() if isinstance(value, types.FunctionType))
    return tuple(method for method in methods if "<" not in method.__code__.co_filename)


def _is_entered(function: types.FunctionType, home: str) -> bool:
    is_at_home = str(function.__module__).partition(".")[0] == home
    return (is_at_home or not is_installed(function.__code__.co_filename)) and not is_ours(function)


def _parts_of(function: types.FunctionType) -> tuple[object, ...]:
    keyword_defaults = tuple((function.__kwdefaults__ or {}).values())
    cells = tuple(map(held_by, function.__closure__ or ()))
    named = tuple(_named_by(function))
    return function.__code__, function.__defaults__, keyword_defaults, cells, named


def held_by(cell: types.CellType) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # not assigned yet
        return None


def global_names(function: types.FunctionType) -> list[str]:
    """The names that it and its inner functions read, of globals and of attributes."""
    codes = [function.__code__]
    names = list[str]()
    for code in codes:
        counters = {i.argval for i in dis.get_instructions(code) if i.opname == "STORE_GLOBAL"}
        names += [name for name in code.co_names if name not in counters]
        codes += [inner for inner in code.co_consts if isinstance(inner, types.CodeType)]
    return names


def _named_by(function: types.FunctionType) -> Iterator[object]:
    """The globals that it uses; of a module, as in `helpers.limit`, the attributes it names."""
    names = global_names(function)
    spaces = [function.__globals__]
    for space in spaces:
        for value in (space[name] for name in names if name in space):
            if not isinstance(value, types.ModuleType):
                yield value
            elif all(vars(value) is not known for known in spaces):
                spaces.append(vars(value))
