"""Division of whole numbers that rounds up."""

from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from numpy.typing import NDArray

Whole = TypeVar("Whole", int, "NDArray[Any]")


def divide_up(dividend: Whole, divisor: Whole | int) -> Whole:
    """For integers and arrays of them. Unlike `math.ceil(a / b)`, it is exact beyond 2^53."""
    return -(-dividend // divisor)
