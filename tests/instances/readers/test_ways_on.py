"""Every role can be named, every refusal leads somewhere, and no small part passes for the job."""

import json
import random

import openpyxl
import pytest

import gestui
from tests.helpers import write
from tests.instances.readers.following import answers, attempt, attempts


def registry(columns, separator=";"):
    """Sixty people with three of twelve exams each. The truth is the set of clashes."""
    chance = random.Random(1)
    rows = [columns]
    clashes = set()
    for person in range(60):
        exams = [f"K{n}" for n in chance.sample(range(12), 3)]
        clashes |= {frozenset((a, b)) for a in exams for b in exams if a != b}
        for exam in exams:
            cells = {
                "rad": str(len(rows)),
                "matrikkel": f"s{person}",
                "fornavn": f"n{person % 7}",
                "etternavn": f"n{person % 11 + 6}",
                "emne": exam,
                "form": "skriftlig",
            }
            rows.append([cells[column] for column in columns])
    return write("a.csv", "\n".join(map(separator.join, rows))), clashes


def clashes_of(graph):
    return {frozenset(map(graph.label, edge)) for edge in graph.edges.tolist()}


@pytest.mark.parametrize(
    "columns",
    [
        ["matrikkel", "fornavn", "etternavn", "emne", "form"],
        ["emne", "form", "matrikkel", "etternavn", "fornavn"],
        ["rad", "matrikkel", "fornavn", "etternavn", "emne"],
    ],
)
@pytest.mark.parametrize("header", ["", "--header 1"])
def test_a_registry_export_is_asked_about_and_never_read_as_all_exams(columns, header):
    path, clashes = registry(columns)
    first = attempt(path, f"--format enrolments {header}")
    assert first.result is None
    assert first.advice[0] == ("--name-column", "matrikkel,emne")
    followed = attempt(path, first.options.following(first.advice[0]))
    assert clashes_of(followed.result.instance) == clashes


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("a.json", json.dumps({"1": [2, 3], "2": [3, 4], "3": [4, 2]}), "--format enrolments"),
        (
            "a.json",
            '{"x": {"a": ["2", "3"], "b": ["3", "4"], "c": ["4", "2"]}}',
            "--format enrolments",
        ),
        ("a.json", '{"2": ["a", "c"], "3": ["a", "b"], "4": ["b", "c"]}', "--format rosters"),
        ("a.txt", "2 a c\n3 a b\n4 b c\n", "--format rosters"),
        ("a.txt", "2\na c\n\n3\na b\n\n4\nb c\n", "--format rosters"),
        ("a.csv", "exam,students\n2,a;c;d\n3,a;b\n4,b;c\n", ""),
        (
            "a.csv",
            "who,what,how\na,2,w\na,3,w\nb,3,w\nb,4,w\nc,4,w\nc,2,w\nc,9,oral\n",
            "--format enrolments --name-column who,what --skip-rows how=Oral",
        ),
    ],
)
def test_enrolments_in_either_order(name, content, options):
    graph = attempt(write(name, content), options).result.instance
    assert clashes_of(graph) == set(map(frozenset, ["23", "34", "24"]))


def test_people_in_the_place_of_exams_are_a_doubt():
    rows = [f"E{exam} " + " ".join(f"p{4 * exam + n}" for n in range(5)) for exam in range(4)]
    path = write("a.txt", "\n".join(rows))
    assert (2, 4) in answers(path, "--format enrolments")
    ragged = write("b.txt", "\n".join([*rows, "E4 p16"]))
    assert answers(ragged, "--format enrolments") == [(5, 17), (2, 5)]


@pytest.mark.parametrize(
    ("content", "first", "answer"),
    [
        ("navn,bord\nAda,x\nBo,y\nCy,z\n", "--max-items 2", (2, 3)),
        ("navn,tlf\nAda,99887766\nBo,\nCy,99112233\n", "--max-items 2", (2, 3)),
        ("navn,tlf\nAda,99887766\nBo,99887711\nCy,99112233\n", "--max-items 2", (2, 3)),
        ("elev\tvalg\nAda\tart;law\nBo\tart;law\nCy\tlaw;art\nDi\tart;law\n", "", None),
        ("elev,v1,v2\nAda,art,law\nBo,art,law\nCy,law,art\nDi,art,law\n", "--format table", None),
    ],
)
def test_a_table_with_no_size_leads_to_seats_or_wishes(content, first, answer):
    refused, *followed = attempts(write("a.csv", content), first, 2 if answer else 1)
    assert refused.result is None
    if answer:
        assert answer in [each.answer for each in followed]
    else:
        (teams,) = [each.result for each in followed if each.options.wishes]
        assert teams.instance.wishes == ((0, 0, 1, 0), (1, 1, 0, 1))


def test_a_table_with_no_size_names_all_four_other_jobs():
    message = attempt(write("a.csv", "a,b,c\nx,y,z\nu,v,w\n"), "--format table").message
    assert all(word in message for word in ("enrolments", "--max-items", "--groups", "--wishes"))


@pytest.mark.parametrize(
    ("content", "first_advice", "answer"),
    [
        ("Teil;Länge;Menge\na;50;0,4\nb;60;1,7\nc;30;2,2\n", ("--quantity-column", "none"), (2, 3)),
        ("part,length,kap\na,long,50\nb,short,60\nc,40,30\n", ("--size-column", "kap"), (2, 3)),
        ("part,length\na,50\n,9,x\n,8,y\nb,60\n,7,z\n", ("--skip-rows", "part="), (2, 2)),
        (
            "art,part,length,qty\nc,a,50,1\nnote,b,1,see\nc,c,60,1\nnote,d,1,ask\nc,e,9,1\n",
            ("--skip-rows", "art=note"),
            (2, 3),
        ),
        ("part,length,qty\na,50,1\nb,9,\nc,60,1\nd,9,\ne,9,1\n", ("--skip-rows", "qty="), (2, 3)),
    ],
)
def test_one_step_mends_all_rows_with_one_fault(content, first_advice, answer):
    path = write("a.csv", content)
    refused = attempt(path, "--capacity 100")
    pieces = [piece for piece in refused.advice if piece != ("--quantity-column", "none")]
    assert first_advice in (refused.advice[0], pieces[:1] and pieces[0])
    assert attempt(path, refused.options.following(first_advice)).answer == answer


def test_a_kind_of_rows_that_no_row_has_is_refused():
    with pytest.raises(gestui.InputError, match="no row has 'oka' in the column 'wood'"):
        gestui.load(write("a.csv", "wood,size\noak,3\n"), capacity=9, skip_rows="wood=oka")


@pytest.mark.parametrize(
    ("content", "capacity", "title"),
    [
        ("Plik,Masa (g),Czas druku\na,20,1:30:00\nb,30,2:00:00\n", "3h", "Czas druku"),
        ("job,weight,duration\na,20,90 min\nb,30,120 min\n", "3h", "duration"),
        ("Nr,Pos,Délka [mm]\n701,801,5200\n702,809,7150\n", "12m", "Délka [mm]"),
        ("vare,vekt (kg),lengde (cm)\na,600,120\nb,700,90\n", "1t", "vekt (kg)"),
    ],
)
def test_the_unit_of_the_capacity_picks_the_column(content, capacity, title):
    instance = gestui.load(write("a.csv", content), capacity=capacity)
    assert (type(instance), instance.columns_used.split("'")[1]) == (gestui.PackingInstance, title)


def test_a_rate_is_no_quantity_but_a_plain_count_is_believed():
    rows = "\na,1200,2\nb,600,4\nc,800,3\n"
    assert answers(write("a.csv", f"part,length,qty{rows}"), "--capacity 2400") == [(3, 9)]
    rated = write("b.csv", f"part,length,pieces per bar{rows}")
    assert answers(rated, "--capacity 2400") == [(2, 3), (3, 9)]


def test_bare_numbers_beside_units_get_theirs_in_one_step():
    path = write("a.csv", 'part,length\na,2040\nb,"1,2 m"\nc,1150 mm\nd,900\n')
    refused = attempt(path, "--capacity 4800mm")
    assert refused.advice[0] == ("--unit", "mm")
    assert gestui.load(path, capacity="4800mm", unit="mm").sizes.tolist() == [2040, 1200, 1150, 900]


def test_a_width_beside_an_unknown_column_of_lengths_is_a_doubt():
    rows = "Part,Width,Cut,Off\na,70,2040,2\nb,89,3550,1\nc,70,562,3\nd,89,TBC,\ne,70,900,2\n"
    first = attempt(write("a.csv", rows), "--capacity 4800")
    assert {("--size-column", "Cut"), ("--quantity-column", "Off")} <= set(first.advice)


def test_a_small_sheet_or_table_beside_a_larger_one_is_a_doubt():
    book = openpyxl.Workbook()
    parts = [["dil", "rozmer"], *([f"d{n}", 30 + n] for n in range(6))]
    for row in (["model", "length"], ["a", 30]):
        book.active.append(row)
    for row in parts:
        (book["dily"] if "dily" in book else book.create_sheet("dily")).append(row)
    book.save("a.xlsx")
    assert answers("a.xlsx", "--capacity 100") == [(1, 1), (2, 6)]
    text = "model,length\na,30\n\npart,price\n" + "".join(f"d{n},3{n}\n" for n in range(6))
    assert ("--table", "2") in attempt(write("b.csv", text), "--capacity 100").advice


def test_the_last_of_several_blocks_is_solved_only_if_the_user_says_so():
    path = write("a.txt", "Stroje\n2\nObjem\n4\n5\n6\nTime\n7\n8\n9\n")
    assert answers(path, "--machines 2") == [None, (15, 3)]


def test_a_row_of_dashes_is_no_person():
    path = write("a.csv", "name,mark\n,-\nAda,3\nBo,4\n")
    assert len(gestui.load(path, groups=2, balance="mark")) == 2


def test_a_fault_in_the_table_of_groups_never_advises_skipping_people():
    groups = write("groups.csv", "name,least,most\nArt,x,2\nLaw,1,2\n")
    refused = attempt(write("a.csv", "name\nAda\nBo\n"), f"--groups {groups}")
    assert ("line 2" in refused.message, refused.advice) == (True, [])


def test_a_title_that_no_line_has_leads_to_the_header():
    path = write("a.csv", "Who Id,What,How\na,x,w\na,y,w\nb,y,w\n")
    assert (2, 2) in answers(path, "--format enrolments --name-column who_id,whot", 2)
