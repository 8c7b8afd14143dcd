"""The import dialog: roles on the columns, rows left out on the rows, and answers to doubts."""

from dataclasses import replace

import pytest

from gestui.instances.options import ReadOptions
from gestui.tui.import_choices import GUESSED, UNUSED, with_role, with_row_toggled
from gestui.tui.widgets.fields import Field
from gestui.tui.widgets.reading_preview import ReadingPreview, ShownRow
from tests.helpers import DATA, write
from tests.tui.driving import run_to_the_end, running, screen_text, settle, until


def table_words(app, lines):
    return [line.strip("│ ").split() for line in screen_text(app).splitlines()[1 : 1 + lines]]


async def test_a_role_is_set_on_its_column_and_a_row_is_left_out_on_the_row():
    rows = "part,X,nesting length,wood\n[b]rail[/b],700,3,oak\npost,500,3,oak\nTotal,1200,6,\n"
    async with running(write("a.csv", rows), capacity="2400") as (app, pilot):
        await until(pilot, "The size could be in the columns")
        assert "SIZE" not in screen_text(app)
        assert [field.key for field in app.screen.query(Field) if field.display] == [
            "capacity",
            "kerf",
        ]
        await pilot.press("shift+tab", "shift+tab", "right", "enter")
        await until(pilot, "Read 'X' as")
        await pilot.press("enter")
        await until(pilot, "total 1200")
        await settle(pilot)
        assert table_words(app, 5) == [
            ["NAME", "SIZE", "constant", "constant"],
            ["part", "X", "nesting", "length", "wood"],
            ["2", "[b]rail[/b]", "700", "3", "oak"],
            ["3", "post", "500", "3", "oak"],
            ["4", "total", "Total", "1200", "6"],
        ]
        await pilot.press("down", "down", "space")
        await until(pilot, "total 2400")
        await pilot.press("up", "space")
        await until(pilot, "total 1900")
        command = "gestui solve a.csv --capacity 2400 --size-column X --skip-rows 3 --keep-rows 4"
        assert str(app.screen.command.content) == command


async def test_a_doubt_opens_the_dialog_and_is_answered_there():
    async with running(DATA / "doubtful" / "rebar-dia.csv", capacity="12000") as (app, pilot):
        await until(pilot, "keep apart what differs in 'Dia'")
        assert table_words(app, 1) == [["NAME", "in", "doubt", "SIZE", "QUANTITY"]]
        await pilot.press("up", "enter")
        await until(pilot, "2 materials")
        await pilot.press("enter")
        await until(pilot, lambda: app.lab.setup.picks[0].name == "rebar-dia")
        (result,) = await run_to_the_end(pilot)
    assert (result.objective, result.doubts) == (2, [])


async def test_a_doubt_that_is_left_open_stands_beside_the_result():
    async with running(DATA / "doubtful" / "rebar-dia.csv", capacity="12000") as (app, pilot):
        await until(pilot, "keep apart what differs in 'Dia'")
        await pilot.press("enter")
        await until(pilot, lambda: app.lab.setup.picks[0].name == "rebar-dia")
        await settle(pilot)
        await run_to_the_end(pilot)
        assert "A bin mixes '12' and '16'" in app.lab.explanation()
        assert "may need `--material-column Dia`" in " ".join(screen_text(app).split())


@pytest.mark.parametrize(
    ("column", "wanted", "words"),
    [
        (3, "material", ["--material-column", "wood,dia"]),
        (2, UNUSED, ["--material-column", "none"]),
        (1, "size", ["--size-column", "qty"]),
        (1, GUESSED, []),
    ],
)
def test_the_options_that_a_role_amounts_to(column, wanted, words):
    titles = ["length", "qty", "wood", "dia"]
    roles = ["size", "quantity", "material", "in doubt"]
    assert with_role(ReadOptions(), titles, roles, column, wanted).arguments() == words


def test_a_row_is_taken_out_of_a_span_of_skipped_rows():
    options = with_row_toggled(ReadOptions(skip_rows="no-size,3-9"), 5, is_left_out=True)
    assert (options.skip_rows, options.keep_rows) == ("no-size,3-4,6-9", None)


async def test_the_row_numbers_show_though_the_table_was_drawn_before_they_were_measured():
    async with running(write("a.csv", "part,length\nrail,700\npost,500\n")) as (app, pilot):
        await until(pilot, "rail")
        preview = app.screen.query_one(ReadingPreview)
        preview.show(replace(preview.excerpt, rows=[ShownRow(987, ["rail", "700"], "")]))
        preview.render_line(2)
        await settle(pilot)
        assert table_words(app, 3)[2] == ["987", "rail", "700"]


async def test_questions_come_one_at_a_time_and_in_words():
    rows = "Part,Wood,Width,Cut,Off\na,oak,70,2040,2\nb,oak,89,3550,4\nc,fir,70,562,3\n"
    rows += "d,fir,89,TBC,1\ne,oak,70,900,2\nf,fir,70,1150,4\n"
    async with running(write("a.csv", rows), capacity="4800") as (app, pilot):
        await until(pilot, "Which column is the size")
        await pilot.press("up")
        for answer in [
            "The size is in 'Cut'",
            "Leave out line 5",
            "The quantity is in 'Off'",
            "keep apart what differs in 'Width'",
        ]:
            await until(pilot, answer)
            assert "--" not in screen_text(app).partition("gestui solve")[0]
            await pilot.press("enter")
        await until(pilot, "2 materials")
        assert "--size-column Cut --quantity-column Off" in str(app.screen.command.content)


async def test_a_no_settles_the_doubt():
    async with running(DATA / "doubtful" / "rebar-dia.csv", capacity="12000") as (app, pilot):
        await until(pilot, "Yes, they can share")
        await pilot.press("up", "end", "enter")
        await until(pilot, lambda: "--material-column none" in str(app.screen.command.content))
        await until(pilot, lambda: not app.screen.answers.display)


async def test_the_stock_table_offers_the_materials_before_there_is_a_capacity():
    async with running(write("a.csv", "material,length\noak,700\nfir,500\n")) as (app, pilot):
        await until(pilot, "capacity is needed")
        await pilot.press("ctrl+t")
        await until(pilot, lambda: getattr(app.screen, "materials", None) == ["oak", "fir"])
