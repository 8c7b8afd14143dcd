"""Starting with nothing compiled, and what the cache is keyed on. Each run is a new process."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import GESTUI, INPUTS, ROOT, finish, solve, start, write

GRAPH = ("solve", "graph-dense-n060-01", "-a", "ges", "--json")


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch):
    monkeypatch.setenv("GESTUI_CACHE", str(Path("cache").absolute()))


def python(program, root=ROOT, **environment):
    start = f"import sys; sys.path[:1] = [{str(root)!r}, '.']\n"
    command = [sys.executable, "-B", "-c", start + program]
    return subprocess.check_output(command, text=True, env=os.environ | environment).split()


def test_a_small_job_ends_before_any_compiler_starts():
    program = GESTUI[2].replace("import gestui.__main__", "import gestui")
    program += f"\nresult = gestui.solve({str(INPUTS / 'cut-list.csv')!r}, capacity=2400, kerf=6)"
    program += (
        "\nprint(result.objective, result.optimal, result.interpreted, 'numba' in sys.modules)"
    )
    assert python(program) == ["6", "True", "True", "False"]


def test_first_runs_are_replayed_and_share_the_cache_which_mends_itself_and_moves():
    timed = start(*GRAPH, "--time-limit", 0.2)
    counted = start(*GRAPH, "--iterations", 1500)
    timed = finish(timed).objects[0]
    counted = finish(counted).objects[0]
    assert (timed["interpreted"], counted["interpreted"]) == (False, False)
    assert timed["iterations"] > 1500  # in 0.2 s, which the interpreter is far from
    assert counted["groups"] == solve(GRAPH[1], "ges", iterations=1500).groups

    for folder in ("gestui", "instances", "solvers"):  # as a new install: new paths, new times
        shutil.copytree(
            ROOT / folder, Path("copy", folder), copy_function=shutil.copy, symlinks=True
        )
    before = {path: path.stat().st_mtime_ns for path in Path("cache").rglob("*.nb?")}
    ask = f"import gestui; print(gestui.solve({GRAPH[1]!r}, 'ges', iterations=1).interpreted)"
    assert python(ask, root=Path("copy").absolute()) == ["False"]
    assert python(ask, NUMBA_CPU_FEATURES="-avx") == ["True"]
    assert {path: path.stat().st_mtime_ns for path in Path("cache").rglob("*.nb?")} == before

    (compiled,) = Path("cache").rglob("*evolve*.nbc")
    content = compiled.read_bytes()
    compiled.write_bytes(content[:2000] + b"\xcc" * 4000 + content[6000:])
    assert finish(start(*GRAPH, "--time-limit", 0.05)).objects[0]["interpreted"] is False
    assert b"\xcc" * 4000 not in compiled.read_bytes()


def test_with_the_compiler_switched_off_time_limits_hold(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    answer = finish(start(*GRAPH, "--time-limit", 0.1)).objects[0]
    assert (answer["stop_reason"], answer["interpreted"]) == ("time", True)
    assert not list(Path("cache").rglob("*.nbc"))


def test_a_compiler_that_fails_costs_speed_and_not_the_answer(monkeypatch):
    write("broken/numba/__init__.py", "raise ImportError('no LLVM here')")
    monkeypatch.setenv("PYTHONPATH", str(Path("broken").absolute()))
    done = finish(start(*GRAPH, "--time-limit", 0.1))
    assert (done.objects[0]["stop_reason"], done.objects[0]["interpreted"]) == ("time", True)
    assert "Compiling failed" in done.err and "no LLVM here" in done.err


def test_an_edited_helper_or_constant_of_a_user_is_compiled_again():
    write(
        "mine.py",
        "import helpers\nfrom gestui.solvers.kernels import entry\n"
        "@entry\ndef run(n):\n    return helpers.scaled(n)\n",
    )
    for factor, operator, expected in ((2, "*", "10"), (3, "*", "15"), (3, "+", "8")):
        write(
            "helpers.py",
            f"from gestui.solvers.kernels import kernel\nFACTOR = {factor}\n"
            f"@kernel\ndef scaled(n):\n    return n {operator} FACTOR\n",
        )
        assert python("import mine; print(mine.run(5))") == [expected]


def test_a_users_file_runs_under_another_name_and_its_old_name_is_not_imported():
    write(
        "loop.py",
        "from gestui.solvers.kernels import entry\n"
        "@entry\ndef area(sides):\n    return sides.width * sides.height\n",
    )
    write(
        "mine.py",
        "import typing, loop\nclass Sides(typing.NamedTuple):\n    width: int\n    height: int\n"
        "print(__name__, loop.area(Sides(2, 3)))\n",
    )
    assert python("import mine") == ["mine", "6"]
    as_script = "import runpy; runpy.run_path('mine.py', run_name='__main__')"
    assert python(as_script) == ["__main__", "6"]
    Path("mine.py").rename("ours.py")
    assert python("import ours") == ["ours", "6"]


def test_a_warm_up_is_done_when_its_worker_ends_though_another_process_had_the_entry():
    program = """
import threading
from gestui.runs import warm_up
from gestui.solvers.kernels.background import Worker
job = warm_up.WarmUp("machines", "lpt")
others = [Worker([job]) for _ in range(2)]
warm_up.wait_for(warm_up.start_workers([job], 1), threading.Event())
print(job.is_needed)
for other in others:
    other.kill()
"""
    assert python(program) == ["False"]
