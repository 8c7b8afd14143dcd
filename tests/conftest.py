import gc
import os
import sys
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gestui.instances.user_problems import USER_PROBLEMS
from gestui.runs import plugins, warm_up
from gestui.runs.cores import usable_cores
from gestui.solvers.algorithms import ALGORITHMS

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")
gc.set_threshold(500_000)  # screens and Numba make many objects, and most end with no collection
# The README's install compiles no bytecode. Without this, each process that a test starts might
# compile all that it imports anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
PUBLIC = os.environ.get("GESTUI_BENCHMARKS") and Path(os.environ["GESTUI_BENCHMARKS"]).absolute()

QUICK = (
    "instances/quantities/",
    "instances/readers/test_tables.py",
    "instances/readers/test_ordinary_tables.py",
    "instances/readers/test_graphs.py",
    "solvers/algorithms/test_ges.py",
    "solvers/algorithms/test_reference_ges.py",
    "solvers/operators/test_operators.py",
    "solvers/problems/",
    "plugins/test_parts.py",
    "reports/test_exports.py",
    "runs/test_trace.py",
    "experiments/test_verdict.py",
    "tui/test_drawing.py",
)
LONGEST = (
    "test_compare_and_runs.py",
    "test_lab.py",
    "test_cluster.py",
    "test_docs.py",
    "test_extending.py",
    "test_pieces.py",
    "test_rescue.py",
)


def pytest_itemcollected(item):
    if item.path.relative_to(Path(__file__).parent).as_posix().startswith(QUICK):
        item.add_marker("quick")


def pytest_collection_modifyitems(items):
    """The long files go first, so that none is left running alone at the end."""
    items.sort(key=lambda item: item.path.name not in LONGEST)


def pytest_collection_finish():
    """The modules and tests stay to the end, so no garbage collection need walk them."""
    gc.freeze()


def pytest_sessionstart(session):
    """Compiles on all cores before any test, so that none runs interpreted by chance."""
    if not hasattr(session.config, "workerinput"):
        workers = warm_up.start_workers(warm_up.needed(warm_up.everything()), usable_cores())
        warm_up.wait_for(workers, threading.Event())


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """No test sees the user's store. The kernel cache is shared, since compiling is slow."""
    monkeypatch.setenv("GESTUI_HOME", str(tmp_path / "home"))
    for name in ("GESTUI_BENCHMARKS", "GESTUI_ASCII", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def public():
    if not PUBLIC:
        pytest.skip("GESTUI_BENCHMARKS names no folder")
    return PUBLIC


@pytest.fixture(autouse=True)
def no_plugin_stays(monkeypatch):
    before = dict(ALGORITHMS)
    monkeypatch.setattr(plugins, "_files", {})
    monkeypatch.setattr(plugins, "_origins", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    for names in plugins._files.values():
        for name in names:
            sys.modules.pop(name, None)
    USER_PROBLEMS.clear()
    ALGORITHMS.clear()
    ALGORITHMS.update(before)
