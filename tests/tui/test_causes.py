"""The sentence on why a step is better or worse, where the easy answer is wrong."""

import numpy as np
import pytest

import gestui
from gestui.reports.layouts import layout_of
from gestui.runs.result import Solution
from gestui.solvers.problems import problem_for
from gestui.tui.pictures.changes import Changes


def cause(instance, before, after, is_gain=True):
    """A group keeps its number. The last ones may be gone or new."""
    problem = problem_for(instance)
    solutions = (Solution.checked(problem, np.array(groups), None) for groups in (before, after))
    layouts = [layout_of(instance, solution) for solution in solutions]
    orders = tuple(np.arange(layout.solution.group_count) for layout in layouts)
    return Changes(*layouts, orders).cause(is_gain)


def test_of_batches_the_one_that_got_shorter_and_not_the_one_that_got_fuller():
    jobs = gestui.BatchingInstance(sizes=[1, 1, 1, 8, 1], times=[70, 62, 58, 5, 9], capacity=10)
    before, after = [0, 1, 1, 2, 2], [0, 0, 1, 1, 2]
    assert cause(jobs, before, after) == "Batch 2 lost its job of 62 and is now 4 shorter."
    assert cause(jobs, after, before, False) == "Batch 2 gained the job of 62 and is now 4 longer."
    assert cause(jobs, before, [0, 1, 1, 0, 2]) == "No batch got better or worse."
    assert cause(jobs, before, before) == "All went home."


def test_of_machines_the_last_and_not_the_one_that_gained_most():
    jobs = gestui.MachinesInstance(times=[99, 1, 60, 38, 20], machines=3)
    words = "Machine 1 lost 1 and now ends 1 sooner. 2 more changed."
    assert cause(jobs, [0, 0, 1, 1, 2], [0, 2, 1, 2, 2]) == words


@pytest.mark.parametrize(
    ("after", "words"),
    [
        ([0, 1, 1, 0], "Bin 3 is gone: 1 found room. 1 more changed."),
        ([0, 1, 0, 2], "Bin 1 gained 4 and is now 100% full, not 60%. 1 more changed."),
    ],
)
def test_of_bins_one_that_is_gone_or_else_the_fuller(after, words):
    assert (
        cause(gestui.PackingInstance(sizes=[6, 5, 4, 1], capacity=10), [0, 1, 1, 2], after) == words
    )


def test_of_colours_and_of_a_users_groups():
    graph = gestui.ColouringInstance(vertices=4, edges=[(0, 1)], labels=tuple("abcd"))
    words = "Colour 1 gained d and now has 3 vertices, not 2. 1 more changed."
    assert cause(graph, [0, 1, 0, 1], [0, 1, 0, 0]) == words
    own = gestui.GroupingInstance(
        items=list("abc"), cost=lambda group: 1.5 * (0 in group) * len(group)
    )
    assert cause(own, [0, 0, 1], [0, 1, 1]) == "Group 1 lost b and now costs 1.5 less."
