"""An entry with the types of its arguments, in a form that another process can compile."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from gestui.instances.code_keys import is_ours, key_of
from gestui.solvers.kernels import registry
from gestui.solvers.kernels.registry import Function

Kind = tuple[type, ...]


def kind_of(arguments: tuple[object, ...]) -> Kind:
    """The types that can pick the body of a hook: of each tuple, and so on in its first fields."""
    kind: Kind = ()
    for argument in arguments:
        if isinstance(argument, tuple) and argument:
            kind += (type(argument), *kind_of(argument[:2]))
    return kind


@dataclass(frozen=True)
class ArrayType:
    dtype: np.dtype[Any]
    dimensions: int
    is_contiguous: bool
    is_writeable: bool

    def example(self) -> np.ndarray:
        array = np.zeros((4,) * self.dimensions, self.dtype)
        array = array if self.is_contiguous else array[..., ::2]
        array.flags.writeable = self.is_writeable
        return array


@dataclass(frozen=True)
class Request:
    function: Function
    arguments: tuple[object, ...]
    """As in the call, but with an ArrayType for each array."""

    @classmethod
    def of(cls, function: Function, arguments: tuple[object, ...]) -> "Request":
        return cls(function, _mapped(arguments, np.ndarray, _type_of))

    @property
    def name(self) -> str:
        module = self.function.__module__.rpartition(".")[2]
        named = [kind.__name__ for kind in kind_of(self.arguments) if hasattr(kind, "_fields")]
        return f"{module}-{self.function.__name__}-{'-'.join(named)[:60]}-{key_of(named)[:8]}"

    def examples(self) -> tuple[Any, ...]:
        """Arguments of the right types."""
        examples: tuple[Any, ...] = _mapped(self.arguments, ArrayType, ArrayType.example)
        return examples

    def foreign_parts(self) -> list[Function | type]:
        """The user's own code in it: the entry, types of arguments, and bodies of hooks."""
        types = list(_tuple_types(self.arguments))
        bodies = [body for (_, kind), body in registry.implementations.items() if kind in types]
        parts: list[Function | type] = [self.function, *types, *bodies]
        return [part for part in parts if not is_ours(part)]

    @property
    def is_portable(self) -> bool:
        """Another process may compile it only if that runs none of the user's code."""
        return not self.foreign_parts()

    def __reduce__(self) -> tuple[object, ...]:
        return _restored, (self.function.__module__, self.function.__name__, self.arguments)


def _restored(module: str, name: str, arguments: tuple[object, ...]) -> Request:
    """The function's name stands for its Entry, so pickle cannot find it by itself."""
    return Request(getattr(import_module(module), name).function, arguments)


def _type_of(array: np.ndarray) -> ArrayType:
    return ArrayType(array.dtype, array.ndim, array.flags.c_contiguous, array.flags.writeable)


def _mapped(value: Any, kind: type, convert: Function) -> Any:
    if isinstance(value, tuple):
        parts = [_mapped(part, kind, convert) for part in value]
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    return convert(value) if isinstance(value, kind) else value


def _tuple_types(value: object) -> Iterator[type]:
    if isinstance(value, tuple):
        if hasattr(value, "_fields"):
            yield type(value)
        for part in value:
            yield from _tuple_types(part)
