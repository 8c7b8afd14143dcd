from itertools import pairwise

import numpy as np
import pytest

from gestui.reports.layouts import layout_of
from gestui.tui.raster import Line, rasterise
from tests.helpers import solve

X = np.array([0.0, 5, 10])


@pytest.mark.parametrize("braille", [True, False])
def test_lines_on_top_of_each_other_all_show(braille):
    lines = [Line(X, np.ones(3), "red", marker) for marker in "abc"]
    _, owner = rasterise(lines, (0, 10), (0, 2), (20, 3), braille)
    assert set(owner[1]) == {0, 1, 2}


def test_a_value_off_the_scale_is_an_arrow_and_no_plateau():
    rows, _ = rasterise([Line(X, np.array([9, 0, 0]), "red")], (0, 10), (0, 2), (11, 3), False)
    assert rows == ["↑↑↑↑↑*     ", "     *     ", "     ******"]


def test_neighbours_differ_and_like_parts_share_a_hue():
    result = solve([30, 30, 20, 10, 10], "ffd", capacity=100)
    spans = layout_of(result.instance, result.solution).draw(0, 60)
    tones = [role.split()[1:] for _, role in spans if role.startswith("item")]
    assert all(one != other for one, other in pairwise(tones))
    assert [hue for hue, _ in tones] == ["0", "0", "1", "2", "2"]
