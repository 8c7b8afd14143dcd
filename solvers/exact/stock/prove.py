"""The exact work under constraints: a bound at the root, then branching and dives in turns."""

import numpy as np

from gestui.solvers.effort import Idle, Steps
from gestui.solvers.exact.lp.dive import Copies, Diver, Partial
from gestui.solvers.exact.lp.formulation import MOST_COPIES, MOST_ROWS
from gestui.solvers.exact.lp.turns import BETWEEN_SOLVES, take_turns
from gestui.solvers.exact.stock.branching import CountTree
from gestui.solvers.exact.stock.formulation import StockFormulation, node_within
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.exact.stock.pricers import TablePricer
from gestui.solvers.exact.stock.tight_fill import fill_tightly
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems.constrained import Constrained

MOST_NODES = 100_000
NODES_FOR_A_PART = 12
FEWEST_FREED = 6  # bars
MOST_FREED = 80
FIRST_PATTERNS_PER_ROW = 3
EFFORT_OF_ORDER = 0.3
EFFORT_PER_ORDERED_ITEM = 1e-3
EFFORT_OF_FREEING = 0.5
EFFORT_PER_PATTERN = 0.03
EFFORT_PER_ITEM = 1e-4
PAUSE = Idle(20.0)


def prove(incumbent: Incumbent, dives: bool, branching: bool) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Constrained)
    order = Order.of(problem)
    yield EFFORT_OF_ORDER + EFFORT_PER_ORDERED_ITEM * problem.size
    if is_tractable(order):
        yield from prove_order(incumbent, order, dives, branching)


def is_tractable(order: Order) -> bool:
    if not 0 < len(order.sizes) <= MOST_ROWS - len(order.limits):
        return False
    fitting = order.limits.max(axis=0) // np.maximum(order.sizes, 1)
    copies = np.where(order.sizes > 0, fitting, np.inf).min(axis=1)
    return bool(np.minimum(order.demand, copies).max() <= MOST_COPIES)


def prove_order(incumbent: Incumbent, order: Order, dives: bool, branching: bool) -> Steps:
    formulation = StockFormulation(order)
    diver = Diver(incumbent, formulation)
    whole = Partial(formulation.root)

    def report(bound: int) -> None:
        incumbent.prove(int(min(bound, formulation.too_dear)))

    yield from _add_first_patterns(diver, formulation, dives)
    relaxation = yield from diver.master.solve(whole.rest, lambda: diver.cutoff(whole), report)

    has_types = formulation.types > 1
    workers = []
    if dives:
        if relaxation.solution:
            yield from diver.offer_rounded(whole, relaxation.solution)
        yield from diver.dive(whole)
        if has_types:
            workers.append(_recut_parts(diver, formulation, branching))
        else:
            workers.append(diver.forever(whole.rest))
    if branching and has_types:
        tree = CountTree(diver, order.types, whole)
        workers.append(tree.explore(MOST_NODES, report))
        if dives:
            workers.append(_retry(diver, tree))
    yield from take_turns(workers)


def _add_first_patterns(diver: Diver, formulation: StockFormulation, dives: bool) -> Steps:
    """Those of the best plan so far, and of a plan by tight filling."""
    patterns, types, _ = formulation.order.patterns_of(diver.incumbent.best)
    most = FIRST_PATTERNS_PER_ROW * formulation.rows
    diver.master.add(patterns[:most], types[:most])
    if not isinstance(formulation.pricer, TablePricer):
        return
    if plan := (yield from fill_tightly(formulation.order)):
        patterns = np.array([copies.pattern for copies in plan])
        diver.master.add(patterns, np.array([copies.type for copies in plan]))
        if dives:
            yield from diver.offer(plan)


def _recut_parts(diver: Diver, formulation: StockFormulation, branching: bool) -> Steps:
    """Free some bars of the best plan, the wasteful ones more often, and cut their pieces anew."""
    order = formulation.order
    while True:
        kept = _all_but_some(order, diver)
        start = diver.extend(Partial(formulation.root), kept)
        items = diver.incumbent.problem.size
        yield EFFORT_OF_FREEING + EFFORT_PER_PATTERN * len(kept) + EFFORT_PER_ITEM * items
        if branching:
            yield from CountTree(diver, order.types, start).explore(NODES_FOR_A_PART)
        yield from diver.dive(start)
        yield BETWEEN_SOLVES


def _all_but_some(order: Order, diver: Diver) -> list[Copies]:
    """The best plan's bars, less some that are drawn by lot."""
    random = diver.random
    patterns, types, counts = order.patterns_of(diver.incumbent.best)
    fill = (patterns @ order.sizes / np.maximum(order.limits[types], 1)).max(axis=1)
    pattern_of = np.repeat(np.arange(len(patterns)), counts)
    chance = ((1.001 - fill) / np.sqrt(counts))[pattern_of]
    wanted = int(FEWEST_FREED * (MOST_FREED / FEWEST_FREED) ** random.random())
    # The largest of these lots are a weighted sample (Efraimidis and Spirakis).
    lots = np.log(random.random_sample(len(pattern_of))) / chance ** random.random()
    freed = np.bincount(pattern_of[np.argsort(-lots)[:wanted]], minlength=len(patterns))
    return list(map(Copies, patterns, types.tolist(), (counts - freed).tolist()))


def _retry(diver: Diver, tree: CountTree) -> Steps:
    """Dive again where the counts are settled and an earlier dive failed."""
    while True:
        nodes = [node for bound, node in tree.settled if bound < tree.cutoff()]
        if nodes:
            node = nodes[diver.random.randint(len(nodes))]
            yield from diver.dive(Partial(node_within(node.demand, node.most[:-1])))
        else:
            yield PAUSE
        yield BETWEEN_SOLVES
