"""Each exported plan is read back as a person would follow it, and that outcome is verified."""

import csv
import json
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gestui.reports.saw_plan import SawPlan
from gestui.solvers.problems.base import InfeasibleError
from tests.helpers import solve

CAPACITY = 2000
LIMIT = 100
SAME_LENGTH = [("A", 1000, 10), ("B", 1000, 90), ("C", 1000, 10), ("D", 1000, 90)]
part = st.tuples(
    st.sampled_from("ABCD"), st.sampled_from([400, 600, 1000]), st.sampled_from([10, 40, 90])
)


def solved(parts):
    table = dict(zip(["name", "length", "weight"], map(list, zip(*parts))))
    return solve(table, "ges-plus", capacity=CAPACITY, limit=f"weight={LIMIT}", iterations=20)


def names_in(text, copies):
    """`A` stands for every bar of the pattern, and `A ×1, C ×2` for so many each."""
    counted = re.findall(r"(\w) ×(\d+)", text)
    return [name for name, count in counted for _ in range(int(count))] or [text] * copies


def from_page(path):
    bars = []
    for pattern in path.read_text(encoding="utf-8").split('<div class="pattern">')[1:]:
        copies = int(re.search(r": (\d+) bar", pattern)[1])
        places = []
        cuts = re.findall(r"<li><b>(\d+) × (\d+)</b> (.*?) <small>\(weight (\d+)", pattern)
        for count, length, names, weight in cuts:
            place = [(name, int(length), int(weight)) for name in names_in(names, copies)]
            places += [place] * int(count)
        bars += zip(*places, strict=True)
    return bars


def from_workbook(path):
    titles, *rows = openpyxl.load_workbook(path)["Cuts"].values
    patterns = {}
    for cut in (dict(zip(titles, row)) for row in rows):
        place = patterns.setdefault(cut["pattern"], {}).setdefault(cut["place"], [])
        place += [(cut["part"], cut["length"], cut["use of weight"])] * cut["count"]
    return [bar for places in patterns.values() for bar in zip(*places.values(), strict=True)]


def from_csv(path):
    bars = {}
    for row in csv.DictReader(path.read_text().splitlines()):
        own = (row["name"], int(row["size"]), int(row["use of weight"]))
        bars.setdefault(row["group"], []).append(own)
    return list(bars.values())


def from_json(path):
    return [
        [(item["name"], item["size"], item["use of weight"]) for item in pattern["items"]]
        for pattern in json.loads(path.read_text())["patterns"]
        for _ in range(pattern["count"])
    ]


@settings(max_examples=25)
@given(st.lists(part, min_size=1, max_size=12))
@example(SAME_LENGTH)
def test_following_any_export_cuts_every_part_within_the_limits(parts):
    result = solved(parts)
    for name, read in {
        "a.html": from_page,
        "a.xlsx": from_workbook,
        "a.csv": from_csv,
        "a.json": from_json,
    }.items():
        result.export(name, overwrite=True)
        bars = read(Path(name))
        assert len(bars) == result.objective
        assert Counter(own for bar in bars for own in bar) == Counter(parts)
        assert max(sum(length for _, length, _ in bar) for bar in bars) <= CAPACITY
        assert max(sum(weight for _, _, weight in bar) for bar in bars) <= LIMIT


def test_the_text_tells_lookalikes_apart():
    solved([("A", 1000, 10), ("A", 1000, 90)]).export("a.txt")
    assert "A (1000) [weight 90]" in Path("a.txt").read_text()


def test_a_plan_that_would_break_a_limit_is_caught():
    plan = SawPlan(solved(SAME_LENGTH))
    (pattern,) = plan.patterns
    light, heavy = pattern.pieces
    plan.patterns = [
        replace(pattern, copies=1, pieces=[replace(piece, names=Counter(n)) for n in piece.names])
        for piece in (light, heavy)
    ]
    with pytest.raises(InfeasibleError):
        plan.check()


@pytest.mark.parametrize(("price", "total"), [("12.5", "37.50"), ("0.125", "0.375"), ("4", "12")])
def test_prices_have_the_same_decimals_throughout(price, total):
    result = solve([900, 900, 900], "ges-plus", stock=f"1000:price={price}")
    for name in ("a.html", "a.txt", "a.xlsx"):
        result.export(name)
    page = Path("a.html").read_text(encoding="utf-8")
    assert f"Price {total}," in page and f">{total}</td></tr></tfoot>" in page
    assert f"price {total}," in Path("a.txt").read_text()
    zeros = re.sub(r"\d", "0", total[-len(total.partition(".")[2]) - 2 :])
    cell = openpyxl.load_workbook("a.xlsx")["Bars"]["D2"]
    assert cell.number_format == (zeros if "." in total else "General")
