"""From the LP to solutions: fix the groups that it uses most, solve again, and back up."""

import math
from collections.abc import Generator

import numpy as np

from gestui.solvers.kernels.arrays import NONE, Array
from gestui.solvers.tactics.board import Board, Steps
from gestui.solvers.tactics.covering import Node
from gestui.solvers.tactics.master import TOLERANCE, TUNE, Master, Relaxation

Fixed = list[tuple[Array, int]]  # groups, each with its number of copies


class Diver:
    def __init__(self, board: Board, master: Master) -> None:
        self.board, self.master, self.covering = board, master, master.covering
        self.random = board.generator("dive")
        kind_of = self.covering.kind_of
        self._by_kind = np.argsort(kind_of, kind="stable")[np.count_nonzero(kind_of == NONE) :]
        self._kind_start = np.cumsum(self.covering.demand) - self.covering.demand

    def forever(self, root: Node) -> Steps:
        """Dive; then free some of the groups that the dive fixed, and dive again from there."""
        fixed: Fixed = []
        while True:
            reached = yield from self.dive(root, fixed)
            yield 0
            if len(reached) == len(fixed):
                share = 0.5
            else:
                share = self.random.uniform(TUNE.get("lo", 0.0), TUNE.get("hi", 0.9))
            if TUNE.get("prefix"):
                fixed = reached[: int(share * len(reached))]
            else:
                fixed = [entry for entry in reached if self.random.random() < share]

    def dive(self, node: Node, start: Fixed) -> Generator[float, None, Fixed]:
        """Returns the groups that were fixed when no better solution was possible any more."""
        fixed: Fixed = []
        spent = 0
        for group, copies in start:
            node, spent = self._fix(node, spent, fixed, group, copies)
        failures, banned = 0, set()
        relaxation = yield from self._solve(node, spent)
        while relaxation.groups is not None and node.demand.any():
            groups, shares = np.minimum(relaxation.groups, node.demand), relaxation.shares
            assert shares is not None
            order = np.argsort(-shares, kind="stable")
            self._offer(fixed, [(groups[g], math.ceil(shares[g] - 0.5)) for g in order])
            yield 0.3 + self.board.problem.size * 1e-4
            if spent + relaxation.bound >= self.board.objective:
                break
            rest, paid, tried = node, spent, list(fixed)
            for group, copies in self._choose(groups, shares, banned, failures == 0):
                rest, paid = self._fix(rest, paid, tried, group, copies)
            if len(tried) == len(fixed):
                break
            outcome = yield from self._solve(rest, paid)
            if outcome.groups is not None:
                node, spent, fixed, relaxation = rest, paid, tried, outcome
                continue
            banned.add(tried[-1][0].astype(np.int64).tobytes())
            failures += 1
            if failures > TUNE.get("fail", 5):
                break
        return fixed

    def _solve(self, node: Node, spent: int) -> Generator[float, None, Relaxation]:
        return self.master.solve(node, lambda: self.board.objective - spent)

    def _choose(self, groups: Array, shares: Array, banned: set[bytes], bold: bool) -> Fixed:
        merit = np.minimum(shares, 1.0) + TUNE.get("noise", 0.1) * self.random.random(len(shares))
        merit += (
            TUNE.get("big", 0.0)
            * (groups.astype(bool) * self.covering.sizes).max(axis=1)
            / self.covering.capacity
        )
        order = [
            g
            for g in np.argsort(-merit)
            if groups[g].any() and groups[g].astype(np.int64).tobytes() not in banned
        ]
        whole = [
            (groups[g], int(shares[g] + TOLERANCE)) for g in order if shares[g] > 1 - TOLERANCE
        ]
        rounded = [(groups[g], 1) for g in order if shares[g] <= 1 - TOLERANCE]
        if TUNE.get("whole", 1):
            return whole + rounded[:1]
        return [(groups[g], max(1, int(shares[g] + TOLERANCE))) for g in order[:1]]

    def _fix(
        self, node: Node, spent: int, fixed: Fixed, group: Array, copies: int
    ) -> tuple[Node, int]:
        group = np.minimum(group, node.demand)
        if not group.any():
            return node, spent
        copies = min(copies, int((node.demand[group > 0] // group[group > 0]).min()))
        level = int(self.master.level_of(group))
        fixed.append((group, copies))
        return node.after(group, level, copies), spent + copies * int(self.covering.times[level])

    def _offer(self, fixed: Fixed, rounded: Fixed) -> None:
        """Fill the groups in turn while their kinds last; the board reinserts what is left."""
        groups = np.array([group for group, _ in fixed + rounded])
        copies = np.array([copies for _, copies in fixed + rounded])
        kinds, rows = np.nonzero(groups.T)
        each, first = groups[rows, kinds].astype(np.int64), np.cumsum(copies) - copies
        places = each * copies[rows]
        entry = np.repeat(np.arange(len(rows)), places)
        position = np.arange(len(entry))
        group = first[rows][entry] + (position - (np.cumsum(places) - places)[entry]) // each[entry]
        kind = kinds[entry]
        rank = position - np.searchsorted(kind, np.arange(groups.shape[1]))[kind]
        needed = rank < self.covering.demand[kind]
        group_of = np.full(self.board.problem.size, NONE)
        group_of[self._by_kind[(self._kind_start[kind] + rank)[needed]]] = group[needed]
        self.board.offer(group_of)
