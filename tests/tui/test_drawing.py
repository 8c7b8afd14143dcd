from itertools import pairwise

import numpy as np
import pytest

from gestui.reports.layouts import layout_of
from gestui.tui.raster import Line, rasterise
from gestui.tui.scales import descent_scale, label_texts
from tests.helpers import solve

X = np.array([0.0, 0.5, 1])


@pytest.mark.parametrize("braille", [True, False])
def test_lines_on_top_of_each_other_all_show(braille):
    lines = [Line(X, np.full(3, 0.5), "red", marker) for marker in "abc"]
    _, owner = rasterise(lines, (20, 3), braille)
    assert set(owner[1]) == {0, 1, 2}


def test_a_value_holds_until_the_next():
    rows, _ = rasterise([Line(X, np.array([1, 0, 0]), "red")], (11, 3), False)
    assert rows == ["******     ", "     *     ", "     ******"]


@pytest.mark.parametrize("family", ["sm-me", "sm-rl", "sm-la"])
@pytest.mark.parametrize("number", range(1, 6))
def test_the_early_fall_and_the_last_step_both_show_in_five_rows(family, number):
    result = solve(f"batch-{family}-n050-{number:02}", "ges")
    fitness = result.trace["fitness"]
    scale = descent_scale(fitness, np.array([result.lower_bound]), is_rising=False)
    dots = np.rint(scale.place(np.unique(fitness)) * 19)
    assert dots[-1] == 19
    assert dots[1] > dots[0]
    assert len(set(dots)) >= min(len(dots), 4)
    assert dots[0] <= 4  # the room below the line, down to the bound


def test_close_ends_lie_apart_after_a_long_fall():
    gaps = np.array([30, 5, 0.94, 0.7, 0.5])
    dots = np.rint(descent_scale(gaps, np.array([0.3]), is_rising=False).place(gaps) * 15)
    assert (np.diff(dots) < 0).all()


@pytest.mark.parametrize("is_rising", [False, True])
def test_each_label_stands_beside_the_row_of_its_value(is_rising):
    values = np.array([2169.0, 1600, 1420, 1390, 1389])
    values = 1 / values if is_rising else values
    scale = descent_scale(values, np.array([]), is_rising)
    labels = scale.labels(12, 4)
    rows = np.rint((1 - scale.place(np.array(list(labels.values())))) * 47) // 4
    assert rows.tolist() == list(labels)
    assert len(set(label_texts(labels).values())) == len(labels) >= 5


def test_neighbours_differ_and_like_parts_share_a_hue():
    result = solve([30, 30, 20, 10, 10], "ffd", capacity=100)
    spans = layout_of(result.instance, result.solution).draw(0, 60)
    tones = [role.split()[1:] for _, role in spans if role.startswith("item")]
    assert all(one != other for one, other in pairwise(tones))
    assert [hue for hue, _ in tones] == ["0", "0", "1", "2", "2"]
