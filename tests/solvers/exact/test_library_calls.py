"""HiGHS beside a caller's own use of it, and calls that must end when asked."""

import threading
import time

import highspy
import numpy as np
import pytest

from gestui.solvers.exact.library_calls import call_aside
from gestui.solvers.exact.lp.highs import add_columns, new_highs, run_until
from gestui.solvers.kernels.watch import compile_watch
from tests.helpers import solve


def callers_own_solve():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 2)
    highs.addConstr(highs.addVariable(0, 4) >= 1)
    highs.run()
    return highs.getModelStatus().name


def test_our_lp_and_the_callers_own_do_not_spoil_each_other():
    def bound():
        return solve("batch-sm-la-n050-01", "ges-plus", iterations=300).lower_bound

    alone = bound()
    assert alone > solve("batch-sm-la-n050-01", "ffd").lower_bound
    assert callers_own_solve() == "kOptimal"
    assert bound() == alone
    assert callers_own_solve() == "kOptimal"


def test_a_mip_that_would_take_hours_ends_when_asked():
    """A market split problem, by the recipe of Cornuéjols and Dawande."""
    matrix = np.random.RandomState(1).randint(0, 100, (60, 7))
    halves = matrix.sum(axis=0) // 2
    highs = new_highs()
    highs.addRows(7, halves, halves, 0, [], [], [])
    add_columns(highs, np.zeros(60), matrix, most=1)
    highs.changeColsIntegrality(60, np.arange(60), np.ones(60, np.uint8))
    answers = iter([None] * 10)
    run_until(highs, lambda: next(answers, "stopped"))
    assert highs.getModelStatus().name == "kTimeLimit"


def test_ctrl_c_cuts_a_call_short():
    def interruption():
        raise KeyboardInterrupt

    released = threading.Event()
    with pytest.raises(KeyboardInterrupt):
        call_aside(lambda: released.wait(60), interruption, released.set)
    assert released.is_set()


def test_the_processor_time_of_a_call_counts_for_the_run():
    def work():
        while time.thread_time() < 0.1:
            pass
        return "done"

    before = compile_watch().cpu_clock()
    assert call_aside(work) == "done"
    assert compile_watch().cpu_clock() - before >= 0.1
