"""The whole solution at a glance, in the running lab."""

import pytest

from gestui.tui.form_values import SetupForm
from tests.helpers import write
from tests.tui.driving import LARGE, SMALL, run_to_the_end, running, screen_text, settle, until


@pytest.mark.parametrize(("size", "groups"), [(SMALL, 40), (LARGE, 100)])
async def test_so_many_groups_show_singly(size, groups):
    path = write("a.txt", "7\n" * groups)
    async with running(path, capacity="10", size=size, ascii_only=True) as (app, pilot):
        await run_to_the_end(pilot)
        assert "|" + "#=" * (groups // 2) in screen_text(app)
        assert "|" + "." * groups in screen_text(app) or "+" + "." * groups in screen_text(app)


async def test_ten_thousand_groups_are_summed_up_and_each_can_still_be_reached():
    async with running(write("big.txt", "7\n" * 10_000), capacity="10") as (app, pilot):
        await run_to_the_end(pilot)
        assert "Each column: mean of 238 or 239 bins" in screen_text(app)
        await pilot.press("right", "right", "down")
        await until(pilot, "Bin 241: fill 70%, waste 3. 7")
        await pilot.press("m", "end", "l")
        await until(pilot, "Bin 10000: fill 70%, waste 3. 7")
        assert app.lab.layout_view.size.width == 78
        assert "10000 [=" in screen_text(app)


async def test_the_mouse_selects_a_batch_and_its_row_gives_each_time():
    async with running("batch-sm-me-n100-04") as (app, pilot):
        (result,) = await run_to_the_end(pilot)
        by_time = [sorted(result.instance.times[group].tolist())[::-1] for group in result.groups]
        third = sorted(by_time, key=lambda times: -times[0])[2]
        await pilot.click(app.lab.layout_view, (8, 3))
        await until(pilot, "Batch 3: from")
        await pilot.press("l")
        await settle(pilot)
        row = next(line for line in screen_text(app).splitlines() if "│ 3 [" in line)
        assert row.rpartition(" t")[2].split()[: len(third)] == list(map(str, third))
        await pilot.press("l", "enter")
        await until(pilot, lambda: app.screen is not app.lab)
        assert screen_text(app).count("(size") == len(third)


@pytest.mark.parametrize(("size", "keys"), [(SMALL, "w"), (LARGE, "")])
async def test_two_runs_show_side_by_side(size, keys):
    async with running("batch-sm-me-n100-04", size=size) as (app, pilot):
        await app.lab.setup.set_forms([SetupForm("ges"), SetupForm("bfd"), SetupForm("gsa")])
        ges, bfd, gsa = (
            f"{r.algorithm} · makespan {r.objective}"[:16] for r in await run_to_the_end(pilot)
        )

        def shown():
            return [title for title in (ges, bfd, gsa) if title in screen_text(app)]

        await pilot.press(*keys)
        await until(pilot, lambda: shown() == [ges, bfd])
        await pilot.press("end")
        await until(pilot, lambda: shown() == [ges, gsa])
        await pilot.press("w")
        await until(pilot, "Best · makespan")
