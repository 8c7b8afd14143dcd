"""Decorators that mark functions as kernels, without importing Numba.

Kernels run without reference counting, so they cannot allocate: all arrays come from Python.
"""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from gestui.solvers.kernels.watch import setting_up

Function = TypeVar("Function", bound=Callable[..., Any])

# Filled at import; the compiler hands them to Numba before it compiles an entry.
pending_kernels: list[tuple[Callable[..., Any], bool]] = []
pending_hooks: list[Callable[..., Any]] = []
implementations: dict[tuple[Callable[..., Any], type], Callable[..., Any]] = {}


def kernel(function: Function) -> Function:
    """Other kernels may call this function."""
    pending_kernels.append((function, False))
    return function


def inline(function: Function) -> Function:
    """A kernel that is always inlined, since passing many arrays costs more than its body."""
    pending_kernels.append((function, True))
    return function


def hook(function: Function) -> Function:
    """A kernel whose body is picked by the NamedTuple type of its first argument."""
    pending_hooks.append(function)
    return function


def implements(stub: Callable[..., Any], arrays: type) -> Callable[[Function], Function]:
    """The body of hook `stub` for one type of arrays. Parameter names must be the hook's."""

    def register(function: Function) -> Function:
        implementations[stub, arrays] = function
        return function

    return register


def entry(function: Function) -> Function:
    """Python may call this kernel. It is compiled once for each type of first argument."""
    return cast(Function, update_wrapper(Entry(function), function))


class Entry:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._compiled: dict[type, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        kind = type(arguments[0])
        if kind not in self._compiled:
            with setting_up():
                from gestui.solvers.kernels.compiler import load

                self._compiled[kind] = load(self.function, arguments)
        return self._compiled[kind](*arguments)
