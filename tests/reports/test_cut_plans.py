"""The plan as a page, a workbook and a file of offcuts."""

import csv
import json
import re
import shlex
from pathlib import Path

import openpyxl
import pytest

import gestui
from tests.helpers import DATA, command, solve, write

WORKSHOP = DATA / "workshop"
with (WORKSHOP / "expected.csv").open() as file:
    CASES = list(csv.DictReader(file))
CUTS = "part,material,length,qty\n<b>rail</b>,=oak(),1000,4\n=1+1,=oak(),700,2\nbeam,steel,9000,1\n"
CUTS += "post,steel,2000,1\n"
OPTIONS = ["--stock", "2800:price=12.5", "--kerf", 3, "--trim", 10, "--oversize", "skip"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['options']}")
def test_the_workshop_files(case, capsys, monkeypatch):
    monkeypatch.chdir(WORKSHOP)
    done = command(capsys, "solve", case["file"], *shlex.split(case["options"]), "--json")
    assert case["says"] in done.err
    if case["objective"] == "error":
        assert done.status == 2
    else:
        (result,) = done.objects
        assert (result["objective"], result["optimal"]) == (float(case["objective"]), True)
        assert sum(map(len, result["groups"])) == int(case["items"])
        assert ("stock" in result) == ("--stock" in case["options"])


def test_the_page(capsys):
    assert (
        command(capsys, "solve", write("cuts.csv", CUTS), *OPTIONS, "-o", "plan.html").status == 0
    )
    page = Path("plan.html").read_text(encoding="utf-8")
    assert "<b>rail" not in page and "&lt;b&gt;rail" in page
    assert re.findall(r"cut at ([\d, ]+)", page) == ["1010, 2013", "2716", "2010"]
    assert re.findall(r"left:([\d.]+)%;width:([\d.]+)%", page)[1] == ("36.179", "35.714")
    words = re.sub(r"<[^>]+>", " ", page).split()
    for phrase in ("2 bars of 2800 offcut 71", "beam steel 9000 1", "Total 3 37.50", "=oak() 2×71"):
        assert phrase in " ".join(words)


def test_the_workbook_from_the_store(capsys):
    command(capsys, "solve", write("cuts.csv", CUTS), *OPTIONS)
    assert command(capsys, "export", "last", "-o", "plan.xlsx").status == 0
    book = openpyxl.load_workbook("plan.xlsx")
    assert list(book["Bars"].values)[1:] == [
        ("=oak()", 2800, 2, 12.5, 25),
        ("steel", 2800, 1, 12.5, 12.5),
    ]
    assert list(book["Cuts"].values)[3] == (1, "=oak()", 3, "=1+1", 2, 700, 2016, 2716)
    assert list(book["Left out"].values)[1:] == [("beam", "steel", 9000, 1)]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


@pytest.mark.parametrize("material", ["oak", "=oak()"])
def test_offcuts_are_the_next_jobs_stock(material, capsys):
    write("cuts.csv", f"material,length (mm)\n{material},1500\nash,2300\n")
    keep = ["--offcuts", "left.csv", "--min-offcut", "0.5m"]
    assert command(capsys, "solve", "cuts.csv", "--capacity", 2400, "--kerf", 3, *keep).status == 0
    assert len(Path("left.csv").read_text().splitlines()) == 2
    table = {"material": [material, "ash"], "length (cm)": [89.7, 5]}
    result = solve(table, "ges-plus", stock=["left.csv", 240])
    assert (result.objective, result.stock) == (240, [89.7, 240])


def test_other_exports_count_what_was_left_out():
    result = solve({"x": 31, "y": 8, "z": 11}, "ges-plus", capacity=20, oversize="skip")
    for name in ("a.csv", "a.json", "a.txt"):
        result.export(name)
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [(r["item"], r["name"], r["group"], r["left_out"]) for r in rows] == [
        ("2", "z", "1", ""),
        ("1", "y", "1", ""),
        ("0", "x", "", "1"),
    ]
    assert json.loads(Path("a.json").read_text())["patterns"][0]["items"][0] == {
        "name": "z",
        "size": 11,
    }
    assert "Left out as too large: x (31)" in Path("a.txt").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["batch-sm-n050-01", "--offcuts", "a.csv"], "a list of offcuts is for packing"),
        (["pack-uniform-n030-01", "--min-offcut", "5"], "--offcuts"),
        (["pack-uniform-n030-01", "--offcuts", "a.csv", "--min-offcut", "x"], "not a number"),
    ],
)
def test_an_export_that_would_fail_is_refused_before_the_work(words, cause, capsys):
    done = command(capsys, "solve", *words)
    assert (done.status, done.out, cause in done.err) == (2, "", True)


def test_an_experiment_on_stock_has_safe_bounds_and_a_report():
    comparison = gestui.compare(
        "stock-offcuts-n030-0[12]", ["ges", "gpso"], seeds=2, evaluations=300
    )
    comparison.export("report.html")
    for result in comparison.results():
        best = solve(result.instance, "ges-plus", iterations=500)
        assert len(result.stock) == len(result.groups)
        assert (
            result.instance.price_scale.value(result.known_bound)
            <= best.objective
            <= result.objective
        )


@pytest.mark.parametrize("skip", ["3", "no-size"])
def test_a_skipped_row_is_in_every_plan_of_its_own_run(skip, capsys):
    for part in ("<b>brace", "strut"):  # both files give the same instance
        write("cuts.csv", f"part,length,qty\nrail,1190,2\n{part},TBC,4\npost,795,1\n")
        done = command(capsys, "solve", "cuts.csv", "--capacity", 2400, "--skip-rows", skip)
        assert f"line 3: {part}, TBC, 4" in done.out
    for run, name in ((1, "plan.html"), (2, "plan.txt"), (2, "plan.xlsx")):
        assert command(capsys, "export", run, "--solution", "-o", name).status == 0
    assert "line 3: &lt;b&gt;brace, TBC, 4" in Path("plan.html").read_text(encoding="utf-8")
    assert "line 3: strut, TBC, 4" in Path("plan.txt").read_text(encoding="utf-8")
    assert openpyxl.load_workbook("plan.xlsx")["Left out"]["A2"].value == "line 3: strut, TBC, 4"
