"""Stepping, rewinding and going from success to success, as a student would."""

import re

import numpy as np
import pytest

from gestui.tui.form_values import SetupForm
from tests.helpers import solve
from tests.tui.driving import (
    LARGE,
    SMALL,
    run_to_the_end,
    running,
    screen_text,
    settle,
    steady_text,
    until,
)

BATCHES = "batch-sm-me-n050-01"
sizes = pytest.mark.parametrize("size", [SMALL, LARGE], ids=["80x24", "160x48"])


@sizes
async def test_a_student_steps_through_ges(size, snapshot):
    async with running("pack-triplet-n060-01", size=size, ascii_only=True) as (app, pilot):
        await pilot.press(*"nnnnnn")
        await until(pilot, "Iteration 6 ")
        await pilot.press("right", "right")
        await until(pilot, "Bin 2 drew")
        await settle(pilot)
        assert steady_text(app) == snapshot
        await pilot.press("escape")
        await until(pilot, "alpha falls to 7.84")
        await pilot.press("space")
        await until(pilot, "used its iterations")


@pytest.mark.parametrize(
    ("algorithm", "words"),
    [
        ("gga3", ["One parent gives a section of", "The other dissolves the", "Child: makespan"]),
        ("gpso", ["Particle: two pulls", "own ", "lead ", "New position: makespan"]),
        ("gsa", ["a mutation dissolves", "Mutant: makespan"]),
    ],
)
async def test_the_rivals_show_their_own_operators(algorithm, words):
    async with running(BATCHES) as (app, pilot):
        await app.lab.setup.set_forms([SetupForm(algorithm)])
        await pilot.press("n", "n", "n")
        await until(pilot, f"Iteration 3 · {algorithm}")
        await settle(pilot)
        assert [word for word in words if word not in screen_text(app)] == []


async def test_a_sparse_step_on_many_groups_shows_the_touched_ones():
    async with running("pack-uniform-n500-01") as (app, pilot):
        await app.lab.setup.set_forms([SetupForm("ges", preset="modern")])
        await pilot.press("n")
        await until(pilot, "bins draw a share")
        touched = int(re.search(r"Parent: (\d+) of", screen_text(app))[1])
        assert len(app.lab.layout_view.canvas.pictures[0].order) == touched
        await pilot.press("l")
        await until(pilot, "> touched  = inherited")
        assert " 1>[" in screen_text(app)


async def test_one_key_goes_to_the_next_or_the_previous_success():
    fitness = solve(BATCHES, "ges").trace["fitness"]
    first, second, third, fourth, *_, last = np.flatnonzero(np.diff(fitness) < 0) + 1
    async with running(BATCHES) as (app, pilot):

        async def expect(keys, iteration):
            await pilot.press(*keys)
            await until(pilot, f"Iteration {iteration} ")
            await until(pilot, "A success: fitness")

        await expect(">>>", third)
        await expect("<<", first)
        await expect(">", second)
        await expect(">", third)
        await expect(">", fourth)
        await pilot.press("space")
        await until(pilot, "used its iterations")
        await expect("<", last)
        await pilot.press(">")
        await until(pilot, f"no success later than iteration {last}")
        await pilot.press("escape")
        await expect(">", first)
        assert len(app.lab.lab_runs.runs) == 1


async def test_rewinding_shows_what_stepping_showed():
    async with running(BATCHES, size=LARGE) as (app, pilot):

        def pictures():
            return [[part.text for part in line] for line in app.lab.layout_view.canvas.lines(None)]

        await pilot.press(*"nnnnnn")
        await until(pilot, "Iteration 6 ")
        await settle(pilot)
        stepped = pictures()
        await pilot.press("space")
        await until(pilot, "used its iterations")
        app.lab.charts.fitness.focus()
        await pilot.press("home", *"......")
        await until(pilot, "Iteration 6 ")
        await settle(pilot)
        assert pictures() == stepped
        await pilot.click(app.lab.charts.fitness, (65, 3))
        await until(pilot, lambda: app.lab.lab_runs.runs[0].rewind.iteration > 500)
        await pilot.press("escape")
        await until(pilot, "Best · makespan")


async def test_a_search_that_tells_of_no_parent_still_steps():
    async with running(BATCHES) as (app, pilot):
        await app.lab.setup.set_forms([SetupForm("gts")], {"iterations": "5"})
        await run_to_the_end(pilot)
        await pilot.press("comma")
        await until(pilot, "Iteration 4: ")
        assert "Best · makespan" in screen_text(app)
