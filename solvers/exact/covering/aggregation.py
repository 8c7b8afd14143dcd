"""A cheaper LP bound, for instances with too many kinds of item or too great a capacity.

Sizes are rounded down to a coarse grid, which keeps every group feasible. Times are cut into a
few bands. Pick an offset between 0 and 1, and put each band's level that far up into the band: a
job that reaches it counts for the band's top, and any other for the top of the band below. The
mean of that rounded time over all offsets is the job's true time, and likewise for a batch. An LP's
value is convex in its demand, so one LP with the mean demand over a range of offsets bounds the
mean over that range.
"""

import math
from typing import Any

import numpy as np

from gestui.solvers.effort import Steps, Work
from gestui.solvers.exact.covering.formulation import CoveringFormulation
from gestui.solvers.exact.covering.model import Covering
from gestui.solvers.exact.lp.highs import TOLERANCE
from gestui.solvers.exact.lp.master import Master
from gestui.solvers.exact.lp.node import ROUNDING, Node
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import Flags, Ints

COARSE_CAPACITY = 1000
MOST_ROWS = 2000
STAGES = ((1, 8), (4, 6), (8, 6), (16, 4))  # ever more bands, each with its ranges of offsets
CLOSE_ENOUGH = 1.0001  # of the LP's value to its bound
EFFORT_PER_KIND = 3e-4


class _BandFormulation(CoveringFormulation):
    """Every size in every band is a kind. Its demand is a mean, and so may be a fraction."""

    def __init__(self, capacity: int, sizes: Ints, tops: Ints) -> None:
        kind_sizes = np.tile(sizes, len(tops))
        level = np.repeat(np.arange(len(tops)), len(sizes))
        no_items = level[:0]
        super().__init__(
            Covering(capacity, kind_sizes, level, capacity // kind_sizes, tops, no_items)
        )

    def pose(self, lp: Any, node: Node, patterns: Ints) -> Flags:
        super().pose(lp, node, patterns)
        return np.zeros(len(patterns), np.bool_)

    def copies_allowed(self, node: Node) -> Ints:
        return self.covering.demand

    def is_settled(self, value: float, bound: float) -> bool:
        """Bounds are averaged before they are rounded up, so their fractions count."""
        if self.levels == 1:
            return super().is_settled(value, bound)
        return bound * CLOSE_ENOUGH >= value - TOLERANCE


def bound_by_bands(incumbent: Incumbent, covering: Covering) -> Steps:
    capacity = min(covering.capacity, COARSE_CAPACITY)
    sizes, size_rank = _coarse_sizes(covering, capacity)
    yield EFFORT_PER_KIND * len(covering.sizes)
    times = covering.times[covering.level]
    for bands, ranges in STAGES if len(covering.times) > 1 else ((1, 1),):
        if not 0 < bands * len(sizes) <= MOST_ROWS:
            return
        tops = np.unique(times[np.arange(1, bands + 1) * (len(times) - 1) // bands])
        formulation = _BandFormulation(capacity, sizes, tops)
        mean = yield from _mean_bound(formulation, covering, size_rank, ranges)
        incumbent.prove(math.ceil(mean * (1 - 100 * ROUNDING)))


def _coarse_sizes(covering: Covering, capacity: int) -> tuple[Ints, Ints]:
    """The distinct sizes on the grid, and each kind's rank among them; −1 if it rounds to 0."""
    distinct, rank = np.unique(covering.sizes, return_inverse=True)
    rounded = [size * capacity // covering.capacity for size in distinct.tolist()]
    sizes, coarse_rank = np.unique([*rounded, 0], return_inverse=True)
    return sizes[1:], coarse_rank[rank] - 1


def _mean_bound(
    formulation: _BandFormulation, covering: Covering, size_rank: Ints, ranges: int
) -> Work[float]:
    tops = formulation.covering.times
    sizes = formulation.kinds // len(tops)
    is_counted = size_rank >= 0
    times = covering.times[covering.level][is_counted]
    demand = covering.demand[is_counted]
    band = np.searchsorted(tops, times)
    bottom = np.append(0, tops)[band]
    depth = (times - bottom) / (tops[band] - bottom)
    kind = band * sizes + size_rank[is_counted]

    master = Master(formulation)
    fewest = np.zeros(len(tops), np.int64)
    most = np.full(len(tops), len(covering.kind_of))
    total = 0.0
    for part in range(ranges):
        # For these offsets an item reaches its own band this often, and else the one below.
        share = np.clip(depth * ranges - part, 0, 1)
        staying = np.bincount(kind, share * demand, formulation.kinds)
        falling = np.bincount(kind, (1 - share) * demand, formulation.kinds)
        mean_demand = staying + np.append(falling[sizes:], np.zeros(sizes))
        relaxation = yield from master.solve(Node(mean_demand, fewest, most), lambda: math.inf)
        total += relaxation.fractional_bound
    return total / ranges
