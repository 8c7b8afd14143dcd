"""Each fault gives a clear message or is survived, and loses no finished run."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psutil
import pytest

import gestui
from gestui.store import database
from gestui.store.home import home
from gestui.store.runs import Store
from tests.helpers import GESTUI, command, finish, start, wait_until, write

SOLVE = ("solve", "pack-uniform-n030-01", "-a", "bfd", "--json")
ENDLESS = ("solve", "batch-sm-me-n100-01", "-a", "ges", "--time-limit", 1000, "--json")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals or limits")


def run_after(preamble, *arguments):
    program = GESTUI[2].replace("import gestui.__main__", f"\n{preamble}\nimport gestui.__main__")
    return subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)], capture_output=True, text=True
    )


@posix
def test_kill_9_in_the_middle_of_a_write(capsys):
    command(capsys, *SOLVE)
    preamble = (
        "import os; from gestui.solvers.budget import Budget\n"
        "Budget.stored = lambda self: os.kill(os.getpid(), 9)"  # between the two inserts
    )
    assert run_after(preamble, *SOLVE).returncode == -9
    with Store() as store:
        assert [store.result(row.id).run for row in store.rows()] == [1]


@posix
@pytest.mark.parametrize(("name", "ending"), [("SIGINT", "stopped"), ("SIGKILL", "interrupted")])
def test_a_run_that_is_cut_off_keeps_its_best(name, ending, monkeypatch):
    with Store() as store:
        process = start(*ENDLESS)
        wait_until(store.count)
        process.send_signal(getattr(signal, name))
        done = finish(process)
        monkeypatch.setattr("gestui.store.rows.SILENT_SECONDS", 0)
        assert store.result(1).stop_reason == ending
        assert store.result(1).iterations > 0
    assert name == "SIGKILL" or (done.status, done.objects[0]["stop_reason"]) == (130, "stopped")


def test_a_data_folder_that_cannot_be_made(capsys, monkeypatch):
    monkeypatch.setenv("GESTUI_HOME", str(write("a-file", "") / "home"))
    done = command(capsys, *SOLVE)
    assert (done.status, done.objects[0]["run"]) == (0, None)
    assert "not stored" in done.err
    assert "GESTUI_HOME" in done.err


def test_a_read_only_store_still_lists_and_exports(capsys, monkeypatch):
    command(capsys, *SOLVE)

    def refuse(*arguments, **settings):  # permissions do not bind root
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(database, "locked", refuse)
    assert "Permission denied" in command(capsys, *SOLVE).err
    assert len(command(capsys, "runs", "--json").objects) == 1
    assert command(capsys, "export", 1, "-o", "t.csv").status == 0


@posix
def test_a_full_disk(capsys):
    command(capsys, *SOLVE)
    preamble = "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
    preamble += "resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))"
    done = run_after(preamble, *SOLVE, "-o", "plan.txt")
    assert ('"objective"' in done.stdout, done.returncode) == (True, 2)
    assert "not stored" in done.stderr
    assert "plan.txt: it cannot be written" in done.stderr
    assert [path.name for path in Path().iterdir()] == ["home"]
    assert len(command(capsys, "runs", "--json").objects) == 1


@pytest.mark.parametrize("kept", [0, 4096])
def test_a_corrupt_store_is_kept_aside(kept, capsys):
    command(capsys, *SOLVE)
    path = home() / "runs.sqlite"
    damaged = path.read_bytes()[:kept].ljust(path.stat().st_size, b"\xa5")
    path.write_bytes(damaged)
    done = command(capsys, *SOLVE)
    assert (done.objects[0]["run"], "The store was damaged" in done.err) == (2, True)
    assert [file.read_bytes() for file in home().glob("*.corrupt-*")] == [damaged]


def test_a_store_from_a_newer_version_is_left_alone(capsys):
    command(capsys, *SOLVE)
    with closing(sqlite3.connect(path := home() / "runs.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 2")
    before = path.read_bytes()
    listed = command(capsys, "runs")
    solved = command(capsys, *SOLVE)
    assert (listed.status, solved.status, path.read_bytes()) == (2, 0, before)
    assert "newer gestui" in listed.err
    assert "newer gestui" in solved.err


def test_an_exception_in_a_solver_is_told_and_recorded(capsys, monkeypatch):
    monkeypatch.setattr("gestui.solvers.problems.packing.Packing.lower_bound", lambda self: 10**6)
    done = command(capsys, *SOLVE)
    assert (done.status, done.out) == (1, "")
    assert "the lower bound is above a solution" in done.err
    assert command(capsys, "runs", "--json").objects[0]["stop_reason"] == "failed"


@posix
def test_a_closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    done = finish(start(*SOLVE, stdout=writing))
    os.close(writing)
    assert done.err == ""
    with Store() as store:
        assert store.count() == 1


@posix
@pytest.mark.parametrize("words", [SOLVE, ("compare", *SOLVE[1:4])], ids=["solve", "compare"])
def test_a_closed_pipe_does_not_cost_the_file(words):
    reading, writing = os.pipe()
    os.close(reading)
    process = start(*words, "-o", "out.csv", stdout=writing, stderr=writing)
    os.close(writing)
    assert process.wait(60) == 0
    assert "pack-uniform-n030-01" in Path("out.csv").read_text()


@posix
def test_sigterm_ends_the_compilers_too(monkeypatch):
    monkeypatch.setenv("GESTUI_CACHE", str(Path("cache").absolute()))
    process = start("compile", "--jobs", 1)
    wait_until(lambda: any(Path("cache").rglob("*.lock")))
    (compiler,) = psutil.Process(process.pid).children()
    process.terminate()
    assert (finish(process).status, compiler.is_running()) == (143, False)


def test_a_locale_without_the_users_letters(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = finish(start("solve", write("a.csv", "name,size\nTräger,4\n"), "--capacity", 5))
    assert (done.status, r"Tr\xe4ger" in done.out) == (0, True)


def test_a_population_too_large_for_memory_is_refused():
    with pytest.raises(gestui.InputError, match="too much memory"):
        gestui.solve("pack-uniform-n100000-01", "gga1", params={"population": 5000})
