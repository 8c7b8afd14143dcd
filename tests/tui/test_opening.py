"""The first minute: how the lab opens, what the form marks, and the command that repeats a run."""

import shlex
from pathlib import Path

import numpy as np
import pytest

from gestui.runs import plugins
from gestui.runs.live_run import SLOW_START, WATCHING_SECONDS
from gestui.solvers.algorithms import ALGORITHMS
from gestui.tui.app import GestuiApp
from gestui.tui.form_values import SetupForm
from gestui.tui.instance_library import FIRST_INSTANCE
from gestui.tui.opening import record_path
from tests.helpers import command, solve, write
from tests.tui.driving import LARGE, fill, run_to_the_end, running, screen_text, settle, until


@pytest.fixture
def lab_for(capsys, monkeypatch):
    """The app that a command line opens, not yet running."""

    def open_lab(*words):
        apps = []

        def launch(library, unread, **settings):
            apps.append(GestuiApp(library, unread, **settings))
            return 0

        with monkeypatch.context() as patch:
            patch.setattr("gestui.tui.app.launch", launch)
            patch.setattr("sys.stdout.isatty", lambda: True)
            patch.setattr("sys.stdin.isatty", lambda: True, raising=False)
            done = command(capsys, *words)
        assert done.status == 0, done.err
        return apps[0]

    return open_lab


def titles(app):
    return [form.title for form in app.lab.setup.list.forms]


def test_ges_gains_on_the_first_instance_in_every_second_of_a_paced_run():
    trace = solve(FIRST_INSTANCE, "ges").trace
    gains = trace["iteration"][1:][np.diff(trace["objective"]) < 0]
    share_of_time = np.log1p(gains / SLOW_START) / np.log1p(2200 / SLOW_START)
    assert set((share_of_time * WATCHING_SECONDS).astype(int)) == set(range(10))


async def test_the_start_shows_before_any_run_and_follows_the_seed():
    starts = [solve(FIRST_INSTANCE, "ges", seed=seed, iterations=0).objective for seed in (1, 2)]
    async with running(size=LARGE) as (app, pilot):
        await until(pilot, f"Start · makespan {starts[0]}, bound 1366")
        assert f"Fitness {starts[0]}" in screen_text(app)
        await fill(pilot, "seed", "2")
        await until(pilot, f"Start · makespan {starts[1]}")
        assert app.store.count() == 0


async def test_the_lab_takes_the_options_of_solve(lab_for):
    words = "-a ges -a gga3:population=10 --set alpha0=4 --seed 7 --iterations 30"
    app = lab_for("batch-sm-rl-n050-01", *words.split())
    app.lab.lab_runs.pace = float("inf")
    async with app.run_test() as pilot:
        ges, gga = await run_to_the_end(pilot)
    expected = solve("batch-sm-rl-n050-01", "ges", seed=7, iterations=30, params={"alpha0": 4})
    assert ges.groups == expected.groups
    assert (gga.params["population"], gga.seed, gga.iterations) == (10, 7, 30)


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("-a gess", "gess"),
        ("--set beta=-1", "beta"),
        ("--seed -1", "seed"),
        ("--iterations -5", "iter"),
    ],
)
def test_wrong_options_are_refused_before_the_lab_opens(capsys, words, complaint):
    done = command(capsys, "lab", *words.split())
    assert done.status == 2
    assert complaint in done.err and "terminal" not in done.err


async def test_with_no_arguments_the_lab_reopens_as_it_was_left(lab_for, monkeypatch):
    write("my cuts.csv", "length,qty\n700,3\n")
    app = lab_for("my cuts.csv", "--capacity", 2400, "-a", "gpso", "-a", "ges:preset=modern")
    async with app.run_test() as pilot:
        await fill(pilot, "particles", "9")
        await fill(pilot, "seed", "3")
        await pilot.press("escape", "t")
    app.remember_lab()
    monkeypatch.chdir(write("elsewhere/a", "").parent)
    again = lab_for()
    async with again.run_test():
        assert again.lab.setup.picks[0].instance.summary() == "3 items, capacity 2400"
        assert titles(again) == ["gpso particles=9", "ges modern"]
        assert again.lab.setup.form.settings_texts["seed"] == "3"
        assert again.theme == "textual-light"
    assert titles(lab_for("pack-uniform-n030-01")) == ["ges"]


@pytest.mark.parametrize(
    ("damage", "word", "left"),
    [
        (lambda text: text[:40], "is damaged", "ges"),
        (lambda text: "[1]", "is damaged", "ges"),
        (lambda text: text.replace("a.txt", "gone.txt"), "did not open", "gsa"),
        (lambda text: text.replace('"capacity"', '"nonsense"'), "did not open", "gsa"),
        (lambda text: text.replace("gsa", "mine").replace("a.txt", "b"), "Left out mine", "ges"),
    ],
)
async def test_what_cannot_be_restored_gives_the_default_with_a_word(lab_for, damage, word, left):
    app = lab_for(write("a.txt", "4\n5\n"), "--capacity", 10, "-a", "gsa")
    async with app.run_test():
        app.remember_lab()
    record_path().write_text(damage(record_path().read_text()))
    again = lab_for()
    assert word in " ".join(again.library.notices)
    assert (again.library.first().name, titles(again)) == (FIRST_INSTANCE, [left])


async def test_the_form_marks_changed_values_and_resets_one_or_all():
    async with running(size=LARGE) as (app, pilot):
        await app.lab.setup.set_forms([SetupForm("ges", texts={"fit": "first"})])
        await fill(pilot, "alpha0", "4")
        await fill(pilot, "beta", "3")
        await until(pilot, "The preset has 6; Ctrl-R resets it")
        marked = ("alpha0      *4", "beta        *3", "more options  *")
        assert all(words in screen_text(app) for words in marked)
        await pilot.press("ctrl+r")
        await until(pilot, "beta         6")
        assert titles(app) == ["ges fit=first alpha0=4"]
        await pilot.press("escape", "ctrl+r")
        await until(pilot, "alpha0       8")
        assert titles(app) == ["ges"]
        assert "*" not in screen_text(app)


async def shown_command(app, pilot):
    await pilot.press("y")
    await until(pilot, "The command that repeats")
    await pilot.press("escape")
    await settle(pilot)
    return shlex.split(app.clipboard)[1:]


async def test_the_command_that_is_shown_repeats_the_run(capsys):
    path = write("-it's $x.csv", "length,qty\n700,9\n820,7\n455,11\n")
    async with running(path, capacity="2400") as (app, pilot):
        texts = {"success_threshold": "1/7", "stop_at_bound": "false"}
        await app.lab.setup.set_forms(
            [SetupForm("ges", "modern", texts)], {"time_limit": "0.05", "seed": "5"}
        )
        (result,) = await run_to_the_end(pilot)
        words = await shown_command(app, pilot)
    (again,) = command(capsys, *words, "--json").objects
    assert words.count("--set") == 3
    assert (again["groups"], again["params"]) == (result.groups, result.params)
    assert again["iterations"] == result.iterations


async def test_the_command_is_short_and_names_a_plug_in(capsys, monkeypatch):
    for name in ("_files", "_origins"):
        monkeypatch.setattr(plugins, name, {})
    monkeypatch.setitem(ALGORITHMS, "alone", None)
    del ALGORITHMS["alone"]
    code = "import gestui\n@gestui.algorithm\ndef alone(instance, rng):\n"
    plugins.load_file(write("mine.py", code + "    return [[i] for i in range(len(instance))]\n"))
    async with running() as (app, pilot):
        assert await shown_command(app, pilot) == [
            "solve",
            FIRST_INSTANCE,
            "-a",
            "ges",
            "--seed",
            "1",
        ]
        await app.lab.setup.set_forms([SetupForm("alone")])
        words = await shown_command(app, pilot)
    assert words[2:4] == ["--plugin", str(Path("mine.py").absolute())]
