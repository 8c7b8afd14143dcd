"""A user's algorithm in the lab."""

from gestui.runs.plugins import load_file
from gestui.tui.form_values import SetupForm
from tests.plugins.samples import ALONE, INSTANCE, plugin
from tests.tui.driving import fill, run_to_the_end, running, tick_algorithms, until


async def test_it_has_a_form_and_is_reloaded_after_an_edit():
    load_file(plugin("for _ in range(turns):", f"    yield {ALONE}", parameters="turns=3"))
    async with running(INSTANCE) as (app, pilot):
        await tick_algorithms(pilot, "ges", "mine")
        await fill(pilot, "turns", "7")
        await pilot.press("escape")
        (result,) = await run_to_the_end(pilot)
        assert (result.algorithm, result.evaluations, result.objective) == ("mine", 7, 60)

        plugin("def broken(:")
        await pilot.press("u")
        await until(pilot, lambda: any("mine.py, line 4" in n.message for n in app._notifications))

        plugin("yield gestui.parts.reinsert(instance)", parameters="mood='calm'")
        await pilot.press("u")
        await until(pilot, "mood")
        assert "Reloaded mine." in [note.message for note in app._notifications]
        assert (await run_to_the_end(pilot))[-1].objective < 30


async def test_a_function_that_is_stuck_holds_up_no_key_and_no_other_run():
    load_file(plugin(f"yield {ALONE}", "while True: pass"))
    async with running(INSTANCE) as (app, pilot):
        await app.lab.setup.set_forms([SetupForm("mine"), SetupForm("bfd")])
        await pilot.press("r")
        runs = app.lab.lab_runs
        await until(pilot, lambda: len(runs.runs) == 2 and runs.runs[1].live.result)
        await pilot.press("x")
        await until(pilot, lambda: not runs.active)
        assert runs.runs[0].live.result.objective == 60
