"""A user's Python: its errors, told with the user's own file and line, and its compiled form."""

import inspect
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gestui.instances.code_keys import global_names, held_by, is_installed
from gestui.instances.grouping import Function
from gestui.solvers.kernels.interpreter import is_jit_disabled


class AlgorithmError(RuntimeError):
    """A user's algorithm raised an exception, or gave an answer that is no solution."""


def place_of(error: BaseException, own_file: str) -> tuple[str, int]:
    """The innermost line in the user's code, and not in a library that it called."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return error.filename, error.lineno
    for frame in traceback.extract_tb(error.__traceback__)[::-1]:
        if frame.filename == own_file or not (
            is_installed(frame.filename) or "<" in frame.filename
        ):
            return frame.filename, frame.lineno or 0
    return own_file, 0


def described(error: BaseException) -> str:
    words = error.msg if isinstance(error, SyntaxError) else str(error)
    return ": ".join(filter(None, [type(error).__name__, words.strip()[:500]]))


def at_line(file: str, line: int, words: str) -> AlgorithmError:
    place = f"{Path(file).name}, line {line}" if line else Path(file).name
    return AlgorithmError(f"{place}: {words}")


def failure_text(error: Exception) -> str:
    """How the store and the screen tell of a run that failed."""
    return str(error) if isinstance(error, AlgorithmError) else f"{type(error).__name__}: {error}"


def first_line_of(function: Function) -> tuple[str, int]:
    plain = inspect.unwrap(getattr(function, "py_func", function))
    code = getattr(getattr(plain, "func", plain), "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else ("the problem", 0)


def told(error: BaseException, function: Function, context: str) -> AlgorithmError:
    if isinstance(error, AlgorithmError):
        return error
    file, first_line = first_line_of(function)
    file, line = place_of(error, file)
    return at_line(file, line or first_line, described(error) + context)


def is_compiled(function: object) -> bool:
    return hasattr(function, "py_func") and not is_jit_disabled()


def rebuilt(
    function: Function, wrap: Callable[[Function, Any], Function], wraps_plain: bool = False
) -> Function:
    """A copy in which it and its helpers are wrapped anew: the compiled ones, or all the user's.

    `wrap` gets the plain copy and the original. With nothing to wrap, it is the same function.
    """
    copies: dict[int, Function] = {}

    def is_wrapped(value: object) -> bool:
        is_users = inspect.isfunction(value) and not is_installed(value.__code__.co_filename)
        return is_compiled(value) or (wraps_plain and (is_users or value is function))

    def copy_of(original: Any) -> Function:
        plain = original.py_func if is_compiled(original) else original
        if id(original) in copies or not inspect.isfunction(plain):
            return copies.get(id(original), original)
        names = dict(plain.__globals__)
        helpers = [name for name in global_names(plain) if is_wrapped(names.get(name))]
        held = list(map(held_by, plain.__closure__ or ()))
        if not (is_wrapped(original) or helpers or any(map(is_wrapped, held))):
            return plain
        cells = tuple(map(types.CellType, held))
        copy = types.FunctionType(plain.__code__, names, None, plain.__defaults__, cells)
        copy.__kwdefaults__ = plain.__kwdefaults__
        copies[id(original)] = wrap(copy, original) if is_wrapped(original) else copy
        for name in helpers:
            names[name] = copy_of(names[name])
        for cell in cells:
            if is_wrapped(cell.cell_contents):
                cell.cell_contents = copy_of(cell.cell_contents)
        return copies[id(original)]

    return copy_of(function)
