"""A node of a branching or of a dive, and the lower bound that any duals give for it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gestui.solvers.kernels.arrays import Floats, Ints

ROUNDING = 1e-11  # far above the relative error of a float sum over all kinds and counts
_FEW_ROUNDINGS = 1e-15  # above the relative error of the few operations that make one slope
_AS_THEY_ARE = np.ones(1)


@dataclass(frozen=True)
class Node:
    """What is left to cover, with limits on some counts of groups.

    The formulation says what those count: the bars of each type, say, or the batches that last at
    least each time. The objective is a weighted sum of them.
    """

    demand: Ints  # by kind
    fewest: Ints  # by count
    most: Ints

    def narrowed(self, counts: int | slice, fewest: int = 0, most: int = 2**62) -> Self:
        """With these limits too, on one count or on several."""
        lower = self.fewest.copy()
        upper = self.most.copy()
        lower[counts] = np.maximum(lower[counts], fewest)
        upper[counts] = np.minimum(upper[counts], most)
        return replace(self, fewest=lower, most=upper)

    def after(self, covered: Ints, counted: Ints) -> Self:
        """What is left once groups are fixed that cover and count so much."""
        return replace(
            self,
            demand=self.demand - covered,
            fewest=np.maximum(self.fewest - counted, 0),
            most=np.maximum(self.most - counted, 0),
        )


def safe_bound(
    node: Node,
    worth: float,
    costs: Floats,
    holds: Floats,
    magnitudes: Floats,
    factors: Floats = _AS_THEY_ARE,
) -> float:
    """A lower bound from any duals at all, be they rounded, stale or far from optimal.

    At these duals the items are worth `worth`. Each unit of the count N[j] costs `costs[j]`, and
    holds items worth at most `holds[j]`. All items must be held, so worth ≤ Σ N·holds. For any
    factor f ≥ 0 the objective Σ N·costs is therefore at least

        f·worth + Σ N·(costs − f·holds),

    which is least with each N at one of its limits. This is Lagrangian duality, and needs nothing
    from the LP solver to be true. `magnitudes[j]` is no less than the sum of the numbers from which
    `costs[j]` and `holds[j]` were worked out; it sizes the margin for rounding errors.
    """
    gross = factors * worth
    slopes = costs - factors[:, None] * holds
    counts = np.where(slopes >= 0, node.fewest, node.most)
    summed = gross + (counts * (np.abs(slopes) + np.abs(costs))).sum(axis=1)
    margin = ROUNDING * summed + _FEW_ROUNDINGS * (1 + factors) * (node.most @ magnitudes)
    return float((gross + (counts * slopes).sum(axis=1) - margin).max())
