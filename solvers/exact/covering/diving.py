"""From the LP to solutions: fix the groups that it uses most, solve again, and back up."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gestui.solvers.exact.covering.dual_feasible import fewest_groups
from gestui.solvers.exact.covering.formulation import Master, Relaxation
from gestui.solvers.exact.covering.model import Node
from gestui.solvers.exact.lp.highs import TOLERANCE
from gestui.solvers.exact.lp.kinds import Kinds
from gestui.solvers.exact.lp.turns import BETWEEN_SOLVES
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels.arrays import Floats, Ints

Groups = list[tuple[Ints, int]]  # each as a count for each kind, with its number of copies
MOST_SETBACKS = 5  # in one dive
MOST_KEPT = 0.6  # of a dive's groups, for the next one
NOISE = 0.3
LONG_FIRST = 2.0  # what is left for the end is then short, and rounding it costs little


@dataclass(frozen=True)
class Partial:
    rest: Node
    fixed: Groups
    cost: int


class Diver:
    def __init__(self, incumbent: Incumbent, master: Master) -> None:
        self.incumbent, self.master, self.covering = incumbent, master, master.covering
        self.random = incumbent.generator("dive")
        self.kinds = Kinds(self.covering.kind_of, len(self.covering.sizes))

    def forever(self, root: Node) -> Steps:
        """Dive; then keep some of the groups that the dive fixed, and dive again from there."""
        kept: Groups = []
        while True:
            reached = yield from self.dive(root, kept)
            yield BETWEEN_SOLVES
            share = self.random.uniform(0, MOST_KEPT)
            kept = [group for group in reached if self.random.random() < share]

    def dive(self, node: Node, start: Groups) -> Generator[float, None, Groups]:
        """Fix groups until no better solution can follow, and return the groups that were fixed."""
        here, setbacks = self._extend(Partial(node, [], 0), start), set[bytes]()
        relaxation = yield from self._solve(here)
        while relaxation.groups is not None and here.rest.demand.any():
            groups, shares = np.minimum(relaxation.groups, here.rest.demand), relaxation.shares
            order = np.argsort(-shares, kind="stable")
            self._offer(here.fixed + [(groups[g], math.ceil(shares[g] - 0.5)) for g in order])
            yield 0.3 + self.incumbent.problem.size * 1e-4
            deeper = self._extend(here, self._choose(groups, shares, setbacks))
            if here.cost + relaxation.bound >= self.incumbent.objective or deeper.cost == here.cost:
                break
            outcome = yield from self._solve(deeper)
            if outcome.groups is not None:
                here, relaxation = deeper, outcome
            elif len(setbacks) < MOST_SETBACKS:
                before = len(setbacks)
                setbacks.add(deeper.fixed[-1][0].tobytes())
                if len(setbacks) == before:
                    break
            else:
                break
        if not here.rest.demand.any():
            self._offer(here.fixed)
        return here.fixed

    def _solve(self, partial: Partial) -> Generator[float, None, Relaxation]:
        node = partial.rest
        if self.master.levels > 1:
            fewest = np.maximum(node.fewest, fewest_groups(self.covering, node.demand, effort=2))
            node = Node(node.demand, fewest, np.maximum(node.most, fewest))
        return self.master.solve(node, lambda: self.incumbent.objective - partial.cost)

    def _choose(self, groups: Ints, shares: Floats, setbacks: set[bytes]) -> Groups:
        """The groups to fix next: all that the LP uses whole, and one that it uses in part."""
        merit = np.minimum(shares, 1.0) + NOISE * self.random.random(len(shares))
        merit += LONG_FIRST * self.master.level_of(groups) / self.master.levels
        order = [g for g in np.argsort(-merit, kind="stable") if groups[g].any()]
        allowed = [
            (groups[g], int(shares[g] + TOLERANCE))
            for g in order
            if groups[g].tobytes() not in setbacks
        ]
        in_part = [(group, 1) for group, copies in allowed if not copies]
        return [(group, copies) for group, copies in allowed if copies] + in_part[:1]

    def _extend(self, partial: Partial, groups: Groups) -> Partial:
        rest, fixed, cost = partial.rest, list(partial.fixed), partial.cost
        for wanted, most in groups:
            group = np.minimum(wanted, rest.demand)
            if group.any():
                copies = min(most, int((rest.demand[group > 0] // group[group > 0]).min()))
                level = int(self.master.level_of(group))
                rest = rest.after(group, level, copies)
                cost += copies * int(self.covering.times[level])
                fixed.append((group, copies))
        return Partial(rest, fixed, cost)

    def _offer(self, chosen: Groups) -> None:
        self.incumbent.offer(self.kinds.group_of(chosen))
