"""Sets of up to 64 numbers as the bits of a signed word, as an int64 array holds them."""

from gestui.solvers.kernels import compiled_as, inline
from gestui.solvers.kernels.registry import count_trailing_zeros

WORD_BITS = 64


@compiled_as(lambda position: 1 << position)
def bit(position: int) -> int:
    """The word in which only this bit is set. The last one is the sign."""
    return 1 << position if position < WORD_BITS - 1 else -1 << position


@inline
def bits_from(word: int, position: int) -> int:
    """The word without its bits below this position."""
    return word & (-1 << position)


@compiled_as(count_trailing_zeros)
def lowest_bit(word: int) -> int:
    """The position of the lowest set bit of a word that is not zero."""
    return (word & -word).bit_length() - 1


@compiled_as(lambda word: word & (word - 1))
def without_lowest_bit(word: int) -> int:
    return word ^ bit(lowest_bit(word))
