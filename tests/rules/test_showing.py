"""Layouts and exports mark the rules, and keep the order of a line."""

import csv
from functools import partial
from itertools import pairwise
from pathlib import Path

from gestui import load
from tests.helpers import DATA, command, solve, write
from tests.tui.driving import run_to_the_end, running, screen_text, settle, until

FOLDER = DATA / "rules"


def exported(result):
    result.export("a.csv", overwrite=True)
    return list(csv.DictReader(Path("a.csv").read_text().splitlines()))


def test_a_line_is_exported_station_by_station_and_task_by_task():
    for room in ({"capacity": 12}, {"machines": 3}):
        rows = exported(solve(FOLDER / "line.csv", "ges-plus", after="needs", **room))
        turn = {row["name"]: place for place, row in enumerate(rows)}
        assert [row["group"] for row in rows] == sorted(row["group"] for row in rows)
        links = [(name, row["name"]) for row in rows for name in row["after"].split("; ") if name]
        assert len(links) == 7 and all(turn[earlier] < turn[later] for earlier, later in links)
    assert all(int(a["end"]) == int(b["start"]) or b["start"] == "0" for a, b in pairwise(rows))


def test_the_text_marks_each_ruled_item_and_explains_the_marks(capsys):
    words = [FOLDER / "matched-grain.csv", "--capacity", 2400, "--together", "set"]
    text = command(capsys, "solve", *words).out
    assert "stile-r (1060) &door, shelf (700), stile-l (610) &door" in text
    assert "rail (1340) &" not in text and text.rstrip().endswith("(& together)")


def test_a_cut_plan_does_not_mix_up_bars_whose_like_parts_go_together():
    rows = "part,length,set\na1,600,<a>\na2,400,<a>\nb1,600,b\nb2,400,b\n"
    solve(write("a.csv", rows), "ges-plus", capacity=1000, together="set").export("plan.html")
    _, first, second = Path("plan.html").read_text().split('<div class="pattern">')
    own, other = (first, second) if "a1" in first else (second, first)
    assert "a2 &amp;&lt;a&gt;" in own and "b2" not in own and "b2 &amp;b" in other


async def test_the_import_dialog_offers_a_rule_and_the_lab_shows_it(compiled):
    async with running(FOLDER / "line.csv", capacity="12") as (app, pilot):
        await until(pilot, "'needs' says what must come first")
        app.screen.answers.focus()
        await pilot.press("enter")
        await until(pilot, "AFTER")
        await settle(pilot)
        app.screen.action_accept()
        await until(pilot, lambda: "Import" not in screen_text(app))
        (result,) = await run_to_the_end(pilot)
        assert (result.objective, result.optimal) == (4, True)


async def test_the_answer_that_a_column_is_no_rule_settles_the_doubt_for_good():
    line = partial(load, FOLDER / "line.csv", capacity=12, material_column="none")
    assert line().doubts and not line(after="none").doubts
    async with running(FOLDER / "line.csv", capacity="12") as (app, pilot):
        await until(pilot, "It is right as it was read")
        app.screen.answers.focus()
        await pilot.press("end", "enter")
        await until(pilot, "--after none")
