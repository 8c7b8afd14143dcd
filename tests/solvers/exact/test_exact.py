"""Every exact method against brute force. A false proof is the worst fault there is."""

import itertools
import os

import numpy as np
import pytest
from hypothesis import given, settings

import gestui
from gestui.solvers.algorithms.dsatur import dsatur
from gestui.solvers.exact import colouring
from gestui.solvers.exact import subsets as exhaustive
from gestui.solvers.exact.covering import lagrangian
from gestui.solvers.exact.covering.model import Covering
from gestui.solvers.exact.packing import prove as packing
from gestui.solvers.exact.packing.reduction import Reduced, reduce
from gestui.solvers.exact.packing.tree import shared_bins
from gestui.solvers.exact.pricing import steered_search as pricing
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems import problem_for
from tests.helpers import any_instances, graphs, sized_instances, solve
from tests.solvers import constrained_oracle, oracle

ROUNDS = int(os.environ.get("GESTUI_TEST_JOBS", "150"))


def started(instance):
    incumbent = Incumbent(problem_for(instance), 1)
    incumbent.offer(np.full(len(instance), -1))
    return incumbent


def work(incumbent, steps, most=3000):
    for _ in itertools.islice(steps, most):
        if incumbent.is_solved:
            break
    return incumbent


def fewest_bins(sizes, capacity):
    """Tries every bin for every item, with one bin more each time until they all fit."""
    sizes = sorted(sizes, reverse=True)

    def fits(item, rooms):
        if item == len(sizes):
            return True
        for room in set(rooms):  # bins with the same room are alike
            if room >= sizes[item]:
                others = list(rooms)
                others.remove(room)
                if fits(item + 1, [*others, room - sizes[item]]):
                    return True
        return False

    return next(bins for bins in itertools.count() if fits(0, [capacity] * bins))


def tight_packings(count):
    """Full bins cut into pieces, with a little moved between two pieces, so that few fit."""
    random = np.random.RandomState(1)
    for _ in range(count):
        capacity = int(random.choice([20, 60, 300, 10**7]))
        sizes = []
        for _ in range(random.randint(2, 5)):
            cuts = np.sort(random.randint(1, capacity, random.randint(1, 4)))
            sizes += np.diff([0, *cuts, capacity]).tolist()
        sizes = sorted(size for size in sizes if size)[-13:]
        giver, taker = random.randint(len(sizes), size=2)
        if sizes[giver] > 2 and sizes[taker] < capacity - 1:
            sizes[giver] -= int(random.randint(3))
            sizes[taker] += int(random.randint(2))
        yield sizes, capacity


@settings(max_examples=120)
@given(any_instances(7))
def test_a_few_items_are_solved_and_proven_by_their_subsets_alone(instance):
    incumbent = started(instance)
    list(exhaustive.solve_exactly(incumbent))
    assert incumbent.objective == incumbent.lower_bound == oracle.optimum(instance)


def test_so_are_those_with_constraints():
    for instance in filter(None, map(constrained_oracle.drawn, range(ROUNDS))):
        if (best := constrained_oracle.best(instance)) and not getattr(instance, "prefer", None):
            result = solve(instance, "ges-plus", params={"lp": False, "local_search": False})
            assert (result.objective, result.optimal) == (best[0], True)


@pytest.mark.parametrize(
    ("source", "options", "optimum"),
    [
        ([13, 19], {"speeds": [1, 1, 1]}, 19),
        ([219] * 4 + [645] * 2 + [0] * 3, {"speeds": [0.7, 1]}, 1290),
        (gestui.ColouringInstance(vertices=5, edges=[(n, (n + 1) % 5) for n in range(5)]), {}, 3),
        (gestui.MachinesInstance(times=[[5, 9, 9], [6, 7, 9]], machines=3), {}, 7),
    ],
)
def test_small_instances_end_at_once(source, options, optimum):
    result = solve(source, "ges-plus", **options)
    assert (result.objective, result.optimal, result.iterations < 8) == (optimum, True, True)


def test_the_reduction_keeps_a_packing_if_there_is_one():
    triples = 0
    for sizes, capacity in tight_packings(4 * ROUNDS):
        optimum = fewest_bins(sizes, capacity)
        state = Reduced.of(sizes, capacity, optimum)
        list(reduce(state))
        assert sorted(itertools.chain(*state.bins, state.left.elements())) == sorted(sizes)
        assert state.waste >= 0 and all(sum(own) <= capacity for own in state.bins)
        assert len(state.bins) + fewest_bins(state.left.elements(), capacity) == optimum
        triples += sum(len(own) == 3 for own in state.bins)
    assert triples > 20


@pytest.mark.parametrize("reduces", [False, True])
def test_branching_proves_the_optimum(reduces):
    raised = 0
    for sizes, capacity in tight_packings(ROUNDS):
        incumbent = started(gestui.PackingInstance(sizes=sizes, capacity=capacity))
        quick = incumbent.lower_bound
        work(incumbent, packing.prove(incumbent, reduces, True))
        assert incumbent.lower_bound == incumbent.objective == fewest_bins(sizes, capacity)
        raised += incumbent.lower_bound > quick
    assert raised > 5


@pytest.mark.parametrize("grid", [97, 16])
def test_pricing_with_conflicts_finds_the_best_pattern(grid):
    random = np.random.RandomState(4)
    for _ in range(100):
        own = pricing.new_search(6, 97, grid)
        waste = random.choice([3, 97]) if grid == 97 else 97
        own.sizes[:] = -np.sort(-random.randint(1, 60, 6))
        own.demand[:] = random.randint(1, 4, 6)
        own.duals[:] = random.rand(6)
        own.cells[:] = own.sizes * grid // 97
        own.ranked[:] = range(6)
        clashes = np.triu(random.rand(6, 6) < 0.2)
        own.conflicts[:] = clashes | clashes.T
        own.state["has_conflicts"] = True
        own.table[6] = np.where(np.arange(grid + 1) <= waste, 0, -np.inf)
        pricing.price(own, 6, waste, 0.0, 10**6)
        every = np.array(list(itertools.product(*(range(n + 1) for n in own.demand))))
        is_allowed = (97 - waste <= every @ own.sizes) & (every @ own.sizes <= 97)
        for one, other in zip(*np.nonzero(clashes)):
            is_allowed &= (every[:, one] <= (one == other)) | (every[:, other] == 0)
        best = (every @ own.duals)[is_allowed].max(initial=0)
        assert own.state["ceiling"][0] == pytest.approx(best)
        assert (pricing.patterns_found(own, 6) @ own.duals).max(initial=0) == pytest.approx(best)


def test_a_capacity_beyond_any_table_gets_the_full_lp():
    sizes = np.repeat(np.random.RandomState(2).randint(380_000, 900_000, 60), 7)
    instance = gestui.PackingInstance(sizes=sizes, capacity=1_500_001)
    result = solve(
        instance, "ges-plus", iterations=2000, params={"local_search": False, "exact": False}
    )
    assert result.optimal and result.lower_bound > problem_for(instance).lower_bound()


@given(sized_instances(7, timed=True))
def test_the_lagrangian_bound_is_safe(instance):
    incumbent = started(instance)
    sizes, capacity = incumbent.problem.padded()
    covering = Covering.of(sizes, incumbent.problem.times(), capacity)
    if len(covering.sizes) and capacity <= 5001:
        list(itertools.islice(lagrangian.bound_by_duals(incumbent, covering), 1))
        assert incumbent.lower_bound <= oracle.optimum(instance)


def test_the_lagrangian_bound_comes_close_to_the_proven_optimum():
    best = solve("batch-sm-la-n100-01", "ges-plus")
    incumbent = started(gestui.load("batch-sm-la-n100-01"))
    sizes, capacity = incumbent.problem.padded()
    quick = incumbent.lower_bound
    list(
        lagrangian.bound_by_duals(
            incumbent, Covering.of(sizes, incumbent.problem.times(), capacity)
        )
    )
    assert best.optimal and quick < 0.99 * best.objective < incumbent.lower_bound <= best.objective


def test_identical_machines_are_proven_by_packing():
    random = np.random.RandomState(5)
    for _ in range(25):
        times = random.randint(20, 100, 13).tolist()
        machines = int(random.randint(4, 7))
        result = solve(times, "ges-plus", machines=machines, iterations=5000)
        assert result.optimal and fewest_bins(times, result.objective) <= machines
        assert max(times) == result.objective or fewest_bins(times, result.objective - 1) > machines


@given(graphs(8))
def test_cliques_and_sat_prove_the_chromatic_number(graph):
    incumbent = started(graph)
    work(incumbent, colouring.prove(incumbent))
    assert incumbent.lower_bound == incumbent.objective == oracle.optimum(graph)


def test_sat_refutes_what_no_clique_can():
    networkx = pytest.importorskip("networkx")
    result = solve(networkx.mycielski_graph(5), "ges-plus", params={"local_search": False})
    assert (result.objective, result.optimal) == (5, True)


@given(graphs(20))
def test_dsatur_follows_its_rule_and_ges_plus_starts_from_it(graph):
    own = problem_for(graph).graph
    around = [set(own.neighbours[a:b].tolist()) for a, b in itertools.pairwise(own.start)]
    colour = {}
    while len(colour) < len(around):
        seen = {
            v: {colour[u] for u in near if u in colour}
            for v, near in enumerate(around)
            if v not in colour
        }
        vertex = min(seen, key=lambda v: (-len(seen[v]), -len(around[v] - colour.keys()), v))
        colour[vertex] = min(set(range(len(around))) - seen[vertex])
    assert dsatur(own).tolist() == [colour[v] for v in range(len(around))]
    assert solve(graph, "ges-plus", iterations=0).objective == solve(graph, "dsatur").objective


@pytest.mark.parametrize(("name", "optimum"), [("201_2500_NR_0", 66), ("402_10000_DI_0", 132)])
def test_hard_public_packings(name, optimum, public):
    result = solve(public / "packing-hard" / f"{name}.txt", "ges-plus", iterations=20_000)
    assert (result.objective, result.optimal) == (optimum, True)


def test_shared_bins_count_every_pair_of_items_in_every_pattern():
    random = np.random.RandomState(1)
    patterns = random.choice([0, 0, 1, 2], (20, 7))
    shares = random.random_sample(20)
    expected = np.zeros((7, 7))
    for pattern, share in zip(patterns, shares, strict=True):
        items = np.repeat(np.arange(7), pattern)
        for pair in set(itertools.combinations(items, 2)):
            expected[pair] += share
    assert shared_bins(patterns, shares) == pytest.approx(expected)
