"""The p-value of Wilcoxon's signed-rank test, exact also where differences tie."""

import math

import numpy as np
from numpy.typing import NDArray

MOST_EXACT = 500  # differences; the work grows with their cube


def signed_rank_p(signed_ranks: NDArray[np.float64]) -> float:
    """Two-sided: the share of all ways to sign these ranks whose sum is as far from zero.

    SciPy approximates once there are ties and more than 13 differences, and then finds winners
    that are none. Bin counts tie all the time.
    """
    doubled = np.rint(2 * np.abs(signed_ranks)).astype(np.int64)  # tied ranks may end in a half
    ranks = doubled // np.gcd.reduce(doubled)
    smaller_sum = int(min(ranks[signed_ranks > 0].sum(), ranks[signed_ranks < 0].sum()))
    if len(ranks) > MOST_EXACT:
        spread = math.sqrt(float(np.square(ranks.astype(float)).sum())) / 2
        distance = max(0.0, float(ranks.sum()) / 2 - smaller_sum - 0.5)
        return math.erfc(distance / spread / math.sqrt(2))
    chance_of_sum = np.zeros(smaller_sum + 1)
    chance_of_sum[0] = 1.0
    for rank in ranks.tolist():
        chance_of_sum[rank:] += chance_of_sum[:-rank].copy()
        chance_of_sum /= 2
    return min(1.0, 2 * float(chance_of_sum.sum()))
