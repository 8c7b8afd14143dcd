"""How many items a group keeps: the most whose dissimilarity still reaches the drawn value.

The count depends only on the group's size and the distribution, so small sizes are tabulated and
a draw costs one uniform number.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gestui.solvers.kernels import inline, kernel
from gestui.solvers.kernels.arrays import Floats, at

DISTRIBUTIONS = ("beta", "kumaraswamy", "triangular", "logit-normal")
DISSIMILARITIES = ("jaccard", "sorensen-dice", "kulczynski", "tversky")
BETA, KUMARASWAMY, TRIANGULAR, LOGIT_NORMAL = range(4)
JACCARD, SORENSEN_DICE, KULCZYNSKI, TVERSKY = range(4)
TABULATED = 32
GRID_STEPS = 360  # a multiple of the small group sizes, so that their borders lie on the grid


class Distribution(NamedTuple):
    family: int
    dissimilarity: int
    beta: float
    tversky_weight: float


class KeptTable(NamedTuple):
    at_least: Floats  # [size, k]: the chance that a group of that size keeps k items or more
    alpha: Floats  # by size: the α for which its row holds


def new_kept_table() -> KeptTable:
    return KeptTable(
        at_least=np.zeros((TABULATED + 1, TABULATED + 2)), alpha=np.zeros(TABULATED + 1)
    )


@inline
def kept_count(
    distribution: Distribution, table: KeptTable, alpha: float, size: int, chance: float
) -> int:
    if size > TABULATED:
        return _search_kept_count(distribution, alpha, size, chance)
    row = at(size)
    if table.alpha[row] != alpha:
        table.alpha[row] = alpha
        for kept in range(1, size):
            table.at_least[row, kept] = chance_to_keep(distribution, alpha, size, kept)
    # Most groups keep fewer than three, and those cost no branch.
    kept = (chance < table.at_least[row, 1]) + (chance < table.at_least[row, 2])
    if chance < table.at_least[row, 3]:
        while chance < table.at_least[row, kept + 1]:
            kept += 1
    return kept


@inline
def kept_at_share(distribution: Distribution, size: int, share: float) -> int:
    """The same for a value that a user's piece has drawn. Infinity keeps none."""
    kept_share = 1.0 - share
    if distribution.dissimilarity == SORENSEN_DICE:
        kept_share /= 1.0 + share
    elif distribution.dissimilarity == KULCZYNSKI:
        kept_share -= share
    elif distribution.dissimilarity == TVERSKY:
        kept_share *= distribution.tversky_weight / (
            distribution.tversky_weight * kept_share + share
        )
    return int(kept_share * size) if kept_share > 0 else 0


@kernel
def _search_kept_count(distribution: Distribution, alpha: float, size: int, chance: float) -> int:
    low = 0
    high = size - 1
    while low < high:
        middle = (low + high + 1) >> 1
        if chance < chance_to_keep(distribution, alpha, size, middle):
            low = middle
        else:
            high = middle - 1
    return low


@kernel
def chance_to_keep(distribution: Distribution, alpha: float, size: int, kept: int) -> float:
    """The chance that a group keeps at least `kept` items, for 0 < kept < size."""
    lost = size - kept
    if distribution.dissimilarity == JACCARD:
        reach = lost / size
    elif distribution.dissimilarity == SORENSEN_DICE:
        reach = lost / (size + kept)
    elif distribution.dissimilarity == KULCZYNSKI:
        reach = lost / (2 * size)
    else:
        reach = distribution.tversky_weight * lost / (kept + distribution.tversky_weight * lost)
    return cumulative(distribution.family, alpha, distribution.beta, reach)


def drawn_values(distribution: Distribution, alpha: float, chances: Floats) -> Floats:
    """The values of the distribution that these uniform numbers stand for.

    `kept_count` never needs the value itself. This works it out afterwards, for display.
    """
    grid = np.linspace(0, 1, GRID_STEPS + 1)
    return np.interp(chances, _cumulative_on_grid(distribution, alpha), grid)


@lru_cache(4)
def _cumulative_on_grid(distribution: Distribution, alpha: float) -> list[float]:
    inner = (step / GRID_STEPS for step in range(1, GRID_STEPS))
    return [
        0.0,
        *(cumulative(distribution.family, alpha, distribution.beta, x) for x in inner),
        1.0,
    ]


@inline
def cumulative(family: int, alpha: float, beta: float, x: float) -> float:
    """The distribution function on 0 < x < 1. In every family a larger α moves mass up."""
    if family == KUMARASWAMY:
        return 1.0 - (1.0 - x**alpha) ** beta
    if family == TRIANGULAR:
        mode = alpha / (alpha + beta)
        return x * x / mode if x < mode else 1.0 - (1.0 - x) * (1.0 - x) / (1.0 - mode)
    if family == LOGIT_NORMAL:
        shift = math.log(x / (1.0 - x) * beta / alpha)
        return 0.5 * math.erfc(-shift / math.sqrt(2.0 / alpha + 2.0 / beta))
    if x > (alpha + 1.0) / (alpha + beta + 2.0):
        return 1.0 - _lower_beta_tail(beta, alpha, 1.0 - x)
    return _lower_beta_tail(alpha, beta, x)


@kernel
def _lower_beta_tail(alpha: float, beta: float, x: float) -> float:
    """By the hypergeometric series (DLMF 8.17.8), whose terms shrink below the mean."""
    total = 1.0
    term = 1.0
    step = 0.0
    while term > 1e-13 * total:
        term *= x * (alpha + beta + step) / (alpha + 1.0 + step)
        total = total + term
        step += 1.0
    logarithm = math.lgamma(alpha + beta) - math.lgamma(alpha + 1.0) - math.lgamma(beta)
    return total * math.exp(logarithm + alpha * math.log(x) + beta * math.log1p(-x))
