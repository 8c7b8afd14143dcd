"""The exact work on packing and batching: ever stronger bounds, then branching and dives."""

import numpy as np

from gestui.solvers.effort import Steps
from gestui.solvers.exact.covering import lagrangian
from gestui.solvers.exact.covering.aggregation import bound_by_bands
from gestui.solvers.exact.covering.branching import branch_on_counts
from gestui.solvers.exact.covering.dual_feasible import MANY_FUNCTIONS, fewest_groups
from gestui.solvers.exact.covering.formulation import CoveringFormulation
from gestui.solvers.exact.covering.model import Covering
from gestui.solvers.exact.lp.dive import Diver
from gestui.solvers.exact.lp.formulation import MOST_COPIES, MOST_ROWS
from gestui.solvers.exact.lp.node import Node
from gestui.solvers.exact.lp.turns import take_turns
from gestui.solvers.exact.pricing import knapsack
from gestui.solvers.exact.stock import prove as stock
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import Ints
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.capacity import CapacityProblem

EFFORT_PER_ITEM = 2e-4  # to sort them into kinds
EFFORT_OF_QUICK_BOUNDS = 0.5
EFFORT_PER_KIND = 1e-4


def prove(incumbent: Incumbent, dives: bool, branching: bool) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, CapacityProblem)
    sizes, capacity = problem.padded()
    times = problem.times() if isinstance(problem, Batching) else np.ones_like(sizes)
    covering = Covering.of(sizes, times, capacity)
    yield EFFORT_PER_ITEM * problem.size
    if not len(covering.sizes):
        return

    fewest = fewest_groups(covering, covering.demand, MANY_FUNCTIONS)
    incumbent.prove(int(fewest @ covering.steps))
    yield EFFORT_OF_QUICK_BOUNDS + EFFORT_PER_KIND * len(covering.sizes)
    if lagrangian.suits(covering):
        yield from lagrangian.bound_by_duals(incumbent, covering)

    if _is_tractable(covering):
        yield from _by_column_generation(incumbent, covering, fewest, dives, branching)
        return
    yield from bound_by_bands(incumbent, covering)
    if len(covering.sizes) < MOST_ROWS and not isinstance(problem, Batching):
        order = Order.of_plain(sizes, capacity)  # the LP for stock needs no exact table
        if stock.is_tractable(order):
            yield from stock.prove_order(incumbent, order, dives, branching)


def _is_tractable(covering: Covering) -> bool:
    most_copies = np.minimum(covering.demand, covering.capacity // covering.sizes).max()
    return (
        len(covering.sizes) + len(covering.times) <= MOST_ROWS
        and knapsack.fits_in_memory(covering.sizes, covering.demand, covering.capacity)
        and most_copies <= MOST_COPIES
    )


def _by_column_generation(
    incumbent: Incumbent, covering: Covering, fewest: Ints, dives: bool, branching: bool
) -> Steps:
    formulation = CoveringFormulation(covering)
    diver = Diver(incumbent, formulation)
    diver.master.add(*formulation.patterns_of(incumbent.best))
    has_levels = formulation.levels > 1
    if not has_levels:  # a limit on N would only hide the duals that the dives steer by
        fewest = np.zeros_like(fewest)
    root = Node(covering.demand, fewest, covering.items_from_each_level())
    yield from diver.master.solve(root, lambda: incumbent.objective, incumbent.prove)

    workers = []
    if dives:
        workers.append(diver.forever(root))
    if branching and has_levels:
        workers.append(branch_on_counts(diver, formulation.steps, root, dives))
    yield from take_turns(workers)
