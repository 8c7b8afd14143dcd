"""Teams from a list, and the columns of a table for users' problems."""

import itertools
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import gestui
from gestui.instances import codec
from gestui.solvers.problems import problem_for
from gestui.store.runs import Store
from tests.helpers import command, said, solve, write

CLASS = "name,mark,subject\nAda,90.5,art\nBen,50,law\nCem,80,art\nDee,60.5,law\n"
WISHES = "name,first,second\nAda,Choir,Chess\nBen,Choir,Chess\nCem,Choir,\nDee,,\n"


def load(text, **options):
    return gestui.load(write("a.csv", text), **{"groups": 2, **options})


@pytest.mark.parametrize(
    "text",
    [
        CLASS,
        CLASS.replace(",", ";").replace(".", ","),
        CLASS.replace(",", "\t").replace("name", "NAME").replace("law\nCem", " Law \nCem"),
        f"\ufeffClass 7b\n\n{CLASS}Average,70.25,\n\nAs of May\n",
        CLASS.replace("Cem", "\nname,mark,subject\nCem") + "Total,281\n",
        re.sub(r"(\d),", r"\1%,", CLASS),
    ],
)
def test_every_spelling_of_a_list_gives_the_same_people(text):
    instance = load(text, balance="Mark", mix="subject")
    assert instance.labels == ("Ada", "Ben", "Cem", "Dee")
    assert instance.marks == ((90.5, 50, 80, 60.5),)
    assert instance.traits.values.ravel().tolist() in ([0, 1, 0, 1], [1, 0, 1, 0])
    columns = gestui.read_columns(write("b.csv", CLASS), text="NAME", numbers=["mark"])
    assert columns == {"NAME": ["Ada", "Ben", "Cem", "Dee"], "mark": [90.5, 50, 80, 60.5]}


def test_blanks_are_told_by_their_lines_and_count_for_nothing():
    instance = load(
        CLASS.replace("50,law", ",").replace("80", "-80"), balance="mark", mix="subject"
    )
    assert instance.marks == ((90.5, None, -80, 60.5),)
    assert "On line 3, 'mark' is blank" in said(instance)
    assert "On line 3, 'subject' is blank" in said(instance)
    assert "no second row has 'law'" in said(instance)


def test_first_and_last_names_are_joined_and_rules_may_use_them():
    text = "Last name,First name,with\nLee,Ada,Ode Ben\nOde,Ben,\nLee,Cem,\nRey,Dee,\n"
    instance = load(text, together="with")
    assert (instance.labels[2], instance.rules.together) == ("Lee Cem", ((0, 1),))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (CLASS.replace("80", "absent"), {"balance": "mark"}, "line 4: mark 'absent' is not a num"),
        (CLASS, {"balance": "marks"}, "Did you mean `--balance mark`"),
        (CLASS, {"groups": 5}, "4 people cannot fill 5 teams"),
        (CLASS, {"groups": 0}, "cannot be '0'"),
        (CLASS, {"groups": None, "mix": "subject"}, "the teams are not given"),
        (CLASS, {"capacity": 4}, "--capacity does not apply to teams"),
        (WISHES, {"groups": 3, "wishes": "first,second"}, "the wishes name 2: 'Chess' and"),
        (WISHES, {"groups": "Choir,Chest", "wishes": "second"}, "line 2: .*'Chess'.*mean 'Chest'"),
    ],
)
def test_refusals_name_their_cause(text, options, words):
    with pytest.raises(gestui.InputError, match=words):
        load(text, **options)


@pytest.mark.parametrize(
    ("table", "outcome"),
    [
        ("Course;Min;Max\nChoir;1;2\nChess;;\n", [(1, 2), (0, 4)]),
        ("name,places\nChoir,2\nChess,3\nTotal,5\n", [(0, 2), (0, 3)]),
        ("name,least,most\nChoir,3,2\nChess,0,4\n", "line 2: 'Choir' takes at least 3"),
        ("name,most\nChoir,2\nchoir,4\n", "line 3: a second group is named"),
        ("name,most\nChoir,2.5\nChess,4\n", "'2.5' is no number of people"),
        ("name,room\nChoir,2\nChess,4\n", "says how many fit"),
        ("name,most\nChoir,1\nChess,2\n", "hold from 0 to 3 items, and there are 4"),
    ],
)
def test_a_table_of_groups(table, outcome):
    groups = write("groups.csv", table)
    if isinstance(outcome, str):
        with pytest.raises(gestui.InputError, match=outcome):
            load(WISHES, groups=groups)
    else:
        assert load(WISHES, groups=groups).size_ranges == outcome


def test_one_person_without_a_wish_outweighs_any_number_of_second_wishes():
    """Leaving Eve out would give all others their first wish, and so the least sum of ranks."""
    wishes = {"first": list("ABCDA"), "second": [*"BCDE", ""]}
    result = solve(wishes, "ges-plus", groups="A,B,C,D,E", wishes=list(wishes))
    assert (result.objective, result.optimal, result.groups[0]) == (4, True, [4])


@pytest.mark.parametrize("seed", range(12))
def test_the_wishes_program_agrees_with_brute_force(seed, monkeypatch):
    monkeypatch.setattr("gestui.solvers.exact.subsets.supports", lambda problem: False)
    random = np.random.RandomState(seed)
    table = {rank: random.choice(["A", "A", "B", "C", ""], 7).tolist() for rank in ("one", "two")}
    table["name"] = list("pqrstuv")
    rules = {"together": [[0, 1]], "apart": [[1, 2, 3]], "after": {4: [5]}, "allowed": {6: [1, 2]}}
    rules = {name: rule for name, rule in rules.items() if random.rand() < 0.6}
    instance = gestui.load(table, groups="A,B,C", wishes="one,two", **rules)
    problem = problem_for(instance)
    every = itertools.product(range(3), repeat=7)
    groupings = ([[i for i in range(7) if homes[i] == g] for g in range(3)] for homes in every)
    least = min(problem.scored(groups)[0] for groups in groupings if min(map(len, groups)) > 1)
    result = solve(instance, "ges-plus", iterations=1)
    assert (result.objective, result.optimal) == (least, True)


@pytest.mark.parametrize("algorithm", ["ges-plus", "ges", "gpso"])
def test_equal_means_and_an_even_mix_are_found(algorithm, compiled):
    table = {"mark": [10, 20, 30, 40, 50, 60, 70, 80], "side": list("aabbbbaa")}
    result = solve(table, algorithm, iterations=300, groups=2, balance="mark", mix="side")
    assert (result.objective, result.optimal) == (0, True)
    for team in result.groups:
        assert sum(table["mark"][person] for person in team) == 180
        assert sorted(table["side"][person] for person in team) == list("aabb")


def test_teams_are_stored_whole_and_exported_with_their_figures(capsys):
    write("a.csv", CLASS.replace("Ada", "=<b>Ada"))
    words = ["solve", "a.csv", "--groups", "2", "--balance", "mark", "--mix", "subject"]
    done = command(capsys, *words, "-o", "teams.html")
    assert "mean mark: 70.25 in every team" in done.out
    assert "=&lt;b&gt;Ada" in Path("teams.html").read_text()
    with Store() as store:
        stored = store.result(1)
    assert sorted(stored.groups) == [[0, 1], [2, 3]]
    assert codec.digest(codec.decode(codec.encode(stored.instance))) == codec.digest(
        stored.instance
    )
    assert solve(stored.instance, "ges-plus").optimal
    assert command(capsys, "export", "1", "-o", "teams.xlsx").status == 0
    book = openpyxl.load_workbook("teams.xlsx")
    titles, first, _ = book["Groups"].values
    facts = dict(zip(titles, first))
    assert (facts["mean mark"], facts["subject: art"], facts["size"]) == (70.25, 1, 2)
    assert {cell.data_type for cell in book["Members"]["B"]} == {"s"}


def test_the_answer_counts_the_wishes(capsys):
    write("a.csv", WISHES)
    write("g.csv", "name,most\nChoir,1\nChess,1\nOther,2\n")
    done = command(capsys, "solve", "a.csv", "--groups", "g.csv", "--wishes", "first,second")
    assert "wishes granted: 1 first, 1 second; 1 got none" in done.out
    assert "On line 5, there is no wish" in done.err


def test_a_users_problem_tells_what_its_table_left_out_or_refuses_by_line():
    code = """import gestui
@gestui.problem("p")
def p(path):
    table = gestui.read_columns(path, text="name", numbers="mark")
    return gestui.GroupingInstance(items=table["name"], cost=len)
"""
    options = {"plugin": write("p.py", code), "problem": "p"}
    assert "the 'Total' row" in said(gestui.load(write("a.csv", f"{CLASS}Total,281\n"), **options))
    with pytest.raises(gestui.InputError, match=r"a.csv, line 3: the mark is missing"):
        gestui.load(write("a.csv", CLASS.replace("50", "")), **options)
