import asyncio
import csv
import random
from pathlib import Path

import pytest

import gestui
from gestui.runs.live_run import FULL_SPEED
from gestui.tui.screens.tab import TabScreen
from tests.helpers import INPUTS, solve, wait_until, write
from tests.tui.driving import (
    LARGE,
    SMALL,
    fill,
    run_to_the_end,
    running,
    screen_text,
    settle,
    steady_text,
    tick_algorithms,
    until,
)

sizes = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x48"])


@sizes
async def test_a_newcomer_edits_alpha_watches_and_exports(size, snapshot):
    async with running("batch-sm-me-n050-01", size=size) as (app, pilot):
        await until(pilot, "Start · makespan")
        await settle(pilot)
        assert steady_text(app) == snapshot(name="ready")
        await pilot.press("tab", "tab", "tab", "tab", "4")
        await until(pilot, "Beta(4, 6)")
        (result,) = await run_to_the_end(pilot)
        assert result.groups == solve("batch-sm-me-n050-01", "ges", params={"alpha0": 4}).groups
        assert steady_text(app) == snapshot(name="done")
        await pilot.press("e", *"log", "enter")
        await until(pilot, lambda: app.screen is app.lab)
    rows = list(csv.DictReader(Path("log.csv").read_text().splitlines()))
    assert (len(rows), rows[0]["alpha"]) == (2201, "4")


async def test_each_tab_opens_with_the_focus_at_home_and_nowhere_before(monkeypatch):
    focused = []
    set_focus = TabScreen.set_focus

    def record(screen, widget, *arguments, **keywords):
        focused.append(widget)
        set_focus(screen, widget, *arguments, **keywords)

    monkeypatch.setattr(TabScreen, "set_focus", record)
    async with running() as (app, pilot):
        await pilot.press("2", "3")
        await settle(pilot)
        assert focused == [tab.home_panel() for tab in (app.lab, app.compare, app.history)]


@sizes
async def test_a_planner_opens_a_spreadsheet_and_leaves_with_a_cut_list(size, snapshot):
    async with running(INPUTS / "cut-list-excel-de.csv", size=size) as (app, pilot):
        await until(pilot, "A capacity is needed")
        await pilot.press(*"2,4", "down", *"0.005")
        await until(pilot, "kerf 0.005")
        assert steady_text(app) == snapshot
        await pilot.press("enter")
        await until(pilot, lambda: app.lab.setup.picks[0].name == "cut-list-excel-de")
        await run_to_the_end(pilot)
        await pilot.press("e", "enter")
        await until(pilot, Path("cut-list-excel-de-solution.txt").exists)
    assert "5 bins" in Path("cut-list-excel-de-solution.txt").read_text(encoding="utf-8")


async def test_a_wrong_value_is_marked_explained_and_starts_nothing():
    async with running() as (app, pilot):
        await fill(pilot, "beta", "-1")
        await pilot.press("escape", "r")
        await until(pilot, "beta cannot be '-1'. It must be a number from 0.01")
        assert "! β" in screen_text(app)
        assert not app.lab.lab_runs.runs


async def test_presets_copies_and_rare_options():
    async with running(size=LARGE) as (_app, pilot):
        await pilot.press("d")
        await fill(pilot, "preset", ["right"])
        await settle(pilot)
        await pilot.press("right")
        await settle(pilot)
        await pilot.click("MoreOptions")
        await until(pilot, "dissimilarity")
        await fill(pilot, "fit", ["right"])
        usual, changed = await run_to_the_end(pilot)
        assert [(r.params["window"], r.params["fit"]) for r in (usual, changed)] == [
            (6, "best"),
            (12, "first"),
        ]


async def test_rivals_are_overlaid_and_show_their_own_signal():
    async with running("batch-sm-rl-n050-01", size=LARGE) as (app, pilot):
        await tick_algorithms(pilot, "gga3", "gpso", "bfd")
        await run_to_the_end(pilot)
        await pilot.press("v", "z", "down")
        await until(pilot, "Diversity")
        assert len(app.lab.charts.fitness.lines) == 5  # four runs and the bound
        assert "evaluations" in screen_text(app)
        await pilot.press("down")
        await until(pilot, "Velocity")


async def test_pause_pace_stop_and_quit_keep_the_best():
    async with running("batch-sm-me-n100-01", pace=1.0) as (app, pilot):
        await pilot.press("r", "plus", "plus")
        await until(pilot, "pace 5 it/s · 1 running")
        await pilot.press("space")
        await until(pilot, "1 paused")
        await pilot.press("x")
        await until(pilot, "was stopped")
        await pilot.press("r")
        await until(pilot, "1 running")
        last = app.lab.lab_runs.runs[-1].live
        await pilot.press("q")
    await asyncio.to_thread(wait_until, lambda: not last.is_active)
    assert [row.status for row in app.store.rows()] == ["stopped", "stopped"]


async def test_the_picker_the_generator_and_the_file_browser():
    write("own.txt", "2\n10\n6\n7\n")
    async with running() as (app, pilot):
        await pilot.press("i", *"graph-dense", "down", "enter")
        await until(pilot, "graph-dense-n060-02")
        await pilot.press("a")
        await until(pilot, "ffd      not here: it needs items with sizes")
        await pilot.press("escape", "g", "down", *"45", "enter")
        await until(pilot, lambda: app.lab.setup.picks[0].name == "pack-uniform-n045-01")
        await pilot.press("o")
        await until(pilot, "own.txt")
        await pilot.press("down", "end", "enter")
        await until(pilot, lambda: app.lab.setup.picks[0].name == "own")


async def test_an_existing_file_is_replaced_only_after_a_yes():
    path = write("log.csv", "mine")
    async with running() as (app, pilot):
        await run_to_the_end(pilot)
        await pilot.press("e", *"log.csv", "enter")
        await until(pilot, "Replace it?")
        await pilot.press("enter")
        await settle(pilot)
        assert path.read_text() == "mine"
        await pilot.press("enter")
        await until(pilot, "Replace it?")
        await pilot.press("y")
        await until(pilot, lambda: app.screen is app.lab)
    assert path.read_text().startswith("run,")


async def test_labels_stay_text():
    path = write("[b]x.csv", (INPUTS / "odd-labels.csv").read_bytes())
    async with running(path, capacity="10", size=LARGE) as (app, pilot):
        await run_to_the_end(pilot)
        assert all(
            label in screen_text(app)
            for label in ("[/bold] 5", "=1+1 5", "<b>x</b> 4", "棚板 6", "[b]x")
        )


async def test_the_ascii_mode_is_ascii_on_every_screen():
    async with running(ascii_only=True) as (app, pilot):
        await run_to_the_end(pilot)
        assert "alpha" in screen_text(app)
        for key in ("s", "i", "a", "o", "g", "e", "question_mark", "ctrl+p", "2", "3"):
            await pilot.press(key)
            await settle(pilot)
            assert screen_text(app).isascii(), screen_text(app)
            await pilot.press("escape")


async def test_without_colour_runs_differ_by_their_markers(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with running() as (app, pilot):
        await tick_algorithms(pilot, "gsa")
        await run_to_the_end(pilot)
        assert all(words in screen_text(app) for words in ("* ges", "o gsa", "oo", "**"))


async def test_the_palette_runs_the_tabs_commands():
    async with running() as (app, pilot):
        await pilot.press("ctrl+p", *"light and dark")
        await until(pilot, "Key: t")
        await pilot.press("enter")
        await until(pilot, lambda: app.theme == "textual-light")


async def test_an_exception_in_a_worker_is_shown_and_the_lab_goes_on(monkeypatch):
    async with running("pack-uniform-n120-01") as (app, pilot):
        with monkeypatch.context() as patch:
            patch.setattr("gestui.runs.live_run.ReplayingRunner", lambda *_, **__: 1 / 0)
            await pilot.press("r")
            await until(pilot, "ZeroDivisionError")
        assert (await run_to_the_end(pilot))[0].optimal
        assert [row.status for row in app.store.rows()] == ["bound", "failed"]


async def test_all_gaps_are_against_the_best_bound_and_a_new_instance_clears_the_charts():
    name = "batch-sm-la-n050-04"
    strong = gestui.solve(name).lower_bound
    async with running(name, size=LARGE) as (app, pilot):
        await tick_algorithms(pilot, "gga3")
        results = await run_to_the_end(pilot)
        assert app.lab.charts.axis == "evaluations"
        for result in results:
            assert result.lower_bound < strong
            assert f"+{100 * (result.objective / strong - 1):.1f}%" in screen_text(app)
        assert f"· bound {strong}" in screen_text(app)
        await pilot.press("i", *"triplet", "enter")
        await until(pilot, "Start · bins")
        assert not app.lab.lab_runs.runs


async def test_an_own_table_is_solved_at_full_speed_and_the_lesson_returns_afterwards():
    async with running(INPUTS / "cut-list.csv", capacity="2400", pace=None) as (app, pilot):
        await until(pilot, "Press r for the best answer")
        (result,) = await run_to_the_end(pilot)
        assert (result.algorithm, result.optimal, app.lab.lab_runs.pace) == (
            "ges-plus",
            True,
            FULL_SPEED,
        )
        await pilot.press("i", *"triplet", "enter")
        await until(pilot, "Settings of ges ")
        assert app.lab.lab_runs.pace is None


async def test_resizing_to_20_by_5_during_a_run():
    async with running("batch-sm-me-n100-01", pace=20.0) as (_app, pilot):
        await pilot.press("r")
        await until(pilot, "1 running")
        await pilot.resize_terminal(20, 5)
        for key in "s2i31aem":
            await pilot.press(key, "escape")
            await settle(pilot)
        await pilot.resize_terminal(*SMALL)
        await until(pilot, "Best · makespan")


KEYS = [
    *"123rnxevzfciogadsmtwyl/0.5-+ ?<>[",
    "tab",
    "tab",
    "shift+tab",
    "up",
    "down",
    "down",
    "left",
    "right",
    "enter",
    "enter",
    "escape",
    "escape",
    "escape",
    "delete",
    "end",
    "ctrl+a",
]


@pytest.mark.parametrize("seed", range(2))
async def test_random_keys_and_clicks(seed):
    dice = random.Random(seed)
    kept = gestui.solve("pack-uniform-n030-01", "bfd")
    async with running("pack-uniform-n030-01", pace=200.0) as (app, pilot):
        app.store.delete = lambda runs: None
        for _ in range(70):
            key = dice.choice(KEYS)
            if dice.random() < 0.2:
                await pilot.click(offset=(dice.randrange(80), dice.randrange(23)))
            elif key != "/" or app.screen in (
                app.lab,
                app.compare,
                app.history,
            ):  # no paths outside
                await pilot.press(key)
        assert app.is_running
        assert app.store.result(1).groups == kept.groups
        assert not [row.error for row in app.store.rows() if row.error]


async def test_the_row_of_keys_follows_the_focus_and_is_built_only_when_it_changes():
    async with running(size=LARGE) as (app, pilot):
        await until(pilot, "q Quit")
        keys = list(app.screen.query("FooterKey"))
        await fill(pilot, "beta", "")
        await settle(pilot)
        assert keys and list(app.screen.query("FooterKey")) == keys
        await pilot.press("escape", "3")
        await until(pilot, "q Quit")
        await pilot.press("slash")
        await until(pilot, lambda: "q Quit" not in screen_text(app))  # the filter takes the letter
        await pilot.press("enter")
        await until(pilot, "q Quit")
