"""Cases where the easy answer is wrong: unseen edits, frozen data, positions and large numbers."""

import math
import time
from pathlib import Path

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gestui
from gestui.instances.float_scale import FLOATS, LARGEST, rank_of
from gestui.store.runs import Store
from tests.helpers import command, finish, solve, start, write

SEARCHES = [("ges", {}), ("ges", {"preset": "modern"}), ("anneal", {}), ("ges-plus", {})]
UNSEEN = """
import pathlib, gestui

@gestui.problem
def mine(path):
    def cost(group):
        return eval(pathlib.Path("rule.txt").read_text(), {"group": list(group)})
    return gestui.GroupingInstance(items=6, groups=3, cost=cost)
"""
MINE = ["data.txt", "--plugin", "mine.py", "--problem", "mine"]
COMPARE = ["compare", *MINE, "-a", "ges-plus", "--seeds", 1, "--json"]


def with_rule(rule):
    """No key sees an edit of this file."""
    write("mine.py", UNSEEN)
    write("data.txt", "")
    write("rule.txt", rule)


@pytest.mark.parametrize(
    ("rule", "optimum"),
    [
        ("10 * sum(group)**2", 750),
        ("sum(group)**2 / 5", 15),
        ("-999 if group == [0, 1, 2, 3] else sum(group)**2", -958),  # the old answer costs the same
    ],
)
def test_stored_runs_are_scored_again_before_they_are_reused(rule, optimum, capsys):
    with_rule("sum(group)**2")
    assert command(capsys, *COMPARE).objects[0]["table"][0]["best"] == 75
    assert "in the store already" in command(capsys, *COMPARE).err
    with_rule(rule)
    done = command(capsys, *COMPARE)
    (row,) = done.objects[0]["table"]
    assert (row["best"], row["lower_bound"]) == (optimum, optimum)
    assert "no longer give the values" in done.err


def test_an_experiment_is_not_resumed_by_number_after_an_unseen_edit(capsys):
    with_rule("sum(group)**2")
    command(capsys, "compare", *MINE, "-a", "ges", "--seeds", 2, "--iterations", 5)
    with Store() as store:
        store.delete([2])
    with_rule("len(group)")
    done = command(capsys, "compare", "--resume", 1, "--plugin", "mine.py")
    assert (done.status, "no longer give the values" in done.err) == (2, True)


def test_a_result_below_a_stored_bound_discredits_it(capsys):
    with_rule("10 * sum(group)**2")
    assert "cost 750 (optimal)" in command(capsys, "solve", *MINE).out
    with_rule("sum(group)**2")
    assert "cost 75 (no bound)" in command(capsys, "solve", *MINE, "-a", "ges").out
    with Store() as store:
        assert store.known(store.spec(2).instance).scaled_bound == 0


@pytest.mark.parametrize("through", ["itself", "a compiled helper", "a plain function"])
def test_data_that_numba_has_frozen_is_found(through):
    weights = np.arange(6)

    @numba.njit
    def load(group):
        return weights[group].sum() ** 2

    cost = {
        "itself": load,
        "a compiled helper": numba.njit(lambda group: load(group)),
        "a plain function": lambda group: load(np.array(group)),
    }[through]
    assert solve(gestui.GroupingInstance(items=6, groups=3, cost=cost), "ges-plus").objective == 75
    weights *= 2
    with pytest.raises(RuntimeError, match=r"gives 25 for .* but 100 .* Numba froze"):
        solve(gestui.GroupingInstance(items=6, groups=3, cost=cost), "ges-plus")


def test_bytes_that_overflow_only_in_plain_python_are_no_frozen_data():
    weights = np.full(6, 200, np.uint8)

    @numba.njit
    def cost(group):
        total = 0
        for item in group:
            total += weights[item]
        return total**2

    instance = gestui.GroupingInstance(items=6, groups=3, cost=cost)
    assert solve(instance, "ges-plus").objective == 3 * 400**2


@pytest.mark.parametrize(("algorithm", "params"), SEARCHES)
def test_an_objective_that_reads_positions_is_refused(algorithm, params):
    wishes = [2, 2, 0, 0, 1, 1]

    def unmet(groups):
        return sum(wishes[item] != place for place, group in enumerate(groups) for item in group)

    instance = gestui.GroupingInstance(items=6, groups=3, cost=len, objective=unmet)
    with pytest.raises(RuntimeError, match=r"test_truth.py, line \d+: .* in another order"):
        solve(instance, algorithm, params=params, iterations=50)


def test_an_objective_that_differs_only_by_the_order_of_adding_is_not_refused():
    values = [0.1, 0.7, -0.3, 1e-3, -0.501, 0.2, -0.2]

    def balance(groups):
        return sum(sum(values[item] for item in group) for group in groups)

    instance = gestui.GroupingInstance(items=7, groups=3, cost=len, objective=balance)
    assert solve(instance, "ges-plus").objective == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("offset", [10**13, -(10**13), 3 * 10**14])
def test_whole_costs_stay_exact(offset, capsys):
    with_rule(f"{offset} + sum(group)**2")
    assert f"cost {3 * offset + 75} (optimal)" in command(capsys, "solve", *MINE).out
    with Store() as store:
        result = store.result(1)
    assert (result.objective, result.lower_bound) == (3 * offset + 75, 3 * offset + 75)


@given(st.integers(-LARGEST, LARGEST), st.floats(-1e40, 1e300))
def test_ranks_keep_whole_numbers_and_the_order_of_all(whole, number):
    assert FLOATS.value(rank_of(float(whole))) == whole
    assert FLOATS.value(rank_of(number)) == pytest.approx(number, rel=1e-11, abs=1e-289)
    low, high = sorted([float(whole), number])
    assert rank_of(low) <= rank_of(high)


@pytest.mark.parametrize("offset", [10**15, -(10**16), 1e308, 10**400])
def test_costs_past_the_limit_are_told_with_their_line_and_group(offset):
    instance = gestui.GroupingInstance(items=6, groups=3, cost=lambda g: offset + sum(g) ** 2)
    with pytest.raises(RuntimeError, match=r"line \d+: cost gave .* for the group \[.*up to 1e15"):
        solve(instance, "ges-plus")


@pytest.mark.parametrize(("algorithm", "params"), SEARCHES)
def test_a_huge_penalty_that_the_answer_does_not_pay_is_fine(algorithm, params):
    def cost(group):
        return 1e18 if 0 in group and 5 in group else sum(group) ** 2

    instance = gestui.GroupingInstance(items=6, groups=3, cost=cost)
    assert solve(instance, algorithm, params=params, iterations=300).objective == 75


def slow_problem(calls, **fields):
    def cost(group):
        calls.append(group)
        time.sleep(0.01)
        return math.sin(sum(group))

    return gestui.GroupingInstance(cost=cost, **fields)


@pytest.mark.parametrize(("algorithm", "params"), SEARCHES)
@pytest.mark.parametrize(
    "fields",
    [
        {"items": 200, "groups": 4, "sizes": (40, 60)},
        {"items": 15, "groups": 5, "sizes": (3, 3)},
        {"items": 200, "sizes": (20, 30), "fits": lambda group: not {0, 8} <= set(group)},
    ],
    ids=["while ordering", "while placing", "free"],
)
def test_the_time_limit_holds_for_the_first_solution(algorithm, params, fields):
    calls = []
    instance = slow_problem(calls, **fields)
    with pytest.warns(UserWarning, match="before the first solution"):
        result = solve(instance, algorithm, params=params, time_limit=0.2)
    assert len(calls) < 50
    assert (result.stop_reason, result.seconds >= 0.01 * len(calls)) == ("time", True)
    least, most = fields["sizes"]
    assert all(least <= len(group) <= most for group in result.groups)
    assert result.objective == pytest.approx(sum(math.sin(sum(g)) for g in result.groups))


def test_a_grouping_that_cannot_even_be_scored_in_time_is_an_error():
    calls = []
    with pytest.raises(gestui.InputError, match="before even one grouping"):
        solve(slow_problem(calls, items=2000, groups=1000), "ges", time_limit=0.05)
    assert len(calls) < 130


def test_a_fresh_process_counts_the_time_of_a_slow_first_solution():
    with_rule("__import__('time').sleep(0.02) or open('calls', 'a').write('.')")
    (record,) = finish(start("solve", *MINE, "-a", "ges", "--iterations", 0, "--json")).objects
    checks = 3 * 2
    assert record["seconds"] >= 0.02 * (len(Path("calls").read_text()) - checks)


def test_a_plug_in_that_sleeps_uses_no_processor_time():
    @gestui.algorithm
    def sleeper(instance, rng):
        time.sleep(0.5)
        yield [[item] for item in range(len(instance))]

    result = solve("pack-uniform-n030-01", "sleeper", cpu_limit=0.2)
    assert (result.objective, result.stop_reason) == (30, "finished")
