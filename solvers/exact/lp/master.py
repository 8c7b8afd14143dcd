"""Column generation (Gilmore and Gomory), for any formulation.

HiGHS solves the LP over the patterns found so far. Its duals value the kinds of item, and
pricing looks for patterns that are worth more than they cost. They enter the LP, and so on.

HiGHS only suggests duals. Each bound comes from the formulation's own pricing, by a formula that
holds for any duals. So a bound stays true if the LP is inexact, or the generation is cut short.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.lp.formulation import Formulation, OwnNode, Priced
from gestui.solvers.exact.lp.highs import (
    DUAL,
    PRIMAL,
    TOLERANCE,
    add_columns,
    new_simplex,
    optimise,
)
from gestui.solvers.kernels.arrays import Floats, Ints


@dataclass(frozen=True)
class Fractional:
    """A solution of the LP."""

    patterns: Ints  # those in use
    types: Ints
    shares: Floats  # how often each is used
    own_values: Floats  # of the formulation's own columns


@dataclass
class Relaxation:
    """What is known of a node's LP."""

    bound: int = 0
    best: Priced | None = None
    """The round of pricing that gave the bound."""
    value: float = math.inf
    solution: Fractional | None = None
    """None if the bound reached the cutoff, or HiGHS gave up."""

    @property
    def fractional_bound(self) -> float:
        return self.best.bound if self.best else 0.0


class Master(Generic[OwnNode]):
    """The restricted master problem. It keeps its patterns from one node to the next."""

    def __init__(self, formulation: Formulation[OwnNode]) -> None:
        self.formulation = formulation
        rows = formulation.rows
        self._lp = new_simplex(rows)
        self._lp.addRows(rows, np.zeros(rows), np.full(rows, np.inf), 0, [], [], [])
        costs, matrix = formulation.own_columns()
        add_columns(self._lp, costs, matrix)
        self._own_columns = len(costs)

        self.patterns = np.zeros((0, formulation.kinds), np.int16)
        self._types = np.zeros(0, np.int64)
        self._is_barred = np.zeros(0, np.bool_)
        self._known: set[tuple[bytes, int]] = set()
        self._permanent = self.add(*formulation.first_patterns())

    def add(self, patterns: Ints, types: Ints) -> int:
        """Returns how many of them were new."""
        patterns = patterns.astype(np.int16)
        rows = {key: row for row, key in enumerate(_keys(patterns, types))}
        new = [row for key, row in rows.items() if key not in self._known and patterns[row].any()]
        if new:
            self._known.update(rows)
            add_columns(self._lp, *self.formulation.columns_of(patterns[new], types[new]))
            self.patterns = np.vstack([self.patterns, patterns[new]])
            self._types = np.append(self._types, types[new])
            self._is_barred = np.append(self._is_barred, np.zeros(len(new), np.bool_))
        return len(new)

    def drop(self, rows: Ints) -> None:
        """Take these rows of `patterns` out of the LP."""
        self._lp.deleteCols(len(rows), self._own_columns + rows)
        self._known.difference_update(_keys(self.patterns[rows], self._types[rows]))
        self.patterns = np.delete(self.patterns, rows, axis=0)
        self._types = np.delete(self._types, rows)
        self._is_barred = np.delete(self._is_barred, rows)

    def solve(
        self,
        node: OwnNode,
        cutoff: Callable[[], float],
        report: Callable[[int], None] | None = None,
        is_thorough: bool = True,
    ) -> Work[Relaxation]:
        """Generate patterns until the bound can rise no further, or reaches the cutoff.

        The cutoff may fall meanwhile, as other parts find solutions. Each better bound is reported.
        """
        formulation = self.formulation
        self._pose(node)
        result = Relaxation()
        strategy = DUAL
        while (yield from optimise(self._lp, strategy, len(self.patterns) + 2 * formulation.rows)):
            strategy = PRIMAL
            solution = self._lp.getSolution()
            duals = formulation.clipped_duals(np.array(solution.row_dual), node)
            result.value = self._lp.getObjectiveValue() * formulation.unit

            added = 0
            for tried, level in self._trials(node, duals, result, cutoff(), is_thorough):
                priced = yield from formulation.price(node, tried, level)
                if priced.bound > result.fractional_bound:
                    result.best = priced
                    result.bound = formulation.rounded_up(priced.bound)
                    if report:
                        report(result.bound)
                if result.bound >= cutoff():
                    return result
                added = self._add_improving(priced, duals)
                if added or (tried is duals and priced.is_exact):
                    break

            if not added or formulation.is_settled(result.value, result.fractional_bound):
                result.solution = self._fractional(solution)
                break
            if len(self.patterns) > formulation.most_patterns:
                self._forget_dearer_half(solution)
        return result

    def _pose(self, node: OwnNode) -> None:
        kinds = self.formulation.kinds
        self._lp.changeRowsBounds(kinds, np.arange(kinds), node.demand, np.full(kinds, np.inf))
        self._is_barred = self.formulation.pose(self._lp, node, self.patterns)
        count = len(self.patterns)
        columns = self._own_columns + np.arange(count)
        most = np.where(self._is_barred, 0, np.inf)
        self._lp.changeColsBounds(count, columns, np.zeros(count), most)

    def _trials(
        self, node: OwnNode, duals: Floats, result: Relaxation, cutoff: float, is_thorough: bool
    ) -> list[tuple[Floats, int]]:
        """The duals to try in turn, each with its level of thoroughness.

        Smoothed duals find better patterns. But only the LP's own can show that there is none.
        """
        formulation = self.formulation
        least_value = result.value - formulation.least_gain * formulation.unit
        is_promising = formulation.rounded_up(least_value) < cutoff
        levels = formulation.pricing_levels(is_promising, is_thorough)
        trials = [(duals, level) for level in range(levels)]
        centre = result.best.duals if result.best else formulation.first_duals(node)
        if trials and centre is not None and formulation.smoothing:
            trials.insert(0, (duals + formulation.smoothing * (centre - duals), 0))
        return trials

    def _add_improving(self, priced: Priced, duals: Floats) -> int:
        costs, matrix = self.formulation.columns_of(priced.patterns, priced.types)
        gains = matrix @ duals - costs
        improving = np.flatnonzero(gains > self.formulation.least_gain)
        improving = improving[: self.formulation.most_new_patterns]
        return self.add(priced.patterns[improving], priced.types[improving])

    def _fractional(self, solution: Any) -> Fractional:
        own_values, shares = np.split(np.array(solution.col_value), [self._own_columns])
        used = np.flatnonzero(shares > TOLERANCE)
        return Fractional(self.patterns[used], self._types[used], shares[used], own_values)

    def _forget_dearer_half(self, solution: Any) -> None:
        """The patterns that were added after that solution all stay."""
        reduced_costs = np.array(solution.col_dual)[self._own_columns :]
        if self.formulation.forgets_barred:
            reduced_costs[self._is_barred[: len(reduced_costs)]] = np.inf
        is_dear = reduced_costs > max(TOLERANCE, np.median(reduced_costs))
        dear = np.flatnonzero(is_dear | np.isinf(reduced_costs))
        self.drop(dear[dear >= self._permanent])


def _keys(patterns: Ints, types: Ints) -> list[tuple[bytes, int]]:
    return [
        (pattern.tobytes(), group_type) for pattern, group_type in zip(patterns, types.tolist())
    ]
