"""At no higher price, one long offcut or few patterns: an integer program over all patterns.

It takes a few bars of the best plan at a time, and more whenever that is quick. A small job is
soon taken whole, and then the answer is the true best.
"""

from dataclasses import dataclass

import numpy as np

from gestui.solvers.exact.lp.highs import add_columns, new_highs
from gestui.solvers.exact.lp.kinds import Kinds
from gestui.solvers.exact.stock.order import Order
from gestui.solvers.incumbent import Idle, Incumbent, Steps
from gestui.solvers.kernels.arrays import NONE, Ints
from gestui.solvers.problems.base import as_groups
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.cut_plan import CutPlan

MOST_LISTED = 60_000  # patterns, before the wasteful ones are dropped
MOST_COLUMNS = 1500  # for part of a job; a whole one may have twenty times as many
MOST_NODES = 100  # at first; it doubles with each try at the whole job
TRIES_FOR_EACH_WHOLE = 8
# These steps can take seconds without asking whether to stop, and gain nothing here.
_INTERRUPTIBLE = {
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
}


@dataclass(frozen=True)
class Plan:
    group_of: Ints
    price: int
    bars: Ints
    offcuts: Ints
    pattern_of: Ints
    flaw: int  # the count of patterns, or minus the longest offcut


def prefer(incumbent: Incumbent) -> Steps:
    """Ends once the price is proven and the whole job has been solved at that price."""
    problem = incumbent.problem
    assert isinstance(problem, Constrained)
    order, random = Order.of(problem, counts_empty_items=True), incumbent.generator("prefer")
    best, width, tries, nodes = _plan(problem, incumbent.best, incumbent.objective), 3, 0, 0
    settled_price = NONE
    while not (incumbent.is_solved and settled_price == incumbent.objective):
        yield 1 + problem.size * 2e-3
        rival = _plan(problem, incumbent.best, incumbent.objective)
        if (rival.price, rival.flaw) < (best.price, best.flaw):
            best = rival
        if best.price == settled_price or best.price >= problem.penalty:
            yield Idle(50.0)  # only a lower price would give it something to do
            continue
        tries += 1
        is_whole = tries % TRIES_FOR_EACH_WHOLE == 0 or width >= len(best.bars)
        groups = np.arange(len(best.bars)) if is_whole else _some(problem, best, width, random)
        is_whole = len(groups) == len(best.bars)
        nodes = max(MOST_NODES, 2 * nodes) if is_whole and nodes < 10**7 else nodes
        program = _Program(problem, order, best, groups)
        if not program.list_columns(MOST_COLUMNS * (20 if is_whole else 1)):
            width = width if is_whole and width < len(best.bars) else max(2, width * 2 // 3)
            yield 5.0
            continue
        group_of, is_optimal, effort = program.solve(incumbent, nodes if is_whole else MOST_NODES)
        if not is_whole:
            width = width + 1 if is_optimal else max(2, width - 1)
        if group_of is not None:
            group_of, price = incumbent.scored(group_of)
            found = _plan(problem, group_of, price)
            best = found if (found.price, found.flaw) <= (best.price, best.flaw) else best
            is_optimal &= found.price == program.plan.price  # else it must be asked anew
        if best.price <= incumbent.objective:
            incumbent.adopt(best.group_of)
        settled_price = best.price if is_whole and is_optimal else settled_price
        yield effort
    if best.price == incumbent.objective:
        incumbent.adopt(best.group_of)


def _plan(problem: Constrained, group_of: Ints, price: int) -> Plan:
    groups = as_groups(problem.in_input_order(group_of), int(group_of.max()) + 1)
    cut = CutPlan(problem.instance, groups)
    numbers: dict[object, int] = {}
    pattern_of = [numbers.setdefault(cut.pattern(g), len(numbers)) for g in range(len(groups))]
    flaw = len(numbers) if problem.preference == "patterns" else -int(cut.offcuts.max())
    return Plan(group_of.copy(), price, cut.bars, cut.offcuts, np.array(pattern_of), flaw)


def _some(problem: Constrained, plan: Plan, width: int, random: np.random.RandomState) -> Ints:
    """The bar with the longest offcut and others with room, or all bars of a few rare patterns."""
    if problem.preference == "offcut":
        lots = np.log(random.random_sample(len(plan.bars))) / np.sqrt(plan.offcuts + 0.1)
        lots[plan.offcuts.argmax()] = 0
        return np.argsort(-lots, kind="stable")[:width]
    copies = np.bincount(plan.pattern_of)
    lots = np.log(random.random_sample(len(copies))) * np.sqrt(copies)
    return np.flatnonzero(np.isin(plan.pattern_of, np.argsort(-lots)[:width]))


class _Program:
    """Cuts some groups' pieces anew. A column is a pattern, a bar, and how often it is cut."""

    def __init__(self, problem: Constrained, order: Order, plan: Plan, groups: Ints) -> None:
        self.problem, self.order, self.plan, types = problem, order, plan, order.types
        self.items = np.flatnonzero(np.isin(plan.group_of, groups))
        self.kinds, self.kind_of, self.demand = np.unique(
            order.kinds.kind_of[self.items], return_inverse=True, return_counts=True
        )
        self.price = int(types.price[plan.bars[groups]].sum())
        others = np.bincount(np.delete(plan.bars, groups), minlength=len(types.price))
        self.stock = np.minimum(types.count - others, len(self.items))
        self.lengths = np.zeros(len(self.kinds), np.int64)
        self.lengths[self.kind_of] = problem.sizes[self.items, 0]
        self.known = len(np.unique(plan.pattern_of[groups]))

    def list_columns(self, most: int) -> bool:
        """Says whether there are few enough."""
        patterns, types = self._patterns(), self.order.types
        if patterns is None or not len(patterns) or len(patterns) * len(types.room) > 10**7:
            return False
        waste = types.room - (patterns @ self.lengths)[:, None]
        spare = self._most_length() - int(self.demand @ self.lengths)
        is_useful = (waste >= 0) & (waste <= spare) & (self.stock > 0) & (types.price <= self.price)
        rows, bars = np.nonzero(is_useful)
        patterns, waste = patterns[rows], waste[rows, bars]
        if self.problem.preference == "offcut":
            # One chosen bar has the offcut. The others may as well be full, and cut too much.
            is_full = ~((patterns < self.demand) & self._addable(patterns, bars)).any(axis=1)
            special = np.flatnonzero(waste > -self.plan.flaw)
            chosen = np.append(special, np.flatnonzero(is_full))
            self.gains, copies = np.append(waste[special], np.zeros(is_full.sum())), 1
        else:
            often = np.where(patterns, self.demand // np.maximum(patterns, 1), len(self.items))
            often = np.minimum(often.min(axis=1), self.stock[bars])
            often = np.minimum(often, np.where(waste, spare // np.maximum(waste, 1), often))
            if often.sum() > most:
                return False
            chosen = np.repeat(np.arange(len(rows)), often)
            copies = np.arange(len(chosen)) - np.repeat(np.cumsum(often) - often, often) + 1
        self.patterns, self.bars = patterns[chosen], bars[chosen]
        self.copies = np.broadcast_to(copies, len(chosen))
        return len(chosen) <= most

    def _patterns(self) -> Ints | None:
        sizes, limits = self.order.sizes[self.kinds], self.order.limits.max(axis=0)
        if len(sizes) > 100:
            return None
        patterns, loads = np.zeros((1, len(sizes)), np.int32), np.zeros((1, len(limits)), np.int64)
        for kind in reversed(range(len(sizes))):
            fresh, fresh_loads = patterns, loads
            for _ in range(self.demand[kind]):
                fits = (fresh_loads + sizes[kind] <= limits).all(axis=1)
                fresh, fresh_loads = fresh[fits], fresh_loads[fits] + sizes[kind]
                fresh[:, kind] += 1
                patterns, loads = np.vstack([patterns, fresh]), np.vstack([loads, fresh_loads])
                if len(patterns) > MOST_LISTED:
                    return None
                if not len(fresh):
                    break
        return patterns[1:]

    def _addable(self, patterns: Ints, bars: Ints) -> Ints:
        sizes = self.order.sizes[self.kinds]
        room = self.order.limits[bars] - patterns @ sizes
        return np.column_stack([(room >= size).all(axis=1) for size in sizes])

    def _most_length(self) -> int:
        """Of all bars that the price could buy, if they could be bought in part."""
        types, length, money = self.order.types, 0, self.price
        for bar in np.argsort(types.price / types.room, kind="stable").tolist():
            price, room, count = (int(own[bar]) for own in (types.price, types.room, self.stock))
            if price * count > money:
                return length + money * room // price + 1
            length, money = length + room * count, money - price * count
        return length

    def solve(self, incumbent: Incumbent, nodes: int) -> tuple[Ints | None, bool, float]:
        """A better plan if it finds one, whether none is better still, and the effort."""
        types, count = self.order.types, len(self.bars)
        is_offcut = self.problem.preference == "offcut"
        if is_offcut and not self.gains.any():
            return None, True, 1.0
        # The rows: each kind, each type of bar, the price, and the preference.
        own = self.gains > 0 if is_offcut else np.ones(count)
        used = np.eye(len(types.price), dtype=np.int64)[self.bars]
        price = types.price[self.bars] / types.price_unit
        matrix = np.column_stack([self.patterns, used, price]) * self.copies[:, None]
        cut = np.full(len(self.kinds), np.inf) if is_offcut else self.demand
        lowest = np.concatenate([self.demand, 0 * self.stock, [0, is_offcut]])
        highest = [*cut, *self.stock, self.price // types.price_unit + 0.5]
        highest.append(1 if is_offcut else self.known - 1)
        highs = new_highs(mip_max_nodes=nodes, mip_rel_gap=0.0, **_INTERRUPTIBLE)
        highs.addRows(len(lowest), lowest, np.array(highest), 0, [], [], [])
        costs = -self.gains if is_offcut else np.ones(count)
        most = len(self.items) if is_offcut else 1
        add_columns(highs, costs, np.column_stack([matrix, own]), most)
        highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
        highs.cbMipInterrupt.subscribe(lambda event: incumbent.interruption() and event.interrupt())
        highs.run()
        pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
        is_optimal = highs.getModelStatus().name in ("kOptimal", "kInfeasible")
        solution, effort = highs.getSolution(), 5 + count * 0.05 + pivots * 0.05
        if not solution.value_valid or highs.getInfoValue("primal_solution_status")[1] != 2:
            return None, is_optimal, effort
        return self._recut(np.rint(solution.col_value).astype(np.int64)), is_optimal, effort

    def _recut(self, times: Ints) -> Ints:
        """The bar with the offcut comes first, so that it is the one that keeps all its pieces."""
        chosen = [(self.patterns[n], times[n] * self.copies[n]) for n in np.flatnonzero(times)]
        local = Kinds(self.kind_of, len(self.kinds)).group_of(chosen)
        group_of = self.plan.group_of.astype(np.int64)
        group_of[self.items] = np.where(local == NONE, NONE, local + len(self.plan.bars))
        return group_of
