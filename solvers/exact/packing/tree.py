"""Branch and price for bin packing, with Ryan and Foster's branching.

It asks whether the items fit as many bins as the bound says. Two kinds that the LP puts together
only in part are either merged once, or never share a bin. Merging comes first, as in a dive.
"""

from collections import defaultdict
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace

import numpy as np

from gestui.solvers.exact.packing.formulation import Node, Relaxation
from gestui.solvers.exact.packing.reduction import Reduced, reduce
from gestui.solvers.incumbent import Incumbent, Steps
from gestui.solvers.kernels.arrays import NONE, Floats, Ints
from gestui.solvers.problems.packing import Packing

MOST_IN_TREE = 1000  # items
MOST_ITEMS = 20_000
SPARE_ROWS = 30
WHOLE = 1e-6
FIRST_SETBACKS = 8.0  # refuted nodes before the first restart
Bins = list[list[int]]  # each as the sizes in it


def prove(incumbent: Incumbent, reduces: bool, branching: bool) -> Steps:
    problem = incumbent.problem
    assert isinstance(problem, Packing)
    sizes, capacity = problem.padded()
    while not incumbent.is_solved and problem.size <= MOST_ITEMS:
        bins = incumbent.lower_bound
        state = Reduced.of(sizes.tolist(), capacity, bins)
        steps = _decide(incumbent, sizes, state, reduces, branching)
        while incumbent.lower_bound == bins:  # another part may raise it first
            effort = next(steps, None)
            if effort is None and incumbent.lower_bound == bins:
                return
            yield effort or 0.0


def _decide(
    incumbent: Incumbent, sizes: Ints, reduced: Reduced, reduces: bool, branching: bool
) -> Steps:
    bins = incumbent.lower_bound
    if reduces:
        yield from reduce(reduced)

    def offer(more: Bins) -> None:
        incumbent.offer(_group_of(sizes, reduced.bins + more))

    if reduced.waste >= 0:
        offer([])
        if incumbent.is_solved or not branching or not 0 < reduced.left.total() <= MOST_IN_TREE:
            return
        tree = _Tree(reduced, bins - len(reduced.bins), offer, incumbent.generator("tree"))
        if not (yield from tree.refute(lambda: incumbent.is_solved)):
            return
    incumbent.prove(bins + 1)


def _group_of(sizes: Ints, bins: Bins) -> Ints:
    """Sizes beyond the items that exist are passed over, and items in no bin get NONE."""
    items: dict[int, list[int]] = {}
    for item, size in enumerate(sizes.tolist()):
        items.setdefault(size, []).append(item)
    group_of = np.full(len(sizes), NONE)
    for group, held in enumerate(bins):
        for size in held:
            if items[size]:
                group_of[items[size].pop()] = group
    return group_of


@dataclass(frozen=True)
class _Branch:
    node: Node
    contents: tuple[tuple[int, ...], ...]  # by row: the sizes that its kind is merged from
    seeds: Ints  # patterns to start from


@dataclass(frozen=True)
class _Pair:
    contents: frozenset[tuple[int, ...]]
    first_node: int


class _Tree:
    """A merged kind takes a row that is free on its path, so rows change meaning between nodes."""

    def __init__(
        self,
        reduced: Reduced,
        bins: int,
        offer: Callable[[Bins], None],
        random: np.random.RandomState,
    ) -> None:
        self.random = random
        self._leaning = 0.0  # how much it prefers large pairs
        self.activity: defaultdict[frozenset[tuple[int, ...]], float] = defaultdict(float)
        """For a pair of kinds, how quickly branching on it has closed both branches."""
        self.capacity, self.offer = reduced.capacity, offer
        sizes, spare = sorted(reduced.left, reverse=True), [0] * SPARE_ROWS
        node = Node(
            demand=np.array([reduced.left[size] for size in sizes] + spare),
            sizes=np.array(sizes + spare),
            conflicts=frozenset(),
            bins=bins,
        )
        contents = tuple((size,) for size in node.sizes.tolist())
        self.root = _Branch(node, contents, np.zeros((0, len(node.sizes)), np.int16))
        self.lp = Relaxation(len(node.sizes), self.capacity)

    def refute(self, is_solved: Callable[[], bool]) -> Generator[float, None, bool]:
        """Whether every branch was shown to need more bins.

        A poor choice near the root is costly, so the search starts over after ever more nodes, with
        what it has learnt about the pairs.
        """
        most_nodes = FIRST_SETBACKS
        while not is_solved():
            self._leaning = self.random.uniform(0, 1)
            verdict = yield from self._search(is_solved, int(most_nodes))
            if verdict is not None:
                return verdict
            most_nodes *= 1.3
        return False

    def _search(
        self, is_solved: Callable[[], bool], most_nodes: int
    ) -> Generator[float, None, bool | None]:
        """None if the nodes ran out. Only backtracking counts, so that a long dive can end."""
        stack: list[_Branch | _Pair] = [self.root]
        visited, refuted, is_complete = 0, 0, True
        while stack and not is_solved():
            branch = stack.pop()
            if isinstance(branch, _Pair):  # both its branches are done
                self.activity[branch.contents] += 1 / (visited - branch.first_node) ** 0.5
                continue
            if refuted >= most_nodes:
                return None
            self._make_room(branch)
            self.lp.add(branch.seeds)
            outcome, visited = (yield from self.lp.solve(branch.node)), visited + 1
            refuted += outcome.is_refuted
            if outcome.is_refuted:
                continue
            children = []
            if outcome.patterns is not None and outcome.shares is not None:
                self._offer_rounded(branch, outcome.patterns, outcome.shares)
                children = self._children(branch, outcome.patterns, outcome.shares, visited)
            is_complete &= bool(children)
            stack += children
            yield 1.5
        return is_complete and not is_solved()

    def _make_room(self, branch: _Branch) -> None:
        """A pattern stays a pattern whatever its rows now mean, as long as it still fits a bin."""
        patterns = self.lp.patterns
        changed = np.flatnonzero(branch.node.sizes != self.lp.work.sizes)
        suspects = np.flatnonzero(patterns[:, changed].any(axis=1))
        self.lp.drop(suspects[patterns[suspects] @ branch.node.sizes > self.capacity])

    def _offer_rounded(self, branch: _Branch, patterns: Ints, shares: Floats) -> None:
        bins = []
        for row in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 0.5)].tolist():
            kinds = np.repeat(np.arange(patterns.shape[1]), patterns[row]).tolist()
            bins += [[size for kind in kinds for size in branch.contents[kind]]] * round(
                shares[row]
            )
        self.offer(bins)

    def _children(
        self, branch: _Branch, patterns: Ints, shares: Floats, visited: int
    ) -> list[_Branch | _Pair]:
        node, present = branch.node, (patterns > 0).astype(np.float64)
        together = np.triu(present.T @ (present * shares[:, None]), 1)
        np.fill_diagonal(together, shares @ (patterns > 1))
        ones, others = np.nonzero(together > WHOLE)
        counts = together[ones, others]
        doubt = np.abs(counts - np.rint(counts))
        if not len(counts):
            return []
        sizes = (node.sizes[ones] + node.sizes[others]) / self.capacity
        merit = (doubt + 1e-9) * sizes**self._leaning * self.random.uniform(0.8, 1, len(doubt))
        for place in np.flatnonzero(doubt > WHOLE).tolist():
            both = branch.contents[ones[place]], branch.contents[others[place]]
            merit[place] += self.activity.get(frozenset(both), 0.0) * 2
        chosen = int(np.argmax(merit))
        one, other = int(ones[chosen]), int(others[chosen])
        apart = replace(
            branch, node=replace(node, conflicts=node.conflicts | {(one, other)}), seeds=patterns
        )
        demand = node.demand.copy()
        np.subtract.at(demand, [one, other], 1)
        free = [row for row in (one, other) if not demand[row]] + np.flatnonzero(
            node.demand == 0
        ).tolist()
        pair = _Pair(frozenset((branch.contents[one], branch.contents[other])), visited)
        return [pair, apart, _merged(branch, patterns, demand, one, other, free[0])] if free else []


def _merged(
    branch: _Branch, patterns: Ints, demand: Ints, one: int, other: int, row: int
) -> _Branch:
    """The new kind in `row` takes over the conflicts of both its parts."""
    node, parts = branch.node, {one, other}
    sizes, contents = node.sizes.copy(), list(branch.contents)
    sizes[row], demand[row] = node.sizes[one] + node.sizes[other], 1
    contents[row] = tuple(sorted(branch.contents[one] + branch.contents[other]))
    foes = {a if b in parts else b for a, b in node.conflicts if parts & {a, b}} - {row}
    conflicts = {pair for pair in node.conflicts if row not in pair} | {(row, foe) for foe in foes}
    seeds = patterns.copy()
    has_both = (seeds[:, one] > (one == other)) & (seeds[:, other] > 0)
    seeds[has_both, one] -= 1
    seeds[has_both, other] -= 1
    seeds[:, row] = has_both
    return _Branch(Node(demand, sizes, frozenset(conflicts), node.bins), tuple(contents), seeds)
