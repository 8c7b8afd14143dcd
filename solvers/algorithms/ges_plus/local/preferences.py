"""At no higher price, one long offcut or few patterns.

It takes a few bars of the best plan at a time, and has recutting.py cut their pieces anew. While
that is quick, it takes more. A small job is soon taken whole, and then the answer is the true best.
"""

import numpy as np

from gestui.solvers.algorithms.ges_plus.local.recutting import Plan, Recutting, plan_of
from gestui.solvers.effort import Idle, Steps
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems.constrained import Constrained

FIRST_WIDTH = 3  # bars, or patterns, that are cut anew
MOST_COLUMNS = 1500
MOST_COLUMNS_FOR_THE_WHOLE = 30_000
FEWEST_NODES = 100  # the limit doubles with each try at the whole job
MOST_NODES = 10**7
TRIES_FOR_EACH_WHOLE = 8
EFFORT_PER_PLAN = 1.0
EFFORT_PER_ITEM = 2e-3
EFFORT_OF_LISTING = 5.0
PAUSE = Idle(50.0)


def prefer(incumbent: Incumbent) -> Steps:
    """Ends once the price is proven and the whole job has been solved at that price."""
    search = _PreferenceSearch(incumbent)
    problem = search.problem
    while not (incumbent.is_solved and search.settled_price == incumbent.objective):
        yield EFFORT_PER_PLAN + problem.size * EFFORT_PER_ITEM
        rival = plan_of(problem, incumbent.best, incumbent.objective)
        if rival.rank < search.best.rank:
            search.best = rival
        lacks_bars = search.best.price >= problem.penalty
        if search.best.price == search.settled_price or lacks_bars:
            yield PAUSE  # only a lower price would give it something to do
        else:
            yield from search.recut_some()
    if search.best.price == incumbent.objective:
        incumbent.adopt(search.best.group_of)


class _PreferenceSearch:
    def __init__(self, incumbent: Incumbent) -> None:
        assert isinstance(incumbent.problem, Constrained)
        self.incumbent = incumbent
        self.problem = incumbent.problem
        self.order = Order.of(self.problem, counts_empty_items=True)
        self.random = incumbent.generator("prefer")
        self.best = plan_of(self.problem, incumbent.best, incumbent.objective)
        self.settled_price = NONE  # at which no plan suits the preference better
        self.width = FIRST_WIDTH
        self.tries = 0
        self.nodes_for_the_whole = 0

    def recut_some(self) -> Steps:
        plan = self.best
        groups = self._groups_to_recut(plan)
        is_whole = len(groups) == len(plan.bars)
        if is_whole and self.nodes_for_the_whole < MOST_NODES:
            self.nodes_for_the_whole = max(FEWEST_NODES, 2 * self.nodes_for_the_whole)

        recutting = Recutting(self.problem, self.order, plan, groups)
        if not recutting.list_columns(MOST_COLUMNS_FOR_THE_WHOLE if is_whole else MOST_COLUMNS):
            if not is_whole or self.width >= len(plan.bars):
                self.width = max(2, self.width * 2 // 3)
            yield EFFORT_OF_LISTING
            return
        nodes = self.nodes_for_the_whole if is_whole else FEWEST_NODES
        group_of, is_optimal, effort = recutting.solve(self.incumbent, nodes)
        if not is_whole:
            self.width = self.width + 1 if is_optimal else max(2, self.width - 1)

        if group_of is not None:
            found = plan_of(self.problem, *self.incumbent.scored(group_of))
            if found.rank <= plan.rank:
                self.best = found
            if found.price != plan.price:  # the question must be asked anew at that price
                is_optimal = False
        if self.best.price <= self.incumbent.objective:
            self.incumbent.adopt(self.best.group_of)
        if is_whole and is_optimal:
            self.settled_price = self.best.price
        yield effort

    def _groups_to_recut(self, plan: Plan) -> Ints:
        """All; or the bar with the longest offcut and others with room; or a few rare patterns."""
        self.tries += 1
        if self.tries % TRIES_FOR_EACH_WHOLE == 0 or self.width >= len(plan.bars):
            return np.arange(len(plan.bars))
        if self.problem.preference == "offcut":
            lots = np.log(self.random.random_sample(len(plan.bars))) / np.sqrt(plan.offcuts + 0.1)
            lots[plan.offcuts.argmax()] = 0
            return np.argsort(-lots, kind="stable")[: self.width]
        copies = np.bincount(plan.pattern_of)
        lots = np.log(self.random.random_sample(len(copies))) * np.sqrt(copies)
        return np.flatnonzero(np.isin(plan.pattern_of, np.argsort(-lots)[: self.width]))
