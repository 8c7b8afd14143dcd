import csv
import json
import re
from pathlib import Path

import pytest

import gestui
from gestui.reports.layouts import layout_of
from tests.helpers import INPUTS, solve, write

LABELS = ["=1+1", "<b>", "[/bold] 50%_&"]


def rows(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_trace_is_tidy_and_the_same_in_both_formats():
    result = gestui.solve("pack-triplet-n060-01", "ges", iterations=20, seed=3)
    result.export("t.csv", "trace")
    result.export("t.jsonl", "trace")
    records = [json.loads(line) for line in Path("t.jsonl").read_text().splitlines()]
    assert list(records[0])[:11] == [
        "run",
        "instance",
        "algorithm",
        "seed",
        "iteration",
        "evaluations",
        "seconds",
        "objective",
        "fitness",
        "alpha",
        "success_rate",
    ]
    assert [{k: "" if v is None else str(v) for k, v in r.items()} for r in records] == rows(
        "t.csv"
    )
    assert (len(records), records[0]["alpha"], records[-1]["evaluations"]) == (21, 8, 60)
    assert (records[-1]["value"], records[-1]["dimension"]) == (result.objective, 60)


def test_a_rivals_signal_is_not_passed_off_as_alpha():
    solve("pack-triplet-n060-01", "gsa", iterations=2).export("t.csv", "trace")
    assert {(row["alpha"], row["signal_name"]) for row in rows("t.csv")} == {("", "temperature")}


def test_a_cut_list_is_in_the_users_terms():
    result = solve(INPUTS / "cut-list-excel-de.csv", "ges-plus", capacity=2.4, kerf=0.005)
    for suffix in ("txt", "json", "csv"):
        result.export(f"plan.{suffix}")
    text = Path("plan.txt").read_text(encoding="utf-8")
    assert "Träger (1.19), 2 x Stütze (0.6); fill 99%, saw loss 0.01, waste 0\n" in text
    assert re.findall(r"(?m)^(\d)x", text) == ["2", "2", "1"]
    patterns = json.loads(Path("plan.json").read_text())["patterns"]
    assert [(p["count"], p["load"], p["waste"]) for p in patterns] == [
        (2, 2.39, 0),
        (2, 2.385, 0.005),
        (1, 2.38, 0.015),
    ]
    assert sorted(int(row["item"]) for row in rows("plan.csv")) == list(range(14))


def test_labels_stay_text_in_a_solution():
    solve(INPUTS / "odd-labels.csv", "bfd", capacity=10).export("s.csv")
    assert {row["name"] for row in rows("s.csv")} == {"[/bold]", "'=1+1", "<b>x</b>", "棚板"}
    solve(write("e.csv", "name,size\n\x1b[2Jx,5\n"), "bfd", capacity=10).export("s.txt")
    assert "\x1b" not in Path("s.txt").read_text()


def test_labels_stay_text_in_an_experiments_exports():
    setups = [{"name": "ges", "label": label, "alpha0": n} for n, label in enumerate(LABELS, 1)]
    comparison = gestui.compare(
        gestui.PackingInstance(name="<i>a|b", sizes=[4, 5, 6], capacity=10), setups, seeds=2
    )
    for suffix in ("csv", "md", "tex", "html"):
        comparison.export(f"r.{suffix}")
    comparison.export("t.csv", "trace")
    markdown, latex, html = (
        Path(f"r.{s}").read_text(encoding="utf-8") for s in ("md", "tex", "html")
    )
    assert {row["algorithm"] for row in rows("r.csv") + rows("t.csv")} == {"'=1+1", *LABELS[1:]}
    assert r"| =1+1 | &lt;b&gt; | \[/bold\] 50%\_&amp; |" in markdown
    assert r"| &lt;i&gt;a\|b | 2 |" in markdown
    assert r"$<$b$>$" in latex and r"{[}/bold{]} 50\%\_\&" in latex
    assert ("<b>" in html, "<i>a" in html, "&lt;b&gt;" in html) == (False, False, True)
    assert set(re.findall(r'(?:src|href)="(\w+)', html)) == {"data"}


def test_an_existing_file_is_never_overwritten_unasked():
    result = solve([1, 2], "bfd", capacity=3)
    path = write("s.txt", "mine")
    with pytest.raises(gestui.InputError, match="exists already"):
        result.export(path)
    assert path.read_text() == "mine"
    result.export(path, overwrite=True)
    assert "1 bin" in path.read_text()


@pytest.mark.parametrize(
    "name",
    ["pack-uniform-n030-01", "batch-sm-n050-01", "machines-speeds-n040-01", "graph-dense-n060-01"],
)
@pytest.mark.parametrize("width", [40, 77, 150])
def test_every_layout_is_ascii_and_exactly_as_wide_as_asked(name, width):
    result = solve(name, "ges", iterations=1)
    layout = layout_of(result.instance, result.solution)
    lines = [
        "".join(text for text, _ in layout.line(row, width)) for row in range(len(layout.rows))
    ]
    assert {len(line) for line in lines} == {width}
    assert "".join(lines).isascii()
    assert len(lines) == len(result.groups)
