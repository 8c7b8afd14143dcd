"""Decorators that mark functions as kernels, without importing Numba.

Kernels run without reference counting, so they cannot allocate: all arrays come from Python.
"""

from collections.abc import Callable
from functools import update_wrapper, wraps
from typing import Any, TypeVar, cast

from gestui.solvers.kernels import registry
from gestui.solvers.kernels.entry import Entry
from gestui.solvers.kernels.registry import Kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Other kernels may call this function."""
    registry.kernels.append(Kernel(function, body=function, is_inlined=False))
    return function


def inline(function: Function) -> Function:
    """A kernel that is always inlined, since passing many arrays costs more than its body."""
    return compiled_as(function)(function)


def compiled_as(body: Callable[..., Any]) -> Callable[[Function], Function]:
    """An inlined kernel with two forms: `body` for the compiler, and its own for Python.

    It serves where Python's integers would not wrap, or where Python needs NumPy to be quick.
    """

    def register(function: Function) -> Function:
        registry.kernels.append(Kernel(function, body=body, is_inlined=True))
        return function

    return register


def hook(default: Function) -> Function:
    """A kernel whose body is picked by the NamedTuple type of its first argument."""

    @wraps(default)
    def dispatch(arrays: object, *arguments: Any) -> Any:
        return registry.implementations.get((dispatch, type(arrays)), default)(arrays, *arguments)

    registry.hooks[dispatch] = default
    return cast(Function, dispatch)


def implements(stub: Callable[..., Any], arrays: type) -> Callable[[Function], Function]:
    """The body of hook `stub` for one type of arrays. Parameter names must be the hook's."""

    def register(function: Function) -> Function:
        registry.implementations[stub, arrays] = function
        return function

    return register


def entry(function: Function) -> Function:
    """Python may call this kernel. It is compiled once for each kind of arguments."""
    return cast(Function, update_wrapper(Entry(function), function))


def brief_entry(function: Function) -> Function:
    """An entry that is brief even in plain Python, as building one solution is. No search is."""
    return cast(Function, update_wrapper(Entry(function, is_brief=True), function))
