"""All kernels that have been declared. The compiler and the cache read them from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Function = Callable[..., Any]


@dataclass(frozen=True)
class Kernel:
    function: Function
    """What other kernels name when they call it."""
    body: Function
    """What is compiled in its place. Mostly it is the same function."""
    is_inlined: bool


kernels: list[Kernel] = []
hooks: dict[Function, Function] = {}
"""Each hook with its default body."""
implementations: dict[tuple[Function, type], Function] = {}


def call_through_pointer(address: int, count: int, items: int) -> float:
    """As a kernel's body, it stands for a call of the C function at that address."""
    raise NotImplementedError


def count_trailing_zeros(word: int) -> int:
    """As a kernel's body, it stands for the processor's instruction of this name."""
    raise NotImplementedError
