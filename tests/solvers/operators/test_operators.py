"""The rivals' operators. Kernels are plain functions too, so these run uncompiled."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import gestui
from gestui.solvers.operators.crossover import cross, invert
from gestui.solvers.operators.elimination import eliminate
from gestui.solvers.operators.inheritance import list_members, new_members
from gestui.solvers.operators.matching import new_matching, pair_groups
from gestui.solvers.operators.pool import new_pool
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.replacement import replace_items
from tests.helpers import solve

pytestmark = pytest.mark.filterwarnings("ignore:overflow encountered")  # the random rng wraps


def partition(dice, items, groups):
    return np.unique(dice.randint(groups, size=items), return_inverse=True)[1]


def as_sets(group_of):
    return [frozenset(np.flatnonzero(group_of == g).tolist()) for g in range(group_of.max() + 1)]


def pool_of_two(seed):
    pool = new_pool(3, 40, seed)
    dice = np.random.RandomState(seed)
    for slot in (0, 1):
        pool.group_of[slot] = partition(dice, 40, 12)
        pool.groups[slot] = pool.group_of[slot].max() + 1
    return pool, np.zeros(40, np.int32)


def test_groups_are_paired_by_a_maximum_weight_matching():
    dice = np.random.RandomState(3)
    work = new_matching(60)
    members = new_members(60)
    for _ in range(300):
        one, other = (partition(dice, 60, dice.randint(1, 40)) for _ in range(2))
        rows = one.max() + 1
        columns = other.max() + 1
        distance = np.zeros(60)
        list_members(members, one, rows)
        pair_groups(work, members, rows, other, columns, distance)
        weights = np.array(
            [[len(a & b) / len(a | b) for b in as_sets(other)] for a in as_sets(one)]
        )
        partners = work.row_column[:rows][work.row_column[:rows] >= 0]
        assert len(set(partners)) == len(partners)
        assert (1 - distance[:rows]).sum() == pytest.approx(
            weights[linear_sum_assignment(weights, True)].sum()
        )


@pytest.mark.parametrize("seed", range(20))
def test_crossover_injects_a_section_and_drops_the_groups_that_clash(seed):
    pool, renumber = pool_of_two(seed)
    groups, start, end = cross(pool, 0, 1, 2, renumber)
    host, donor, child = (as_sets(row) for row in pool.group_of)
    section = [group for group in child if group in donor and group not in host]
    assert len(child) == groups
    assert section
    assert all(group in donor[start:end] for group in section)
    injected = frozenset().union(*section)
    assert [g for g in child if g not in section and g not in donor] == [
        g for g in host if not g & injected and g not in donor
    ]


@pytest.mark.parametrize("seed", range(10))
def test_mutation_drops_the_emptiest_group_and_at_least_three(seed):
    pool, renumber = pool_of_two(seed)
    assert eliminate(pool, 0, 2, 4, 0.0, renumber) == pool.groups[0] - 3
    parent = as_sets(pool.group_of[0])
    child = as_sets(pool.group_of[2])
    assert parent[4] not in child
    assert set(child) < set(parent)


def test_inversion_changes_the_order_and_no_membership():
    pool, _ = pool_of_two(1)
    before = as_sets(pool.group_of[0])
    for _ in range(5):
        invert(pool, 0)
    assert as_sets(pool.group_of[0]) != before
    assert set(as_sets(pool.group_of[0])) == set(before)


def test_a_loose_item_displaces_three_packed_ones_to_fill_a_bin():
    arrays = problem_for(gestui.PackingInstance(sizes=[55, 45, 14, 13, 12], capacity=100)).arrays(
        False, 2.0
    )
    group_of = np.array([0, -1, 0, 0, 0], np.int32)
    replace_items(arrays.space, arrays.replacement, arrays.space.sizes, False, group_of, 1)
    assert group_of.tolist() == [0, 0, -1, -1, -1]


@pytest.mark.parametrize("algorithm", ["gga1", "gga3", "hgga", "gpso", "gsa"])
def test_each_rival_improves_on_its_start_and_reports_its_signal(algorithm):
    result = solve("batch-sm-me-n100-01", algorithm, iterations=300)
    assert result.objective < 1.06 * result.lower_bound < result.trace["objective"][0]
    assert 0 <= np.nanmin(result.trace["signal"]) < np.nanmax(result.trace["signal"]) <= 1
