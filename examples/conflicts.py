"""Bin packing with conflicts: some goods must not share a crate. The functions are compiled.

gestui solve examples/goods.csv --plugin examples/conflicts.py --problem conflicts -a ges-plus

An option states the same, and is quicker:

gestui solve examples/goods.csv --capacity 100 --apart "not with"
"""

import csv
import math

import numba
import numpy as np

import gestui


@gestui.problem("conflicts")
def conflicts(path, capacity: int = 100):
    """The fewest bins, where no bin holds two items in conflict."""
    with path.open(encoding="utf-8", newline="") as file:
        goods = list(csv.DictReader(file))
    names = [good["name"] for good in goods]
    weights = np.array([int(good["weight"]) for good in goods])
    in_conflict = np.zeros((len(goods), len(goods)), np.bool_)
    for item, good in enumerate(goods):
        for name in good["not with"].split():
            in_conflict[item, names.index(name)] = True

    @numba.njit
    def load(items):
        total = 0
        for item in items:
            total += weights[item]
        return total

    @numba.njit
    def fits(items):
        for one in items:
            for other in items:
                if in_conflict[one, other]:
                    return False
        return load(items) <= capacity

    @numba.njit
    def cost(items):
        """A cost of 1 for each bin would not show the way. This rewards full bins."""
        return -((load(items) / capacity) ** 2)

    return gestui.GroupingInstance(
        items=names,
        cost=cost,
        fits=fits,
        objective=len,
        lower_bound=math.ceil(weights.sum() / capacity),
    )
