from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import gestui
from gestui.runs.live_run import FULL_SPEED, LiveRun, _next_checkpoint, _next_frame
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.store.runs import Store
from tests.helpers import solve, wait_until

NAME = "batch-sm-me-n050-01"


def iteration(live):
    return live.snapshot.trace["iteration"][-1] if len(live.snapshot.trace) else None


@pytest.fixture
def paused():
    with Store() as store, ThreadPoolExecutor(1) as thread:
        live = LiveRun(
            Setup("ges").spec(gestui.load(NAME), 1, Budget()), store, pace=50, paused=True
        )
        live.future = thread.submit(live.work)
        wait_until(lambda: iteration(live) == 0)
        yield live
        live.stop()


def test_steps_pace_and_pauses_do_not_change_the_result(paused):
    for step in (1, 2, 3):
        paused.step()
        wait_until(lambda: iteration(paused) == step)  # noqa: B023
    trial, offspring = paused.snapshot.trial
    assert 0 < trial.reinserted.sum() < 50
    assert offspring.objective == trial.fitness
    paused.pause(False)
    wait_until(lambda: iteration(paused) > 10)
    paused.pace = FULL_SPEED
    assert paused.future.result().groups == solve(NAME, "ges").groups


def test_a_step_may_go_on_until_the_next_success(paused):
    fitness = solve(NAME, "ges").trace["fitness"]
    successes = [t for t in range(1, len(fitness)) if fitness[t] < fitness[t - 1]]
    for _ in successes:
        paused.step("success")
    wait_until(lambda: iteration(paused) == successes[-1])
    assert paused.snapshot.trial[0].verdict == "better"
    paused.step("success")
    assert paused.future.result().stop_reason == "iterations"


def test_a_run_is_stored_as_it_goes_and_a_stop_keeps_the_best(paused):
    paused.step()
    wait_until(lambda: [row.iterations for row in paused.store.rows()] == [1])
    assert paused.store.row(1).status == "running"
    paused.stop()
    result = paused.future.result()
    assert (paused.store.count(), paused.store.result(1).stop_reason) == (1, "stopped")
    assert paused.store.result(1).groups == result.groups


@pytest.mark.parametrize(("working", "pause"), [(0, 0.1), (0.001, 0.1), (1, 20)])
def test_only_a_frames_own_work_delays_the_next(monkeypatch, working, pause):
    clocks = SimpleNamespace(
        monotonic=iter([100, 105]).__next__, thread_time=iter([7, 7 + working]).__next__
    )
    monkeypatch.setattr("gestui.runs.live_run.time", clocks)
    assert _next_frame(lambda: None) == pytest.approx(100 + pause)


@pytest.mark.parametrize(("waiting", "pause"), [(0.001, 1), (2, 40)])
def test_a_slow_disk_spaces_the_checkpoints_out(monkeypatch, waiting, pause):
    clocks = SimpleNamespace(monotonic=iter([100, 100 + waiting]).__next__)
    monkeypatch.setattr("gestui.runs.live_run.time", clocks)
    assert _next_checkpoint(lambda: None) == pytest.approx(100 + pause)


def test_the_automatic_pace_takes_about_ten_seconds(paused):
    paused.pace = None
    seconds = 0
    for paused._iterations in range(2200):
        seconds += 1 / paused.rate()
    assert seconds == pytest.approx(10, rel=0.05)
