"""Named groups, `excess` and `pair_costs`."""

import math

import numba
import numpy as np
import pytest
from scipy import sparse

import gestui
from gestui.instances import codec
from gestui.solvers.algorithms.ges_plus.local.pair_annealing import _in_uneven_groups
from gestui.solvers.problems.grouping import pair_sums
from gestui.store.runs import Store
from tests.helpers import WHOLE_BUDGET, command, solve


def weights(items, density=1.0):
    random = np.random.RandomState(1)
    upper = np.triu(random.normal(size=(items, items)) * (random.rand(items, items) < density), 1)
    return upper + upper.T


def within(matrix, groups):
    return sum(matrix[i, j] for group in groups for i in group for j in group if i < j)


def test_groups_keep_their_order_their_names_and_their_empty_places(capsys):
    def cost(group, place):
        return len(group) * [5, 9, 1][place] + 100 * (place == 2 and len(group) > 3)

    instance = gestui.GroupingInstance(items=4, groups=["x", "y", "z"], cost=cost)
    result = gestui.solve(instance)
    assert (list(map(len, result.groups)), result.objective, result.optimal) == ([1, 0, 3], 8, True)
    assert result.to_dict()["group_names"] == ["x", "y", "z"]
    with Store() as store:
        assert store.result(1).groups == result.groups
    assert command(capsys, "export", 1, "--solution", "-o", "a.csv").status == 0
    assert list(result.to_frame("solution")["group_name"]) == ["x", "z", "z", "z"]


def test_an_excess_leads_to_the_one_feasible_corner_whatever_the_scale_of_the_costs():
    """Each agent's capacity is just what it needs if every job goes where it is smallest."""
    random = np.random.RandomState(2)
    sizes = random.randint(5, 40, (4, 24))
    planted = sizes.argmin(axis=0)
    room = np.bincount(planted, sizes.min(axis=0))

    @numba.njit
    def excess(group, agent):
        return max(0.0, sizes[agent][group].sum() - room[agent])

    @numba.njit
    def cost(group, agent):
        return 1e6 * (50 - sizes[agent][group]).sum()  # so the cheapest jobs are the largest

    instance = gestui.GroupingInstance(items=24, groups=list("abcd"), cost=cost, excess=excess)
    result = solve(instance, "ges-plus", iterations=150)
    assert result.objective == 1e6 * (50 - sizes.min(axis=0)).sum()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"excess": lambda group: -1}, "excess gave -1 for the group .*; it must be 0"),
        ({"excess": lambda group: 2.5}, "no feasible grouping exists: .* has an excess of 2.5"),
        ({"groups": ["a", "b"]}, "TypeError: .* for the group 'a'"),
        ({"groups": ["a", "a"]}, "2 groups are named 'a'"),
        ({"groups": 2, "after": {1: [0]}}, "--after does not apply to grouping"),
        ({"allowed": {1: [0]}}, "--allowed does not apply to grouping"),
        ({"groups": ["a", "b"], "allowed": {1: ["c"]}}, "there is no group 'c'"),
        ({"pair_costs": np.ones((3, 3))}, "must be 4 by 4, and it is 3 by 3"),
        (
            {"pair_costs": np.triu(np.ones((4, 4)))},
            r"symmetric, but \[0, 1\] is 1 and \[1, 0\] is 0",
        ),
        ({"pair_costs": np.full((4, 4), math.inf)}, r"pair_costs\[0, 1\] is inf"),
        ({"cost": None}, "Write cost=f, or give pair_costs"),
    ],
)
def test_a_fault_is_named(fields, words):
    with pytest.raises((gestui.InputError, RuntimeError), match=words):
        solve(gestui.GroupingInstance(**{"items": 4, "cost": lambda group: 0} | fields), "ges-plus")


@pytest.mark.parametrize("form", ["dense", "sparse", "sparse, with no table"])
@pytest.mark.parametrize("algorithm", ["ges", "anneal", "ges-plus"])
def test_each_pair_counts_once_and_the_diagonal_never(form, algorithm, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    if form != "dense":
        monkeypatch.setattr("gestui.instances.pair_costs.MOST_ALWAYS_DENSE", 0)
    if form.endswith("no table"):
        monkeypatch.setattr(pair_sums, "MOST_CELLS", 0)
    matrix = weights(20, 0.15)
    given = sparse.csr_matrix(matrix + np.eye(20))
    instance = gestui.GroupingInstance(items=20, pair_costs=given, together=[[3, 9, 11]])
    result = solve(instance, algorithm, iterations=3, params=WHOLE_BUDGET)
    assert result.objective == pytest.approx(within(matrix, result.groups))
    assert result.objective < 0


def test_planted_cliques_are_found_with_no_call_of_any_function():
    clique = np.arange(90) % 5
    matrix = np.where(clique[:, None] == clique, -0.5, 0.5) + weights(90)
    result = solve(gestui.GroupingInstance(items=90, pair_costs=matrix), "ges-plus", iterations=40)
    planted = [np.flatnonzero(clique == number) for number in range(5)]
    assert result.objective <= within(matrix, planted) + 1e-6


def test_another_matrix_is_another_instance():
    one, other = (gestui.GroupingInstance(items=5, pair_costs=weights(5) * n) for n in (1, 2))
    assert codec.digest(one) != codec.digest(other)
    assert codec.digest(codec.decode(codec.encode(one))) == codec.digest(one)


def test_the_large_groups_are_those_that_give_the_most_pairs():
    """Filling the group with the highest limit first would give 6 and 5."""
    assert np.bincount(_in_uneven_groups([(1, 9), (5, 8)], 11, None)).tolist() == [3, 8]
