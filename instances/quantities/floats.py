"""Floats printed with all their digits, which no 64-bit integer could add up exactly."""

import math
import re
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

KEPT_DIGITS = 9
NOISE = 5e-15  # a float and its spelling to 15 digits differ by no more than this share
LARGEST_DENOMINATOR = 3600  # seconds as hours
_MANY_DECIMALS = re.compile(r"[.,]\d{5}")


def is_full_float(cell: str) -> bool:
    """Whether it has 14 significant digits or more, five of them decimals."""
    if len(cell) < 15 or not _MANY_DECIMALS.search(cell):
        return False
    return len(re.sub(r"\D", "", re.split("[eE]", cell)[0]).strip("0")) >= 14


def round_floats(values: NDArray[np.float64], upward: bool) -> tuple[NDArray[np.int64], int]:
    """Numerators and their one denominator, for values below 2**53.

    What is 0.3 or 1/3 but for a float's noise becomes exactly that, so that three thirds still
    fit one. Other values go up or down, to KEPT_DIGITS digits of the largest.
    """
    magnitude = math.floor(math.log10(values.max() or 1))
    denominator = _shared_denominator(values) or 10 ** min(17, max(0, KEPT_DIGITS - 1 - magnitude))
    scaled = values * denominator
    rounded = np.ceil(scaled) if upward else np.floor(scaled)
    numerators = np.where(_is_whole(scaled), np.rint(scaled), rounded).astype(np.int64)
    while denominator % 10 == 0 and not (numerators % 10).any():
        numerators //= 10
        denominator //= 10
    return numerators, denominator


def _is_whole(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.abs(values - np.rint(values)) <= NOISE * values


def _shared_denominator(values: NDArray[np.float64]) -> int | None:
    """A small denominator that makes every value whole, such as 60 for minutes given as hours."""
    denominator = 1
    while values.max() * denominator < 10**KEPT_DIGITS:
        misfits = values[~_is_whole(values * denominator)]
        if not len(misfits):
            return next((10**n for n in range(5) if 10**n % denominator == 0), denominator)
        nearest = Fraction(misfits[0]).limit_denominator(LARGEST_DENOMINATOR)
        if denominator % nearest.denominator == 0:
            return None
        denominator = math.lcm(denominator, nearest.denominator)
        if denominator > LARGEST_DENOMINATOR * 100:
            return None
    return None
