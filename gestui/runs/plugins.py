"""Users' algorithms and problems. Code is loaded only from a named file or an entry point."""

import contextlib
import sys
import threading
import types
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TypeVar, overload
from weakref import WeakValueDictionary

from gestui.instances import code_keys
from gestui.instances.code_keys import is_ours
from gestui.instances.errors import InputError, unknown
from gestui.instances.user_problems import USER_PROBLEMS
from gestui.runs.declared_problem import DeclaredProblem
from gestui.solvers.algorithms import ALGORITHMS, Algorithm
from gestui.solvers.algorithms.from_function import (
    FunctionAlgorithm,
    keywords_of,
    require_name,
    summary_of,
)
from gestui.solvers.algorithms.ges.variant import Variant
from gestui.solvers.core.own_pieces import ARGUMENTS
from gestui.solvers.parameters import Model
from gestui.solvers.user_code import described, place_of

ENTRY_POINTS = "gestui.plugins"
Function = TypeVar("Function", bound=Callable[..., object])
Piece = Callable[..., object] | None
Definition = FunctionAlgorithm | Variant

_lock = threading.RLock()
_files: dict[Path, list[str]] = {}
"""Each file that was asked for, with the modules of the user's that it imported."""
_origins: dict[str, Path] = {}
_problem_origins: dict[str, Path] = {}
_revised: WeakValueDictionary[str, Definition] = WeakValueDictionary()
"""Whose each revision was, of those that were worked out in this process."""
_declared: list[Algorithm | DeclaredProblem] | None = None
"""While a file loads, what it declares waits here, so that a broken file changes nothing."""


@overload
def algorithm(name: Function) -> Function: ...


@overload
def algorithm(
    name: str = "", *, signal: str = "", needs: Sequence[str] = ()
) -> Callable[[Function], Function]: ...


def algorithm(
    name: str | Function = "", *, signal: str = "", needs: Sequence[str] = ()
) -> Function | Callable[[Function], Function]:
    """Make a function an algorithm that can be solved with, watched and compared.

    The function takes an instance and a seeded `numpy.random.Generator`, and yields solutions as
    lists of groups of positions. Each yield is one evaluation, and is checked. Its further
    parameters, which need defaults, become the form and `--set`. Its docstring's first line is its
    summary.

    Args:
        name: How it is picked. By default, the function's name.
        signal: The title of the panel that shows the signals of the `parts.Step`s that it yields.
        needs: What a problem must have: `open groups`, `sizes`, `machines` or `graph`.

    Returns:
        A decorator, which leaves the function as it is.

    Raises:
        InputError: The name is that of a built-in algorithm, or a parameter cannot be in a form.
    """
    if not isinstance(name, str):
        return algorithm()(name)
    given = name

    def declare(function: Function) -> Function:
        wanted = [needs] if isinstance(needs, str) else needs
        method = FunctionAlgorithm(given or function.__name__, function, signal, wanted).algorithm()
        _declare_algorithm(method, function)
        return function

    return declare


def variant(
    name: str,
    *,
    share: Piece = None,
    keep: Piece = None,
    order: Piece = None,
    place: Piece = None,
    accept: Piece = None,
    adapt: Piece = None,
) -> None:
    """Make an algorithm that is GES in everything but the pieces given.

    Each piece is a plain function, which is compiled for you. Its further parameters, which need
    defaults, join those of GES. An item has `index`, `size` and `time`, and a group `count`,
    `load`, `room`, `fill`, `time` and `cost`, as far as the problem has them.

    Args:
        name: How it is picked.
        share: `share(group, alpha, beta, rng)` gives the share of its items that a group lets go.
        keep: `keep(item, group, rng)` gives a priority. The highest stay.
        order: `order(item, rng)` gives a priority. The highest go back first.
        place: `place(item, group)` gives a score for a group that can take the item. The lowest
            does.
        accept: `accept(change, alpha, rng)` says whether the best offspring replaces its parent.
            `change` is positive if it is worse.
        adapt: `adapt(alpha, success_rate, iteration)` gives the next α, after each window.

    Raises:
        InputError: The name is that of a built-in algorithm, a piece takes other arguments, or a
            parameter cannot be in a form.
    """
    given = dict(zip(ARGUMENTS, (share, keep, order, place, accept, adapt)))
    pieces = {piece: function for piece, function in given.items() if function is not None}
    if not pieces:
        raise InputError(
            f"the variant {name} replaces no piece", f"Give one of {', '.join(given)}."
        )
    plain = {piece: getattr(function, "py_func", function) for piece, function in pieces.items()}
    definition = Variant(name, plain)
    _declare_algorithm(definition.algorithm(), definition.function)


def _declare_algorithm(method: Algorithm, function: Callable[..., object]) -> None:
    if method.name in ALGORITHMS and not is_plugin(ALGORITHMS[method.name]):
        raise InputError(f"{method.name} is the name of a built-in algorithm", "Pick another.")
    _declare(replace(method, source=code_keys.of_source_file(function)))


@overload
def problem(name: Function) -> Function: ...


@overload
def problem(name: str = "") -> Callable[[Function], Function]: ...


def problem(name: str | Function = "") -> Function | Callable[[Function], Function]:
    """Make a function a problem that `--problem NAME` reads files with.

    The function takes a `pathlib.Path` and returns a `GroupingInstance`. Its further parameters,
    which need defaults, are set as `--problem NAME:KEY=VALUE` and in the lab's form. Its
    docstring's first line is its summary.

    Args:
        name: How it is picked. By default, the function's name.

    Returns:
        A decorator, which leaves the function as it is.

    Raises:
        InputError: The name is no plain word, or a parameter cannot be in a form.
    """
    if not isinstance(name, str):
        return problem()(name)
    given = name

    def declare(function: Function) -> Function:
        require_name(given or function.__name__, "a problem")
        declared = DeclaredProblem(
            name=(given or function.__name__).lower(),
            summary=summary_of(function),
            function=function,
            parameters=keywords_of(function, 1, Model),
            source=code_keys.of_source_file(function),
        )
        _declare(declared)
        return function

    return declare


def _declare(thing: Algorithm | DeclaredProblem) -> None:
    if _declared is not None:
        _declared.append(thing)
    elif isinstance(thing, Algorithm):
        ALGORITHMS[thing.name] = thing
    else:
        USER_PROBLEMS[thing.name] = thing


def _origins_of(thing: Algorithm | DeclaredProblem) -> dict[str, Path]:
    return _origins if isinstance(thing, Algorithm) else _problem_origins


def is_plugin(method: Algorithm) -> bool:
    return isinstance(method.start, Definition) and not is_ours(method.start.function)


def revision_of(method: Algorithm) -> str:
    """It changes with a plug-in's file, and with any helper, class or data that it names."""
    if not (isinstance(method.start, Definition) and is_plugin(method)):
        return ""
    pieces = method.start.pieces.items() if isinstance(method.start, Variant) else ()
    revision = code_keys.of_algorithm(method.source, method.start.function, *pieces)
    _revised[revision] = method.start
    return revision


def has_revision(method: Algorithm, revision: str) -> bool:
    """A plug-in that fills a list or a cache of its own as it runs has not been edited."""
    is_same_function = _revised.get(revision) is method.start
    present = revision_of(method)
    if is_same_function:
        return code_keys.former(revision) == code_keys.former(present)
    return revision in (present, code_keys.former(present))


def find_algorithm(name: str) -> Algorithm:
    """Raises InputError for an unknown name, and tells of installed plug-ins that are broken."""
    failures = load_installed() if name.lower() not in ALGORITHMS else ()
    if name.lower() not in ALGORITHMS:
        error = unknown("algorithm", name, ALGORITHMS)
        error.remedy = " ".join([error.remedy, "Load your own with --plugin.", *map(str, failures)])
        raise error
    return ALGORITHMS[name.lower()]


def load_file(path: str | PathLike[str]) -> list[str]:
    """Run a file, afresh if it ran before, and return the names of all that it declares.

    Raises InputError with the user's line if it fails. What it declared earlier then stays.
    """
    file = Path(path).expanduser().absolute()
    with _lock:
        for name in _files.setdefault(file, []):
            sys.modules.pop(name, None)
        with _declaring(str(path)) as found, _importing_beside(file):
            try:
                source = file.read_bytes()
            except OSError as error:
                raise InputError(f"it cannot be read: {error.strerror}", source=str(path)) from None
            module = types.ModuleType(f"gestui_plugin_{file.stem}")
            module.__file__ = str(file)
            sys.modules[module.__name__] = module
            exec(compile(source, file, "exec", dont_inherit=True), vars(module))
        for origins, registry in ((_origins, ALGORITHMS), (_problem_origins, USER_PROBLEMS)):
            for name in [name for name, origin in origins.items() if origin == file]:
                del origins[name]
                registry.pop(name, None)
        for thing in found:
            _declare(thing)
            _origins_of(thing)[thing.name] = file
    return [thing.name for thing in found]


def file_of(algorithm: str) -> Path | None:
    """The plug-in file that declared it, if one did."""
    return _origins.get(algorithm)


def file_of_problem(problem: str) -> Path | None:
    return _problem_origins.get(problem.partition(":")[0].strip().lower())


def loaded_files() -> list[Path]:
    return list(_files)


@cache
def load_installed() -> tuple[InputError, ...]:
    """Import the installed plug-ins, once. Returns the faults, each of which harms no other."""
    from importlib.metadata import entry_points

    failures = []
    for point in entry_points(group=ENTRY_POINTS):
        try:
            with _lock, _declaring(f"the plug-in {point.name}") as found:
                loaded = point.load()
                if not found and isinstance(loaded, types.FunctionType):
                    algorithm(point.name)(loaded)
        except InputError as error:
            failures.append(error)
        else:
            for thing in found:
                if thing.name not in _origins_of(thing):  # a file that the user named goes first
                    _declare(thing)
    return tuple(failures)


@contextlib.contextmanager
def _declaring(shown: str) -> Iterator[list[Algorithm | DeclaredProblem]]:
    global _declared
    outer = _declared
    _declared = []
    try:
        yield _declared
    except (Exception, SystemExit) as error:
        file, line = place_of(error, shown)
        is_told = isinstance(error, InputError)
        cause, remedy = (error.cause, error.remedy) if is_told else (described(error), "")  # type: ignore[union-attr]
        source = Path(file).name if line else shown
        raise InputError(cause.rstrip("."), remedy, source=source, line=line) from error
    finally:
        _declared = outer


@contextlib.contextmanager
def _importing_beside(file: Path) -> Iterator[None]:
    """It may import its neighbours. They leave no bytecode, which could hide a quick edit."""
    before = set(sys.modules)
    writes = sys.dont_write_bytecode
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = writes
        _files[file] = [name for name in sys.modules.keys() - before if is_users_module(name)]


def is_users_module(name: str) -> bool:
    file = getattr(sys.modules.get(name), "__file__", None)
    return isinstance(file, str) and not code_keys.is_installed(file)
