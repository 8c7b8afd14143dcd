"""Errors, formulas and hidden rows, in each kind of workbook."""

import datetime

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

import gestui
from tests.helpers import said, sizes_of


def xlsx(values, hidden=None):
    book = openpyxl.Workbook()
    for row, value in enumerate(["size", *values], 2):
        book.active.cell(row, 2, value)
    if hidden is not None:
        book.active.row_dimensions[hidden + 3].hidden = True
    book.save("book")


def xls(values, hidden=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Cuts")
    for row, value in enumerate(["size", *values], 1):
        if value == "#N/A":
            sheet.row(row).set_cell_error(1, "#N/A!")
        else:
            sheet.write(row, 1, value)
    if hidden is not None:
        sheet.row(hidden + 2).hidden = True
    book.save("book")


def ods(values, hidden=None):
    book = opendocument.OpenDocumentSpreadsheet()
    sheet = table.Table(name="Cuts")
    for place, value in enumerate(["", "size", *values], -2):
        sheet.addElement(
            row := table.TableRow(visibility="filter" if place == hidden else "visible")
        )
        kind = (
            {"valuetype": "string"}
            if isinstance(value, str)
            else {"valuetype": "float", "value": value}
        )
        if value == "#N/A":
            kind |= {"formula": "of:=NA()", "stringvalue": ""}
        if isinstance(value, tuple):
            kind |= {"formula": value[0], "value": value[1]}
        row.addElement(table.TableCell())
        row.addElement(cell := table.TableCell(**kind))
        cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.save("book")


@pytest.mark.parametrize("save", [xlsx, xls, ods])
@pytest.mark.parametrize(("values", "cell"), [([5, "#N/A", 3], "B4"), ([5, 3, "#N/A"], "B5")])
def test_an_error_cell_is_named(save, values, cell):
    save(values)
    with pytest.raises(gestui.InputError, match=f"the size in cell {cell} is the error #N/A"):
        gestui.load("book", capacity=10)


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_hidden_rows_are_read_with_a_notice_or_skipped(save):
    save([5, 4, 3], hidden=1)
    whole = gestui.load("book", capacity=10)
    assert (sizes_of(whole), "hidden or filtered row 4" in said(whole)) == ([5, 4, 3], True)
    assert said(gestui.load("book", capacity=10, hidden_rows="read")) == ""
    assert sizes_of(gestui.load("book", capacity=10, hidden_rows="skip")) == [5, 3]


def test_a_formula_with_no_stored_value_is_refused_unless_it_is_a_sum_of_the_rows():
    xlsx([5, "=2*2"])
    with pytest.raises(gestui.InputError, match="cell B4 is a formula that was never worked out"):
        gestui.load("book", capacity=10)
    xlsx([5, 3, "=SUM(B3:B4)"])
    assert sizes_of(gestui.load("book", capacity=10)) == [5, 3]


def test_a_sum_needs_no_label():
    ods([5, 3, ("of:=SUM([.B3:.B4])", 8), 2])
    instance = gestui.load("book", capacity=10)
    assert (sizes_of(instance), "line 5: it is a total" in instance.notices[0]) == ([5, 3, 2], True)


def test_parts_of_a_second_count():
    xlsx([datetime.timedelta(seconds=1.6), datetime.time(0, 1, 2, 250_000)])
    instance = gestui.load("book", machines=2)
    assert [instance.time_scale.value(time) for time in instance.times[:, 0]] == [1.6, 62.25]
