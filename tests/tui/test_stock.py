from pathlib import Path

from tests.helpers import DATA, write
from tests.tui.driving import run_to_the_end, running, screen_text, settle, until


async def test_the_stock_table_from_the_import_dialog_to_the_offcuts():
    async with running(DATA / "workshop" / "offcuts.csv") as (app, pilot):
        await pilot.press(*"6000", "ctrl+t")
        await until(pilot, "stock 6000")
        await pilot.press("tab", "1")
        await until(pilot, "at least 4200 is")
        await pilot.press("shift+tab", "down", *"2400", "tab", "2", "tab", "0")
        await until(pilot, "stock 2400 / 6000")
        await pilot.press("enter")
        await until(pilot, "6000:count=1; ")
        await pilot.press("enter")
        await until(pilot, lambda: app.lab.setup.picks[0].problem == "stock")
        (result,) = await run_to_the_end(pilot)
        assert (result.objective, sorted(result.stock)) == (6000, [2400, 2400, 6000])
        await pilot.press("e", "end", *["down"] * 8)
        await until(pilot, "shortest offcut")
        await pilot.press("tab", *"200", "enter")
        await until(pilot, Path("offcuts-offcuts.csv").exists)
    assert Path("offcuts-offcuts.csv").read_text() == "length,count,price\n400,1,0\n"


async def test_the_lab_edits_the_stock_of_the_instance_at_hand():
    async with running("stock-offcuts-n030-01") as (app, pilot):
        before = app.lab.setup.picks[0].instance
        await pilot.press("S", "down", "ctrl+d")
        await settle(pilot)
        await pilot.press("enter")
        await until(pilot, lambda: app.lab.setup.picks[0].instance is not before)
        (pick,) = app.lab.setup.picks
        assert pick.instance.stock == (before.stock[0], *before.stock[2:])
        assert pick.origin.load()[0].stock == pick.instance.stock


async def test_a_layout_names_materials_and_has_a_gauge_for_each_limit():
    write("jobs.csv", "size,cpu,material\n5,4,[b]oak\n5,2,ash\n")
    async with running("jobs.csv", size=(160, 48)) as (app, pilot):
        await pilot.press(*"10", "down", "down", "enter")  # more options
        await settle(pilot)
        app.screen.form.fields["limit"].editor.focus()
        await pilot.press(*"cpu=4", "enter")
        await until(pilot, lambda: app.lab.setup.picks[0].name == "jobs")
        await run_to_the_end(pilot)
        rows = [line for line in screen_text(app).splitlines() if " cpu [" in line]
        assert "[b]oak [" in rows[0] and "cpu [#####]" in rows[0] and "cpu [##...]" in rows[1]
