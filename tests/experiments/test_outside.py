"""Other solvers' results, best known values, rows by class, and tables that stay as they are."""

import csv
import warnings
from pathlib import Path

import pytest

import gestui
from gestui.experiments.summaries import class_of
from tests.helpers import command, write

# Best fit takes 3 bins and the optimum is 2, which the bound meets.
SIZES = [5, 4, 3, 3, 3, 2]


def files(count=6):
    """Each is another instance, since copies would count once."""
    texts = ("\n".join(map(str, [6, 10 * n, *(n * s for s in SIZES)])) for n in range(1, count + 1))
    return [write(f"case_{n}.txt", text) for n, text in enumerate(texts, 1)]


def compared(results=None, best_known=None, count=6, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        comparison = gestui.compare(
            files(count),
            ["bfd"],
            results=[write("r.csv", results)] if results else [],
            best_known=best_known and write("b.csv", best_known),
            **{"seeds": 1, **settings},
        )
    return comparison, " ".join(str(warning.message) for warning in caught)


def rows(values, name="CP"):
    lines = (f"case_{n},{name},{value}\n" for n, value in enumerate(values, 1))
    return "instance,algorithm,objective\n" + "".join(lines)


def test_outside_values_join_the_table_and_the_test_and_prove_nothing():
    comparison, told = compared(rows([2] * 6))
    assert "CP is the best over 6 instances, with unchecked values." in comparison.verdict()
    ours, theirs = comparison.table()[:2]
    assert (ours["checked"], theirs["checked"], theirs["mean"], told) == (True, False, 2, "")
    assert [row["checked"] for row in comparison.records()] == [True] * 6 + [False] * 6
    assert len(comparison.results()) == 6
    plain, _ = compared()
    assert [row["optimum_known"] for row in plain.table()] == [
        row["optimum_known"] for row in comparison.table()[::2]
    ]
    assert plain.titles == ["bfd"]


def test_a_value_at_the_bound_makes_no_optimum_known():
    name = gestui.load_all("graph-dense-*-01")[0].name
    (plain,) = gestui.compare(name, ["dsatur"], seeds=1).table()
    write("r.csv", f"instance,algorithm,objective\n{name},X,{plain['lower_bound']}\n")
    joined = gestui.compare(name, ["dsatur"], seeds=1, results="r.csv").table()
    assert [(row["optimum_known"], row["optima"]) for row in joined] == [(False, 0)] * 2


def test_unknown_instances_missing_rows_and_impossible_values_are_reported():
    text = rows([1, 2, 2, 2, ""]) + "case_99,CP,2\nTotal,,9\n"
    comparison, told = compared(text, "instance;value\ncase_1;1,5\n")
    for words in (
        "unknown instance 'case_99'",
        "On line 6, there is no value",
        "Results of CP are missing for case_5 and case_6",
        "On case_1 (1 < 2), a value of CP is below the proven bound",
        "On case_1 (1.5 < 2), the best known value is below",
        "the 'Total' row",
    ):
        assert words in told
    assert comparison.judgement().samples == 4
    assert comparison.table()[0]["lower_bound"] == 2


def test_names_units_and_spellings_are_read_as_everywhere():
    text = "Solver\tInstance\tSeconds\tObjective\n"
    text += "cp \tdata/CASE_1.txt\t250 ms\t2\nCP\tcase_1\t1.75 s\t3\n"
    comparison, _ = compared(text, count=1)
    assert comparison.titles == ["bfd", "cp"]
    assert [comparison.table()[1][key] for key in ("runs", "mean", "seconds")] == [2, 2.5, 1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows(["timeout"]), "r.csv, line 2: .*'timeout' is not a number"),
        (rows([2], name=""), "line 2: the algorithm is missing"),
        ("instance,algorithm,bins\ncase_1,CP,2\n", "no column 'objective'"),
        ("instance,algorithm,objective\nother,CP,2\n", "none of its instances"),
        (
            "instance,algorithm,objective,seed\ncase_1,A,2,1\ncase_1,a,3,1\n",
            "line 3: .*seed 1 twice",
        ),
    ],
)
def test_a_bad_file_is_refused_before_any_run(text, words):
    with pytest.raises(gestui.InputError, match=words):
        compared(text)


def test_on_one_instance_outside_runs_pair_by_seed_and_a_lone_one_meets_all():
    lines = "".join(
        f"case_1,A,{2 if seed < 7 else 9},{seed}\n" for seed in (8, 7, 6, 5, 4, 3, 2, 1)
    )
    text = f"instance,algorithm,objective,seed\n{lines}case_1,bfd,4,\n"
    comparison, _ = compared(text, count=1, seeds=6)
    scores = {(p.first, p.second): (p.wins, p.losses) for p in comparison.judgement().pairs}
    assert (scores["bfd", "A"], scores["bfd", "bfd (outside)"]) == ((0, 6), (6, 0))


def test_per_cent_above_best_known_takes_the_file_before_the_instances_own():
    instances = [
        gestui.PackingInstance(name=name, sizes=[6, 6, 6], capacity=capacity, best_known=4)
        for name, capacity in (("a", 10), ("b", 11))
    ]
    with pytest.warns(UserWarning, match="no value for a"):
        comparison = gestui.compare(
            instances, ["bfd"], seeds=1, best_known=write("b.csv", "instance,optimum\nb,3\n")
        )
    assert [row["above_best_known_percent"] for row in comparison.table()] == [-25, 0]


def test_an_experiment_file_names_them_and_they_reopen_with_the_experiment(capsys):
    files()
    write("lab/r.csv", rows([2] * 6, name="<b>&CP"))
    toml = 'instances = ["../case_*.txt"]\nalgorithms = ["bfd"]\nresults = "r.csv"\nby = "class"\n'
    done = command(capsys, "compare", write("lab/e.toml", toml), "-o", "t.csv", "-o", "t.html")
    assert "case, n=6" in done.out
    assert "&lt;b&gt;&amp;CP†" in Path("t.html").read_text(encoding="utf-8")
    found = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    assert [(row["instances"], row["runs"], row["gap_percent"]) for row in found] == [
        ("6", "30", "50.0"),
        ("6", "6", "0.0"),
    ]
    Path("lab/r.csv").unlink()
    words = ["--figure", "ranks", "-o", "r.svg", "--figure", "size-gap", "-o", "s.svg"]
    assert "<b>&CP†" in command(capsys, "compare", "--resume", 1, *words).out
    assert all("CP†" in Path(name).read_text(encoding="utf-8") for name in ("r.svg", "s.svg"))


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("batch-sm-la-n050-07", "batch-sm-la"),
        ("Falkenauer_u120_07", "Falkenauer_u120"),
        ("N1C1W1_A", "N1C1W1"),
        ("HARD3", "HARD"),
        ("cuts (2)", "cuts"),
    ],
)
def test_a_class_is_a_family_and_a_size(name, family):
    assert class_of(gestui.PackingInstance(name=name, sizes=[1], capacity=1)) == f"{family}, n=1"


def test_a_finished_table_stays_until_its_bounds_are_updated(capsys):
    words = ["compare", "graph-sparse-n060-01", "-a", "dsatur", "--seeds", 1, "--json"]
    (first,) = command(capsys, *words).objects[0]["table"]
    better = gestui.solve(words[1], iterations=400).lower_bound
    assert better > first["lower_bound"]
    again = command(capsys, *words)
    assert again.objects[0]["table"] == [first]
    assert "better bounds for 1 instance; --update-bounds" in again.err
    for flags in (["--update-bounds"], []):
        assert command(capsys, *words, *flags).objects[0]["table"][0]["lower_bound"] == better


def test_the_verdict_says_where_equal_time_hides_unequal_work_or_settings():
    code = """import time, gestui
@gestui.algorithm("slow")
def slow(instance, rng):
    while True:
        yield gestui.parts.reinsert(instance, rng=rng)
        time.sleep(0.02)
"""
    settings = {"plugin": write("slow.py", code), "seeds": 1}
    name = "batch-sm-la-n200-01"
    timed = gestui.compare(name, ["ges", "slow"], time_limit=0.2, **settings).verdict()
    assert "with unequal evaluations in equal time" in timed
    assert "times as many a second as slow" in timed
    counted = gestui.compare(name, ["ges", "slow", "gpso"], evaluations=3, **settings).verdict()
    assert "unequal evaluations" not in counted
    assert "ges has greedy_rate 0.9 from its automatic preset sm-la, where gpso has 0.7." in counted
    equal = gestui.compare(name, ["ges:greedy_rate=0.7", "gpso"], evaluations=3, seeds=1)
    assert "automatic preset" not in equal.verdict()
