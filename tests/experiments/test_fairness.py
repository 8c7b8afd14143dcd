"""A comparison never misleads: bounds, budgets and the export for IOHanalyzer."""

import json
import time
import zipfile

import pytest

import gestui
from gestui.reports import tables
from gestui.store.runs import Store
from tests.helpers import command

NAME = "batch-sm-la-n050-04"


def test_gaps_are_against_the_strong_bound_which_is_remembered(monkeypatch, capsys):
    monkeypatch.setattr("gestui.experiments.runner.LEAST_BOUND_SECONDS", 60)
    report = gestui.compare(NAME, ["ges"], seeds=2).to_dict()
    (row,) = report["table"]
    assert (row["lower_bound"], row["optimum_known"]) == (1256, True)
    assert all(run["lower_bound"] < 1200 for run in report["runs"])
    monkeypatch.setattr("gestui.experiments.strong_bound.Runner", None)
    assert gestui.compare(NAME, ["bfd"], seeds=1).table()[0]["lower_bound"] == 1256
    assert "lower bound 1256" in command(capsys, "solve", NAME, "-a", "bfd").out
    assert command(capsys, "solve", NAME, "-a", "bfd", "--json").objects[0]["lower_bound"] < 1200
    with Store() as store:
        assert {row.best_bound for row in store.rows()} == {1256}


def test_no_hits_are_counted_where_no_optimum_is_known():
    comparison = gestui.compare("graph-dense-n060-01", ["dsatur"], seeds=1)
    assert tables.totals(comparison, comparison.grid())["optima hit"] == ["unknown"]
    assert "over 1 run on each instance" in tables.caption(comparison)
    assert "No optimum is known" in tables.caption(comparison)


@pytest.mark.parametrize(
    ("algorithms", "budget", "words"),
    [
        (["ges", "gga3"], {}, "ges 6,600 in"),
        (["ges", "gga3"], {"iterations": 100}, "gga3 1,648 in"),
        (["ges", "ges-plus"], {"evaluations": 500}, "set a time limit"),
        (["ges", "gga3", "dsatur"], {"evaluations": 500}, None),
        (["ges", "ges-plus"], {"time_limit": 0.05}, None),
        (["ges", "ges:alpha0=2"], {"iterations": 100}, None),
    ],
)
def test_a_verdict_on_unequal_budgets_says_so(algorithms, budget, words):
    verdict = gestui.compare("graph-dense-n060-01", algorithms, seeds=1, **budget).verdict()
    assert ("on unequal budgets" in verdict.splitlines()[0]) == bool(words)
    assert (words or "") in verdict


def test_the_numbers_of_a_column_line_up():
    table = tables.table_of(gestui.compare("batch-sm-la-n050-0[2-4]", ["ges"], seeds=3))
    texts = [row[2].text for row in table.body]
    assert len({(text.index("."), text.index("±"), len(text)) for text in texts}) == 1


def test_the_export_for_iohanalyzer_has_one_row_an_evaluation_count_and_the_final_value():
    comparison = gestui.compare(NAME, ["ges", "ges-plus"], seeds=2, evaluations=40_000)
    comparison.export("traces.zip", "trace")
    finals = []
    with zipfile.ZipFile("traces.zip") as archive:
        for name in sorted(n for n in archive.namelist() if n.endswith(".json")):
            (scenario,) = json.loads(archive.read(name))["scenarios"]
            data = archive.read(f"{name.split('/')[0]}/{scenario['path']}").decode()
            for block, run in zip(
                data.split("evaluations raw_y\n")[1:], scenario["runs"], strict=True
            ):
                counts, values = zip(*(map(float, line.split()) for line in block.splitlines()))
                assert list(counts) == sorted(set(counts)) and counts[0] == 1
                assert (counts[-1], values[-1]) == (run["evals"], run["best"]["y"])
                finals.append(values[-1])
    assert sorted(finals) == sorted(result.objective for result in comparison.results())


def waits_half_of_the_time(instance, rng):
    groups = gestui.parts.reinsert(instance)
    while True:
        time.sleep(0.002)
        until = time.thread_time() + 0.002
        while time.thread_time() < until:
            pass
        yield groups


@pytest.mark.parametrize("limit", ["time_limit", "cpu_limit"])
def test_runs_without_a_core_of_their_own_are_told_of(limit, monkeypatch):
    monkeypatch.setattr("gestui.runs.cores.LEAST_WAIT", 0.01)
    gestui.algorithm("waits")(waits_half_of_the_time)
    comparison = gestui.compare(NAME, ["waits", "bfd"], seeds=1, **{limit: 0.1})
    waiting, _ = comparison.results()
    assert waiting.stop_reason == "time"
    assert 0 < waiting.cpu_seconds < 0.8 * waiting.seconds
    assert (waiting.cpu_seconds >= 0.1) == (limit == "cpu_limit")
    assert ("on shared cores" in comparison.verdict()) == (limit == "time_limit")
    for measure, is_told in (("time", True), ("mean", False)):
        notes = " ".join(tables.table_of(comparison, measure=measure).notes)
        assert ("did not have a core to themselves" in notes) == is_told
    assert comparison.to_dict()["runs"][0]["cpu_seconds"] == waiting.cpu_seconds


def test_a_cpu_limit_ends_a_compiled_run_and_is_stored(capsys):
    (record,) = command(capsys, "solve", NAME, "-a", "ges", "--cpu-limit", 0.05, "--json").objects
    assert (record["stop_reason"], record["cpu_seconds"] >= 0.05) == ("time", True)
    with Store() as store:
        assert store.spec(1).budget.cpu_limit == 0.05
