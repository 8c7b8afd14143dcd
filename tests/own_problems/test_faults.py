"""What can be wrong with a user's problem, and how it is told."""

import itertools
import math
import time

import numba
import pytest

import gestui
from tests.helpers import command, solve, write
from tests.own_problems.samples import AGES, WITH_AGES, write_ages

SEARCHES = [("ges", {}), ("ges", {"preset": "modern"}), ("anneal", {}), ("ges-plus", {})]


def divides_by_zero(group):
    return 1 / (len(group) - 3)


def gives_nan(group):
    return math.nan if len(group) == 3 else -1.0 * len(group) ** 2


@pytest.mark.parametrize(("algorithm", "params"), SEARCHES)
@pytest.mark.parametrize(
    ("cost", "words"),
    [
        (divides_by_zero, r"test_faults.py, line 18: ZeroDivisionError.*for the group \["),
        (gives_nan, r"test_faults.py, line 21: cost gave nan for the group"),
        (lambda group: "dear", "cost gave 'dear'"),
    ],
)
def test_a_cost_that_fails(algorithm, params, cost, words):
    instance = gestui.GroupingInstance(items=12, cost=cost, groups=4, sizes=(3, 3))
    with pytest.raises(RuntimeError, match=words):
        solve(instance, algorithm, params=params, iterations=50)


def test_a_compiled_cost_that_fails_is_told_with_its_line():
    instance = gestui.GroupingInstance(items=12, cost=numba.njit(divides_by_zero), sizes=(3, 3))
    with pytest.raises(RuntimeError, match=r"line 18: ZeroDivisionError"):
        solve(instance, "anneal", iterations=50)


@pytest.mark.parametrize(("algorithm", "params"), SEARCHES)
def test_a_cost_that_changes_between_calls(algorithm, params):
    calls = itertools.count()
    instance = gestui.GroupingInstance(items=12, cost=lambda group: next(calls))
    with pytest.raises(RuntimeError, match="the same answer whenever it is asked the same"):
        solve(instance, algorithm, params=params, iterations=5)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"groups": 2, "sizes": (1, 3)}, "2 groups of these sizes hold from 2 to 6 items"),
        ({"sizes": (4, 5)}, "no number of groups of 4 to 5 holds 7 items"),
        ({"sizes": (3, 2)}, "the least not above the most"),
        ({"groups": 2, "sizes": [(1, 7)] * 3}, "3 pairs of sizes for 2 groups"),
        ({"groups": 0}, "groups cannot be 0"),
        ({"fits": True}, "fits must be a function"),
        ({"fits": lambda group: 4 not in group}, "#5 fits in no group, not even alone"),
        ({"lower_bound": 100}, "lower_bound is 100, but a grouping has 7"),
        ({"groups": 3, "fits": lambda group: len(group) < 3}, "no feasible"),
    ],
)
def test_a_problem_that_cannot_be_solved(fields, words):
    with pytest.raises(gestui.InputError, match=words):
        solve(gestui.GroupingInstance(items=7, cost=len, **fields), "ges", iterations=20)


@pytest.mark.parametrize(("algorithm", "params"), SEARCHES)
def test_a_function_that_turns_slow_is_stopped_by_the_time_limit(algorithm, params):
    late_calls = []
    turns_slow = time.monotonic() + 0.2

    def cost(group):
        if time.monotonic() > turns_slow + 0.1:
            late_calls.append(group)
        if time.monotonic() > turns_slow:
            time.sleep(0.005)
        return math.sin(sum(group))

    instance = gestui.GroupingInstance(items=40, cost=cost, groups=4)
    result = solve(instance, algorithm, params=params, time_limit=0.3)
    assert result.stop_reason == "time"
    assert len(late_calls) < 100


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("int(age)", "int(_)", "mine.py, line 7: ValueError"),
        ("return gestui.G", "gestui.G", "the problem ages returned NoneType"),
        ("groups=groups", "groups=groups, sizes=(1, 2)", "mine.py, line 12: 3 groups of these"),
        ('problem("ages")', 'problem("years")', "years"),
    ],
)
def test_a_faulty_plug_in(capsys, old, new, words):
    file = write_ages()
    write("mine.py", AGES.replace(old, new))
    done = command(capsys, "solve", file, *WITH_AGES)
    assert (done.status, words in done.err) == (2, True), done.err
