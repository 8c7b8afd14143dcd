"""No step of a rescue loses a run, and damage of any kind leads to one."""

import shutil
import sqlite3
import sys
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from gestui.store import backup, database
from gestui.store.home import home
from gestui.store.runs import Store
from tests.helpers import finish, start
from tests.store.test_store import filled, result_of, spoil, whole_runs

STORE_FOLDER = str(Path(database.__file__).parent)


@contextmanager
def at_every_line(action):
    def trace(frame, event, argument):
        if not frame.f_code.co_filename.startswith(STORE_FOLDER):
            return None
        if event == "line":
            action((frame.f_code.co_filename, frame.f_lineno))
        return trace

    usual = sys.gettrace()
    sys.settrace(trace)
    try:
        yield
    finally:
        sys.settrace(usual)


def files_at_home():
    return {file.name: file.read_bytes() for file in home().iterdir()}


def lay_out(files):
    shutil.rmtree(home())
    home().mkdir()
    for name, content in files.items():
        (home() / name).write_bytes(content)


def seeds_after_a_write(result):
    with Store() as store:
        store.save(result)
        return whole_runs(store)


def damaged_after_a_deletion(monkeypatch):
    """Runs 1 and 3 are to be rescued. The backup still has run 2."""
    path = filled(3)
    with failing_backup(monkeypatch), Store() as store:
        store.delete([2])
    spoil(path, 0, b"\0")
    return path


@contextmanager
def failing_backup(monkeypatch):
    def fail(self):
        raise sqlite3.OperationalError("database is locked")

    with monkeypatch.context() as patch:
        patch.setattr(backup.Backup, "_update", fail)
        yield


@pytest.mark.skipif(sys.platform == "win32", reason="an open database cannot be copied there")
def test_a_rescue_that_is_killed_at_any_step_loses_nothing(monkeypatch):
    """A killed process leaves the files as they are at that moment."""
    path = damaged_after_a_deletion(monkeypatch)
    states = []

    def look(line):
        if (files := files_at_home()) not in states[-1:]:
            states.append(files)

    with Store() as store, at_every_line(look):
        store.count()
    assert any("runs.sqlite" not in files for files in states)
    later = result_of(9)
    for files in states:
        lay_out(files)
        assert seeds_after_a_write(later) == {1, 3, 9}, list(files)
        spoil(path, 0)  # so the backup must be whole too
        assert seeds_after_a_write(later) == {1, 3, 9}, list(files)


def test_a_rescue_that_is_interrupted_at_any_line_loses_nothing(monkeypatch):
    damaged_after_a_deletion(monkeypatch)
    damaged = files_at_home()
    lines = set()
    with Store() as store, at_every_line(lines.add):
        store.count()
    later = result_of(9)
    for last in sorted(line for line in lines if line[0].endswith(("rescue.py", "database.py"))):

        def interrupt(line, last=last):
            if line == last:
                raise KeyboardInterrupt

        lay_out(damaged)
        with pytest.raises(KeyboardInterrupt), Store() as store, at_every_line(interrupt):
            store.count()
        assert seeds_after_a_write(later) == {1, 3, 9}, last


def test_a_rescue_without_room_says_so_and_changes_nothing():
    resource = pytest.importorskip("resource")
    spoil(filled(120), 0, b"\0")
    before = files_at_home()
    limit = (50_000, 50_000)
    done = finish(
        start("runs", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
    )
    assert (done.status, "its rescue failed" in done.err) == (2, True), done.err
    assert files_at_home() == before
    assert len(seeds_after_a_write(result_of(999))) == 121


@pytest.mark.parametrize("name", ["runs.sqlite", "runs.sqlite.backup"])
def test_a_flipped_bit_in_the_header_or_the_schema_loses_nothing(name):
    path = filled(2)
    healthy = files_at_home()
    content = healthy[name]
    header = [(place, bit) for place in (*range(16, 32), *range(44, 68), 104) for bit in (0, 1, 7)]
    text = range(content.index(b"CREATE", 100) - 30, 4096, 23)
    later = result_of(9)
    for place, bit in header + [(place, place % 8) for place in text]:
        flipped = bytearray(content)
        flipped[place] ^= 1 << bit
        lay_out(healthy | {name: flipped})
        assert seeds_after_a_write(later) == {1, 2, 9}, (place, bit)
        spoil(path, 0)
        with Store() as store:
            assert whole_runs(store) == {1, 2, 9}, (place, bit)


@pytest.mark.parametrize("catches_up", [False, True])
def test_runs_deleted_while_the_backup_failed_stay_deleted(catches_up, monkeypatch):
    path = filled(4)
    with failing_backup(monkeypatch), Store() as store:
        store.delete([2])
        store.delete([4])
        assert "is behind" in store.database.notices[0]
    if catches_up:
        with Store() as store:
            store.save(replace(result_of(1), iterations=77), 1)
            assert not store.database.notices
    spoil(path, 0)
    with Store() as store:
        assert whole_runs(store) == {1, 3}


def test_a_run_that_changed_while_the_backup_failed_is_rescued_as_it_is_now(monkeypatch):
    path = filled(2)
    with failing_backup(monkeypatch), Store() as store:
        store.save(replace(result_of(1), iterations=77), 1)
    with closing(sqlite3.connect(path)) as sql:
        sql.execute("PRAGMA user_version = 5")
    with Store() as store:
        assert store.result(1).iterations == 77
        assert "was damaged" in store.database.notices[0]


def test_a_backup_with_runs_that_the_store_lacks_is_kept():
    path = filled(1)
    older = path.read_bytes()
    filled(3)
    path.write_bytes(older)
    with Store() as store:
        store.save(result_of(9))
        assert "runs that the store lacks" in store.database.notices[0]
    (kept,) = home().glob("runs.sqlite.backup.old-*")
    with closing(sqlite3.connect(kept)) as sql:
        assert sql.execute("SELECT count(*) FROM runs").fetchone() == (4,)


@pytest.mark.skipif(sys.platform == "win32", reason="an open file cannot be deleted there")
def test_deleting_a_store_that_is_open_does_not_harm_the_next_process():
    with Store() as lab:
        for seed in range(30):
            lab.save(result_of(seed))
        (home() / "runs.sqlite").unlink()
        done = finish(start("solve", "pack-uniform-n030-01", "-a", "bfd", "--json"))
        assert (done.objects[0]["run"], done.err) == (1, "")
        lab.save(result_of(7))
        assert lab.count() == 2


def test_a_table_that_points_at_the_pages_of_another_is_damage():
    with closing(sqlite3.connect(filled(2))) as sql, sql:
        sql.execute("PRAGMA writable_schema = ON")
        empty = "SELECT rootpage FROM sqlite_master WHERE name = 'experiments'"
        sql.execute(f"UPDATE sqlite_master SET rootpage = ({empty}) WHERE name = 'runs'")
    with Store() as store:
        assert whole_runs(store) == {1, 2}
