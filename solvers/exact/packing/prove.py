"""Asks whether the items fit as many bins as the bound says, and raises the bound if not."""

import numpy as np

from gestui.solvers.effort import Steps
from gestui.solvers.exact.packing.formulation import PairedNode
from gestui.solvers.exact.packing.reduction import Reduced, reduce
from gestui.solvers.exact.packing.tree import Bins, PairTree
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems.packing import Packing

MOST_ITEMS = 20_000
MOST_IN_TREE = 1000  # items that the reduction leaves


def prove(incumbent: Incumbent, reduces: bool, branching: bool) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Packing)
    sizes, capacity = problem.padded()
    while not incumbent.is_solved and problem.size <= MOST_ITEMS:
        bins = incumbent.lower_bound
        reduced = Reduced.of(sizes.tolist(), capacity, bins)
        for effort in _decide(incumbent, sizes, reduced, reduces, branching):
            yield effort
            if incumbent.lower_bound > bins:  # another method has raised it first
                break
        if incumbent.lower_bound == bins:
            return
        yield 0.0


def _decide(
    incumbent: Incumbent, sizes: Ints, reduced: Reduced, reduces: bool, branching: bool
) -> Steps:
    """It ends with a packing, with a higher bound, or with neither if the instance is too large."""
    bins = incumbent.lower_bound
    if reduces:
        yield from reduce(reduced)

    def offer(more: Bins) -> None:
        incumbent.offer(_group_of(sizes, reduced.bins + more))

    if reduced.waste >= 0:
        offer([])
        if incumbent.is_solved or not branching or not 0 < reduced.left.total() <= MOST_IN_TREE:
            return
        kinds = sorted(reduced.left, reverse=True)
        root = PairedNode.root(
            kinds, [reduced.left[size] for size in kinds], bins - len(reduced.bins)
        )
        tree = PairTree(kinds, root, reduced.capacity, offer, incumbent.generator("tree"))
        is_refuted = yield from tree.refute(lambda: incumbent.is_solved)
        if not is_refuted:
            return
    incumbent.prove(bins + 1)


def _group_of(sizes: Ints, bins: Bins) -> Ints:
    """Sizes beyond the items that exist are passed over, and items in no bin get NONE."""
    items: dict[int, list[int]] = {}
    for item, size in enumerate(sizes.tolist()):
        items.setdefault(size, []).append(item)
    group_of = np.full(len(sizes), NONE)
    for group, held in enumerate(bins):
        for size in held:
            if items[size]:
                group_of[items[size].pop()] = group
    return group_of
