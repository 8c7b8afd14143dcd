"""Each search of ges-plus by itself, on instances whose optimum was planted."""

import itertools

import numpy as np
import pytest

import gestui
from gestui.instances.float_scale import rank_of
from gestui.solvers.algorithms.ges_plus.local import (
    colour_crossing,
    evolution,
    machine_annealing,
    overload,
    preferences,
    regrouping,
    tabu_colouring,
    tabu_conflicts,
)
from gestui.solvers.algorithms.ges_plus.parameters import GesPlusParameters
from gestui.solvers.algorithms.ges_plus.portfolio import Method, Portfolio
from gestui.solvers.core.control import FIXED, SuccessRule, end_iteration, falling, new_control
from gestui.solvers.core.pieces import built_in_pieces
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.kernels.random import new_rng
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import as_groups


def started(instance):
    incumbent = Incumbent(problem_for(instance), seed=1)
    incumbent.offer(np.full(len(instance), -1))
    return incumbent


def checked_groups(incumbent):
    groups = as_groups(incumbent.problem.in_input_order(incumbent.best), 0)
    assert incumbent.problem.check(groups) == incumbent.objective
    return groups


def cut_up(random, total, parts):
    """Sizes near a part's share, which add up to the total."""
    return random.multinomial(total, random.dirichlet([8] * parts)).tolist()


def planted_graph(vertices, colours, density):
    random = np.random.RandomState(1)
    pairs = itertools.combinations(range(vertices), 2)
    edges = [(u, v) for u, v in pairs if (u - v) % colours and random.rand() < density]
    return gestui.ColouringInstance(vertices=vertices, edges=edges)


def planted_machines():
    random = np.random.RandomState(1)
    times = [time for _ in range(6) for time in cut_up(random, 300, 4)]
    return gestui.MachinesInstance(times=times, machines=6, max_items=4)


def planted_vectors():
    random = np.random.RandomState(1)
    table = {name: [n for _ in range(8) for n in cut_up(random, 100, 4)] for name in "ab"}
    return gestui.load(table, limit={"a": 102, "b": 102})


def planted_clusters():
    """Twelve points at each of three places. No point gains enough to open a group by itself."""
    places = np.tile([0, 2, 4], 12)
    return gestui.GroupingInstance(
        items=36, cost=lambda group: 20 + round(len(group) * places[group].var())
    )


@pytest.mark.parametrize(
    ("search", "instance", "optimum"),
    [
        (evolution.evolve_sparsely, gestui.load("pack-triplet-n060-01"), 20),
        (evolution.evolve_plainly, planted_graph(40, 4, 0.4), 4),
        (machine_annealing.rebalance, planted_machines(), 300),
        (evolution.evolve_sparsely, planted_vectors(), 8),
        (overload.unload, planted_vectors(), 8),
        (regrouping.regroup, planted_clusters(), rank_of(60.0)),
        (tabu_colouring.place_loose, planted_graph(120, 6, 0.3), 6),
        (colour_crossing.remove_conflicts, planted_graph(120, 6, 0.3), 6),
    ],
)
def test_it_goes_from_the_greedy_start_to_the_planted_optimum(search, instance, optimum):
    incumbent = started(instance)
    assert incumbent.objective > optimum
    for effort in itertools.islice(search(incumbent), 2000):
        assert effort > 0
        if incumbent.objective == optimum:
            break
    assert incumbent.objective == optimum
    checked_groups(incumbent)


def test_unloading_offers_no_plan_while_a_bin_is_over_a_limit():
    """The totals fit two bins, but any two items exceed one of the limits."""
    table = {"a": [60, 60, 10], "b": [60, 10, 60], "c": [10, 60, 60]}
    incumbent = started(gestui.load(table, limit=dict.fromkeys(table, 100)))
    assert len(list(itertools.islice(overload.unload(incumbent), 20))) == 20
    assert len(checked_groups(incumbent)) == 3


@pytest.mark.parametrize("is_dense", [False, True])
def test_the_running_count_of_conflicts_is_the_true_one(is_dense):
    graph = problem_for(planted_graph(150, 9, 0.5)).graph
    adjacent = tabu_conflicts.adjacency(graph)[: 150 if is_dense else 0]
    tabu = tabu_conflicts.new_conflicts(graph, adjacent, 5, new_rng(1))
    tabu_conflicts.restart(tabu, np.zeros(150, int))
    tails = np.repeat(np.arange(150), np.diff(graph.start))
    for moves in (1, 50, 3000):
        tabu_conflicts.resolve_conflicts(tabu, 10**9, moves)
        for colour_of, count in ((tabu.colour_of, "conflicts"), (tabu.best, "fewest")):
            ends = (colour_of[tails] == colour_of[graph.neighbours]).sum()
            assert ends == 2 * tabu.state[count][0] > 0


def test_the_preference_finds_the_longest_offcut_and_then_ends():
    sizes = [46] * 2 + [23] * 3 + [31] * 4 + [35] * 2 + [15] * 3
    incumbent = started(gestui.load(sizes, capacity=96, prefer="offcut"))
    assert len(list(itertools.islice(preferences.prefer(incumbent), 200))) < 200
    loads = [sum(sizes[item] for item in group) for group in checked_groups(incumbent)]
    assert (len(loads), 96 - min(loads)) == (5, 73)


def test_each_round_of_cooling_is_longer():
    control = new_control(SuccessRule(1), falling(FIXED, 16, 1, 4), built_in_pieces(0), steps=1)
    temperatures = [end_iteration(control) for _ in range(10)]
    assert temperatures[:4] == pytest.approx([8, 4, 2, 16])
    assert (temperatures[6], temperatures[9]) == pytest.approx((4, 16))


def test_parts_get_effort_by_their_shares_after_their_delays():
    def part(activity, effort, **settings):
        return Method(activity, lambda *_: itertools.repeat(effort), bool, bool, **settings)

    parts = [part("short steps", 1.0), part("long steps", 7.0, share=3.0, delay=100.0)]
    portfolio = Portfolio(parts, started(planted_machines()), GesPlusParameters())
    spent = {"short steps": 0.0, "long steps": 0.0}
    for effort in itertools.islice(portfolio.steps(), 1000):
        spent[portfolio.activity] += effort
    assert spent["long steps"] == pytest.approx(3 * (spent["short steps"] - 100), abs=7)
