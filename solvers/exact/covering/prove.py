"""The LP's work for packing and batching: bounds, branching on the counts N, and dives."""

import heapq
import itertools

import numpy as np

from gestui.instances.model import Instance
from gestui.solvers.exact.covering import lagrangian
from gestui.solvers.exact.covering.aggregation import bound_by_bands
from gestui.solvers.exact.covering.diving import Diver
from gestui.solvers.exact.covering.dual_feasible import fewest_groups
from gestui.solvers.exact.covering.formulation import Master
from gestui.solvers.exact.covering.model import Covering, Node
from gestui.solvers.exact.lp.turns import BETWEEN_SOLVES, MOST_COPIES, MOST_ROWS, take_turns
from gestui.solvers.exact.pricing.knapsack import most_pieces
from gestui.solvers.exact.stock import prove as stock
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.capacity import CapacityProblem
from gestui.solvers.problems.packing import Packing

MOST_CELLS = 40_000_000  # of the knapsack table
MOST_OPEN_NODES = 10_000


def supports(problem: type[Problem[Instance]]) -> bool:
    return problem.has_rules_of(Packing) or problem.has_rules_of(Batching)


def share_of_effort(problem: Problem[Instance]) -> float:
    """Beside a local search's share of one."""
    return 2.0 if isinstance(problem, Batching) else 2.5


def prove(incumbent: Incumbent, dives: bool, branching: bool) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, CapacityProblem)
    sizes, capacity = problem.padded()
    times = problem.times() if isinstance(problem, Batching) else np.ones_like(sizes)
    covering = Covering.of(sizes, times, capacity)
    yield problem.size * 2e-4
    if not len(covering.sizes):
        return
    fewest = fewest_groups(covering, covering.demand, effort=40)
    incumbent.prove(int(fewest @ covering.steps))
    yield 0.5 + len(covering.sizes) * 1e-4
    if lagrangian.suits(covering):
        yield from lagrangian.bound_by_prices(incumbent, covering)
    if not _is_tractable(covering):
        yield from bound_by_bands(incumbent, covering)
        is_plain = len(covering.sizes) < MOST_ROWS and not isinstance(problem, Batching)
        if is_plain and stock.is_tractable(order := Order.of_plain(sizes, capacity)):
            yield from stock.prove_order(incumbent, order, dives, branching)
        return
    master = Master(covering)
    master.add_solution(incumbent.best)
    # With one level, a limit on N would only hide the prices that the dives steer by.
    root = Node(covering.demand, fewest * (master.levels > 1), covering.items_from_each_level())
    yield from master.solve(root, lambda: incumbent.objective, incumbent.prove)
    diver = Diver(incumbent, master) if dives else None
    workers = [diver.forever(root)] if diver else []
    if branching and master.levels > 1:
        workers.append(_branch(incumbent, master, root, diver))
    yield from take_turns(workers)


def _is_tractable(covering: Covering) -> bool:
    sizes, demand, capacity = covering.sizes, covering.demand, covering.capacity
    return (
        len(sizes) + len(covering.times) <= MOST_ROWS
        and (most_pieces(sizes, demand, capacity) + 16) * capacity <= MOST_CELLS
        and np.minimum(demand, capacity // sizes).max() <= MOST_COPIES
    )


def _branch(incumbent: Incumbent, master: Master, root: Node, diver: Diver | None) -> Steps:
    """Best first. The bound is that of the weakest node that is open, or cannot be split."""
    serial, unsplit = itertools.count(), incumbent.objective
    queue = [(incumbent.lower_bound, 0.0, 0, root)]
    longer_matter_more = master.steps * np.linspace(1, 2, master.levels)
    while 0 < len(queue) < MOST_OPEN_NODES and queue[0][0] < incumbent.objective:
        bound, _, _, node = heapq.heappop(queue)
        relaxation = yield from master.solve(node, lambda: incumbent.objective)
        bound, counts = max(bound, relaxation.bound), relaxation.counts
        doubt = np.abs(counts - np.rint(counts))
        if doubt.max(initial=0.0) < 1e-4:
            unsplit = min(unsplit, bound)
            if diver and bound < incumbent.objective:
                yield from diver.dive(node, [])
        else:
            level = int(np.argmax(doubt * (doubt >= 1e-4) * longer_matter_more))
            below = int(counts[level])
            for child in (node.at_least(level, below + 1), node.at_most(level, below)):
                if (child.fewest <= child.most).all():
                    heapq.heappush(queue, (bound, relaxation.value, -next(serial), child))
        incumbent.prove(min(queue[0][0] if queue else unsplit, unsplit, incumbent.objective))
        yield BETWEEN_SOLVES
    incumbent.prove(min(queue[0][0] if queue else unsplit, unsplit, incumbent.objective))
