"""A user's algorithm, through the commands and the API."""

import csv
import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated, Literal

import pytest

import gestui
from gestui.parts import Range, Step
from gestui.store.runs import Store
from tests.helpers import GESTUI, command, finish, start, wait_until, write
from tests.plugins.samples import ALONE, FIRST_FIT, INSTANCE, plugin

MINE = ["--plugin", "mine.py", "-a", "mine"]


def test_it_solves_with_its_parameters_and_repeats_by_seed(capsys):
    write("mine.py", FIRST_FIT)

    def run(*flags):
        words = ["solve", INSTANCE, "--plugin", "mine.py", "-a", "shuffled", "--json"]
        return command(capsys, *words, "--evaluations", 20, *flags).objects[0]

    first = run()
    assert (first["algorithm"], first["evaluations"]) == ("shuffled", 20)
    assert first["groups"] == run()["groups"] != run("--seed", 2)["groups"]
    assert run("--set", "slack=500")["objective"] == 60 > first["objective"]


def test_its_run_exports_without_the_file(capsys):
    write("mine.py", FIRST_FIT)
    command(capsys, "solve", INSTANCE, "--plugin", "mine.py", "-a", "shuffled", "--evaluations", 9)
    Path("mine.py").unlink()
    for name in ("run.csv", "run.json"):
        assert finish(start("export", 1, "-o", name)).status == 0
    rows = list(csv.DictReader(Path("run.csv").read_text(encoding="utf-8").splitlines()))
    assert [int(row["evaluations"]) for row in rows] == list(range(1, 10))


@pytest.mark.parametrize(
    ("last_line", "words"),
    [
        ("yield [list(range(60))]", "exceeds the capacity"),
        ("yield [[0], [1]]", "item 2 is in no group"),
        (f"yield {ALONE} + [[3]]", "infeasible"),
        (f"yield {ALONE} + [[60]]", "infeasible"),
        ("yield [[item - 1] for item in range(60)]", "infeasible"),
        ("yield [[item + 0.5] for item in range(60)]", "whole numbers"),
        ("yield list(range(60))", "a list of groups"),
        ("yield None", "a list of groups"),
        ("1 / 0", "ZeroDivisionError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("instance.sizes[:] = 1", "read-only"),
        ("gestui.parts.reinsert(instance, [[0, 0]])", "InfeasibleError"),
    ],
)
def test_a_fault_names_the_users_line_and_harms_no_other_run(last_line, words, capsys):
    plugin(f"yield {ALONE}", last_line)
    done = command(capsys, "compare", INSTANCE, *MINE, "-a", "bfd", "--seeds", 1, "--json")
    assert (done.status, done.objects[0]["finished"]) == (1, 1)
    assert "mine.py, line 5: " in done.err
    assert words in done.err


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("\nimport nowhere", "line 2: ModuleNotFoundError"),
        ("\n\ndef f(:", "line 3: SyntaxError"),
        ("x = 1", "declares no algorithm"),
        (FIRST_FIT.replace('"shuffled"', '"ges"'), "name of a built-in"),
        (FIRST_FIT.replace("int = 0", "int"), "slack needs a default"),
        (FIRST_FIT.replace("int = 0", "list = ()"), "no form can hold"),
    ],
)
def test_a_file_that_does_not_load_says_why(source, words, capsys):
    write("mine.py", source)
    done = command(capsys, "solve", INSTANCE, *MINE)
    assert done.status == 2
    assert words in done.err
    assert command(capsys, "solve", INSTANCE, "--plugin", "mine.py", "-a", "bfd").status == 0


def test_prints_do_not_spoil_the_json(capsys):
    plugin("print('thinking')", f"yield {ALONE}")
    done = command(capsys, "solve", INSTANCE, *MINE, "--json")
    assert (done.objects[0]["objective"], "thinking" in done.err) == (60, True)


@pytest.mark.parametrize("stuck", ["while True: pass", "__import__('time').sleep(999)"])
def test_the_time_limit_ends_a_function_that_is_stuck(stuck):
    plugin(f"yield {ALONE}", stuck)
    done = finish(start("solve", INSTANCE, *MINE, "--time-limit", 0.3, "--json"))
    assert (done.status, done.objects[0]["objective"]) == (0, 60)


@pytest.mark.parametrize("edited", ["mine.py", "helper.py"])
def test_an_edited_plugin_is_another_algorithm(edited, capsys):
    write("helper.py", "def alone(count):\n    return [[item] for item in range(count)]\n")
    write("mine.py", "import helper\n" + plugin("yield helper.alone(60)").read_text())
    compare = ["compare", INSTANCE, *MINE, "--seeds", 2]
    with Store() as store:
        assert [command(capsys, *compare).status for _ in range(2)] == [0, 0]
        assert store.count() == 2
        write(edited, Path(edited).read_text().rstrip() + "[::-1]\n")
        assert command(capsys, *compare).status == 0
        assert store.count() == 4


def test_an_unfinished_experiment_resumes_only_with_the_code_that_began_it(capsys):
    original = plugin("open('ready')", f"yield {ALONE}").read_text()
    assert command(capsys, "compare", INSTANCE, *MINE, "--seeds", 1).status == 1
    resume = ["compare", "--resume", 1, "--plugin", "mine.py"]
    plugin(f"yield {ALONE}")
    refused = command(capsys, *resume)
    assert (refused.status, "was edited" in refused.err) == (2, True), refused.err
    write("mine.py", original)
    write("ready", "")
    assert command(capsys, *resume).status == 0


def test_neither_the_store_nor_an_experiment_file_loads_code():
    write("mine.py", "open('ran', 'w').close()\n" + plugin("yield 1 / 0").read_text())
    assert finish(start("compare", INSTANCE, *MINE, "--seeds", 1)).status == 1
    Path("ran").unlink()
    plans = ['plugin = "mine.py"\nalgorithms = ["mine"]', 'algorithms = ["mine.py"]']
    for number, plan in enumerate(plans):
        write(f"{number}.toml", f'instances = ["{INSTANCE}"]\n{plan}')
        assert finish(start("compare", f"{number}.toml")).status == 2
    assert "--plugin" in finish(start("compare", "--resume", 1)).err
    assert not Path("ran").exists()


def test_an_installed_plugin_needs_no_flag_and_a_broken_one_does_no_harm():
    plugin(f"yield {ALONE}", file="site/good.py")
    write("site/broken.py", "\n1 / 0")
    write("site/own-1.dist-info/METADATA", "Name: own\nVersion: 1")
    write("site/own-1.dist-info/entry_points.txt", "[gestui.plugins]\na = broken\nb = good")
    installed = os.environ | {"PYTHONPATH": str(Path("site").absolute())}
    done = finish(start("solve", INSTANCE, "-a", "mine", "--json", env=installed))
    assert done.objects[0]["objective"] == 60
    listed = finish(start("algorithms", env=installed))
    assert (listed.status, "mine" in listed.out) == (0, True)
    assert "broken.py, line 2: ZeroDivisionError" in listed.err


def test_the_api_takes_a_function_with_a_signal_and_limits():
    @gestui.algorithm("own", signal="heat", needs=["sizes"])
    def own(instance, rng, heat: Annotated[float, Range(0, 1)] = 0.5, how: Literal["a", "b"] = "a"):
        for step in range(3):
            yield Step([[item] for item in range(len(instance))], heat * step)

    result = gestui.solve(INSTANCE, "own", params={"heat": 1})
    assert result.trace["signal"].tolist() == [0, 1, 2]
    for params in ({"heat": 2}, {"how": "c"}):
        with pytest.raises(gestui.InputError):
            gestui.solve(INSTANCE, "own", params=params)
    with pytest.raises(gestui.InputError, match="does not apply"):
        gestui.solve(gestui.ColouringInstance(vertices=2, edges=[(0, 1)]), "own")


def test_the_api_takes_a_file():
    file = write("mine.py", FIRST_FIT)
    some = "batch-sm-me-n050-*"
    comparison = gestui.compare(some, ["shuffled", "ges"], seeds=1, evaluations=20, plugin=file)
    assert "ges beats shuffled" in " ".join(comparison.to_dict()["verdict"]["sentences"])


def test_a_dask_worker_needs_no_copy_of_the_file(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    write("helper.py", FIRST_FIT.replace('@gestui.algorithm("shuffled")', ""))
    write(
        "mine.py",
        "import helper\n" + plugin("yield from helper.shuffled(instance, rng)").read_text(),
    )
    compare = ["compare", INSTANCE, *MINE, "--seeds", 3, "--evaluations", 5]
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    program = GESTUI[2].replace(
        "import gestui.__main__", "from distributed.cli.dask_worker import main; main()"
    )
    with distributed.LocalCluster(n_workers=0, **local) as cluster:
        options = [cluster.scheduler_address, "--no-nanny", "--no-dashboard", "--host", "127.0.0.1"]
        worker = subprocess.Popen(
            [sys.executable, "-c", program, *options],
            cwd=tmp_path_factory.mktemp("elsewhere"),
            stderr=subprocess.DEVNULL,
        )
        try:
            wait_until(lambda: cluster.scheduler.workers)
            done = finish(start(*compare, "--scheduler", cluster.scheduler_address))
            assert done.status == 0, done.err
        finally:
            worker.kill()
            worker.wait()
    with Store() as store:
        remote = {row.seed: store.result(row.id).groups for row in store.rows()}
    assert remote == {
        seed: gestui.solve(INSTANCE, "mine", seed=seed, evaluations=5, plugin="mine.py").groups
        for seed in (1, 2, 3)
    }
