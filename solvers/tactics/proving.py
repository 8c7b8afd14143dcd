"""The LP's work for packing and batching: bounds, branching on N, and dives."""

import heapq
import itertools
from dataclasses import dataclass

import numpy as np

from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.capacity import CapacityProblem
from gestui.solvers.tactics.board import Board, Steps
from gestui.solvers.tactics.counting import counts_by_lp, quick_counts
from gestui.solvers.tactics.covering import Covering, Node
from gestui.solvers.tactics.diving import Diver
from gestui.solvers.tactics.knapsack import most_pieces
from gestui.solvers.tactics.master import TUNE, Master

MOST_ROWS = 2200
MOST_CELLS = 40_000_000  # of the knapsack table
MOST_COPIES = 30_000  # of one kind in one group, which is counted in 16 bits
MOST_OPEN_NODES = 20_000


@dataclass(frozen=True)
class Parts:
    dives: bool
    branching: bool


def prove(board: Board, parts: Parts) -> Steps:
    problem = board.problem
    assert isinstance(problem, CapacityProblem)
    sizes, capacity = problem.padded()
    times = problem.times() if isinstance(problem, Batching) else np.ones_like(sizes)
    covering = Covering.of(sizes, times, capacity)
    yield problem.size * 2e-4
    if not len(covering.sizes):
        return
    fewest = quick_counts(covering)
    board.prove(int(fewest @ covering.steps))
    yield 0.5 + len(covering.sizes) * 1e-4
    levels, tractable = len(covering.times), _is_tractable(covering)
    if not tractable or (levels > 1 and TUNE.get("nested", 1)):
        fewest = yield from counts_by_lp(covering, fewest)
        board.prove(int(fewest @ covering.steps))
    if tractable:
        jobs = covering.from_level_up(np.bincount(covering.level, covering.demand).astype(np.int64))
        # With one level, a limit on N would only hide the prices that the dives steer by.
        root = Node(covering.demand, fewest * (levels > 1), jobs)
        yield from _branch_and_dive(board, Master(covering), root, parts)


def _is_tractable(covering: Covering) -> bool:
    sizes, demand, capacity = covering.sizes, covering.demand, covering.capacity
    return (
        len(sizes) + len(covering.times) <= MOST_ROWS
        and most_pieces(sizes, demand, capacity) * capacity <= MOST_CELLS
        and np.minimum(demand, capacity // sizes).max() <= MOST_COPIES
    )


def _branch_and_dive(board: Board, master: Master, root: Node, parts: Parts) -> Steps:
    master.add_solution(board.best)
    yield from master.solve(root, lambda: board.objective, board.prove)
    workers = []
    if parts.dives:
        workers.append(Diver(board, master).forever(root))
    if parts.branching and master.levels > 1:
        workers.append(_branch(board, master, root, parts))
    efforts = [0.0] * len(workers)
    while workers:
        # They share one LP, so the turn passes only between solves, which they mark with 0.
        turn = efforts.index(min(efforts))
        for effort in workers[turn]:
            if not effort:
                break
            efforts[turn] += effort
            yield effort
        else:
            del workers[turn], efforts[turn]


def _branch(board: Board, master: Master, root: Node, parts: Parts) -> Steps:
    """Best first on the counts N. The bound is that of the weakest node that is still open."""
    serial, whole = itertools.count(), board.objective
    queue = [(board.lower_bound, 0.0, next(serial), root)]
    diver = Diver(board, master)
    while queue and len(queue) < MOST_OPEN_NODES:
        board.prove(min(queue[0][0], whole, board.objective))
        bound, _, _, node = heapq.heappop(queue)
        if bound >= min(board.objective, whole + TUNE.get("past", 1e18)):
            break
        relaxation = yield from master.solve(node, lambda: board.objective)
        bound, counts = max(bound, relaxation.bound), relaxation.counts
        if bound < board.objective:
            doubt = None if counts is None else np.abs(counts - np.rint(counts))
            if counts is None or doubt is None or doubt.max() < 1e-4:
                whole = min(whole, bound)  # no count is left to branch on
                if parts.dives and counts is not None:
                    yield from diver.dive(node, [])
            else:
                level = int(
                    np.argmax(
                        doubt
                        * master.steps ** TUNE.get("w", 1)
                        * (1 + TUNE.get("up", 1) * np.arange(master.levels) / master.levels)
                    )
                )
                below = int(counts[level])
                for child in (node.at_least(level, below + 1), node.at_most(level, below)):
                    if (child.fewest <= child.most).all():
                        heapq.heappush(queue, (bound, relaxation.value, -next(serial), child))
        yield 0
    board.prove(min(queue[0][0] if queue else whole, whole, board.objective))
