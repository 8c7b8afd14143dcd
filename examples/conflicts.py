"""Bin packing with conflicts: some goods must not share a crate. The functions are compiled.

gestui solve examples/goods.csv --plugin examples/conflicts.py --problem conflicts -a ges-plus

An option states the same, and is quicker:

gestui solve examples/goods.csv --capacity 100 --apart "not with"
"""

import math

import numba
import numpy as np

import gestui


@gestui.problem("conflicts")
def conflicts(path, capacity: int = 100):
    """The fewest bins, where no bin holds two items in conflict."""
    goods = gestui.read_columns(path, text=["name", "not with"], numbers=["weight"])
    names = goods["name"]
    weights = np.array(goods["weight"])
    in_conflict = np.zeros((len(names), len(names)), np.bool_)
    for item, others in enumerate(goods["not with"]):
        for name in others.split():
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
