"""The Plan tab, by keys and by mouse."""

import shlex
from pathlib import Path

import pytest

from gestui.instances.options import ReadOptions
from gestui.runs.runner import Runner
from gestui.solvers.kernels.watch import Cancelled
from gestui.tui.opening import Opening
from tests.helpers import command, wait_until, write
from tests.tui.driving import LARGE, SMALL, run_to_the_end, running, screen_text, until

CUTS = "part,length,qty\nrail,600,2\npost,400,2\nslat,300,3\ncap,50,1\n"
STOCK = ReadOptions(stock=("1000:price=9",))


def on_plan(*targets, tab="plan", **settings):
    return running(*targets, opening=Opening(opens_plans=True, first_tab=tab), **settings)


async def settled(pilot):
    screen = pilot.app.plan
    await pilot.pause()
    await until(pilot, lambda: screen.desk.stored_as and not screen.busy_with, 90)
    return screen.desk.plan


def point_at(app, name):
    plan = app.plan.desk.plan
    app.plan.board.show(plan, plan.instance.labels.index(name))


def place_of(app, words, after=0):
    lines = screen_text(app).splitlines()
    top = app.plan.board.region.y + after
    y = next(y for y, line in enumerate(lines) if y > top and words in line)
    return lines[y].index(words) + 1, y


async def test_a_plan_is_revised_by_keys_and_the_command_repeats_its_planning(capsys):
    before = write("cuts.csv", CUTS).read_bytes()
    async with on_plan("cuts.csv", options=STOCK) as (app, pilot):
        await settled(pilot)
        assert "Price 27, 3 bars" in screen_text(app)
        assert "Get 3 x 1000 at 9." in screen_text(app)
        point_at(app, "cap")
        await pilot.press("enter")
        assert "no: together they take 1050, where a bar holds 1000" in screen_text(app)
        await pilot.press("n", "enter")
        assert "Price 36, 4 bars" in screen_text(app)
        assert "lower bound 27, gap 33.3%" in " ".join(screen_text(app).replace("│", "").split())
        await pilot.press("u")
        assert "Price 27" in screen_text(app)
        await pilot.press("U", "home", "l", "a", *"peg", "tab", *"70", "enter")
        await until(pilot, "Added 1 x peg")
        await pilot.press("r")
        await until(pilot, "Planned again")
        plan = await settled(pilot)
        assert plan.is_locked.tolist()[:2] == [True, False]
        await pilot.press("y")
        words = shlex.split(app.screen.text)
        await pilot.press("escape", "p")
        await until(pilot, "cuts-plan.html")
    assert "peg" in Path("cuts-plan.html").read_text()
    assert Path("cuts.csv").read_bytes() == before
    assert command(capsys, *words[1:], "--json").objects[0]["groups"] == plan.result.groups


@pytest.mark.parametrize("size", [SMALL, LARGE])
async def test_people_are_swapped_by_the_mouse(size):
    write("class.csv", "name,mark\nAda,90\nBen,50\nCem,80\nDee,60\n")
    options = ReadOptions(groups="2", balance="mark")
    async with on_plan("class.csv", options=options, size=size) as (app, pilot):
        await settled(pilot)
        assert "Mean mark: 70.00 in every team" in screen_text(app)
        ada, cem = place_of(app, "Ada"), place_of(app, "Cem")
        await pilot.mouse_down(offset=ada)
        await pilot.hover(offset=cem)
        await pilot.pause()
        await pilot.mouse_up(offset=cem)
        await until(pilot, "Swapped Ada with Cem.")
        assert "Mean mark: 65.00 to 75.00" in screen_text(app)


async def test_a_plan_comes_back_with_its_setup_and_follows_its_file():
    write("cuts.csv", CUTS)
    async with on_plan("cuts.csv", options=STOCK) as (app, pilot):
        await settled(pilot)
        await pilot.press("l")
        await settled(pilot)
    write("cuts.csv", CUTS + "sill,900,1\n")
    async with on_plan("cuts.csv") as (app, pilot):
        await until(pilot, "The file has changed")
        assert "cuts, edited" in screen_text(app)
        await pilot.press("f")
        await until(pilot, "Placed 1 new item", 90)
        assert "Price 36" in screen_text(app)
        assert "The file has changed" not in screen_text(app)
        await settled(pilot)
    async with on_plan(tab="last plan") as (app, pilot):
        assert (await settled(pilot)).is_locked.tolist() == [True, False, False, False]


async def test_the_lab_asks_before_it_solves_what_a_file_no_longer_holds():
    async with running(write("cuts.csv", CUTS), capacity=1000) as (app, pilot):
        write("cuts.csv", CUTS + "sill,900,1\n")
        await pilot.press("R")
        await until(pilot, "The file of cuts has changed")
        await pilot.press("y")
        await until(pilot, "4 bins")
        assert len(app.lab.lab_runs.runs[0].live.spec.instance) == 9


async def test_a_solution_made_by_hand_goes_to_ges_and_is_its_first_parent():
    async with running("pack-uniform-n030-01") as (app, pilot):
        await run_to_the_end(pilot)
        await pilot.press("P")
        await settled(pilot)
        await pilot.press("enter", "end", "enter")
        by_hand = (await settled(pilot)).result
        await pilot.press("g")
        await until(pilot, lambda: app.screen is app.lab and app.lab.lab_runs.runs)
        live = app.lab.lab_runs.runs[0].live
        await until(pilot, lambda: live.result)
        assert live.result.trace["objective"][0] == by_hand.objective > live.result.objective
        await pilot.press("3", "down", "enter")
        await until(pilot, lambda: app.screen is app.plan and "edited" in screen_text(app))


@pytest.mark.parametrize(
    "target", ["batch-sm-n050-01", "machines-speeds-*-01", "graph-sparse-*-01"]
)
async def test_every_key_is_safe_on_every_problem(target):
    async with running(target) as (app, pilot):
        await pilot.press("4", "enter", "l", "u", "r", "p", "y", "g", "i", "&", "down", "1")
        assert app.plan.desk.plan is None
        await run_to_the_end(pilot)
        await pilot.press("P")
        first = await settled(pilot)
        is_colouring = target.startswith("graph")  # where few swaps are free of conflicts
        await pilot.press("enter" if is_colouring else "s", "n", "enter")
        await pilot.press("f", "S", "-", "end", "pageup", "left", "right")
        assert (await settled(pilot)).result.stop_reason == "edited"
        await pilot.press("u")
        assert app.plan.desk.plan is first


async def test_a_search_that_is_stopped_before_its_first_plan_can_be_begun_again(monkeypatch):
    write("cuts.csv", CUTS)

    def wait_for_the_stop(runner, *arguments, **settings):
        wait_until(runner._is_stopping)
        raise Cancelled

    with monkeypatch.context() as patch:
        patch.setattr(Runner, "advance", wait_for_the_stop)
        async with on_plan("cuts.csv", options=STOCK) as (app, pilot):
            await until(pilot, lambda: app.plan.desk.live)
            await pilot.press("x")
            await until(pilot, "Press r to plan again")
            patch.undo()
            await pilot.press("r")
            assert (await settled(pilot)).result.objective == 27
