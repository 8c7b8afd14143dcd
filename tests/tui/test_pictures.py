"""The geometry of the overview and of the steps, without a running lab."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from textual.color import Color

import gestui
from gestui.instances.generators import FAMILIES
from gestui.reports.layouts import layout_of
from gestui.runs.result import Solution
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.budget import Budget
from gestui.solvers.problems import problem_for
from gestui.tui.appearance import Appearance
from gestui.tui.pictures.canvas import MARGIN, Canvas, Spot, most_columns
from gestui.tui.pictures.columns import Columns
from gestui.tui.pictures.inks import Inks
from gestui.tui.pictures.overview import Frames, overview
from gestui.tui.pictures.scene import Tone
from gestui.tui.pictures.steps import step_scene
from tests.helpers import WHOLE_BUDGET, any_instances, solve


def canvas_of(scene, width, height, ascii_only=True):
    app = SimpleNamespace(no_color=False, current_theme=SimpleNamespace(dark=True))
    appearance = Appearance(app, ascii_only)
    return Canvas(scene, width, height, appearance, Inks(appearance, 0, Color(0, 0, 0)))


def texts(canvas, selected=None):
    return ["".join(part.text for part in line).rstrip() for line in canvas.lines(selected)]


def layout_with(instance, group_of):
    return layout_of(instance, Solution.checked(problem_for(instance), np.array(group_of), None))


def test_both_kinds_of_waste_show_in_ascii():
    jobs = gestui.BatchingInstance(sizes=[4, 2, 2, 2, 6], times=[50, 35, 10, 49, 20], capacity=10)
    layout = layout_with(jobs, [0, 0, 0, 0, 1])
    lines = texts(canvas_of(overview(layout, layout.group_order()), MARGIN + 6, 7))
    assert lines[1:] == [
        "full┤-- ..",
        "    │== ..",
        "    │## ##",
        "    │## ##",
        "    │## ##",
        "time 50 20",
    ]


def test_a_sliver_of_free_room_shows_with_and_without_colour():
    layout = layout_with(gestui.PackingInstance(sizes=[100, 95], capacity=100), [0, 1])
    scene = overview(layout, layout.group_order())
    assert texts(canvas_of(scene, MARGIN + 4, 7))[1] == "full┤# :"
    assert texts(canvas_of(scene, MARGIN + 4, 7, ascii_only=False))[1] == "full┤█ ▆"


def test_summed_columns_keep_the_shares_of_work_waiting_and_free_room():
    result = solve("batch-sm-rl-n1000-01", "ges", iterations=0)
    layout = layout_of(result.instance, result.solution)
    (picture,) = overview(layout, layout.group_order()).pictures
    dots, _ = Columns(picture, len(picture.order), 42).dots(picture.tones, 400)
    room = len(result.groups) * result.instance.capacity
    for tone in (Tone.BUSY, Tone.WAITS, Tone.WAITS_LONG):
        share = result.instance.sizes[picture.tones == tone].sum() / room
        assert np.mean(dots == tone) == pytest.approx(share, abs=0.005)
    assert np.mean(dots == Tone.FREE) == pytest.approx(
        1 - result.instance.sizes.sum() / room, abs=0.005
    )


def test_groups_keep_their_places_and_the_changed_ones_are_marked():
    bins = gestui.PackingInstance(sizes=[9, 8, 6, 5, 4, 1], capacity=10)
    frames = Frames()

    def frame(group_of, is_final=False):
        layout = layout_with(bins, group_of)
        (picture,) = frames.scene(layout, is_final).pictures
        groups = [layout.solution.groups[g] if g >= 0 else None for g in picture.order]
        return groups, [layout.solution.groups[g] for g in np.flatnonzero(picture.changed)]

    assert frame([0, 1, 2, 3, 4, 4]) == ([[0], [1], [2], [3], [4, 5]], [])
    assert frame([3, 2, 1, 0, 1, 0]) == ([[0], [1], [2, 4], [3, 5], None], [[3, 5], [2, 4]])
    assert frame([3, 2, 1, 0, 1, 0], is_final=True) == ([[2, 4], [0], [1], [3, 5]], [])


@pytest.mark.parametrize(
    "name", ["batch-sm-me-n100-04", "pack-triplet-n120-01", "graph-dense-n060-01"]
)
def test_through_a_run_no_unchanged_group_moves(name):
    runner = Runner(Setup("ges").spec(gestui.load(name), 1, Budget()))
    frames = Frames()
    before = {}
    stayed = 0
    while not runner.stop_reason:
        runner.advance(10)
        solution = runner.solution()
        (picture,) = frames.scene(layout_of(runner.spec.instance, solution), False).pictures
        places = {tuple(solution.groups[g]): p for p, g in enumerate(picture.order) if g >= 0}
        assert len(places) == solution.group_count
        assert all(places[group] == before[group] for group in places.keys() & before.keys())
        stayed += len(places.keys() & before.keys()) if places != before else 0
        before = places
    assert stayed


def scenes_of(instance, algorithm, values, width):
    runner = Runner(Setup.of(algorithm, WHOLE_BUDGET | values).spec(instance, 1, Budget()))
    while not runner.is_ready:
        runner.advance()
    layout = layout_of(instance, runner.solution())
    yield overview(layout, layout.group_order())
    runner.advance(explains=True)
    trial, offspring = runner.trial()
    layout = layout_of(instance, offspring, trial.reinserted)
    yield step_scene(trial, layout, runner.relatives_of(trial), most_columns(width))


def check_every_scene(instance, sizes):
    for algorithm, values in [
        ("ges", {}),
        ("ges", {"preset": "modern"}),
        ("gga3", {}),
        ("gpso", {}),
    ]:
        if ALGORITHMS[algorithm].objection(instance.problem):
            continue
        for width, height, ascii_only in sizes:
            for scene in scenes_of(instance, algorithm, values, width):
                canvas = canvas_of(scene, width, height, ascii_only)
                for number, picture in enumerate(canvas.pictures):
                    spot = canvas.clamped(Spot(number, 10**6))
                    lines = texts(canvas, spot)
                    assert all(picture.describe(place)[0] for place in range(spot.place + 1))
                if width > 20:
                    assert len(lines) == height
                    assert max(map(len, lines)) <= width


@pytest.mark.parametrize("family", FAMILIES)
def test_every_family_has_an_overview_and_steps_that_fill_the_panel(family):
    check_every_scene(FAMILIES[family].make(129, 1), [(47, 11, True), (118, 28, False)])


@given(any_instances(12))
def test_odd_instances_and_tiny_panels_draw(instance):
    check_every_scene(instance, [(47, 11, False), (3, 0, True)])
