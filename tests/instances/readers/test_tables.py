import datetime
import json
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import gestui
from tests.helpers import said, sizes_of, write

CUTS = [["Part", "Length (mm)", "Qty"], ["Träger", 1190.5, 2], ["post", 795, 1]]
SIZES = [1190.5, 1190.5, 795]
NAMES = ("Träger", "Träger", "post")


def load(content, name="items.csv", encoding="utf-8", **options):
    return gestui.load(write(name, content, encoding), **{"capacity": 2400} | options)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_usual_encoding_and_line_end(encoding, newline):
    instance = load(newline.join(",".join(map(str, row)) for row in CUTS), encoding=encoding)
    assert (sizes_of(instance), instance.labels, instance.size_scale.unit) == (SIZES, NAMES, "mm")


@pytest.mark.parametrize(
    "content",
    [
        "Part\tLength\tQty\nTräger\t1190.5\t2\npost\t795\t1\n",
        "Teil;Länge, mm;Anzahl\nTräger;1.190,50;2\npost;795,00;1\n",
        'sep=|\nNAME|SIZE|COUNT\n"Träger"| 1 190.5 |2\n\n||\npost|795|1.0\n',
        'qty,length,part\n2,"1,190.5",Träger\n1,795,post\n3,"3,176",Grand total\n',
        "Cut list 2026\nLength of all parts\n\nPos,Part name,Part length [mm],Pcs\n"
        "1,Träger,1190.5,2\n2,post,795,1\n\nMade by hand\n",
        "part,length,qty\ntext,mm,pcs\nTräger,1190.5,2\npart,length,qty\npost,795,1\n,1985.5,3\n",
        "```\n| part | length | qty |\n|---|---|---|\n"
        "| Träger | 1190.5 mm | 2 |\n| post | 795 mm | 1 |\n```\n",
        "part   length  qty\nTräger 1190.5  2\npost   795     1\n",
        "part,length,qty,total length\nTräger\0\0,1.1905e3,2,2381\n"
        "spare,9999,0,0\npost,+795,1,795\n",
        json.dumps([dict(zip(CUTS[0], row)) for row in CUTS[1:]]),
        "\n".join(json.dumps(dict(zip(CUTS[0], row))) for row in CUTS[1:]),
        json.dumps({"capacity": 2400, "names": NAMES, "sizes": SIZES}),
        '{"Träger": 1190.5, "Träger": 1190.5, "post": 795}',
        "Träger,1190.5\nTräger,1190.5\npost,795\n",
    ],
)
def test_the_same_list_as_people_save_it(content):
    instance = load(content)
    assert (instance.problem, sizes_of(instance), instance.labels) == ("bpp", SIZES, NAMES)


def xlsx(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Sheet {number}")
        for row in rows:
            sheet.append(row)
    book.save("book")


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Cuts")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    book.save("book")


def ods(rows):
    book = opendocument.OpenDocumentSpreadsheet()
    sheet = table.Table(name="Cuts")
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for value in row:
            kind = (
                {"valuetype": "string"}
                if isinstance(value, str)
                else {"valuetype": "float", "value": value}
            )
            line.addElement(cell := table.TableCell(**kind))
            cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.save("book")


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_workbooks_are_recognised_by_content(save):
    save([["Garden gate"], *CUTS])
    instance = gestui.load("book", capacity=2400)
    assert (sizes_of(instance), instance.labels) == (SIZES, NAMES)


def test_a_workbooks_numbers_are_never_ambiguous_and_lose_their_float_noise():
    xlsx(
        [
            ["size", "time"],
            [1.195, datetime.time(1, 30)],
            [0.1 + 0.2, datetime.timedelta(minutes=5)],
            [795, "0:45"],
        ]
    )
    instance = gestui.load("book", capacity=2400)
    assert (sizes_of(instance), instance.times.tolist()) == ([1.195, 0.3, 795], [90, 5, 45])


def test_two_sheets_with_items_need_a_choice():
    xlsx([["Notes"]], CUTS, [["size"], [7]])
    with pytest.raises(gestui.InputError, match=r"'Sheet 2' and 'Sheet 3'.*--sheet"):
        gestui.load("book", capacity=2400)
    assert sizes_of(gestui.load("book", capacity=2400, sheet="sheet 3")) == [7]


def test_a_repeated_cell_is_refused_before_memory_is_spent():
    book = opendocument.OpenDocumentSpreadsheet()
    sheet = table.Table(name="Cuts")
    sheet.addElement(line := table.TableRow(numberrowsrepeated=10**6))
    line.addElement(table.TableCell(valuetype="float", value=1, numbercolumnsrepeated=21))
    book.spreadsheet.addElement(sheet)
    book.save("book")
    with pytest.raises(gestui.InputError, match="21,000,000 cells are more than the limit"):
        gestui.load("book", capacity=10)


def test_a_far_away_cell_is_refused_before_memory_is_spent():
    book = openpyxl.Workbook()
    book.active["A1"] = 1
    book.active["XFD1000000"] = 2
    book.save("book")
    with pytest.raises(gestui.InputError, match="cells are more than the limit"):
        gestui.load("book", capacity=10)


@pytest.mark.parametrize(
    ("content", "options", "sizes"),
    [
        ('name,size\na,"1,190"\nb,795\n', {}, [1190, 795]),
        ("name;size\na;1.190\nb;795\n", {}, [1190, 795]),
        ("name,size\na,1.190\nb,795\n", {}, [1.19, 795]),
        ("name;size\na;1,195\nb;2\n", {"capacity": "2,4"}, [1.195, 2]),
        ("name;size\na;1,195\nb;795\n", {"decimal": "point"}, [1195, 795]),
        ("size\n0,1\n0,25\n", {}, [0.1, 0.25]),
        ("0,5\n1,5\n", {}, [0.5, 1.5]),
        ("1,5 2,5 3\n", {}, [1.5, 2.5, 3]),
        ("7,3,6\n", {}, [7, 3, 6]),
        ("4,7\n6,3\n", {"format": "list"}, [4, 7, 6, 3]),
        ("alpha,beta\n4,7\n6,3\n", {"size_column": "BETA"}, [7, 3]),
        ("4 2\n6 1\n", {"size_column": "1", "quantity_column": "2"}, [4, 4, 6]),
        ("name,size\nTotal Recall,7\nsummer,3\nTotal Eclipse,4\n", {}, [7, 3, 4]),
        ("name,size\na,1\nb,2\nSubtotal,3\nc,4\nSubtotal,4\nTotal,7\n", {}, [1, 2, 4]),
        (",size\n0,5\n1,6\n", {}, [5, 6]),
        ("Orders,May\nlabel,foo\na,3\n", {}, [3]),
        ("Title here\nby me\nlabel,foo\na,3\n", {}, [3]),
        ("name,size\n#1,5\n#2,6\n", {}, [5, 6]),
        ("task,duration\na,3\nb,5\n", {}, [3, 5]),
        ("Capacity,10\n\nname,size\na,3\n", {"capacity": None}, [3]),
        ("size\n1000000000000\n0\n", {"capacity": "1e12"}, [10**12, 0]),
    ],
)
def test_numbers_are_read_as_they_are_meant(content, options, sizes):
    assert sizes_of(load(content, **options)) == sizes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name;size\na;1,195\nb;795\n", "line 2: size '1,195' could be 1195 or 1.195.*--decimal"),
        ("size\n1.5\n2,5\n", "line 3: .* does not go with the decimal point"),
        ("4,7\n6,3\n", "one number or several.*--decimal"),
        ("4 7\n6 3\n", "2 numbers each.*--format list"),
        ("name,length,width\na,3,4\n", "'length' and 'width'.*--size-column"),
        ("job,time,pallets\na,3,4\n", "--size-column"),
        ("id,part,qty\n1,a,3\n", "none of the columns .* is a size.*--size-column"),
        ("label,foo\na,n/a\nb,3\nc,4\n", "line 2: the size is missing"),
        ("file,size,time\na,3,Monday\n", "--time-column none"),
        ("name,size\na,1,190\n", "line 2: the row has more cells"),
        ("name,size\na,3\nb,\nc,4\n", "line 3: the size is missing"),
        ("name,size\na,3\nb,n/a\nc,4\n", "line 3: the size is missing"),
        ("name,size\na,3 m\nb,40 kg\n", "line 3: size mixes units"),
        ("name,size,qty\na,3,1.5\n", "line 2: the quantity is not a whole number"),
        ("name,size,qty\na,3,1000000000000\n", "line 2: .*over the limit of 2,000,000"),
        ('name,size\n"a,3\nb,4\nc",5\n', "line 2: a quote opens here"),
        ("name,size\na,3\nb,4\nTotal,8\n", "line 4: the row 'Total' is not the sum"),
        ("a,1\nname,size\nb,2\n", "line 1: the row looks like an item"),
        ("size,capacity\n3,10\n4,12\n", "line 3: the capacity changes"),
        ("size\n1e-30\n", "too many digits"),
        ('{"sizes": [1, 2,]}', "not valid JSON"),
        ("", "holds no items"),
        (b"\x89PNG\r\n\x1a\n\x00\x01", "a picture, which gestui does not read"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_cause(content, message):
    with pytest.raises(gestui.InputError, match=f"^items.csv.*{message}"):
        load(content)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("name,size,rows\na,3,2\n", "`--quantity-column rows`"),
        ("a,\nb,3\n", "Left out line 1"),
        ("name,size,time\na,3,\n", "'time' is empty"),
        ('name,size\na,"1,190"\nb,795\n', "Read 1,190 as 1190"),
        ("name,size\nÄpfel süß,3\n".encode() + b"\xebb,4\n", "stray byte"),
    ],
)
def test_every_assumption_is_told(content, notice):
    assert notice in said(load(content))


def test_cyrillic_in_its_windows_code_page():
    assert load("name,size\nПолка,3\n", encoding="cp1251").labels == ("Полка",)


def test_a_capacity_must_be_clear_too():
    with pytest.raises(gestui.InputError, match=r"could be 2400 or 2\.4"):
        load("size\n1\n", capacity="2,400")
    with pytest.raises(gestui.InputError, match="capacity is in kg, but the sizes are in mm"):
        load("size (mm)\n1\n", capacity="2.4 kg")


@pytest.mark.parametrize(
    "values", [[0.1, 0.2], np.array([0.1, 0.2]), {"size": (Decimal("0.1"), "0.2")}]
)
def test_python_values_are_exact(values):
    instance = gestui.load(values, capacity=0.3)
    assert (instance.sizes.tolist(), instance.capacity) == ([1, 2], 3)


def test_tables_as_parallel_machines():
    even = gestui.load(write("a.csv", "chore,minutes\nwash,30\ncook,45\n"), machines=2)
    assert (even.problem, even.times.tolist(), even.labels) == (
        "machines",
        [[30], [45]],
        ("wash", "cook"),
    )
    unrelated = gestui.load(write("b.csv", "job,M1,M2\na,3,4.5\n"))
    assert (unrelated.times.tolist(), unrelated.machine_names) == ([[30, 45]], ("M1", "M2"))
    assert gestui.load(write("c.csv", "job,lathe,mill\na,3,4\n"), machines=2).times.tolist() == [
        [3, 4]
    ]
    speeds = gestui.load("a.csv", speeds="1,1.5")
    assert speeds.time_scale.value(speeds.durations(1, 0)) == 20
