"""Each refusal's advice is followed, and each option that overrules a guess is tried."""

import pytest
import xlsxwriter

import gestui
from tests.helpers import command, said, sizes_of, write
from tests.instances.readers.following import answers, attempt, attempts

ROOM = "--capacity 2400"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("length\n900\n", ""),
        ("time\n1:30\n0:45\n", ""),
        ("size\n1.5G\n300M\n", ""),
        ("part,size\na,900\nb,-3\n", ROOM),
        ("part,size\na,900\nb,12OO\n", ROOM),
        ("900\n-3\n", ROOM),
        ("part,size\na,900\nb,9000\n", ROOM),
        ("part,size,qty\na,900,1\nb,800,1.5\n", ROOM),
        ("part,size,qty\na,900,2 kg\n", ROOM),
        ("part,size\na,900\nb,800,7\n", ROOM),
        ("x,500\npart,size\na,900\n", ROOM),
        ("alpha,beta\n900,3\n800,4\n", ROOM),
        ("part,total length,qty\na,1000,2\n", ROOM),
        ("part,size,qty,total qty\na,500,2,4\n", ROOM),
        ("part,size\na,5\nb,3\nHall total,8\nc,4\nBath total,9\n", ROOM),
        ("part,size\na,500\n\nPrice per bar,12\nDelivery,40\n", ROOM),
        ("part,size\na,500\n\nShelf,size\nb,300\n", ROOM),
        ("part,size\na,500\n", f"{ROOM} --size-column sise"),
        ("part,size\na,500\n", f"{ROOM} --table 7"),
        ("part,size,capacity\na,500,900\nb,300,1000\n", ""),
        ("Capacity,900\nCapacity,1000\npart,size\na,500\n", ""),
        ("size\n1.2\n", "--capacity 2400mm"),
        ("size (kg)\n1.2\n", "--capacity 24mm"),
        ("size,heat\n1,5\n2,6\n", "--capacity 10 --limit heat=9000kg"),
        ("name,ram,disk\na,5,5\nb,2,6\n", "--limit ram=9000kg --limit disk=9"),
        ("size\n1,190\n", ROOM),
        ("3\n4\n", "--capacity 2,400"),
        ("500 2\n300 1\n", ROOM),
        ("500 2\n300\n200 3\n", ROOM),
        ("1,5, 2,5, 3", ROOM),
        ("3 100\n1 60\n2 30\n3 40\n", "--capacity 100"),
        ("rail 1200,3\npost 800,2\n", ROOM),
        ("job,M1,M2\na,1,2\n", "--machines 3"),
        ('{"1840": 3, "950": 5}', ROOM),
        ('{"a": [1, 2], "b": [3]}', ROOM),
        ("[1, null, 2]", ROOM),
        ("p1,A\np1,B\np2,B\np2,C\n", ""),
        ("a b\nb c d\nc a\n", "--format edges"),
        ("Wer,Was,Wo\np1,A,r\np1,B,s\np2,B,s\n", "--format enrolments --header 1"),
    ],
)
def test_the_first_advice_of_a_refusal_gives_an_answer(content, options):
    refused, followed, *_ = attempts(write("a.csv", content), options, steps=1)
    assert refused.result is None
    assert followed.result, followed.message


def test_a_stock_file_with_an_unknown_header_and_bad_cells_is_mended_in_two_steps():
    write("yard.csv", "Tyc,price\n6000,28\nabc,19\nn/a,17\n3000,2\n")
    parts = write("a.csv", "length\n2500\n")
    assert (2, 1) in answers(parts, "--stock yard.csv", steps=2)


def test_a_file_that_lists_stock_is_offered_as_the_stock():
    content = "Parts\nlength,qty\n500,3\n\nStock\nlength,price\n1000,2\n1600,3\n"
    assert answers(write("a b.csv", content), "") == [None, (3, 3)]


def test_advice_keeps_what_the_option_said_before():
    tried = attempt(write("a.csv", "part,size\na,-1\nb,-2\nc,3\n"), f"{ROOM} --skip-rows 2")
    assert tried.advice == [("--skip-rows", "2,3")]


@pytest.mark.parametrize(
    ("content", "options", "sizes"),
    [
        ("1\n2\n3\n4\n5\n", {"skip_rows": "1,3-4"}, [2, 5]),
        ("part,size\na,1\nb,2\nc,3\n", {"skip_rows": [2, 4]}, [2]),
        ('[{"size": 1}, {"size": 2}]', {"skip_rows": 1}, [2]),
        ('part,size\n"a\nb",1\nc,2\n', {"skip_rows": 2}, [2]),
        ("a,5\nb,3\nTotal,8\nKerf,1\n", {"keep_rows": "3-4"}, [5, 3, 8, 1]),
        ("part,size\na,5\n\nOffcuts\nc,9\n", {"keep_rows": 5}, [5, 9]),
        ("size,x\n2026,1\nn,length\n7,5\n", {"header": 3}, [5]),
        ("10;12\n5;7\n", {"header": 1, "size_column": 12}, [7]),
        ("size,4\nb,5\n", {"header": "none"}, [4, 5]),
        ("part,size\na,5\nb,\nc,7\n\nmade by hand\n", {"fill_down": "size"}, [5, 5, 7]),
        ("size,a,b\n5,2,2\n", {"quantity_column": "a*b"}, [5, 5, 5, 5]),
        ('[{"size": 9, "cut": {"long": 4}}]', {"size_column": "cut.long"}, [4]),
        ("size,Höhe\n1,2\n", {"size_column": "Ho\u0308he"}, [2]),
    ],
)
def test_an_option_overrules_the_guess(content, options, sizes):
    assert sizes_of(gestui.load(write("a.csv", content), capacity=2400, **options)) == sizes


def test_headings_in_a_column_of_their_own_fill_down():
    content = "section,part,size\nSHS,,\n,a,5\n,b,5\nRHS,,\n,c,5\n"
    instance = gestui.load(write("a.csv", content), capacity=20, fill_down="section")
    assert (instance.materials, instance.material_of.tolist()) == (("SHS", "RHS"), [0, 0, 1])


@pytest.mark.parametrize("options", [{"skip_rows": "0"}, {"keep_rows": "9-2"}, {"header": "top"}])
def test_what_names_no_line_is_refused(options):
    with pytest.raises(gestui.InputError, match="no line"):
        gestui.load([1], capacity=2, **options)


@pytest.mark.parametrize(
    ("name", "content", "word"),
    [
        ("a.txt", "<jobs>\n <job time='3'/>\n</jobs>\n", "XML"),
        ("a.xls", "<html><table><tr><td>5</td></tr></table></html>", "HTML"),
        ("a.csv", "%PDF-1.7\n1 0 obj\n", "PDF"),
        ("a.yml", "parts:\n  - length: 900\n    qty: 3\n", "YAML"),
        ("a.dxf", "0\nSECTION\n2\nHEADER\n", "DXF"),
        ("a.gz", b"\x1f\x8b\x08\x00", "gzip"),
    ],
)
def test_a_format_that_is_not_read_is_named(name, content, word):
    with pytest.raises(gestui.InputError, match=f"it is .*{word}.*does not read"):
        gestui.load(write(name, content), capacity=2400)


@pytest.mark.parametrize(("stored", "sizes"), [(0, None), (4, [5, 4])])
def test_a_zero_that_awaits_recalculation_is_no_value(stored, sizes):
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["size", 5])
        sheet.write_formula(2, 0, "=2*2", value=stored)
    tried = attempt("a.xlsx", "--capacity 10")
    assert (tried.result and sizes_of(tried.result.instance)) == sizes
    assert ("never worked out" in tried.message) == (sizes is None)


@pytest.mark.parametrize(
    ("one", "other", "count", "is_told"),
    [
        ("Chêne", "Che\u0302ne", 1, False),
        ("Chêne", "Chene", 2, True),
        ("SHS 50x50", "SHS-50 x 50", 2, True),
        ("Spruce", "Spruse", 2, True),
        ("HEA200", "HEB200", 2, False),
        ("tube 1.5", "tube 15", 2, False),
    ],
)
def test_materials_that_are_equal_or_nearly_so(one, other, count, is_told):
    instance = gestui.load({"material": [one, other], "size": [1, 1]}, capacity=5)
    assert len(getattr(instance, "materials", ["one"])) == count
    assert ("spell them alike" in said(instance)) == is_told


@pytest.mark.parametrize(("stocked", "is_offered"), [("SHS 50x50x4", False), ("SHS-50x50x3", True)])
def test_another_section_is_never_offered_as_what_was_meant(stocked, is_offered):
    parts = {"material": ["SHS 50x50x3"], "size": [1]}
    with pytest.raises(gestui.InputError, match="no stock of") as refusal:
        gestui.load(parts, stock=f"9:material={stocked}")
    assert (stocked in refusal.value.remedy) == is_offered


def test_the_help_groups_the_options(capsys):
    text = command(capsys, "solve", "--help").out
    order = ["Options:", "--seed", "What the items go into:", "--stock L", "Rows:", "--skip-rows"]
    assert sorted(order, key=text.index) == order
