"""Packing families in the style of the public sets. They are not those instances."""

from functools import partial

import numpy as np

from gestui.instances.errors import InputError
from gestui.instances.generators.base import Family, RandomGenerator, register
from gestui.instances.model import PackingInstance


def _between(
    low: int, high: int, capacity: int, rng: RandomGenerator, items: int
) -> PackingInstance:
    return PackingInstance(sizes=rng.integers(low, high, items), capacity=capacity)


def _triplets(rng: RandomGenerator, items: int) -> PackingInstance:
    """Full bins of one large and two small items, shuffled; so items / 3 bins suffice."""
    if items % 3:
        raise InputError(f"{items} items make no triplets", "Give a multiple of 3.")
    large = rng.integers(380, 490, items // 3)
    small = rng.integers(250, (1000 - large) // 2, items // 3)
    sizes = np.concatenate([large, small, 1000 - large - small])
    return PackingInstance(sizes=sizes[rng.permutation(items)], capacity=1000)


for _name, _description, _draw, _sizes in (
    (
        "uniform",
        "Sizes 20 to 100, capacity 150",
        partial(_between, 20, 100, 150),
        (30, 120, 250, 1000),
    ),
    ("triplet", "Three items fill each bin exactly", _triplets, (60, 120, 249)),
    (
        "hardlike",
        "Sizes 20,000 to 35,000, capacity 100,000",
        partial(_between, 20_000, 35_000, 100_000),
        (200,),
    ),
):
    register(Family(f"pack-{_name}", "bpp", _description, _draw, _sizes, 10))
