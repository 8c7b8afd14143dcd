import csv
import io
import json
import re
import shlex
from pathlib import Path

import pytest

from gestui.cli.main import COMMANDS
from tests.helpers import DATA, INPUTS, command, write

with (INPUTS / "expected.csv").open() as file:
    EXPECTED = list(csv.DictReader(file))
ERRORS = {
    "too-large.csv": "line 3: 'worktop' has size 260, more than the capacity of 250",
    "cut-list.csv": "a capacity is needed.*--capacity",
    "header-only.csv": "holds no items",
    "negative.csv": "line 3: size '-3' is negative",
    "truncated.txt": "6 items were announced and 3 found",
    "two-number-columns.csv": "'alpha' and 'beta'.*--size-column",
}


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: f"{row['file']} {row['options']}")
def test_the_expected_answers(row, capsys):
    done = command(capsys, "solve", INPUTS / row["file"], *row["options"].split(), "--json")
    if row["objective"] == "error":
        assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
        assert re.search(f"{row['file']}.*{ERRORS[row['file']]}", done.err)
    else:
        assert (done.objects[0]["objective"], done.objects[0]["optimal"]) == (
            int(row["objective"]),
            True,
        )
        assert ("'Total' row" in done.err) == ("total" in row["file"])


with (DATA / "ordinary" / "expected.csv").open() as file:
    ORDINARY = list(csv.DictReader(file))


@pytest.mark.parametrize("row", ORDINARY, ids=lambda row: row["file"])
def test_ordinary_files(row, capsys):
    path = DATA / "ordinary" / row["file"]
    allowed = row["objective"].split("|")
    done = command(
        capsys, "solve", path, *shlex.split(row["options"]), "--json", "--iterations", 50
    )
    assert row["says"].lower() in done.err.replace(str(path), "").replace(path.stem, "", 1).lower()
    if row["file"] in ("x-column.csv", "three-names.csv") or allowed == ["error"]:
        assert done.status == 2
    else:
        assert done.objects[0]["objective"] == pytest.approx(
            float(allowed[-(row["file"] == "materials.csv")]), rel=1e-4
        )
        assert (
            sum(map(len, done.objects[0]["groups"])) == int(row["items"] or 0) or not row["items"]
        )


def test_the_summary_and_the_stored_cut_list_say_what_was_read(capsys):
    path = DATA / "ordinary" / "inches.csv"
    done = command(capsys, "solve", path, "--capacity", "8'", "--kerf", "1/8in")
    command(capsys, "export", "last", "-o", "plan.txt")
    for text in (done.out, Path("plan.txt").read_text()):
        assert text.splitlines()[:2] == [
            'inches: bin packing, 13 items, capacity 96", kerf 1/8", total 252 3/8"',
            "read with size from 'length', quantity from 'qty', name from 'part'",
        ]
        assert 'leg (30 1/2")' in text
    assert done.err == ""


def test_json_is_one_object_an_instance_and_nothing_else(capsys):
    done = command(
        capsys,
        "solve",
        "pack-uniform-n030-0[12]",
        "-a",
        "ges",
        "--seed",
        4,
        "--set",
        "λ=5",
        "--set",
        "stop_at_bound=false",
        "--iterations",
        9,
        "--json",
    )
    assert [(o["run"], o["seed"], o["evaluations"], o["stop_reason"]) for o in done.objects] == [
        (1, 4, 45, "iterations"),
        (2, 4, 45, "iterations"),
    ]
    assert done.err == ""


def test_standard_input(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"8 7 6 5 4")))
    answer = command(capsys, "solve", "-", "--machines", 2, "--json").objects[0]
    assert (answer["problem"], answer["objective"], sorted(answer["groups"])) == (
        "machines",
        15,
        [[0, 1], [2, 3, 4]],
    )


def test_a_run_can_be_exported_after_its_file_is_gone(capsys):
    command(capsys, "solve", write("a.txt", "2\n10\n6\n7\n"))
    Path("a.txt").unlink()
    assert command(capsys, "runs", "--json").objects[0]["instance"] == "a"
    assert command(capsys, "export", "last", "-o", "s.json").status == 0
    assert json.loads(Path("s.json").read_text())["groups"] == [[1], [0]]
    assert [
        command(capsys, "export", "1-9", "-o", "t.csv", *f).status for f in ([], [], ["--force"])
    ] == [0, 2, 0]


def test_the_strong_bound_shrinks_the_gap_of_another_algorithm(capsys):
    weak, strong = (
        command(capsys, "solve", "batch-sm-la-n050-01", "-a", "bfd", "--json", *f).objects[0]
        for f in ([], ["--strong-bound"])
    )
    assert weak["lower_bound"] < strong["lower_bound"] <= strong["objective"] == weak["objective"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve nothing.txt", "no file, folder or catalogue instance 'nothing.txt'"),
        ("solve pack-uniform-n030-01 -a gess", "Did you mean ges?"),
        ("solve pack-uniform-n030-01 --set alpha0=2", "It belongs to ges"),
        (
            "solve pack-uniform-n030-01 -a ges --set R=2",
            "greedy_rate cannot be '2'. It must be a number from 0 up to 1",
        ),
        ("solve pack-uniform-n030-01 -a ges --set beta=nan", "beta cannot be"),
        (
            "solve pack-uniform-n030-01 -a ges --set mu=5 --set selection=comma",
            "at least as many offspring",
        ),
        ("solve pack-uniform-n030-01 --seed -1", "the seed cannot be -1"),
        ("solve pack-uniform-n030-01 --time-limit 0", "time_limit cannot be"),
        ("solve pack-uniform-n030-01 -o plan.doc", "End the name in .csv or .json or .txt"),
        (
            "solve machines-speeds-n040-01 -a gga1",
            "gga1 does not apply to parallel machines: it needs the number of groups",
        ),
        ("compare graph-dense-n060-01 -a ges -a ffd", "ffd does not apply to graph colouring"),
        ("compare pack-uniform-n030-01", "at least one algorithm"),
        ("compare pack-uniform-n030-01 -a ges -a ffd --set colour=red", "no algorithm here has"),
        ("compare --resume 5", "no experiment 5"),
        ("export 99 -o t.csv", "there is no run 99"),
        ("generate pack-triplet -n 10", "multiple of 3"),
        ("reproduce nowhere", "no such folder"),
        ("", "the lab needs a terminal"),
    ],
)
def test_bad_input_exits_with_2_and_one_plain_message(words, message, capsys):
    done = command(capsys, *words.split())
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_examples(name, capsys):
    assert re.search(r"Examples:\n +gestui", command(capsys, name, "--help").out)


def test_the_listings(capsys):
    assert len(command(capsys, "instances", "--json").objects) == 415
    assert command(capsys, "algorithms", "gga3", "--json").objects[0]["problems"] == [
        "sbmp",
        "colouring",
        "bpp-constrained",
        "stock",
        "sbmp-constrained",
        "bpp",
        "grouping",
    ]
    assert "alpha0 (α⁰) = 8" in command(capsys, "algorithms", "ges").out


def test_the_reproduction_says_what_is_missing(capsys, monkeypatch):
    monkeypatch.setattr("gestui.experiments.reproduction.design.JOB_COUNTS", (8, 9, 10, 11, 12, 13))
    done = command(capsys, "reproduce", "--quick")
    assert "50 of the paper's 50 packing instances are missing" in done.err
    assert "GPSO is level with GES on packing: not tested" in done.out
    assert re.search(r"Table 5, SM-LA.*\n.*\n50 +\d+\.\d\d \(9\.56\)", done.out)


def test_the_quick_reproduction(public, capsys):
    found = command(capsys, "reproduce", public / "bpplib", "--quick", "--json").objects[0]
    assert (found["missing"], len(found["tables"])) == ([], 11)
    assert found["tables"][4]["rows"][0] == [
        "u120_00",
        [48, 48, 48, found["tables"][4]["rows"][0][1][3], 48],
        [48, 48, 48, 49, 48],
    ]
    assert all(claim["holds"] is not None for claim in found["claims"])
