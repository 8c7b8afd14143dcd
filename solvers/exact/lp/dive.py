"""From the LP to solutions: fix the patterns that it uses most, solve again, and so on.

If a choice leaves no room for a better solution, the dive takes it back and tries another, a few
times. This follows Sadykov and others, "Primal heuristics for branch and price". A dive proves
nothing, and whatever it finds is scored anew by the incumbent.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gestui.solvers.effort import Steps, Work
from gestui.solvers.exact.lp.formulation import DivingFormulation
from gestui.solvers.exact.lp.highs import TOLERANCE
from gestui.solvers.exact.lp.master import Fractional, Master, Relaxation
from gestui.solvers.exact.lp.node import Node
from gestui.solvers.exact.lp.turns import BETWEEN_SOLVES
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Ints

MOST_SETBACKS = 5  # in one dive
NOISE = 0.3  # beside a pattern's share, so that dives differ
MOST_KEPT = 0.6  # of a dive's groups, for the next one
EFFORT_PER_OFFER = 0.3
EFFORT_PER_OFFERED_ITEM = 1e-4


@dataclass(frozen=True)
class Copies:
    """So many groups of one pattern."""

    pattern: Ints
    type: int
    count: int


@dataclass(frozen=True)
class Partial:
    """Some groups that are fixed, and what they leave to cover."""

    rest: Node
    fixed: tuple[Copies, ...] = ()
    cost: int = 0


class Diver:
    def __init__(self, incumbent: Incumbent, formulation: DivingFormulation) -> None:
        self.incumbent = incumbent
        self.formulation = formulation
        self.master = Master(formulation)
        self.random = incumbent.generator("dive")

    def cutoff(self, partial: Partial) -> int:
        """What is left must cost less than this, for the whole to be a better solution."""
        return int(min(self.incumbent.objective, self.formulation.too_dear)) - partial.cost

    def forever(self, root: Node) -> Steps:
        """Dive; then keep some of the groups that the dive fixed, and dive again from there."""
        start = Partial(root)
        while True:
            reached = yield from self.dive(start)
            yield BETWEEN_SOLVES
            share = self.random.uniform(0, MOST_KEPT)
            kept = [copies for copies in reached.fixed if self.random.random() < share]
            start = self.extend(Partial(root), kept)

    def dive(self, here: Partial) -> Work[Partial]:
        """Fix patterns until no better solution can follow. Returns how far that went."""
        style = self.formulation.dive_style
        setbacks: set[bytes] = set()
        unrounded = None
        relaxation = yield from self._solve(here)
        while here.rest.demand.any() and (solution := self._promising(here, relaxation)):
            if style.rounds_at_each_depth:
                yield from self.offer_rounded(here, solution)
            else:
                unrounded = (here, solution)
            chosen = self._choose(here, solution, setbacks)
            deeper = self.extend(here, chosen)
            if len(deeper.fixed) == len(here.fixed) or not self._promising(here, relaxation):
                break
            outcome = yield from self._solve(deeper)
            if self._promising(deeper, outcome):
                here = deeper
                relaxation = outcome
            elif len(setbacks) < MOST_SETBACKS:
                setbacks.add(chosen[-1].pattern.tobytes())
            else:
                break
        if not here.rest.demand.any():
            yield from self.offer(here.fixed)
        elif unrounded:
            yield from self.offer_rounded(*unrounded)
        return here

    def _solve(self, partial: Partial) -> Work[Relaxation]:
        node = self.formulation.tightened(partial.rest)
        return self.master.solve(node, lambda: self.cutoff(partial), is_thorough=False)

    def _promising(self, partial: Partial, relaxation: Relaxation) -> Fractional | None:
        """The LP's solution, if it leaves room for a better whole one."""
        if relaxation.solution is None:
            return None
        least = self.formulation.hope(relaxation.value, relaxation.bound)
        return relaxation.solution if least < self.cutoff(partial) else None

    def _choose(self, here: Partial, solution: Fractional, setbacks: set[bytes]) -> list[Copies]:
        """All that the LP uses whole, and perhaps one that it uses in part."""
        patterns = np.minimum(solution.patterns, here.rest.demand)
        merit = np.minimum(solution.shares, 1.0) + NOISE * self.random.random(len(patterns))
        merit += self.formulation.urgency(patterns)
        ranked = np.argsort(-merit, kind="stable")
        useful = ranked[patterns[ranked].any(axis=1)].tolist()
        allowed = [row for row in useful if patterns[row].tobytes() not in setbacks]

        counts = (solution.shares + TOLERANCE).astype(np.int64).tolist()
        types = solution.types.tolist()
        whole = [Copies(patterns[row], types[row], counts[row]) for row in allowed if counts[row]]
        if whole and not self.formulation.dive_style.always_fixes_a_fraction:
            return whole
        fractions = [row for row in allowed if not counts[row]]
        return whole + [Copies(patterns[row], types[row], 1) for row in fractions[:1]]

    def extend(self, partial: Partial, chosen: Iterable[Copies]) -> Partial:
        """With these groups fixed too, as far as their items and their types are still left."""
        formulation = self.formulation
        rest = partial.rest
        fixed = list(partial.fixed)
        cost = partial.cost
        for wanted in chosen:
            pattern = np.minimum(wanted.pattern, rest.demand)
            if not pattern.any():
                continue
            group_type = formulation.type_after_cut(pattern, wanted.type)
            fillable = (rest.demand[pattern > 0] // pattern[pattern > 0]).min()
            count = int(min(wanted.count, fillable, formulation.groups_left(rest, group_type)))
            if count:
                rest = rest.after(count * pattern, count * formulation.counted(group_type))
                cost += count * formulation.cost_of(group_type)
                fixed.append(Copies(pattern, group_type, count))
        return Partial(rest, tuple(fixed), cost)

    def offer_rounded(self, here: Partial, solution: Fractional) -> Steps:
        """The problem's own reinsertion places the items that rounding leaves out."""
        threshold = self.formulation.dive_style.rounds_up_from
        patterns = np.minimum(solution.patterns, here.rest.demand)
        rounded = [
            Copies(patterns[row], NONE, math.ceil(solution.shares[row] - threshold))
            for row in np.argsort(-solution.shares, kind="stable")
        ]
        return self.offer([*here.fixed, *rounded])

    def offer(self, groups: Iterable[Copies]) -> Steps:
        if chosen := [(copies.pattern, copies.count) for copies in groups]:
            self.incumbent.offer(self.formulation.items.group_of(chosen))
            yield EFFORT_PER_OFFER + EFFORT_PER_OFFERED_ITEM * self.incumbent.problem.size
