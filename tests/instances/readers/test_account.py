"""A known instance, written in many ordinary ways, reads back the same or is refused."""

import csv
import io
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import gestui
from gestui.instances import readers
from gestui.instances.options import ReadOptions
from gestui.instances.quantities.units import unit_named
from gestui.instances.readers.account import Account, Reason
from gestui.instances.readers.sources.source import open_file
from gestui.instances.readers.table import other_rows
from tests.helpers import said, write

NAMES = ["leg", "top rail", "Träger", "Trim", "side #2", "door A", "shelf", "Summer", "brace", "m"]


def eighths(n):
    whole, part = divmod(Fraction(n, 8), 1)
    return " ".join(str(piece) for piece in (whole, part) if piece) or "0"


# How a whole number of steps is written, the step in its kind's base unit, and a capacity.
NOTATIONS = {
    "plain": (str, 1, "9000"),
    "millimetres": (lambda n: f"{n} mm", 1, "9 m"),
    "mixed metric": (lambda n: f"{n / 1000} m" if n % 2 else f"{n / 10}cm", 1, "9000mm"),
    "fractions": (eighths, Fraction(1, 8), "1200"),
    "inches": (lambda n: eighths(n).replace(" ", "-") + '"', Fraction("25.4") / 8, "100 ft"),
    "feet": (lambda n: f"{n // 96}' {eighths(n % 96)}\"", Fraction("25.4") / 8, "100'"),
    "spelled": (lambda n: f"{n // 60}m {n % 60}s", 1, "3h"),
    "clock": (lambda n: f"{n // 3600}:{n // 60 % 60:02}:{n % 60:02}", 1, "3:00:00"),
    "bytes": (lambda n: f"{n}M" if n % 256 else f"{n / 1024}G", 2**20, "9G"),
}
COUNTS = ["{}", "x{}", "{} pcs", "{}x"]
parts = st.lists(
    st.tuples(st.sampled_from(NAMES), st.integers(100, 3000), st.integers(1, 4)),
    min_size=2,
    max_size=8,
)


@st.composite
def tables(draw, items, spell):
    """The rows, and the places of those that are items."""
    count = draw(st.sampled_from(COUNTS))
    header = [
        draw(st.sampled_from(w)) for w in (["Part", "Name"], ["Length", "Size"], ["Qty", "Count"])
    ]
    rows = [*draw(st.sampled_from([[], [["Cut list"], []], [["Order:", "4411"], []]])), header]
    places = []
    cut = draw(st.integers(0, len(items) - 1))
    subtotal = draw(st.sampled_from([None, "Subtotal", "Kitchen total", "Total kitchen"]))
    is_weighted = draw(st.booleans())

    def total(label, some):
        return [label, spell(sum(size * (n if is_weighted else 1) for _, size, n in some)), ""]

    for group in filter(None, (items[:cut], items[cut:])):
        for name, size, n in group:
            places.append(len(rows))
            rows.append([name, spell(size), count.format(n)])
        rows += [total(subtotal, group)] if subtotal else []
        rows += draw(st.sampled_from([[], [[]], [[], header]])) if group is not items[cut:] else []
    rows += [total("Grand Total", items)] * draw(st.booleans())
    rows += draw(
        st.sampled_from(
            [
                [],
                [[], ["Made with care"]],
                [[], ["Kerf", "0", ""], ["Operator", "Kim", ""]],
                [[], ["Stock", "Length", "Qty"], ["bar", spell(3000), "10"]],
                [[], ["Hardware", "Price", "Qty"], ["screw", "3", "100"]],
            ]
        )
    )
    return rows, places


def as_text(rows, separator):
    if separator == "|":
        return "".join(f"| {' | '.join(row)} |\n" if row else "\n" for row in rows)
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def in_base_units(instance):
    scale = instance.size_scale
    factor = unit_named(scale.unit).factor if scale.unit else 1
    return [Fraction(size, scale.denominator) * factor for size in instance.sizes.tolist()]


def test_any_ordinary_table_reads_back_or_is_refused_with_its_cause():
    outcomes = []

    @settings(max_examples=500)
    @given(parts, st.sampled_from(list(NOTATIONS)), st.sampled_from(",;\t|"), st.data())
    def read_back(items, notation, separator, data):
        spell, step, capacity = NOTATIONS[notation]
        rows, places = data.draw(tables(items, spell))
        source = open_file(write("parts.csv", as_text(rows, separator)))
        try:
            (instance,) = readers.read(source, ReadOptions(capacity=capacity))
        except gestui.InputError as error:
            event(error.cause)
            outcomes.append(False)
            assert error.line and error.remedy
            assert "no place in the layout" not in error.cause
            return
        outcomes.append(True)
        assert in_base_units(instance) == [size * step for _, size, n in items for _ in range(n)]
        assert instance.labels == tuple(name for name, _, n in items for _ in range(n))
        others = {place + 1 for place, row in enumerate(rows) if row and place not in places}
        assert source.account.left_out.keys() == others

    read_back()
    assert sum(outcomes) > 0.95 * len(outcomes)  # refusing is safe, but must stay rare


@settings(max_examples=300)
@given(parts, st.sampled_from(list(NOTATIONS)), st.data())
def test_any_typed_list_reads_back(items, notation, data):
    spell, step, capacity = NOTATIONS[notation]
    forms = ["{n}x {size}", "{size} x{n}", "{name}: {size} ({n} pcs)", "- {n} @ {size} {name}"]
    form = data.draw(st.sampled_from(forms))
    items = [(name if name != "m" else "mast", size, n) for name, size, n in items]
    lines = [form.format(name=name, size=spell(size), n=n) for name, size, n in items]
    instance = gestui.load(write("list.txt", "\n".join(lines)), capacity=capacity)
    assert in_base_units(instance) == [size * step for _, size, n in items for _ in range(n)]


def test_a_reader_that_drops_a_row_without_a_reason_fails(monkeypatch):
    def careless(body, roles):
        body.set_aside({1: None})

    monkeypatch.setattr(other_rows, "set_aside_rows_without_size", careless)
    with pytest.raises(gestui.InputError, match="line 3: 'b 4' has no place"):
        gestui.load(write("a.csv", "name,size\na,3\nb,4\n"), capacity=10)


def test_many_rows_for_one_reason_make_one_notice():
    account = Account()
    account.open_text("total\n" * 12)
    for line in range(1, 13):
        account.set_aside(line, Reason.TOTAL, "total")
    assert account.close() == (
        "Left out line 1, the 'total' row: it is a total of other rows. "
        "Likewise lines 2, 3, 4, 5, 6, 7, 8, 9 and 3 more.",
    )


@pytest.mark.parametrize(
    "content",
    [
        "Part,Length (mm),Qty\nleg,700,4\nrail,500,2\n",
        "Cut list\n\nNo.,Part name,Cut length,Quantity,Wood\n1,leg,700,4,oak\n2,rail,500,2,oak\n",
        "700\n500\n",
        "4 x 700\n2 x 500\n",
        "leg 300 1/2\ntop rail 170 3/4\n",
        '{"capacity": 2400, "items": [{"name": "leg", "size": 700}]}',
    ],
)
def test_clean_files_make_no_noise(content):
    assert said(gestui.load(write(Path("a.txt"), content), capacity=2400)) == ""
