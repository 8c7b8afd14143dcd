"""Units, counts, totals, settings and second tables, as people write them."""

import re

import pytest

import gestui
from gestui.instances import codec
from tests.helpers import said, sizes_of, write


def load(content, **options):
    options = {"capacity": None if "machines" in options else 2400} | options
    return gestui.load(write("a.csv", content), **options)


def shown(instance):
    text = instance.size_scale.text
    return "; ".join(map(text, instance.sizes)) + f" in {text(instance.capacity)}"


@pytest.mark.parametrize(
    ("content", "capacity", "expected", "notice"),
    [
        ("43 1/8\n12\n", 96, "43 1/8; 12 in 96", ""),
        ("23 1/2 30 1/4 12", 96, "23 1/2; 30 1/4; 12 in 96", ""),
        ('30"\n7\' 3 1/2"\n', "8'", "2' 6\"; 7' 3 1/2\" in 8'", ""),
        ("23½\n30¼\n", "8ft", "23 1/2 in; 30 1/4 in in 96 in", "read as in"),
        ("size\n3 m\n40 cm\n", "3m", "300 cm; 40 cm in 300 cm", ""),
        ("size\n1.2 m\n1100 mm\n", 2400, "1200 mm; 1100 mm in 2400 mm", "read as mm"),
        ("size\n1.2 m\n1100 mm\n", 2.4, "1200 mm; 1100 mm in 2400 mm", "read as m."),
        ("size (m)\n1.2\n800 mm\n", "2400mm", "1.2 m; 0.8 m in 2.4 m", ""),
        ("size\n500 mm\n300\n", 2400, "500 mm; 300 mm in 2400 mm", "like the cells around"),
        ("size\n1200\n800\n", "2.4m", "1200 mm; 800 mm in 2400 mm", "read as mm"),
        ("size (m)\n1.2\n", 2400, "1.2 m in 2400 m", "hardly fill"),
        ("weight\n1.5 kg\n1 lb\n", "2kg", "3.3069 lb; 1 lb in 4.4092 lb", ""),
        ("length,units\n120,cm\n800,mm\n", "2.4 m", "1200 mm; 800 mm in 2400 mm", ""),
        ("a,120,cm\nb,800,mm\n", "2.4 m", "1200 mm; 800 mm in 2400 mm", ""),
        ("1.5G\ta\n512M\tb\n0\tc\n", "2G", "1.5G; 512M; 0 B in 2G", "powers of 1024"),
        ("size\n1.5 GB\n850 MB\n", "4.7GB", "1.5 GB; 850 MB in 4.7 GB", "powers of 1000"),
        ("1G\t./a\n1G\t./b/c\n2G\t./b\n3G\t.\n", "4G", "1 G; 2 G in 4 G", "folder counts it"),
        ("7:10\n8:45\n", "80 min", "7:10; 8:45 in 1:20:00", "as m:ss"),
        ("time\n1:30\n0:45\n", "8h", "1:30; 0:45 in 8:00", "as h:mm"),
        ("time (m:ss)\n1:30\n0:45\n", "8h", "1:30; 0:45 in 8:00:00", ""),
        ("time\n1h 30m\n45m\n", "8:00", "1h 30m; 45m in 8h", "capacity as h:mm"),
        ("time\n90m\n45m\n", "2h", "90 min; 45 min in 120 min", ""),
        ("2x450, 1x300", 2400, "450; 450; 300 in 2400", ""),
        ("450 x 2\n300 x 1\n", 2400, "450; 450; 300 in 2400", "as 2 of size 450"),
        ("size,length\n2x4,96\n2x6,48\n", 96, "96; 48 in 96", "differ in the column"),
        ("1,200, 1,500, 800", 2400, "1200; 1500; 800 in 2400", "Read 1,200 as 1200"),
        ("3\n7 8 9", 10, "7; 8; 9 in 10", "the count of the others"),
        ("[0.30000000000000004, 0.7]", 1, "0.3; 0.7 in 1", "Rounded"),
        ("[0.12345678912345678]", 0.9876543219876543, "0.12345679 in 0.987654321", "Rounded"),
        ("[0.12345678912345678]", 0.12345678912345678, "0.123456789 in 0.123456789", "Rounded"),
    ],
)
def test_quantities_convert_and_come_back_as_written(content, capacity, expected, notice):
    instance = load(content, capacity=capacity)
    assert shown(instance) == shown(codec.decode(codec.encode(instance))) == expected
    assert notice in said(instance) if notice else not said(instance)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("room,part,size\nHall,a,500\n,b,300\nHall Total,,800\nGrand Total,,800\n", "lines? 5"),
        ("part,size\nTotal,800\na,500\nb,300\n", "line 2, the 'Total' row"),
        (
            "part,size\nHall,\na,500\nb,300\nTotal Hall,800\n",
            "line 2, the 'Hall' row: it is a note",
        ),
        ("part,size\na,500\nb,300\n,800\nAverage,400\n", "line 4: it is a total.*line 5"),
        ("part,size,qty\na,500,1\nb,300,1\nTotal,900,\n", "not the sum; check"),
        ("500\n300\n-----\n800\n", "line 4: it is a total"),
        ("500\n300\nTotal: 800\n", "line 3"),
        ("part,size\na,500\nb,300\n\nSettings\nOperator,Kim\nOrder,4411\n", "lines 6 and 7"),
        ("part,size,,Kerf,0\na,500,,Price,12\nb,300,,,\n", "beside the table: 'Price'"),
        ("Stock\nsize,qty\n2400,9\n\nParts\nsize,qty\n500,1\n300,1\n", "it lists stock"),
        ("part,size\na,500\nb,300\n\nOffcuts\nc,900\n", "it lists stock"),
        ("part,size\na,500\nb,300\n\nHardware,Qty\nscrew,100\n", "another table"),
        ("part,size,keep\na,500,yes\nb,300,no\n", "differ in the column 'keep'"),
        ("material,size\noak,500\nash,300\n", "never share a group"),
        ("part,tenon length\na,500\nb,300\n", "Took 'tenon length' for the size"),
        ('{"stock": [6000], "parts": [{"size": 500}, {"size": 300}]}', "the key 'stock'"),
        (
            '{"size": {"0": 500, "1": 300}, "x": {"0": 1, "1": 2}}',
            "column 'x'",
        ),
        ("500\n# 400\n300\n", "line 2.*comment"),
    ],
)
def test_what_is_no_item_is_left_out_with_a_notice(content, notice):
    instance = load(content)
    assert sizes_of(instance) == [500, 300]
    assert re.search(notice, said(instance))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("500\n#N/A\n300\n", {}, "line 2: size '#N/A'"),
        ("size\n500\n\n#REF!\n", {}, "line 4: size '#REF!'"),
        ("500 2\n300\n200 3\n", {}, "a size or a count.*--format list"),
        ("1,5, 2,5, 3", {}, "one number or two.*--decimal"),
        ("30 x 20\n12 x 40\n", {}, "either number of '30 x 20'"),
        ("InstanceLibrary 2 600\nleg 500\n", {}, "line 1: .*several numbers"),
        ("rail 1200,3\npost 800,2\n", {}, "number in 'rail 1200'.*--size-column 2"),
        ("part,size\na,5\nb,3\nHall total,8\nc,4\nBath total,9\n", {}, "line 6: .*not the sum"),
        ("part,size\na,500\n\nPrice per bar,12\nDelivery,40\n", {}, "an item or a setting"),
        ("part,size\na,500\n\nShelf,size\nb,300\n", {}, r"tables 1 \(line 1\) and 2.*--table"),
        ("part,size,X\na,0,500\nb,0,300\n", {}, "'size' and 'X'.*--size-column"),
        ("part,size,qty,total qty\na,500,2,4\n", {}, "--quantity-column"),
        ("part,total length,qty\na,1000,2\n", {}, "of one piece, or of all"),
        ("part,size,qty\na,500,2 kg\n", {}, "quantity is in kg"),
        ("size (mm),unit\n500,m\n", {}, "header says mm"),
        ("size\n1.2\n", {"capacity": "2400mm"}, "in no stated unit"),
        ("size\n2.4 m\n800\n", {}, "add `--unit mm`"),
        ("2900\ta\n850\tb\n", {"capacity": "4.7G"}, "in no stated unit"),
        ("3\n4\n", {"capacity": "96,72"}, "two numbers"),
        ("3\n4\n", {"capacity": "96 72"}, "several numbers"),
        ('{"1840": 3, "950": 5}', {}, "`--size-column key` or `--size-column value`"),
        ('{"a": [{"size": 1}], "b": [{"size": 2}]}', {}, "keys 'a' and 'b'.*--table"),
        ("[1, null, 2]", {}, "line 2: the size is missing"),
    ],
)
def test_two_readings_are_refused_with_the_way_out(content, options, message):
    with pytest.raises(gestui.InputError, match=message):
        load(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "sizes"),
    [
        ("part,size\na,500\n\nShelf,size\nb,300\n", {"table": 2}, [300]),
        ("part,size\na,500\n\nShelf,size\nb,300\n", {"table": "all"}, [500, 300]),
        ('{"a": [{"size": 1}], "b": [{"size": 2}]}', {"table": "b"}, [2]),
        ('{"1840": 2, "950": 1}', {"size_column": "key"}, [1840, 1840, 950]),
        ('{"1840": 2, "950": 1}', {"size_column": "value"}, [2, 1]),
        ('{"9101": 2, "9107": 1}', {}, [2, 1]),
        ("1,5, 2,5, 3", {"decimal": "comma"}, [1.5, 2.5, 3]),
        ("1,5, 2,5, 3", {"decimal": "point"}, [1, 5, 2, 5, 3]),
        ("rail 1200,3\npost 800,2\n", {"size_column": 2}, [3, 2]),
        ("part,size\na,500\nTrim,300\nDim sum,9\ntest_total,7\n", {}, [500, 300, 9, 7]),
    ],
)
def test_an_option_or_the_evidence_decides(content, options, sizes):
    assert sizes_of(load(content, **options)) == sizes


@pytest.mark.parametrize(
    "content",
    [
        "part,size\na,500\nKerf,3\nStock length,2400\n",
        "part,size (mm),qty\na,500,1\n\nBar length:,2.4,m\nSaw kerf (mm):,3,\n",
        "size,part\n500,a\n\n2400,Stock length\n3,Kerf\n",
        "Stock length: 2400\nBlade width = 3\npart,size\na,500\n",
        "part,size,,Stock length,2400\na,500,,Kerf,3\n",
        '{"settings": {"capacity": 2400, "kerf": 3}, "sizes": [500]}',
    ],
)
def test_a_files_settings_count_unless_an_option_overrules_them(content):
    stated = load(content, capacity=None)
    assert (stated.capacity, stated.kerf, sizes_of(stated)) == (2400, 3, [500])
    assert "kerf of 3" in said(stated)
    overruled = load(content, kerf=0)
    assert overruled.kerf == 0
    assert "--kerf replaces the file's kerf of 3" in said(overruled)


def test_machines_may_have_their_times_in_different_units():
    instance = load("job,M1 (h),M2 (min)\na,1.5,45\n", machines=2)
    assert list(map(instance.time_scale.text, instance.times[0])) == ["90 min", "45 min"]


def test_a_plain_file_keeps_the_digest_by_which_stored_experiments_know_it():
    instance = load("Part,Length (mm),Qty\nleg,700.5,2\n", kerf=3)
    assert codec.digest(instance) == "f265f857ae327ee4f97c3b2d9174d9bb"
