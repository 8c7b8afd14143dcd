"""Any finite number as a whole one, for the objectives of users' own problems.

Searches, bounds and the store all work on whole numbers, of which a lower one is better. So a
number gets a rank that keeps its order and twelve of its digits; a whole number up to LARGEST keeps
them all. Rank 0 stands for no bound at all, and ranks from INFEASIBLE up for groupings that break a
rule. Every rank is exact as a float too.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gestui.instances.scale import Scale

STEPS = 1 << 40  # between two powers of two
LOWEST_EXPONENT = -1000
TINY = 1e-290  # anything nearer to zero counts as zero
ZERO = 1 << 51
INFEASIBLE = 3 << 51
DIGITS = 12
LARGEST = 10**15
# From STEPS up to LARGEST, ranks rise by one with each whole number. These count from ZERO.
_FIRST_WHOLE = (41 - LOWEST_EXPONENT) * STEPS
_LAST_WHOLE = _FIRST_WHOLE + LARGEST - STEPS
_ADDED = _LAST_WHOLE - (49 - LOWEST_EXPONENT) * STEPS - (LARGEST >> 9)  # to all past those


def rank_of(number: float) -> int:
    size = abs(number)
    if size < TINY:
        return ZERO
    if STEPS <= size <= LARGEST:
        distance = _FIRST_WHOLE + int(size + 0.5) - STEPS
    else:
        fraction, exponent = math.frexp(size)  # the fraction is from 1/2 up to 1
        distance = (exponent - LOWEST_EXPONENT) * STEPS + int((2 * fraction - 1) * STEPS + 0.5)
        if size > LARGEST:
            distance += _ADDED
    return ZERO + distance if number > 0 else max(1, ZERO - distance)


def tidy(number: float) -> int | float:
    """Without the noise that adding floats leaves in the last digits."""
    if 10**DIGITS <= abs(number) <= LARGEST:
        return round(number)
    rounded = float(f"{number:.{DIGITS}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < LARGEST else rounded


@dataclass(frozen=True)
class FloatScale(Scale):
    def value(self, scaled: int) -> int | float:
        if not 0 < scaled < INFEASIBLE:
            return math.inf if scaled else -math.inf
        size = _size_at(abs(int(scaled) - ZERO))
        return tidy(size if scaled > ZERO else -size)

    def values(self, scaled: NDArray[np.float64]) -> NDArray[np.float64]:
        """NaN for no bound, and for no feasible grouping."""
        ranks, places = np.unique(scaled, return_inverse=True)
        numbers = np.array([self.value(int(rank)) for rank in ranks.tolist()], np.float64)
        return np.where(np.isfinite(numbers), numbers, np.nan)[places]

    def number(self, scaled: int) -> str:
        value = self.value(scaled)
        if isinstance(value, int):
            return str(value)
        return f"{value:.10g}" if math.isfinite(value) else "none"

    def restored(self, scaled: int, value: float | None) -> int:
        """Release 1.2 ranked large numbers otherwise."""
        is_large = value is not None and abs(value) >= STEPS
        return rank_of(value or 0.0) if is_large else scaled


def _size_at(distance: int) -> float:
    if not distance:
        return 0.0
    if _FIRST_WHOLE <= distance <= _LAST_WHOLE:
        return float(distance - _FIRST_WHOLE + STEPS)
    if distance > _LAST_WHOLE:
        distance -= _ADDED
    exponent, steps = divmod(distance, STEPS)
    return math.ldexp((1 + steps / STEPS) / 2, exponent + LOWEST_EXPONENT)


FLOATS = FloatScale()
