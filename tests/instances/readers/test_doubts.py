"""Columns and rows that could change the answer raise a doubt, whatever their headers say."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from tests.helpers import DATA, command, write
from tests.instances.readers.following import answers, attempt, attempts

CASES = [
    case | {"folder": DATA / folder}
    for folder in ("doubtful", "strangers")
    for case in csv.DictReader((DATA / folder / "expected.csv").read_text("utf-8").splitlines())
]
REBAR = "Mark,Dia,Length,Qty\nm0,12,2400,2\nm1,16,3100,1\nm2,12,900,2\nm3,16,1200,1\n"


def is_right(case, tried):
    allowed = case["objective"].split("|")
    if tried.result is None:
        return "error" in allowed
    objective, items = tried.answer
    return f"{objective:g}" in allowed and str(items) == case["items"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_doubtful_and_strange_files(case, monkeypatch):
    monkeypatch.chdir(case["folder"])
    tries = list(attempts(case["file"], case["options"], int(case["steps"])))
    assert any(is_right(case, tried) for tried in tries)
    if case["says"] == "-":
        assert tries[0].advice == []
    else:
        assert case["says"] in tries[0].message.lower()


@pytest.mark.parametrize(
    ("content", "steps", "answer"),
    [
        ("Poz.;Ø;Länge;Anzahl\n1;8;1200;2\n2;10;900;1\n3;8;700;1\n", 1, (2, 4)),
        ("Díl,Průměr,length,qty\nA,8,1200,2\nB,10,900,1\n", 1, (2, 3)),
        ("Osa,Väri,length\na,musta,900\nb,valkoinen,800\nc,musta,700\n", 1, (2, 3)),
        ("Profiel,Lengte,Aantal\nIPE200,1200,2\nHEA100,900,1\n", 1, (2, 3)),
        ("part,Querschnitt,length\na,60x80,900\nb,40 x 60,800\n", 1, (2, 2)),
        ("Nazwa,length,Szt\na,2900,3\nb,2800,2\n", 1, (3, 5)),
        ("Díl;Délka;Počet\nA;2900;3\nB;2800;2\n", 2, (3, 5)),
        ("Ø;Délka;Počet\n12;2400;2\n16;900;1\n12;300;1\n", 3, (2, 4)),
        ("part,length,No\na,2900,4\nb,2800,1\n", 1, (3, 5)),
        ("part,length,Quantiy\na,2900,2\nb,2800,2\n", 1, (2, 4)),
        ("part,length,qty,sets\na,2900,1,3\nb,2800,2,1\n", 1, (3, 5)),
        ("part,length,No. of members,No. of bars\na,2900,2,2\nb,2800,3,1\n", 1, (4, 7)),
        ("Koko,part,length\nT12,a,900\n,b,800\nT16,c,700\n,d,600\n", 1, (2, 4)),
        ('section,length\nT12,900\n"""",800\nT16,700\n"""",600\n', 1, (2, 4)),
        ("length,qty\n2900,2\n2800,\n", 1, (2, 4)),
        ("part,length,qty\na,900,2\nscrew,0,40\nglue,-,1\n", 1, (1, 2)),
        ("Dia,room,length\n8,hall,90\n10,hall,80\n8,bath,70\n10,bath,60\n8,hall,5\n", 1, (2, 5)),
        ("Dia,tone,length\n8,red,90\n10,red,80\n8,tan,70\n10,tan,60\n8,red,5\n", 1, (4, 5)),
        ("part,length\na,900\nb,800\nc,700\nSumma,2400\n", 1, (1, 3)),
        ("part,length\na,900\nb,800\nc,700\n\nSahaus,3\n", 1, (1, 3)),
        ("name,size\nTotal,900\nb,800\nc,700\n", 1, (1, 3)),
        ("a=900\nb=800\n", 1, (1, 2)),
        ("qty,length\n1,900\n2,Sivu 1\n1,800\n1,700\n2,Sivu 2\n", 1, (1, 3)),
        ('[{"n": "a", "cut": {"length": {"value": 900}}, "qty": 2}]', 1, (1, 2)),
        ('{"job": {"a": [{"size": 900}], "b": [{"size": 1}, {"size": 2}]}, "c": [[]]}', 2, (1, 2)),
    ],
)
def test_advice_leads_to_the_right_answer(content, steps, answer):
    assert answer in answers(write("a.csv", content), "--capacity 6000", steps)


@pytest.mark.parametrize(
    "content",
    [
        "Lfd,Teil,Länge,Anzahl,Bemerkung\n1,a,900,2,lackiert\n2,b,800,1,roh\n3,c,700,1,roh\n",
        "#,part,length\n10,a,900\n20,b,800\n30,c,700\n",
        "part,code,length\na,B1,900\nb,B2,800\nc,B3,700\n",
        "part,length,qty,Uwaga\na,900,2,ask the fitter before cutting\nb,800,1,mitre both ends\n",
        "part,length,qty,Celkem\na,900,2,1.8\nb,800,3,2.4\n",
        "part,length,qty,kg\na,900,1,18\nb,800,1,16\nc,650,1,13\n",
        "part,length,qty,Brutto\na,900,1,910\nb,800,1,810\n",
        "part,length,qty,unit price,due\na,900,2,4,2026-01-05\nb,800,1,4,2026-01-06\nc,70,1,9,\n",
        "part,length,Dia,wood\na,900,12,oak\nb,800,12,oak\n",
        "section,Dia,length\nA,12,900\nB,16,800\nA,12,700\n",
        "part,length,batch\na,900,1\nb,800,1\n",
        "Dia,length\n12,3500\n16,3600\n",  # the plan cannot mix them
    ],
)
def test_what_cannot_change_the_answer_raises_no_doubt(content):
    tried = attempt(write("a.csv", content), "--capacity 6000")
    assert tried.result.doubts == []


@pytest.mark.parametrize(
    ("content", "options", "answer"),
    [
        ("Délka (mm),Hmotnost (kg)\n4100,96.5\n3200,75.3\n", "--capacity 6m", (2, 2)),
        ("Délka (mm),Weight (kg)\n4100,96.5\n3200,75.3\n", "--capacity 6m", (2, 2)),
        ("name,Rechenzeit\na,2500m\nb,2\n", "--limit Rechenzeit=4", (2, 2)),
    ],
)
def test_units_settle_what_headers_leave_open(content, options, answer):
    assert attempt(write("a.csv", content), options).answer == answer


@pytest.mark.parametrize("options", ["--material-column none", "--material-column Dia"])
def test_an_answer_settles_the_doubt(options):
    assert attempt(write("a.csv", REBAR), f"--capacity 12000 {options}").result.doubts == []


@pytest.mark.parametrize(
    "title", ["it's $(x); y", "-x", "a,b", "a`--kerf 9`b", "2", "none", "x" * 50, "Ø\tmm", ""]
)
def test_any_header_makes_advice_that_can_be_pasted(title):
    rows = [["part", "length", title], ["a", 900, "T8"], ["b", 800, "T12"], ["c", 700, "T8"]]
    with Path("a.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    assert answers("a.csv", "--capacity 6000 --header 1") == [(1, 3), (2, 3)]


def test_doubts_stand_beside_the_result_in_the_json_and_on_the_plan(capsys):
    done = command(capsys, "solve", write("a.csv", REBAR), "--capacity", 12000, "--json")
    doubt = (
        "A bin mixes '12' and '16' of the column 'Dia'. "
        "If those cannot share a bin, add `--material-column Dia`."
    )
    assert (done.objects[0]["doubts"], done.err) == ([doubt], f"a: {doubt}\n")
    for name in ("a.html", "a.xlsx", "a.txt", "a.json"):
        assert command(capsys, "export", "last", "--solution", "-o", name).status == 0
    assert "--material-column Dia" in Path("a.html").read_text(encoding="utf-8")
    assert doubt in Path("a.txt").read_text(encoding="utf-8")
    assert json.loads(Path("a.json").read_text())["doubts"] == [doubt]
    assert list(openpyxl.load_workbook("a.xlsx").worksheets[0].values)[1] == (doubt,)


def test_a_stored_run_has_its_own_doubts_and_not_those_of_its_instance(capsys):
    words = ["solve", write("a.csv", REBAR), "--capacity", 12000]
    command(capsys, *words)
    command(capsys, *words, "--material-column", "none")
    command(capsys, "export", "last", "--solution", "-o", "a.json")
    assert json.loads(Path("a.json").read_text())["doubts"] == []


def test_without_a_solution_the_doubt_names_the_classes(capsys):
    done = command(capsys, "instances", write("a.csv", REBAR), "--capacity", 12000)
    assert "differ in the column 'Dia': '12' and '16'" in done.err
