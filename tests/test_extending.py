"""Problems of a user's own. They register themselves, so each test has its own process."""

import subprocess
import sys

import pytest

from tests.helpers import DATA, GESTUI, write

CRATES = """
from dataclasses import dataclass

import gestui
from gestui.solvers.problems.packing import Packing


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class CratesInstance(gestui.PackingInstance):
    problem = "crates"
    depot: str = ""


class Crates(Packing):
    name = "crates"


source = gestui.load("pack-triplet-n060-01")
crates = CratesInstance(sizes=source.sizes, capacity=source.capacity, depot="north")
result = gestui.solve(crates, "ges-plus")
assert (result.problem, result.objective) == ("crates", 20)
result.export("crates.txt")

sawn = gestui.load(crates, kerf=1)
assert (type(sawn), sawn.depot, sawn.kerf) == (CratesInstance, "north", 1)
"""


def run(source):
    write("example.py", source)
    statement = "import runpy; runpy.run_path('example.py', run_name='__main__')"
    program = [sys.executable, "-c", GESTUI[2].replace("import gestui.__main__", statement)]
    return subprocess.run(program, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("release", ["1.0", "1.1", "1.2"])
def test_the_example_of_each_release_runs(release):
    done = run((DATA / f"extension-{release}.txt").read_text(encoding="utf-8"))
    assert done.returncode == 0, done.stderr


def test_a_renamed_subclass_of_packing_is_solved_drawn_and_loaded_whole():
    done = run(CRATES)
    assert done.returncode == 0, done.stderr


def test_the_tests_are_no_part_of_the_package():
    assert "No module named 'gestui.tests'" in run("import gestui.tests").stderr
