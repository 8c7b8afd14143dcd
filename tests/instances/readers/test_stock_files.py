"""A stock file goes through the stages of a table, and its advice names details of --stock."""

import openpyxl
import pytest

import gestui
from tests.helpers import write
from tests.instances.readers.following import answers, attempt

PARTS = "length,qty\n1400,3\n"


@pytest.mark.parametrize(
    ("stock", "steps", "price"),
    [
        ("Yard, May\n\nlength,price\n3000,10\n1500,6\nTotal,16\n\nchecked by phone\n", 0, 16),
        ("length,unit,price\n3,m,10\n1500,mm,6\n", 0, 16),
        ("Délka,Kusů,Cena\n3000,5,10\n1500,5,6\n", 2, 16),
        ("length,Ár\n3000,10.5\n1500,6\n", 1, 16.5),
        ("length,Kpl\n3000,9\n1400,1\n", 1, 4400),
        ("length\n1400\n1400\n3000\n", 1, 4400),
        ("3000,10\n1500,6\n", 3, 16),
        ("length,price\n3000,10\n,\n,4\n1500,6\n", 1, 16),
        ('{"cuts": [{"length": 1}], "bars": [{"length": 3000, "price": 10}]}', 1, 20),
        ('{"sizes": [1, 2, 3], "stock": [3000, 1500]}', 0, 4500),
    ],
)
def test_advice_leads_to_the_right_stock(stock, steps, price):
    write("my yard.csv", stock)
    found = answers(write("a.csv", PARTS), "--stock 'my yard.csv'", steps)
    assert (price, 3) in found


def test_advice_repeats_the_other_stock():
    write("rack.csv", "length\n1400\n1400\n")
    tried = attempt(write("a.csv", PARTS), "--stock 3000:price=5000 --stock rack.csv")
    assert tried.advice == [("--stock", "3000:price=5000", "--stock", "rack.csv:count=rows")]


def test_a_sheet_of_stock_can_be_picked():
    book = openpyxl.Workbook()
    for name, length in (("Old", 1400), ("New", 4200)):
        book.create_sheet(name).append([length])
    book.save("yard.xlsx")
    assert answers(write("a.csv", PARTS), "--stock yard.xlsx") == [None, (4200, 3), (4200, 3)]
    assert gestui.load("a.csv", stock="yard.xlsx:sheet=New").capacity == 4200


def test_a_column_that_parts_and_stock_share_is_doubted():
    write("yard.csv", "dia,length,price\n12,6000,5\n16,6000,9\n")
    assert answers(write("a.csv", "dia,length\n16,900\n"), "--stock yard.csv") == [(5, 1), (9, 1)]


def test_stock_with_some_of_the_material_columns_serves_each_that_agrees():
    parts = write("a.csv", "material,width,length\nfir,95,900\nfir,45,900\noak,45,900\n")
    write("yard.csv", "material,length,price\nfir,3000,4\noak,3000,9\n")
    assert answers(parts, "--stock yard.csv --material-column material,width") == [(17, 3)]
    write("yard.csv", "material,length,count\nfir,3000,4\noak,3000,9\n")
    assert "could be" in attempt(parts, "--stock yard.csv --material-column 1,2").message
