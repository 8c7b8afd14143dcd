"""The LP's work under constraints: a bound at the root, then branching and dives in turns."""

from dataclasses import replace

import numpy as np

from gestui.solvers.exact.lp.turns import BETWEEN_SOLVES, MOST_COPIES, MOST_ROWS, take_turns
from gestui.solvers.exact.stock.branching import CountTree
from gestui.solvers.exact.stock.diving import Diver, Partial
from gestui.solvers.exact.stock.formulation import Master
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.exact.stock.pricers import TablePricer
from gestui.solvers.exact.stock.tight_fill import fill_tightly
from gestui.solvers.incumbent import Idle, Incumbent, Steps
from gestui.solvers.problems.constrained import Constrained

MOST_NODES = 100_000
NODES_FOR_A_PART = 12
FEWEST_FREED, MOST_FREED = 6, 80  # bars
MOST_KEPT = 0.7  # of a failed dive's patterns, for the next one


def prove(incumbent: Incumbent, dives: bool, branching: bool) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Constrained)
    order = Order.of(problem)
    yield 0.3 + problem.size * 1e-3
    if is_tractable(order):
        yield from prove_order(incumbent, order, dives, branching)


def prove_order(incumbent: Incumbent, order: Order, dives: bool, branching: bool) -> Steps:
    master, too_dear = Master(order), order.types.too_dear(incumbent.problem.size)
    master.add_solution(incumbent.best)
    diver, whole = Diver(incumbent, master), Partial(order.root)

    def report(bound: int) -> None:
        incumbent.prove(min(bound, too_dear))

    if isinstance(master.pricer, TablePricer) and (cuts := (yield from fill_tightly(order))):
        master.add(np.array([cut.pattern for cut in cuts]), np.array([cut.bar for cut in cuts]))
        if dives:
            diver.offer(tuple(cuts))
    relaxation = yield from master.solve(order.root, lambda: diver.cutoff(whole), report)
    workers = []
    if dives:
        diver.offer_rounded(whole, relaxation)
        yield from diver.dive(whole)
        workers.append(_recut_parts(diver, branching) if master.types > 1 else _redive(diver))
    if branching and master.types > 1:
        tree = CountTree(diver, whole)
        workers += [tree.explore(MOST_NODES, report), *[_retry(diver, tree)] * dives]
    yield from take_turns(workers)


def is_tractable(order: Order) -> bool:
    if not 0 < len(order.sizes) <= MOST_ROWS - len(order.limits):
        return False
    room = np.where(order.sizes, order.limits.max(axis=0) // np.maximum(order.sizes, 1), np.inf)
    return bool(np.minimum(order.demand, room.min(axis=1)).max() <= MOST_COPIES)


def _redive(diver: Diver) -> Steps:
    """Dive; then keep some of the patterns that the dive fixed, and dive again from there."""
    start = whole = Partial(diver.order.root)
    while True:
        reached = yield from diver.dive(start)
        yield BETWEEN_SOLVES
        share = diver.random.uniform(0, MOST_KEPT)
        start = diver.extend(whole, [c for c in reached.fixed if diver.random.random() < share])


def _recut_parts(diver: Diver, branching: bool) -> Steps:
    """Free some bars of the best plan, the wasteful ones more often, and cut their pieces anew."""
    order, random = diver.order, diver.random
    while True:
        cuts = diver.best_cuts()
        owner = np.repeat(np.arange(len(cuts)), [cut.copies for cut in cuts])
        fill = [(c.pattern @ order.sizes / np.maximum(order.limits[c.bar], 1)).max() for c in cuts]
        chance = (1.001 - np.array(fill))[owner] / np.sqrt(np.bincount(owner)[owner])
        count = int(FEWEST_FREED * (MOST_FREED / FEWEST_FREED) ** random.random())
        lots = np.log(random.random_sample(len(owner))) / chance ** random.random()
        freed = np.bincount(owner[np.argsort(-lots)[:count]], minlength=len(cuts)).tolist()
        kept = [replace(cut, copies=cut.copies - own) for cut, own in zip(cuts, freed)]
        start = diver.extend(Partial(order.root), kept)
        yield 0.5 + len(cuts) * 0.03 + diver.incumbent.problem.size * 1e-4
        if branching:
            yield from CountTree(diver, start).explore(NODES_FOR_A_PART)
        yield from diver.dive(start)
        yield BETWEEN_SOLVES


def _retry(diver: Diver, tree: CountTree) -> Steps:
    """Dive again where the counts are settled and an earlier dive failed."""
    while True:
        nodes = [node for bound, node in tree.settled if bound < tree.cutoff()]
        if nodes:
            node = nodes[diver.random.randint(len(nodes))]
            yield from diver.dive(Partial(node.within(node.most)))
        else:
            yield Idle(20.0)
        yield BETWEEN_SOLVES
