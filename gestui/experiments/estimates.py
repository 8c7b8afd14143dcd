"""How large a difference is, and how many samples it would take to show it."""

import math
from statistics import NormalDist

from gestui.solvers.kernels.arrays import Floats

CONFIDENCE = 0.95
POWER = 0.8  # the chance that a test of the suggested size finds the lead
MOST_SAMPLES = 1000


def mean_with_interval(differences: Floats) -> tuple[float, tuple[float, float] | None]:
    """By Student's t. The median of the rank test would be zero wherever most bin counts tie."""
    from scipy import special

    count = len(differences)
    mean = float(differences.mean())
    if count < 2:
        return mean, None
    error = float(differences.std(ddof=1)) / math.sqrt(count)
    margin = float(special.stdtrit(count - 1, (1 + CONFIDENCE) / 2)) * error
    return mean, (mean - margin, mean + margin)


def samples_needed(signed_ranks: Floats, samples: int, level: float) -> int | None:
    """The test's z grows with the root of the samples, tied ones included. None if too many."""
    z = abs(float(signed_ranks.sum())) / math.sqrt(float(signed_ranks @ signed_ranks))
    wanted_z = NormalDist().inv_cdf(1 - level / 2) + NormalDist().inv_cdf(POWER)
    if samples * wanted_z**2 > MOST_SAMPLES * z**2:
        return None
    needed = samples * (wanted_z / z) ** 2
    return 10 * math.ceil(needed / 10)
