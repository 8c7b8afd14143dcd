"""Any finite number as a whole one, for the objectives of users' own problems.

Searches, bounds and the store all work on whole numbers, of which a lower one is better. So a
number gets a rank that keeps its order and twelve of its digits. Rank 0 stands for no bound at all,
and ranks from INFEASIBLE up for groupings that break a rule. Every rank is exact as a float too.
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
INFEASIBLE = 1 << 52
DIGITS = 12


def rank_of(number: float) -> int:
    if abs(number) < TINY:
        return ZERO
    fraction, exponent = math.frexp(abs(number))  # the fraction is from 1/2 up to 1
    distance = (exponent - LOWEST_EXPONENT) * STEPS + int((2 * fraction - 1) * STEPS + 0.5)
    return ZERO + distance if number > 0 else ZERO - distance


def tidy(number: float) -> int | float:
    """Without the noise that adding floats leaves in the last digits."""
    rounded = float(f"{number:.{DIGITS}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded


@dataclass(frozen=True)
class FloatScale(Scale):
    def value(self, scaled: int) -> int | float:
        if not 0 < scaled < INFEASIBLE:
            return math.inf if scaled else -math.inf
        if scaled == ZERO:
            return 0
        exponent, steps = divmod(abs(int(scaled) - ZERO), STEPS)
        size = math.ldexp((1 + steps / STEPS) / 2, exponent + LOWEST_EXPONENT)
        return tidy(size if scaled > ZERO else -size)

    def values(self, scaled: NDArray[np.float64]) -> NDArray[np.float64]:
        """NaN for no bound, and for no feasible grouping."""
        ranks, places = np.unique(scaled, return_inverse=True)
        numbers = np.array([self.value(int(rank)) for rank in ranks.tolist()], np.float64)
        return np.where(np.isfinite(numbers), numbers, np.nan)[places]

    def number(self, scaled: int) -> str:
        value = self.value(scaled)
        return f"{value:.10g}" if math.isfinite(value) else "none"


FLOATS = FloatScale()
