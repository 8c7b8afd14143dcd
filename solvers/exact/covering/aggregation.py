"""A cheaper LP bound, for instances with too many kinds of item or too great a capacity.

Sizes are rounded down to a coarse grid, which keeps every group feasible. Times are cut into a
few bands. The objective is the mean, over all offsets into the bands, of a problem with one
level a band, at that offset. An LP's value is convex in its demand, so one LP with the mean
demand over a range of offsets bounds them all.
"""

import math

import numpy as np

from gestui.solvers.exact.covering.formulation import Master
from gestui.solvers.exact.covering.model import ROUNDING, Covering, Node
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels.arrays import Ints

COARSE_CAPACITY = 1000
MOST_ROWS = 2000
STAGES = ((1, 8), (4, 6), (8, 6), (16, 4))  # bands, and ranges of offsets


def bound_by_bands(incumbent: Incumbent, covering: Covering) -> Steps:
    capacity = min(covering.capacity, COARSE_CAPACITY)
    distinct, size_rank = np.unique(covering.sizes, return_inverse=True)
    rounded = np.array([size * capacity // covering.capacity for size in distinct.tolist()])
    sizes, coarse_rank = np.unique(np.append(rounded, 0), return_inverse=True)
    sizes, size_rank = sizes[1:], coarse_rank[size_rank] - 1  # size 0 has rank -1, and is left out
    yield len(covering.sizes) * 3e-4
    times, counted = covering.times[covering.level], size_rank >= 0
    for bands, ranges in STAGES if len(covering.times) > 1 else ((1, 1),):
        if not 0 < bands * len(sizes) <= MOST_ROWS:
            return
        edges = np.unique(times[np.arange(1, bands + 1) * (len(times) - 1) // bands])
        band = np.searchsorted(edges, times[counted])
        start = np.append(0, edges)[band]
        depth = (times[counted] - start) / (edges[band] - start)
        kind = band * len(sizes) + size_rank[counted]
        master, total = _master(capacity, sizes, edges), 0.0
        for part in range(ranges):
            # For these offsets an item reaches its own band this often, and else the one below.
            share = np.clip(depth * ranges - part, 0, 1)
            own = np.bincount(kind, share * covering.demand[counted], master.kinds)
            below = np.bincount(kind, (1 - share) * covering.demand[counted], master.kinds)
            demand = own + np.append(below[len(sizes) :], np.zeros(len(sizes)))
            limits = np.zeros(len(edges), np.int64), np.full(len(edges), incumbent.problem.size)
            relaxation = yield from master.solve(Node(demand, *limits), lambda: math.inf)
            total += relaxation.fractional_bound
        incumbent.prove(math.ceil(total / ranges * (1 - 100 * ROUNDING)))


def _master(capacity: int, sizes: Ints, edges: Ints) -> Master:
    kinds, level = np.tile(sizes, len(edges)), np.repeat(np.arange(len(edges)), len(sizes))
    covering = Covering(
        capacity=capacity,
        sizes=kinds,
        level=level,
        demand=capacity // kinds,
        times=edges,
        kind_of=level[:0],
    )
    return Master(covering, fractional_demand=True)
