from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gestui.instances.quantities.counts import marked_count, split_count
from gestui.instances.quantities.floats import is_full_float, round_floats
from gestui.instances.quantities.grammar import parse_quantity
from gestui.instances.quantities.units import of_one_kind
from gestui.instances.scale import Scale


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("1,190.5", F("1190.5"), ""),
        ("1'200", 1200, ""),
        ("1 200 mm", 1200, "mm"),
        ("1.5e3", 1500, ""),
        ("~ 812 mm", 812, "mm"),
        ("23 1/2", F(47, 2), ""),
        ("1/8", F(1, 8), ""),
        ("½", F(1, 2), ""),
        ("23½″", F(47, 2), '"'),
        ("23 1⁄2 in.", F(47, 2), "in"),
        ('30-1/2"', F(61, 2), '"'),
        ("30''", 30, '"'),
        ("7' 3 1/2\"", F(175, 2), "in"),
        ("7'-3 1/2\"", F(175, 2), "in"),
        ("7’3½”", F(175, 2), "in"),
        ("7' 1/2\"", F(169, 2), "in"),
        ("7'3", 87, "in"),
        ("7 ft 3.5 in", F(175, 2), "in"),
        ("8'", 8, "'"),
        ("5 lb 3 oz", 83, "oz"),
        ("1 m 20 cm", 120, "cm"),
        ("2.9G", F("2.9"), "G"),
        ("12m 50s", 770, "s"),
        ("0m1.204s", F("1.204"), "s"),
        ("1h30", 90, "min"),
        ("1 hour and 5 minutes", 65, "min"),
        ("1s 200ms", F("1.2"), "s"),
        ("PT1H2M3S", 3723, "s"),
        ("30:00", 1800, ""),
        ("1:23.4", F("83.4"), "s"),
        ("1:30 h", 90, "min"),
        ("3:45 min", 225, "s"),
        ("1:02:03.5", F("3723.5"), "s"),
        ("1 days 00:00:10", 86410, "s"),
        ("-3", -3, ""),
    ],
)
def test_what_people_write(text, value, unit):
    found = parse_quantity(text)
    assert (found.value, found.unit) == (value, unit)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1/0",
        "3 5/2",
        "12/05",
        "1/2/2024",
        "2024-01-02",
        "10-12",
        "1 2",
        "7' 13\"",
        "50s 12m",
        "1.5h 30m",
        "2 kg 3 mm",
        "2G 300M",
        "1:75",
        "9:30 pm",
        "4 x 450",
        "1.2.3",
        "nan",
        "#N/A",
    ],
)
def test_what_is_no_quantity(text):
    assert parse_quantity(text) is None


def test_the_decimal_comma():
    assert parse_quantity("1.190,5 mm", "comma").value == F("1190.5")
    assert parse_quantity("1:23,4", "comma").value == F("83.4")


@pytest.mark.parametrize(
    ("spellings", "symbols"),
    [("m mm", "m mm"), ("m s", "min s"), ("M G", "M G"), ("g t", "g t"), ('Feet "', "ft in")],
)
def test_neighbours_settle_what_a_letter_means(spellings, symbols):
    assert [u.symbol for u in of_one_kind(spellings.split()).values()] == symbols.split()
    assert of_one_kind([*spellings.split(), "l"]) is None


@pytest.mark.parametrize("text", ["x3", "×3", "3x", "3 pcs", "3pc", "3 Stk.", "qty 3", "(x3)"])
def test_counts(text):
    assert marked_count(text) == "3"


@pytest.mark.parametrize(
    ("text", "size", "reversible"),
    [
        ("4 x 450", "450", True),
        ("4*450", "450", True),
        ("4x 450", "450", False),
        ("450 x4", "450", False),
        ("450 mm × 4", "450 mm", False),
        ("4 @ 23 1/2", "23 1/2", False),
        ("4 pcs of 1.2 m", "1.2 m", False),
        ("450 (4)", "450", False),
        ("450 4 pcs", "450", False),
    ],
)
def test_a_count_with_its_size(text, size, reversible):
    found = split_count(text)
    assert (found.count, found.size, found.reversible) == ("4", size, reversible)


@pytest.mark.parametrize("text", ["50x50x3", "60 mm x 40 mm", "box", "450"])
def test_dimensions_are_no_counts(text):
    assert split_count(text) is None


@pytest.mark.parametrize(
    ("scale", "scaled", "text"),
    [
        (Scale(8, '"', "fraction"), 244, '30 1/2"'),
        (Scale(8, "in", "feet"), 700, "7' 3 1/2\""),
        (Scale(1, "in", "feet"), 96, "8'"),
        (Scale(10, "s", "clock"), 26, "0:02.6"),
        (Scale(1, "s", "clock"), 3723, "1:02:03"),
        (Scale(2, "min", "clock"), 181, "1:30:30"),
        (Scale(1, "s", "spelled"), 1230, "20m 30s"),
        (Scale(10, "K", "bytes"), 30408704, "2.9G"),
        (Scale(1, "MB", "bytes"), 4700, "4.7 GB"),
        (Scale(3, "h"), 1, "0.33333 h"),
    ],
)
def test_answers_come_back_in_the_same_style(scale, scaled, text):
    assert scale.text(scaled) == text


@given(
    st.sampled_from(
        [
            Scale(64, '"', "fraction"),
            Scale(16, "in", "feet"),
            Scale(10, "s", "spelled"),
            Scale(100, "s", "clock"),
            Scale(1000, "kg"),
        ]
    ),
    st.integers(0, 10**7),
)
def test_what_is_written_reads_back(scale, scaled):
    found = parse_quantity(scale.text(scaled))
    units = of_one_kind([scale.unit, found.unit or scale.unit])
    in_units = found.value * units[found.unit or scale.unit].factor / units[scale.unit].factor
    assert in_units == F(scaled, scale.denominator)


@given(st.lists(st.floats(1e-9, 1e9), min_size=1, max_size=8), st.booleans())
def test_floats_round_one_way_and_hardly_move(values, upward):
    numerators, denominator = round_floats(np.array(values), upward)
    for value, numerator in zip(values, numerators.tolist()):
        moved = (F(numerator, denominator) - F(value)) * (1 if upward else -1)
        assert -1e-14 * value <= moved <= 1e-8 * max(values)


def test_float_noise_is_not_rounded_away_from_the_number_that_was_meant():
    assert round_floats(np.array([0.1 + 0.2, 0.7]), True)[0].tolist() == [3, 7]
    thirds, denominator = round_floats(np.array([1 / 3, 0.666666666666667, 0.5]), True)
    assert (thirds.tolist(), denominator) == ([2, 4, 3], 6)
    assert is_full_float("0.0007391240769922733")
    assert not any(map(is_full_float, ["1234567890123.45", "0.000000000000001"]))
