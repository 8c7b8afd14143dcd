"""Rules from columns and from positions, and what is refused."""

import csv
import re

import pytest

import gestui
from gestui.instances import codec
from gestui.store.runs import Store
from tests.helpers import DATA, ROOT, command, said, solve, write
from tests.instances.readers.following import attempts

FOLDER = DATA / "rules"
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['file']} {case['options']}")
def test_the_sample_files(case, monkeypatch):
    monkeypatch.chdir(FOLDER)  # an option may name a file beside it
    tried = list(attempts(FOLDER / case["file"], case["options"], int(case["steps"])))
    if case["objective"] == "error":
        assert tried[0].result is None and case["says"] in tried[0].message
    else:
        assert (int(case["objective"]), int(case["items"])) in [each.answer for each in tried]


def rules_of(rows, **options):
    return gestui.load(write("a.csv", rows), **{"capacity": 100, **options}).rules


@pytest.mark.parametrize(
    ("cells", "together"),
    [
        (["Bo Li", "", "", ""], ((0, 1),)),
        (["  BO  LI ; cy", "", "", ""], ((0, 1), (0, 2))),
        (["x", "X ", "y", "x; y"], ((0, 1, 3), (2, 3))),
        (["Al", "Al", "blue", "blue"], ((0, 1), (2, 3))),  # a label may be like a name
        (["-", "", "al", "n/a"], ((0, 2),)),
        (["1", "1", "2", "2"], ((0, 1), (2, 3))),  # labels, although a column numbers the rows
        (["", "", "", "1"], ((0, 3),)),
    ],
)
def test_cells_hold_labels_or_names(cells, together):
    names = ["Al", "Bo Li", "Cy", "Di"]
    rows = "".join(
        f'{n},{name},9,"{cell}"\n' for n, (name, cell) in enumerate(zip(names, cells), 1)
    )
    assert rules_of("no,name,size,with\n" + rows, together="with").together == together


def test_a_name_may_hold_a_comma_and_spaces_may_part_names():
    rows = 'name,size,not with\n"Li, Bo",1,\nA,1,\nB,1,"Li, Bo"\nC,1,A B\n'
    assert rules_of(rows, apart="not with").apart == ((0, 2), (1, 3), (2, 3))


def test_all_pieces_of_a_row_carry_its_rule_but_are_not_parted_by_a_name():
    rows = "part,size,qty,not with\nleg,5,2,top\ntop,5,2,\n"
    assert rules_of(rows, apart="not with").apart == ((0, 2), (0, 3), (1, 2), (1, 3))


def test_predecessors_may_go_by_another_column_than_the_names():
    path = write("a.csv", "ID,task,minutes,pred\n10,cut,5,0\n20,sand,5,10\n30,oil,5,10;20\n")
    instance = gestui.load(path, capacity=9, after="pred")
    assert instance.rules.after == ((1, (0,)), (2, (0, 1)))
    assert "naming rows by their 'ID'" in said(instance)
    assert "`--after pred`" in said(gestui.load(path, capacity=9, size_column="minutes"))


def test_small_counts_are_not_taken_for_names_of_rows():
    path = write("a.csv", "id,length,shelf\n1,50,2\n2,60,3\n3,70,1\n4,20,2\n")
    assert "--after" not in said(gestui.load(path, capacity=100))


def test_a_lone_label_that_looks_like_a_slip_is_told_of():
    path = write("a.csv", "part,size,set\na,1,window\nb,1,window\nc,1,windwo\n")
    assert "'windwo': is it misspelt?" in said(gestui.load(path, capacity=9, together="set"))


LIST = "name,size,time,x,y\nAda,6,1,{},{}\nBen,3,2,{},{}\nCem,2,3,{},{}\n"
BINS = "--capacity 10 --time-column none "
MACHINES = "--machines 2 --time-column time "


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ("Cem,Ben,,,Ben,", MACHINES + "--together x --apart y", "'Cem' go together, but 'Ada' and"),
        ("a,,a,,a,", BINS + "--together x", "'Cem' of the set 'a' go together, and take 11"),
        ("a,,a,,,", BINS + "--together x --max-items 1", "more than the 1 that a bin holds"),
        ("Benn,,,,,", BINS + "--together x", "names 'Benn', which is no row. Did you mean 'Ben'"),
        ("Ada,,,,,", BINS + "--after x", "circle: 'Ada' after 'Ada'"),
        ("Ben,,Cem,,Ada,", BINS + "--after x", "'Ada' after 'Ben' after 'Cem' after 'Ada'"),
        ("Cem,Ben,,Cem,,", BINS + "--together x --after y", "'Ben' and 'Cem' go together"),
        ("a,,a,,a,", MACHINES + "--apart x", "3 jobs must all be apart, and there are only 2"),
        ("3,,,,,", MACHINES + "--allowed x", "line 2: .* names '3', which is no machine"),
        ("1,a,2,a,,", MACHINES + "--allowed x --together y", "no machine is allowed for them all"),
        ("1,Ben,2,,,", MACHINES + "--allowed x --after y", "'Ada' comes after 'Ben', but"),
        ("1,,,,,", BINS + "--allowed x", "--allowed does not apply to bin packing"),
        ("Ben,,,,,", "--capacity 10 --after x", "--after does not apply to batch machine"),
        ("Ben,,,,,", "--stock 10 --time-column none --after x", "does not apply to cutting stock"),
        ("#REF!,,,,,", BINS + "--apart x", "holds the error #REF!"),
        (",,,,,", BINS + "--apart z", "there is no column 'z'"),
    ],
)
def test_what_no_answer_could_meet_is_refused_with_the_names(cells, options, words):
    (tried,) = attempts(write("a.csv", LIST.format(*cells.split(","))), options, 0)
    assert tried.result is None and re.search(words, tried.message), tried.message


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"together": [[0, 3]]}, "names the item 3; positions run from 0 to 2"),
        ({"apart": [0, 1]}, r"as in apart=\[\[3, 4\]\]"),
        ({"after": {1: 0}}, "positions as in after="),
        ({"allowed": {1: [2]}}, "names the group 2"),
        ({"allowed": {1: []}}, "gives the item 1 no group"),
        ({"apart": "x"}, "no column"),
    ],
)
def test_bad_positions_are_refused(rules, words):
    with pytest.raises(gestui.InputError, match=words):
        gestui.load([1, 2, 3], machines=2, **rules)


def test_neighbours_cannot_go_together_and_a_graph_has_no_columns():
    graph = gestui.ColouringInstance(vertices=3, edges=[(0, 1)])
    with pytest.raises(gestui.InputError, match="include the neighbours '#1' and '#2'"):
        gestui.load(graph, together=[[0, 2], [1, 2]])
    with pytest.raises(gestui.InputError, match="graph, so --apart has no column"):
        gestui.load(write("a.col", "p edge 2 1\ne 1 2\n"), apart="x")


def test_a_skipped_item_takes_its_rules_along():
    result = solve([50, 5, 5], "ges-plus", capacity=10, oversize="skip", apart=[[0, 1], [1, 2]])
    assert (sorted(result.groups), result.left_out) == ([[1], [2]], [0])


@pytest.mark.parametrize(
    ("rows", "seats"),
    [
        ("name\nAda\nBen\nCem\n", 3),
        ("Our guests\n\nname;side;diet\nAda;bride;\nBen;groom;vegan\nCem;;\n\nAs of May\n", 3),
        ("family,qty\nLee,2\nOde,1\n", 3),
    ],
)
def test_each_row_of_a_list_is_a_seat(rows, seats):
    instance = gestui.load(write("a.csv", rows), size_column="none", max_items=2)
    assert (instance.sizes.tolist(), instance.capacity) == ([1] * seats, 2)


@pytest.mark.parametrize("spelling", ["Smith.", "ｓｍｉｔｈ", " SMITH "])
def test_a_label_is_the_same_however_it_was_typed(spelling):
    path = write("a.csv", f"name,size,set\nA,1,Smith\nB,1,{spelling}\nC,1,\n")
    assert gestui.load(path, capacity=5, together="set").rules.together == ((0, 1),)


def test_exams_take_seats_and_rules_from_their_enrolments():
    rows = "student,exam,joint\nA,Art,x\nA,Bio,\nB,Law,x\nC,Law,\nC,Bio,\nD,Eco,\n"
    path = write("a.csv", rows)
    graph = gestui.load(path, together="joint")
    assert (graph.problem, graph.rules.together) == ("colouring", ((0, 2),))
    slots = gestui.load(path, capacity=3, together="joint")
    assert (slots.sizes.tolist(), slots.rules.apart) == ([1, 2, 2, 1], ((0, 1), (1, 2)))
    with pytest.raises(gestui.InputError, match=r"2 people take 'Bio'.*`--capacity 2`"):
        gestui.load(path, capacity=1)


def test_the_alb_layout_states_either_kind_of_line_and_loses_no_section():
    text = (FOLDER / "line.alb").read_text()
    assert gestui.load(FOLDER / "line.alb").rules.after[2] == (3, (1, 2))
    stations = write("b.alb", text.replace("<cycle time>\n11", "<number of stations>\n3"))
    assert gestui.load(stations).machines == gestui.load(FOLDER / "line.alb", machines=3).machines
    for wrong, words in [
        (text.replace("<end>", "<linked tasks>\n1,2\n<end>"), "section <linked tasks>"),
        (text.replace("5,7", "5,8"), "line 26: there is no task '8'"),
        (text.replace("7 4\n", ""), "7 tasks were announced and 6 found"),
        (text.replace("<end>", ""), "it has no <end>"),
    ]:
        with pytest.raises(gestui.InputError, match=words):
            gestui.load(write("c.alb", wrong))


def test_a_users_problem_takes_rules_from_the_columns_of_its_file():
    plugin = {"plugin": ROOT / "examples" / "salesmen.py", "problem": "salesmen"}
    header, *towns = (ROOT / "examples" / "towns.csv").read_text().splitlines()
    rows = [f"{header},tour", *(f"{town},{'a' * (n in (3, 7))}" for n, town in enumerate(towns))]
    instance = gestui.load(write("a.csv", "\n".join(rows)), together="tour", **plugin)
    (pair,) = instance.rules.together
    assert [instance.label(item) for item in pair] == [towns[n].split(",")[0] for n in (3, 7)]


def test_rules_last_in_the_catalogue_the_store_and_an_experiment_file(capsys):
    words = [FOLDER / "line.csv", "--capacity", 12, "--after", "needs"]
    assert command(capsys, "import", *words).status == 0
    assert command(capsys, "solve", "line", "--json").objects[0]["objective"] == 4
    with Store() as store:
        assert store.result(1).instance.rules == gestui.load("line").rules
    plain = gestui.load(FOLDER / "line.csv", capacity=12)
    assert codec.digest(plain) != codec.digest(gestui.load("line"))

    write("a.csv", "size\n5\n5\n5\n5\n")
    plan = f"""algorithms = ["bfd"]
seeds = 1
instances = [
  {{ file = "a.csv", capacity = 10, apart = [[0, 1, 2]], after = {{ 0 = [1] }} }},
  {{ file = {(FOLDER / "line.csv").as_posix()!r}, capacity = 12, after = "needs" }},
]"""
    done = command(capsys, "compare", write("plan.toml", plan), "--json")
    assert [run["objective"] for run in done.objects[0]["runs"]] == [3, 4]
