"""Branch and price for bin packing with items that must be apart.

The tree already keeps kinds apart, so the rule is only its root's conflicts. Each item is a kind of
its own, and nothing is reduced, since equal sizes are no longer interchangeable.
"""

from itertools import combinations

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.effort import Steps
from gestui.solvers.exact.packing.formulation import PairedNode
from gestui.solvers.exact.packing.tree import Bins, PairTree
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.packing import Packing
from gestui.solvers.problems.ruled import Ruled

MOST_ITEMS = 300


def supports(problem: Problem[Instance]) -> bool:
    if not (isinstance(problem, Ruled) and problem.plain.has_rules_of(Packing)):
        return False
    return problem.instance.rules.in_force == ["apart"] and problem.size <= MOST_ITEMS


def prove(incumbent: Incumbent) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Ruled) and isinstance(problem.plain, Packing)
    sizes, capacity = problem.plain.padded()
    rows = int(
        np.count_nonzero(sizes)
    )  # sizes descend, and the bound holds without the empty items
    item_at = problem.in_input_order(np.arange(problem.size))
    sets = (sorted(item_at[list(members)].tolist()) for members in problem.instance.rules.apart)
    conflicts = {pair for items in sets for pair in combinations(items, 2) if pair[1] < rows}

    def offer(bins: Bins) -> None:
        group_of = np.full(problem.size, NONE)
        for group, items in reversed(list(enumerate(bins))):
            group_of[items] = group
        incumbent.offer(group_of)

    while rows and not incumbent.is_solved:
        bins = incumbent.lower_bound
        root = PairedNode.root(sizes[:rows].tolist(), [1] * rows, bins, conflicts)
        tree = PairTree(list(range(rows)), root, capacity, offer, incumbent.generator("tree"))

        def is_over(bins: int = bins) -> bool:
            return incumbent.is_solved or incumbent.lower_bound > bins

        if (yield from tree.refute(is_over)):
            incumbent.prove(bins + 1)
        elif not is_over():
            return
