"""From the LP to plans: fix the patterns that it uses most, solve again, and back up."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from gestui.solvers.exact.lp.highs import TOLERANCE
from gestui.solvers.exact.stock.formulation import Master, Relaxation
from gestui.solvers.exact.stock.order import Node
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.arrays import NONE, Ints

MOST_SETBACKS = 4  # in one dive
NOISE = 0.3
LARGE_FIRST = 0.5  # small pieces are the easier ones to have left at the end


@dataclass(frozen=True)
class Cut:
    pattern: Ints
    bar: int
    copies: int


@dataclass(frozen=True)
class Partial:
    rest: Node
    fixed: tuple[Cut, ...] = ()
    price: int = 0


class Diver:
    def __init__(self, incumbent: Incumbent, master: Master) -> None:
        self.incumbent, self.master, self.order = incumbent, master, master.order
        self.random = incumbent.generator("dive")
        self._too_dear = self.order.types.too_dear(incumbent.problem.size)
        shares = self.order.sizes / np.maximum(self.order.limits.max(axis=0), 1)
        self._bulk = shares.mean(axis=1) / shares.mean(axis=1).max()

    def cutoff(self, partial: Partial) -> int:
        """What is left to cut must cost less than this."""
        return min(self.incumbent.objective, self._too_dear) - partial.price

    def solve(self, partial: Partial) -> Generator[float, None, Relaxation]:
        return self.master.solve(partial.rest, lambda: self.cutoff(partial), is_thorough=False)

    def dive(self, here: Partial) -> Generator[float, None, Partial]:
        """Fix patterns until no better plan can follow, and return how far that went."""
        setbacks: set[bytes] = set()
        relaxation = yield from self.solve(here)
        last = None
        while self._is_promising(here, relaxation) and here.rest.demand.any():
            last, chosen = (here, relaxation), self._choose(here, relaxation, setbacks)
            deeper = self.extend(here, chosen)
            if len(deeper.fixed) == len(here.fixed):
                break
            outcome = yield from self.solve(deeper)
            if self._is_promising(deeper, outcome):
                here, relaxation = deeper, outcome
            elif len(setbacks) < MOST_SETBACKS:
                setbacks.add(chosen[-1].pattern.tobytes())
            else:
                break
        if not here.rest.demand.any():
            self.offer(here.fixed)
        elif last:
            self.offer_rounded(*last)
        yield 0.3 + self.incumbent.problem.size * 2e-4 * bool(last)
        return here

    def _is_promising(self, partial: Partial, relaxation: Relaxation) -> bool:
        price = relaxation.value - 10 * TOLERANCE * self.master.unit
        is_solved = relaxation.patterns is not None
        return is_solved and self.master.rounded_up(price) < self.cutoff(partial)

    def _choose(self, here: Partial, relaxation: Relaxation, setbacks: set[bytes]) -> list[Cut]:
        """All that the LP uses whole; if there is none, one that it uses in part."""
        assert relaxation.patterns is not None
        assert relaxation.bars is not None and relaxation.shares is not None
        patterns, shares = np.minimum(relaxation.patterns, here.rest.demand), relaxation.shares
        merit = np.minimum(shares, 1.0) + NOISE * self.random.random(len(shares))
        merit += LARGE_FIRST * ((patterns > 0) * self._bulk).max(axis=1)
        cuts = [
            Cut(patterns[row], int(relaxation.bars[row]), int(shares[row] + TOLERANCE))
            for row in np.argsort(-merit, kind="stable")
            if patterns[row].any() and patterns[row].tobytes() not in setbacks
        ]
        return [cut for cut in cuts if cut.copies] or [replace(cut, copies=1) for cut in cuts[:1]]

    def extend(self, partial: Partial, cuts: list[Cut]) -> Partial:
        rest, fixed, price = partial.rest, list(partial.fixed), partial.price
        for cut in cuts:
            pattern = np.minimum(cut.pattern, rest.demand)
            if pattern.any() and rest.most[cut.bar] and cut.copies:
                possible = (rest.demand[pattern > 0] // pattern[pattern > 0]).min()
                copies = int(min(cut.copies, possible, rest.most[cut.bar]))
                rest = rest.after(pattern, cut.bar, copies)
                price += copies * int(self.order.types.price[cut.bar])
                fixed.append(Cut(pattern, cut.bar, copies))
        return Partial(rest, tuple(fixed), price)

    def best_cuts(self) -> list[Cut]:
        """The best plan so far, less any groups that lack a bar."""
        patterns, row_of = self.order.kinds.patterns(self.incumbent.best)
        bars = self.order.bars_of(patterns, row_of)
        pairs = np.array([row_of, bars])[:, bars != NONE]
        (rows, types), copies = np.unique(pairs, axis=1, return_counts=True)
        return list(map(Cut, patterns[rows], types.tolist(), copies.tolist()))

    def offer_rounded(self, here: Partial, relaxation: Relaxation) -> None:
        if relaxation.patterns is not None and relaxation.shares is not None:
            rows, shares = np.argsort(-relaxation.shares, kind="stable"), relaxation.shares
            cuts = (Cut(relaxation.patterns[n], NONE, math.ceil(shares[n] - 0.7)) for n in rows)
            self.offer((*here.fixed, *cuts))

    def offer(self, cuts: tuple[Cut, ...]) -> None:
        if cuts:
            self.incumbent.offer(self.order.kinds.group_of([(c.pattern, c.copies) for c in cuts]))
