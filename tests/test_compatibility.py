"""What users may rely on. A later release may add to these lists, and never take from them."""

import inspect
import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
import typer

import gestui
from gestui import parts
from gestui.cli.main import app
from gestui.instances import codec
from gestui.instances.model import KINDS
from gestui.instances.options import ReadOptions
from gestui.reports.figures import OF_EXPERIMENTS
from gestui.solvers.algorithms import ALGORITHMS
from gestui.store.home import home
from gestui.store.runs import Store
from tests.helpers import DATA, GESTUI, command, write

PROMISED = json.loads((DATA / "promises.json").read_text(encoding="utf-8"))
HAS_THEIR_PYTHON = sys.version_info[:2] == (3, 11)  # which wrote the releases' stores


def surface(capsys):
    """Every public name, by where it stands."""
    found = {"gestui": gestui.__all__, "algorithms": list(ALGORITHMS)}
    for name in gestui.__all__:
        if name not in ("Result", "Comparison", "Tuning", "InputError", "parts"):
            found[f"gestui.{name}()"] = list(inspect.signature(getattr(gestui, name)).parameters)
    found["gestui.parts"] = parts.__all__
    for name in set(parts.__all__) - {"InfeasibleError"}:
        found[f"gestui.parts.{name}()"] = list(inspect.signature(getattr(parts, name)).parameters)
    for name, method in ALGORITHMS.items():
        found[f"--set of {name}"] = list(method.parameters.model_fields)
        found[f"presets of {name}"] = list(method.presets)
    for name, subcommand in typer.main.get_command(app).commands.items():
        found[f"flags of {name}"] = [o for p in subcommand.params for o in p.opts if o[0] == "-"]
    instance = "pack-uniform-n030-01"
    for words in (
        ["solve", instance, "-a", "bfd"],
        ["compare", instance, "-a", "ffd", "-a", "bfd"],
        ["runs"],
        ["instances", instance],
        ["algorithms"],
    ):
        found[f"JSON of {words[0]}"] = list(first := command(capsys, *words, "--json").objects[0])
        if words[0] == "compare":
            sections = {
                "table": first["table"][0],
                "runs": first["runs"][0],
                "verdict": first["verdict"],
                "pairs": first["verdict"]["pairs"][0],
            }
            found |= {f"JSON of compare, {name}": list(part) for name, part in sections.items()}
    for name, flags in (("trace.csv", []), ("solution.csv", ["--solution"])):
        command(capsys, "export", 1, "-o", name, *flags)
        with open(name, encoding="utf-8") as file:  # noqa: PTH123
            found[f"columns of {name}"] = file.readline().strip().split(",")
    words = ["solve", write("a.csv", "size\n4\n40\n"), "--stock", 9, "--oversize", "skip"]
    found["JSON of solve with stock"] = list(command(capsys, *words, "--json").objects[0])
    command(capsys, *words, "-o", "cuts.csv", "--offcuts", "offcuts.csv")
    for name in ("cuts.csv", "offcuts.csv"):
        found[f"columns of {name}"] = Path(name).read_text().splitlines()[0].split(",")
    words = ["tune", "pack-uniform-n030-0[12]", "--trials", 1, "--evaluations", 30]
    tuned = command(capsys, *words, "--json")
    found["JSON of tune"] = list(tuned.objects[0])
    found["figures"] = list(OF_EXPERIMENTS)
    for kind in (gestui.Result, gestui.Comparison, gestui.Tuning):
        found[f"methods of {kind.__name__}"] = [name for name in dir(kind) if name[0] != "_"]
    found["reading options"] = list(vars(ReadOptions()))
    found["problems"] = command(capsys, "algorithms", "ges", "--json").objects[0]["problems"]
    return found


def test_no_promised_name_is_gone(capsys):
    found = surface(capsys)
    assert {place: set(names) - set(found[place]) for place, names in PROMISED.items()} == {
        place: set() for place in PROMISED
    }


def test_results_keep_their_attributes_and_methods():
    comparison = gestui.compare(gestui.load([4, 5, 6], capacity=10), ["bfd"], seeds=1)
    (result,) = comparison.results()
    assert all(hasattr(result, name) for name in [*PROMISED["JSON of solve"], "trace", "export"])
    assert (result.to_dict()["objective"], comparison.table()[0]["best"]) == (2, 2)
    assert comparison.verdict() == comparison.to_dict()["verdict"]["sentences"][0]


def test_a_store_of_schema_1_opens_whole(capsys):
    home().mkdir()
    with closing(sqlite3.connect(home() / "runs.sqlite")) as connection:
        connection.executescript((DATA / "store-v1.sql").read_text(encoding="utf-8"))
    expected = map(json.loads, (DATA / "store-v1.jsonl").read_text().splitlines())
    with Store() as store:
        results = [store.result(row.id) for row in store.rows()[::-1]]
    for result, fields in zip(results, expected, strict=True):
        found = result.to_dict() | {"trace": result.trace["fitness"].tolist()}
        assert {name: found[name] for name in fields} == fields
    assert (results[0].instance.labels[0], results[0].instance.summary()) == (
        "Träger",
        "14 items, capacity 2.4, kerf 0.005",
    )
    assert command(capsys, "compare", "--resume", 1, "--json").objects[0]["finished"] == 2
    assert (
        command(capsys, "solve", "pack-uniform-n030-01", "-a", "bfd", "--json").objects[0]["run"]
        == 7
    )


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("import gestui", "numpy textual numba"),
        ("import gestui; gestui.load([1], capacity=2)", "textual numba scipy"),
        ("import gestui.cli.main, gestui.tui.app", "numba scipy highspy matplotlib"),
    ],
)
def test_slow_libraries_load_late(statement, unwanted):
    program = GESTUI[2].replace("import gestui.__main__", f"{statement}; print(*sys.modules)")
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not set(unwanted.split()) & set(loaded)


def test_a_user_may_have_instances_and_solvers_of_their_own():
    for name in ("instances", "solvers"):
        write(f"{name}/__init__.py", "MINE = True")
    use = "sys.path.insert(0, ''); import instances, solvers, gestui; "
    use += "print(solvers.MINE, gestui.solve([6, 7], 'bfd', capacity=10).objective)"
    assert subprocess.check_output(
        [sys.executable, "-c", GESTUI[2].replace("import gestui.__main__", use)], text=True
    ).split() == ["True", "2"]


@pytest.mark.parametrize(("release", "stored"), [("1.0", 5), ("1.1", 7), ("1.2", 7)])
def test_what_a_release_wrote_opens_whole_and_resumes(release, stored, capsys):
    """Its folder in tests/data holds a home, with an experiment that was cut off."""
    shutil.copytree(DATA / f"release-{release}", ".", dirs_exist_ok=True)
    plugins = []
    if Path("plugin.txt").exists():
        plugins = ["--plugin", Path("plugin.txt").rename("mine.py")]
    expected = json.loads(Path("expected.json").read_text(encoding="utf-8"))
    for name, summary in expected["catalogue"].items():
        assert (gestui.load(name).summary(), codec.digest(gestui.load(name))) == tuple(summary)
    with Store() as store:
        for fields in expected["runs"]:
            found = store.result(fields["run"]).to_dict()
            assert {name: found[name] for name in fields} == fields
    done = command(capsys, "compare", "experiment.toml", "--json", *plugins)
    runs = done.objects[0]["runs"]
    assert len(runs) == len(expected["objectives"])
    if plugins and not HAS_THEIR_PYTHON:
        assert "in the store already" not in done.err  # the plug-in counts as edited
        stored = 0
    else:
        assert f"{stored} of 12 runs are in the store already" in done.err
        assert f"gestui {release}.0" in done.err
        assert ("ges modern has changed since" in done.err) == (release == "1.1")
    for cell, (run, objective) in enumerate(zip(runs, expected["objectives"])):
        if cell < stored or run["algorithm"] != "ges modern":  # whose new runs may differ
            assert run["objective"] == objective


def test_the_preset_auto_is_the_one_that_suits_the_instance(capsys):
    words = ["solve", "batch-sm-la-n050-01", "-a", "ges", "--set", "preset=auto", "--json"]
    assert command(capsys, *words).objects[0]["params"]["greedy_rate"] == 0.9


def test_an_experiment_of_1_2_on_a_users_problem_resumes_by_its_number(capsys):
    shutil.copytree(DATA / "release-1.2", ".", dirs_exist_ok=True)
    plugin = Path("plugin.txt").rename("mine.py")
    done = command(capsys, "compare", "--resume", 1, "--json", "--plugin", plugin)
    assert "7 of 12 runs are in the store already" in done.err
    if HAS_THEIR_PYTHON:
        assert done.objects[0]["finished"] == 12
    else:
        assert (done.status, "Another version of Python" in done.err) == (2, True)


def test_a_tuning_of_1_2_goes_on_from_its_trials(capsys):
    shutil.copytree(DATA / "release-1.2", ".", dirs_exist_ok=True)
    with Store() as store:
        before = store.count()
    words = ["tune", "pack-uniform-n030-0[12]", "--vary", "beta=1..9", "--evaluations", 30]
    assert command(capsys, *words, "--seeds", 1, "--trials", 3).status == 0
    with Store() as store:
        assert store.count() == before
    assert command(capsys, "compare", "--resume", 5, "--json").objects[0]["finished"] == 30


def test_earlier_releases_pass_over_a_catalogue_entry_with_rules(capsys):
    """They list only the files whose suffix is a problem."""
    path = write("kits.csv", "name,size,kit\na,3,x\nb,4,x\n")
    command(capsys, "import", path, "--capacity", 9, "--together", "kit")
    (file,) = (home() / "catalogue").iterdir()
    assert file.suffix[1:] not in KINDS
    assert gestui.load("kits").rules.together == ((0, 1),)
