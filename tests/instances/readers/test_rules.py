"""Reading stock, materials, limits and oversize items."""

import openpyxl
import pandas as pd
import pytest

import gestui
from gestui import InputError, Stock
from gestui.experiments.experiment_file import (
    ExperimentFile,
    read_experiment_file,
    write_experiment_file,
)
from gestui.experiments.origin import Origin
from gestui.instances import codec
from gestui.instances.options import ReadOptions
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from tests.helpers import DATA, solve, write

SECTIONS = DATA / "workshop" / "sections.csv"
YARD = DATA / "workshop" / "yard.csv"
OFFCUTS = (Stock(6000, 6000), Stock(2400, 0, 2))


@pytest.mark.parametrize(
    "stock",
    [
        ["6000", "2400:count=2,price=0"],
        [6000, "2400: Count = 2; price=free"],
        [{"length": 6000}, {"length": 2400, "count": 2, "price": 0}],
        [6000, "2400:count=1,price=0", "2400:price=0,count=1"],
        pd.DataFrame({"Length": [6000, 2400], "count": [None, 2], "price": [None, 0]}),
        "length,count,price\n6000,,\n2400,2,0\n",
        "Yard\n\nStock length;Qty available;Cost (EUR)\n6000;unlimited;\n2400;2 pcs;0,00 €\n",
        '[{"length": 6000}, {"length": 2400, "count": 2, "price": 0}]',
    ],
)
def test_the_ways_to_give_stock(stock):
    if isinstance(stock, str):
        stock = write("yard.txt", stock)
    assert gestui.load([1150, 2800], stock=stock).stock == OFFCUTS


def test_stock_in_other_units_and_prices_with_decimals():
    instance = gestui.load(
        ["450 mm", "1.2 m"], stock=["6m:price=$12.50", "240cm:price=7"], trim="1cm"
    )
    assert instance.stock == (Stock(6000, 125), Stock(2400, 70))
    assert (instance.trim, instance.price_scale.denominator) == (10, 10)
    assert solve(['30 1/2"', '40"'], "ges-plus", stock=["8'", "6'"], kerf="1/8in").stock == [72]


def test_one_workbook_holds_the_parts_and_the_stock():
    book = openpyxl.Workbook()
    for sheet, rows in (
        (book.active, [["part", "length"], ["a", 1150], ["b", 2800]]),
        (book.create_sheet("Stock"), [["length", "count", "price"], [6000], [2400, 2, 0]]),
    ):
        for row in rows:
            sheet.append(row)
    book.save("job.xlsx")
    assert gestui.load("job.xlsx", stock="job.xlsx").stock == OFFCUTS


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stock": "yard.cvs"}, "neither a length nor a file"),
        ({"stock": "6000:2"}, "second number"),
        ({"stock": "6000:cuont=2"}, "Did you mean count"),
        ({"stock": "6000:count=1.5"}, "not a whole number"),
        ({"stock": "6000:price=-1"}, "negative"),
        ({"stock": "0"}, "above zero"),
        ({"stock": "6000,3000"}, "several numbers|could be two"),
        ({"stock": 6000, "capacity": 6000}, "either --stock or --capacity"),
        ({"stock": "6000:count=9"}, "does not say of which material"),
        ({"stock": "6000:material=FLAT 40x5"}, "no stock of 'SHS 50x50x3'"),
        ({"stock": 2000}, "line 2: 'post' has size 2100, more than the longest stock of 2000"),
        ({"capacity": 2110, "trim": 6}, "more than the trimmed capacity of 2098.*--oversize skip"),
        ({"capacity": 100, "oversize": "skip"}, "No item fits"),
        ({"capacity": 6000, "max_items": 0}, "at least one item"),
        ({"capacity": 6000, "limit": "mass=3"}, "no column 'mass'"),
        ({"capacity": 6000, "limit": "qty"}, "COLUMN=VALUE"),
        ({"capacity": 6000, "limit": "part=3"}, "'post' is not a number"),
        ({"machines": 2, "max_items": 3}, "7 jobs do not fit.*`--max-items 4`"),
    ],
)
def test_bad_rules_are_refused_with_their_cause(options, words):
    with pytest.raises(InputError, match=words):
        gestui.load(SECTIONS, **options)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("length,count\n6000,1\n,2\n", "yard.csv, line 3: the size is missing"),
        ("length,price\n6000,1\nlong,1\n", "line 3: length 'long' is not a number"),
        ("length,price per m\n6000,1\n", "is a rate"),
        ("6000,1\n3000,2\n", "one number or two"),
        ("length,material\n6000,oak\n6000,ash\n", "the items name no material"),
    ],
)
def test_bad_stock_files(table, words):
    with pytest.raises(InputError, match=words):
        gestui.load([100], stock=write("yard.csv", table))


ALL_RULES = {
    "stock": 10,
    "trim": 1,
    "prefer": "offcut",
    "oversize": "skip",
    "max_items": 2,
    "limit": "cpu=4",
    "material_column": "kind",
}


@pytest.mark.parametrize("rule", ALL_RULES)
def test_a_rule_that_does_not_apply_is_refused(rule):
    table = {"size": [1, 2], "cpu": [1, 1], "kind": ["a", "b"]}
    room = {} if rule == "stock" else {"capacity": 10}
    cases = [("graph-dense-n030-01", {}), (write("g.col", "p edge 2 1\ne 1 2\n"), {})]
    if rule != "max_items":
        cases += [(table, {"machines": 2}), ("machines-speeds-n020-01", {})]
    if rule in ("stock", "trim", "prefer"):
        cases.append((table | {"time": [3, 4]}, room))
    if rule in ("limit", "material_column"):
        cases += [([1, 2], room), ("pack-uniform-n030-01", {})]
    for source, options in cases:
        with pytest.raises(InputError, match=r"apply|column"):
            gestui.load(source, **options, **{rule: ALL_RULES[rule]})


def test_too_little_stock_says_what_is_short():
    with pytest.raises(InputError, match="pieces longer than 3000 take 7000, and at least 1000 is"):
        gestui.load([3500, 3500, 10], stock=["6000:count=1", 3000])
    with pytest.raises(InputError, match="too little stock: the best plan is short of 1 x 6000"):
        solve([3500, 3500, 3500], "ges-plus", stock="6000:count=2")


def test_materials_are_found_joined_and_spelled_alike():
    rows = "Material,Profile,Length,Material cost\noak,2x4,5,1\nOak ,2x4,5,2\noak,2x6,5,3\n,,5,4\n"
    instance = gestui.load(write("cuts.csv", rows), capacity=20)
    assert instance.materials == ("oak / 2x4", "oak / 2x6", "(none)")
    assert instance.material_of.tolist() == [0, 0, 1, 2]
    assert all(
        any(w in n for n in instance.notices)
        for w in ("never share", "one material", "no material")
    )


def test_no_rule_that_binds_leaves_the_classic_problem():
    table = {"length": [5, 6], "material": ["oak", "oak"]}
    instance = gestui.load(table, capacity=20, trim=0, oversize="skip")
    assert (type(instance), instance.notices) == (gestui.PackingInstance, ())


def test_limits_convert_units_and_the_first_can_be_the_capacity():
    table = {"volume (l)": [20, 30], "mass": ["900 g", "1.2 kg"]}
    instance = gestui.load(table, limit={"volume": 60, "mass": "2kg"})
    assert (instance.capacity, instance.resources[0].limit) == (60, 2000)
    assert solve(instance, "ges-plus").objective == 2


def test_oversize_items_keep_their_positions():
    table = {"name": list("abcd"), "size": [31, 8, 5, 11], "cpu": [1, 1, 9, 1]}
    result = solve(table, "ges-plus", capacity=20, limit="cpu=4", oversize="skip")
    assert (result.groups, result.left_out) == ([[1, 3]], [0, 2])
    assert "'c' has cpu 9, more than the limit of 4" in result.instance.notices[1]


def test_options_change_a_loaded_instance_and_keep_its_other_rules():
    instance = gestui.load(SECTIONS, stock=YARD, trim=5, max_items=2)
    changed = gestui.load(instance, kerf="0.5")
    assert (changed.trim, changed.max_items, changed.materials) == (50, 2, instance.materials)
    assert [own.price for own in changed.stock] == [own.price for own in instance.stock]
    assert gestui.load(instance, capacity=6000).problem == "bpp-constrained"
    assert gestui.load("machines-speeds-n020-01", max_items=9).slowness.max() > 1


def test_the_benchmark_layouts():
    stocks = gestui.load(write("s.txt", "2\n100 3 90\n70 1 50\n2\n40 3\n25 1\n"))
    assert (stocks.stock, stocks.sizes.tolist()) == (
        (Stock(100, 90, 3), Stock(70, 50, 1)),
        [40, 40, 40, 25],
    )
    vectors = gestui.load(write("v.vbp", "3\n10 20 30\n2\n1 2 3 2\n4 5 6 1\n"))
    assert (vectors.capacity, [own.limit for own in vectors.resources]) == (10, [20, 30])
    assert (vectors.sizes.tolist(), vectors.usage.tolist()) == ([1, 1, 4], [[2, 3], [2, 3], [5, 6]])
    with pytest.raises(InputError, match="3 sizes were announced and 2 found"):
        gestui.load(write("v.vbp", "3\n10 20 30\n3\n1 2 3 2\n4 5 6 1\n"))


def test_the_codec_keeps_every_rule():
    table = {"size": [3.5, 40], "cpu": ["1 GB", "2 GB"], "material": ["a", "b"]}
    instance = gestui.load(table, **ALL_RULES | {"material_column": None})
    copy = codec.decode(codec.encode(instance))
    assert (copy.stock, copy.resources, copy.left_out) == (instance.stock, instance.resources, (1,))
    assert codec.digest(copy) == codec.digest(instance)


def test_an_experiment_file_finds_its_stock_beside_it():
    cuts = write("job/cuts.csv", SECTIONS.read_bytes())
    yard = write("job/yard.csv", YARD.read_bytes())
    origin = Origin(str(cuts), ReadOptions.of({"stock": [str(yard), 9000], "prefer": "patterns"}))
    write_experiment_file(
        ExperimentFile([origin], [Setup("ges")], 1, Budget()), cuts.with_name("plan.toml")
    )
    assert '"yard.csv"' in cuts.with_name("plan.toml").read_text()
    (instance,) = read_experiment_file(cuts.with_name("plan.toml")).experiment().instances
    assert (len(instance.stock), instance.prefer) == (6, "patterns")
