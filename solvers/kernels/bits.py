"""Sets of up to 64 numbers as the bits of a signed word, as an int64 array holds them."""

from gestui.solvers.kernels import compiled_as, inline
from gestui.solvers.kernels.arrays import Ints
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


@inline
def none_if(condition: bool, number: int) -> int:
    """-1, which is NONE, if the condition holds, and else the number; with no branch."""
    return number | -int(condition)


@compiled_as(count_trailing_zeros)
def lowest_bit(word: int) -> int:
    """The position of the lowest set bit of a word that is not zero."""
    return (word & -word).bit_length() - 1


@compiled_as(lambda word: word & (word - 1))
def without_lowest_bit(word: int) -> int:
    return word ^ bit(lowest_bit(word))


@inline
def word_of(number: int) -> int:
    """In a set of several words, the one that holds this number's bit."""
    return number >> 6


@inline
def place_in_word(number: int) -> int:
    return number & (WORD_BITS - 1)


@inline
def add_to_set(words: Ints, number: int) -> None:
    words[word_of(number)] |= bit(place_in_word(number))
