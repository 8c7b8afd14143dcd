"""Families with several stocks, materials or resources. Each is drawn like a job of its trade."""

import numpy as np

from gestui.instances.constrained import (
    ConstrainedBatchingInstance,
    ConstrainedPackingInstance,
    Resource,
    Stock,
    StockInstance,
)
from gestui.instances.generators.base import Family, RandomGenerator, register
from gestui.instances.model import Integers
from gestui.instances.scale import Scale

MILLIMETRES = Scale(1, "mm")


def _lengths(rng: RandomGenerator, items: int) -> Integers:
    """About four pieces of each length in a small job, and 200 lengths in a large one."""
    lengths = 5 * rng.integers(60, 560, min(200, items // 4 + 1))
    return lengths[rng.integers(0, len(lengths) - 1, items)]


def _stock(rng: RandomGenerator, items: int, material: int | None) -> list[Stock]:
    """Three lengths that are dearer by the metre the shorter they are, and some free offcuts."""
    rate = int(rng.integers(8, 20, 1)[0])
    offcuts = np.unique(10 * rng.integers(60, 250, min(7, items // 10 + 1)))
    return [
        Stock(6000, 60 * rate, material=material),
        Stock(4500, 47 * rate, count=items // 8 + 1, material=material),
        Stock(3000, 33 * rate, material=material),
        *(Stock(length, 0, count=1, material=material) for length in offcuts.tolist()),
    ]


def _one_material(rng: RandomGenerator, items: int) -> StockInstance:
    sizes = _lengths(rng, items)
    stock = tuple(_stock(rng, items, None))
    return StockInstance(
        sizes=sizes, kerf=3, size_scale=MILLIMETRES, stock=stock, price_scale=Scale(10)
    )


def _materials(rng: RandomGenerator, items: int) -> StockInstance:
    names = ("angle", "flat", "tube")
    return StockInstance(
        sizes=_lengths(rng, items),
        kerf=3,
        trim=10,
        size_scale=MILLIMETRES,
        materials=names,
        material_of=rng.integers(0, len(names) - 1, items),
        stock=tuple(
            bar for material in range(len(names)) for bar in _stock(rng, items // 3, material)
        ),
        price_scale=Scale(10),
    )


def _vectors(rng: RandomGenerator, items: int) -> ConstrainedPackingInstance:
    return ConstrainedPackingInstance(
        sizes=rng.integers(5, 55, items),
        capacity=100,
        resources=(Resource("cpu", 100), Resource("disk", 100)),
        usage=rng.integers(5, 55, 2 * items).reshape(items, 2),
    )


def _families(rng: RandomGenerator, items: int) -> ConstrainedBatchingInstance:
    return ConstrainedBatchingInstance(
        sizes=rng.integers(1, 50, items),
        capacity=100,
        times=rng.integers(1, 100, items),
        materials=("glass", "steel"),
        material_of=rng.integers(0, 1, items),
        max_items=4,
    )


for _family in (
    Family("stock-offcuts", "stock", "Three lengths and free offcuts", _one_material, (30, 200)),
    Family(
        "stock-materials", "stock", "Three materials, each with its stock", _materials, (60, 600)
    ),
    Family("vector-3d", "bpp-constrained", "Three resources, 5 to 55 of 100", _vectors, (30, 120)),
    Family(
        "oven-families", "sbmp-constrained", "Two materials, four jobs a batch", _families, (50,)
    ),
):
    register(_family)
