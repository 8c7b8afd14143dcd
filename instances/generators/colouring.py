"""Random graphs."""

from functools import partial

import numpy as np

from gestui.instances import limits
from gestui.instances.generators.base import Family, RandomGenerator, register
from gestui.instances.model import ColouringInstance

MOST_VERTICES = 3000  # every pair gets a draw


def _random_graph(
    percent: int, planted: int, rng: RandomGenerator, vertices: int
) -> ColouringInstance:
    limits.require_at_most(vertices, MOST_VERTICES, "generated vertices")
    pairs = np.column_stack(np.triu_indices(vertices, 1))
    joined = rng.integers(1, 100, len(pairs)) <= percent
    if planted:
        hidden = rng.permutation(vertices) % planted
        joined &= hidden[pairs[:, 0]] != hidden[pairs[:, 1]]
    return ColouringInstance(vertices=vertices, edges=pairs[joined])


for _name, _description, _percent, _planted in (
    ("sparse", "Each pair of vertices is joined with chance 0.1", 10, 0),
    ("dense", "Each pair of vertices is joined with chance 0.5", 50, 0),
    ("planted", "Chance 0.3, but only between 8 hidden classes", 30, 8),
):
    _draw = partial(_random_graph, _percent, _planted)
    register(Family(f"graph-{_name}", "colouring", _description, _draw, (60, 150)))
