"""Branch and price for bin packing, with Ryan and Foster's branching.

Two kinds that the LP puts together only in part are either merged once, or never share a bin. Every
packing does one or the other, so if all branches are refuted, there is none. Merging comes first,
which makes the first path a dive.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gestui.solvers.effort import Work
from gestui.solvers.exact.lp.master import Fractional, Master, Relaxation
from gestui.solvers.exact.packing.formulation import (
    PackingFormulation,
    PairedNode,
    holds_both,
    one_type,
)
from gestui.solvers.kernels.arrays import Floats, Ints

SPARE_ROWS = 30  # for merged kinds
WHOLE = 1e-6  # a count this near to a whole number is one
FIRST_SETBACKS = 8.0  # refuted nodes before the first restart
MORE_SETBACKS = 1.3  # times as many before each further one
EFFORT_PER_POSING = 0.3
EFFORT_PER_PATTERN_CELL = 1e-6
EFFORT_PER_SPLIT = 1.5
Bins = list[list[int]]  # each as the kinds in it
Contents = tuple[int, ...]  # the first kinds that a kind is merged from


@dataclass(frozen=True)
class _Branch:
    node: PairedNode
    contents: tuple[Contents, ...]  # by row
    seeds: Ints  # patterns to start from


@dataclass(frozen=True)
class _Closing:
    """It lies on the stack below a pair's two branches, and so comes up when both are done."""

    pair: frozenset[Contents]
    first_node: int


class PairTree:
    """A merged kind takes a row that is free on its path, so rows change meaning between nodes."""

    def __init__(
        self,
        kinds: list[int],
        root: PairedNode,
        capacity: int,
        offer: Callable[[Bins], None],
        random: np.random.RandomState,
    ) -> None:
        """`kinds` are how the offered bins name the root's rows."""
        self.capacity = capacity
        self.offer = offer
        self.random = random
        self._leaning = 0.0  # how much the present try prefers large pairs
        self._success: defaultdict[frozenset[Contents], float] = defaultdict(float)
        """For a pair of kinds, how quickly branching on it has closed both branches."""

        spare = (0, SPARE_ROWS)
        node = replace(root, demand=np.pad(root.demand, spare), sizes=np.pad(root.sizes, spare))
        contents = tuple((kind,) for kind in np.pad(kinds, spare).tolist())
        self.root = _Branch(node, contents, np.zeros((0, len(node.sizes)), np.int16))
        self.formulation = PackingFormulation(len(node.sizes), self.capacity)
        self.master = Master(self.formulation)

    def refute(self, is_solved: Callable[[], bool]) -> Work[bool]:
        """Whether every branch was shown to need more bins.

        A poor choice near the root is costly, so the search starts over after ever more nodes, with
        what it has learnt about the pairs.
        """
        most_setbacks = FIRST_SETBACKS
        while not is_solved():
            self._leaning = self.random.uniform(0, 1)
            verdict = yield from self._search(is_solved, int(most_setbacks))
            if verdict is not None:
                return verdict
            most_setbacks *= MORE_SETBACKS
        return False

    def _search(self, is_solved: Callable[[], bool], most_setbacks: int) -> Work[bool | None]:
        """None if it gave up. Only refuted nodes count towards that, so a long dive can end."""
        stack: list[_Branch | _Closing] = [self.root]
        visited = 0
        setbacks = 0
        is_complete = True  # it stays so while every node is refuted or split
        while stack and not is_solved():
            branch = stack.pop()
            if isinstance(branch, _Closing):
                self._success[branch.pair] += 1 / (visited - branch.first_node) ** 0.5
                continue
            if setbacks >= most_setbacks:
                return None
            relaxation = yield from self._solve(branch)
            visited += 1
            if relaxation.bound > branch.node.bins:
                setbacks += 1
                continue
            children = []
            if relaxation.solution:
                self._offer_rounded(branch, relaxation.solution)
                children = self._children(branch, relaxation.solution, visited)
            is_complete = is_complete and bool(children)
            stack += children
            yield EFFORT_PER_SPLIT
        return is_complete and not is_solved()

    def _solve(self, branch: _Branch) -> Work[Relaxation]:
        node = branch.node
        self._drop_overfull_patterns(node)
        self.master.add(branch.seeds, one_type(branch.seeds))
        if node.waste(self.capacity) < 0:
            return Relaxation(bound=node.bins + 1)
        yield EFFORT_PER_POSING + EFFORT_PER_PATTERN_CELL * self.master.patterns.size
        return (yield from self.master.solve(node, lambda: node.bins + 1))

    def _drop_overfull_patterns(self, node: PairedNode) -> None:
        """A pattern stays a pattern whatever its rows now mean, as long as it still fits a bin."""
        patterns = self.master.patterns
        changed = np.flatnonzero(node.sizes != self.formulation.last_sizes)
        suspects = np.flatnonzero(patterns[:, changed].any(axis=1))
        self.master.drop(suspects[patterns[suspects] @ node.sizes > self.capacity])

    def _offer_rounded(self, branch: _Branch, solution: Fractional) -> None:
        """Offer the bins that the LP uses more than half, as the start of a packing."""
        bins = []
        for row in np.argsort(-solution.shares, kind="stable").tolist():
            if solution.shares[row] <= 0.5:
                break
            kinds = np.repeat(np.arange(len(branch.contents)), solution.patterns[row]).tolist()
            contents = [first for kind in kinds for first in branch.contents[kind]]
            bins += [contents] * round(solution.shares[row])
        self.offer(bins)

    def _children(
        self, branch: _Branch, solution: Fractional, visited: int
    ) -> list[_Branch | _Closing]:
        """What goes on the stack: nothing if no two items share a bin, or no row is free."""
        pair = self._pair_to_split(branch, solution)
        if pair is None:
            return []
        one, other = pair
        node = branch.node
        demand = node.demand.copy()
        demand[one] -= 1
        demand[other] -= 1
        free_rows = [row for row in pair if not demand[row]]
        free_rows += np.flatnonzero(node.demand == 0).tolist()
        if not free_rows:
            return []
        closing = _Closing(frozenset((branch.contents[one], branch.contents[other])), visited)
        apart_node = replace(node, conflicts=node.conflicts | {pair})
        apart = _Branch(apart_node, branch.contents, solution.patterns)
        merged = _merged(branch, solution.patterns, demand, pair, free_rows[0])
        return [closing, apart, merged]

    def _pair_to_split(self, branch: _Branch, solution: Fractional) -> tuple[int, int] | None:
        """Two rows that share a fractional number of bins; rather ones that have served well."""
        together = shared_bins(solution.patterns, solution.shares)
        ones, others = np.nonzero(together > WHOLE)
        if not len(ones):
            return None
        counts = together[ones, others]
        fractions = np.abs(counts - np.rint(counts))
        sizes = (branch.node.sizes[ones] + branch.node.sizes[others]) / self.capacity
        noise = self.random.uniform(0.8, 1, len(ones))
        # Where all counts are whole, the tiny term still lets size and luck decide.
        merit = (fractions + 1e-9) * sizes**self._leaning * noise
        for place in np.flatnonzero(fractions > WHOLE).tolist():
            pair = frozenset((branch.contents[ones[place]], branch.contents[others[place]]))
            merit[place] += 2 * self._success.get(pair, 0.0)
        chosen = int(np.argmax(merit))
        return int(ones[chosen]), int(others[chosen])


def shared_bins(patterns: Ints, shares: Floats) -> Floats:
    """[one, other], for one <= other: in how many of the LP's bins two such items lie together.

    A matrix product would be shorter, but NumPy spreads those over every core.
    """
    width = patterns.shape[1]
    together = np.zeros((width, width))
    rows, kinds = np.nonzero(patterns)  # by pattern, and within it by kind
    is_repeated = patterns[rows, kinds] > 1
    np.add.at(together, (kinds[is_repeated], kinds[is_repeated]), shares[rows[is_repeated]])
    # Pair each kind with the next one in its pattern, then with the one after that, and so on.
    for distance in range(1, len(rows)):
        firsts = np.flatnonzero(rows[:-distance] == rows[distance:])
        if not len(firsts):
            break
        np.add.at(together, (kinds[firsts], kinds[firsts + distance]), shares[rows[firsts]])
    return together


def _merged(
    branch: _Branch, patterns: Ints, demand: Ints, pair: tuple[int, int], row: int
) -> _Branch:
    """One item of each of the pair's kinds becomes a new kind in `row`. `demand` lacks the two."""
    node = branch.node
    one, other = pair
    demand[row] = 1
    sizes = node.sizes.copy()
    sizes[row] = node.sizes[one] + node.sizes[other]
    contents = list(branch.contents)
    contents[row] = tuple(sorted(branch.contents[one] + branch.contents[other]))

    # The new kind takes over the conflicts of both its parts, and none of the row's former kind.
    foes = set()
    for first, second in node.conflicts:
        if second in pair:
            foes.add(first)
        elif first in pair:
            foes.add(second)
    conflicts = {conflict for conflict in node.conflicts if row not in conflict}
    conflicts |= {(row, foe) for foe in foes - {row}}

    seeds = patterns.copy()
    has_both = holds_both(seeds, one, other)
    seeds[has_both, one] -= 1
    seeds[has_both, other] -= 1
    seeds[:, row] = has_both
    merged = replace(node, demand=demand, sizes=sizes, conflicts=frozenset(conflicts))
    return _Branch(merged, tuple(contents), seeds)
