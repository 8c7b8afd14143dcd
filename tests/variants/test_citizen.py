"""A variant is GES in the commands, in experiments and in the lab."""

from pathlib import Path

import pytest

import gestui
from gestui.runs import plugins
from gestui.store.runs import Store
from tests.helpers import command, write
from tests.tui.driving import LARGE, running, screen_text, tick_algorithms, until

MINE = '''\
import gestui

def share(group, alpha, beta, rng, shelter: float = 3.0):
    """Full groups let go of less."""
    return rng.beta(alpha, beta * (1 + shelter * group.fill**8))

gestui.variant("sheltered", share=share)
'''
COMPARE = ["compare", "batch-sm-la-n050-0[12]", "--plugin", "mine.py", "-a", "sheltered"]
COMPARE += ["-a", "ges", "--seeds", 1, "--evaluations", 90, "--json"]


@pytest.fixture(autouse=True)
def mine():
    write("mine.py", MINE)


def test_it_has_the_automatic_preset_and_its_own_keyword(capsys):
    words = ["solve", "batch-sm-la-n050-01", "--plugin", "mine.py", "-a", "sheltered:shelter=1"]
    (run,) = command(capsys, *words, "--json").objects
    assert (run["params"]["greedy_rate"], run["params"]["shelter"]) == (0.9, 1)
    assert "distribution has no effect beside your own share" in (
        command(capsys, *words, "--set", "distribution=triangular").err
    )


def test_a_comparison_resumes_until_the_piece_is_edited_and_outlasts_a_piece_that_fails(capsys):
    with Store() as store:
        assert [command(capsys, *COMPARE).status for _ in range(2)] == [0, 0]
        assert store.count() == 4
        write("mine.py", MINE.replace("return", "return 1 +"))
        done = command(capsys, *COMPARE)
        assert store.count() == 8
    assert (done.objects[0]["finished"], done.objects[0]["failed"]) == (2, 2)
    assert "mine.py, line 3: share gave 1." in done.err


def test_a_comparison_says_that_a_piece_runs_as_python(capsys):
    write("mine.py", MINE.replace("    return", "    open(__file__).close()\n    return"))
    assert "mine.py, line 5: Numba cannot compile this" in command(capsys, *COMPARE).err


def test_it_is_tuned_in_its_own_keyword_and_not_in_what_it_replaced():
    instances = "pack-uniform-n030-0[12]"
    tuning = gestui.tune(instances, "sheltered", plugin="mine.py", trials=1, evaluations=9)
    assert "shelter" in tuning.best and "distribution" not in tuning.best


async def test_the_lab_steps_through_it_and_reloads_it():
    plugins.load_file("mine.py")
    async with running("pack-triplet-n060-01", size=LARGE) as (app, pilot):
        await tick_algorithms(pilot, "ges", "sheltered")
        await until(pilot, "Your share draws")
        assert "shelter " in screen_text(app) and "Beta(" not in screen_text(app)
        await pilot.press("n")
        await until(pilot, "Parent, by your share")
        assert "P_s" in screen_text(app)
        Path("mine.py").write_text(
            MINE.replace("shelter:", "refuge:").replace("shelter *", "refuge *")
        )
        await pilot.press("u")
        await until(pilot, "refuge")
