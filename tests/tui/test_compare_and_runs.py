import re
import threading
from pathlib import Path

import pytest

import gestui
from gestui.experiments.experiment_file import read_experiment_file
from gestui.experiments.runner import ExperimentRunner
from gestui.tui.instance_library import InstanceLibrary
from gestui.tui.opening import recall
from tests.tui.driving import (
    LARGE,
    SMALL,
    fill,
    running,
    screen_text,
    settle,
    steady_text,
    tick_algorithms,
    until,
)


async def run_experiment(pilot, runs):
    await pilot.press("r")
    await until(pilot, f"{runs}/{runs} · done")
    view = pilot.app.compare.view
    await until(
        pilot, lambda: view._shown and not view._shown[2] and view._not_before < float("inf")
    )
    await settle(pilot)


@pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x48"])
async def test_a_researcher_compares_three_algorithms_on_20_instances(size, snapshot):
    async with running(size=size) as (app, pilot):
        await pilot.press("2", "i", *"sm-[mr]?-n050", "ctrl+a", "enter")
        await until(pilot, "20 instances")
        await tick_algorithms(pilot, "gpso", "ffd")
        await fill(pilot, "seeds", "2")
        await fill(pilot, "evaluations", "600")
        await run_experiment(pilot, 120)
        assert steady_text(app) == snapshot
        await pilot.press("e", "down", "enter")
        await until(pilot, lambda: app.screen is app.compare)
        await pilot.press("down", "w")
        await until(pilot, "gga3 · makespan")
        await pilot.press("escape", "right", "enter")
        await until(pilot, "Runs: 2")
        assert {app.history.table.row(i).label for i in (0, 1)} == {"gga3"}
    assert Path("experiment-1-results.tex").read_text().count("batch-sm-") == 20


async def test_the_first_press_of_r_gives_a_verdict_on_equal_budgets():
    async with running(size=LARGE) as (app, pilot):
        await pilot.press("2")
        await until(pilot, "Press r to start 270 runs")
        await run_experiment(pilot, 270)
        assert {row.evaluations // 40 for row in app.store.rows() if not row.optimal} <= {164, 165}
        assert "ges is the best over 30 instances" in screen_text(app)
        assert "unequal" not in screen_text(app).lower()
        assert re.search(r"ges +1\.\d\d", screen_text(app))  # the diagram of ranks


async def test_one_opened_instance_gets_enough_seeds_for_a_verdict():
    async with running("pack-triplet-n060-01", size=LARGE) as (app, pilot):
        await pilot.press("2")
        await run_experiment(pilot, 45)
        assert "Too few samples" not in screen_text(app)


async def test_a_sweep_is_sorted_saved_and_loaded():
    async with running("batch-sm-me-n0[5]0-0[123]", size=LARGE) as (app, pilot):
        await pilot.press("2")
        await tick_algorithms(pilot, "gga3", "gpso")
        await fill(pilot, "seeds", "5")
        await fill(pilot, "alpha0", "2,8")
        await fill(pilot, "iterations", "20")
        await run_experiment(pilot, 30)
        await pilot.press("y", "y")
        table = app.compare.view.table
        means = [table.figures.grid[row][0].mean for row in table._order]
        assert means == sorted(means, reverse=True)
        await pilot.press("f", "enter")
        await until(pilot, Path("experiment.toml").exists)
    assert [s.title for s in read_experiment_file(Path("experiment.toml")).setups] == [
        "ges alpha0=2",
        "ges alpha0=8",
    ]
    async with running(size=LARGE) as (app, pilot):
        await pilot.press("2", "l", *"experiment.toml", "enter")
        await until(pilot, "ges alpha0=8")
        await run_experiment(pilot, 30)
        assert app.store.count() == 30


async def test_a_stored_experiment_reopens():
    gestui.compare("pack-uniform-n030-0[12]", ["ffd", "bfd"], seeds=1, name="[/bold] <b>")
    async with running() as (_, pilot):
        await pilot.press("2", "l")
        await until(pilot, "[/bold] <b>")
        assert re.search(r"4/4 +\d{4}-\d\d-\d\d", screen_text(pilot.app))
        await pilot.press("enter")
        await until(pilot, "all: gap")


@pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x48"])
async def test_the_runs_tab(size, snapshot):
    first = gestui.solve("batch-sm-me-n050-01", "ges", seed=7, iterations=40, params={"beta": 3})
    gestui.solve("batch-sm-me-n050-01", "gsa", iterations=40)
    gestui.solve("pack-uniform-n030-01", "ffd")
    async with running(size=size) as (app, pilot):
        await pilot.press("3", "slash", *"sm-me", "enter", "space", "space")
        await until(pilot, "Runs: 2, 2 marked")
        await settle(pilot)
        assert steady_text(app) == snapshot
        await pilot.press("o")
        await until(pilot, "Temperature")
        assert len(app.lab.lab_runs.runs) == 2
        await pilot.press("3", "c", "end", "l")
        await until(pilot, lambda: app.lab.setup.form.edited.texts == {"beta": "3"})
        await pilot.press("3", "r")
        await until(pilot, lambda: app.store.count() == 4)
        assert app.store.result(4).groups == first.groups
        await pilot.press("3", "home", "d", "n", "d")
        assert "Delete run 4?" in screen_text(app)
        await pilot.press("y")
        await until(pilot, "Runs: 3")


async def test_tuning_leads_to_the_labs_form():
    async with running("pack-triplet-n060-0[1-8]", size=LARGE) as (app, pilot):
        await pilot.press("2")
        await fill(pilot, "evaluations", "60")
        await pilot.press("escape", "T")
        await until(pilot, "Tune which?")
        await pilot.press("enter", *"beta=1..2", "tab", *"3")
        await until(pilot, "varies 1 parameter on 2 instances")
        await pilot.press("enter")
        await until(pilot, "The best of 3 trials")
        await pilot.press("enter")
        await until(pilot, lambda: app.screen is app.lab and app.lab.setup.form.edited.texts)
        assert 1 <= float(app.lab.setup.form.edited.texts["beta"]) <= 2
        await pilot.press("2", "l", "enter")
        await until(pilot, "The best of 3 trials")  # a stored tuning opens with its report


async def test_an_open_verdict_leads_to_a_new_test(monkeypatch):
    may_go_on = threading.Event()
    work_out_bounds = ExperimentRunner._work_out_bounds

    def held_back(*arguments):
        may_go_on.wait(30)
        work_out_bounds(*arguments)

    monkeypatch.setattr(ExperimentRunner, "_work_out_bounds", held_back)
    async with running("batch-sm-la-n050-0[1-3]", size=LARGE) as (app, pilot):
        await pilot.press("2")
        await fill(pilot, "evaluations", "60")
        await pilot.press("escape", "r")
        await until(pilot, "│Too few samples")
        assert "Press n" not in screen_text(app)  # since the key is refused while work goes on
        may_go_on.set()
        await until(pilot, "Press n for a new test")
        await pilot.press("n")
        await until(pilot, lambda: app.compare.setup.picks[0].name == "batch-sm-la-n050-11")
        assert app.compare.setup.form.settings_texts["evaluations"] == "60"


async def small_experiment(pilot):
    await pilot.press("2")
    await fill(pilot, "evaluations", "60")
    await pilot.press("escape")
    await run_experiment(pilot, 27)


async def test_the_tab_reopens_as_it_was_left():
    async with running(size=LARGE) as (app, pilot):
        await pilot.press("2", "i", *"sm-me-n050-0[123]", "ctrl+a", "enter")
        await until(pilot, "3 instances")
        await small_experiment(pilot)
        await pilot.press("c")
        await until(pilot, "batch-sm-me, n=50")
        app.remember_lab()
    async with running(size=LARGE, opening=recall(InstanceLibrary())) as (app, pilot):
        await pilot.press("2")
        await until(pilot, "batch-sm-me, n=50")
        assert "27/27" in screen_text(app)
        assert app.compare.setup.form.settings_texts["evaluations"] == "60"


async def test_t_tunes_the_algorithm_under_the_cursor():
    async with running("batch-sm-me-n050-0[123]", size=LARGE) as (_, pilot):
        await small_experiment(pilot)
        await pilot.press("right", "right", "T")
        await until(pilot, "Tune gpso")


async def test_outside_results_join_the_table():
    rows = [f"cp,batch-sm-me-n050-0{n},9999" for n in (1, 2, 3)]
    Path("cp.csv").write_text("\n".join(["algorithm,instance,objective", *rows]))
    async with running("batch-sm-me-n050-0[123]", size=LARGE) as (app, pilot):
        await small_experiment(pilot)
        await pilot.press("O", *"cp.csv", "enter")
        await until(pilot, "9999")
        assert app.compare.runner.comparison.titles[-1] == "cp"
