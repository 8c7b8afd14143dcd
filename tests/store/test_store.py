"""A store that is damaged, shared, locked for a while, or on a network."""

import errno
import multiprocessing
import shutil
import sqlite3
import sys
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath, PureWindowsPath

import filelock
import numpy as np
import pytest

import gestui
from gestui.experiments.executors import Threads
from gestui.experiments.experiment import Experiment
from gestui.experiments.runner import ExperimentRunner
from gestui.runs.spec import Setup
from gestui.runs.storing import StoreError
from gestui.solvers.budget import Budget
from gestui.store import database, file_system
from gestui.store.home import home
from gestui.store.runs import Store
from tests.helpers import solve

PAGE = 4096


def result_of(seed):
    return solve("pack-uniform-n120-01", "ges", seed=seed, iterations=30)


def filled(runs=40):
    with Store() as store:
        for seed in range(1, runs + 1):
            store.save(result_of(seed))
    return home() / "runs.sqlite"


def spoil(path, page, filler=b"\xa5"):
    with path.open("r+b") as file:
        file.seek(page * PAGE)
        file.write(filler * PAGE)


def whole_runs(store):
    """Reads every run. That finds any damage, and so is done twice."""
    for _ in range(2):
        seeds = set()
        for row in store.rows():
            try:
                seeds.add(store.result(row.id).seed)
            except gestui.InputError:
                assert store.database.notices
    return seeds


@pytest.mark.parametrize("filler", [b"\0", b"\xa5"])
def test_whichever_page_is_damaged_no_run_is_lost(filler, monkeypatch, tmp_path):
    numbers = np.random.RandomState(1).randint(1, 10**6, 1500)  # so that it fills several pages
    with Store() as store:
        store.save(solve(gestui.load(numbers, capacity=10**7), "bfd", seed=0))
    healthy = filled(12).parent
    for page in range((healthy / "runs.sqlite").stat().st_size // PAGE):
        monkeypatch.setenv("GESTUI_HOME", str(tmp_path / str(page)))
        shutil.copytree(healthy, home())
        spoil(home() / "runs.sqlite", page, filler)
        with Store() as store:
            whole_runs(store)
            store.save(result_of(99))
            assert whole_runs(store) == {*range(13), 99}, page


def test_without_a_backup_the_rows_of_other_pages_are_rescued():
    path = filled()
    Path(f"{path}.backup").unlink()
    spoil(path, path.stat().st_size // PAGE - 2)
    with Store() as store:
        assert 25 <= len(whole_runs(store)) < 40


@pytest.mark.parametrize("mishap", ["damaged", "deleted", "behind", "of another store"])
def test_the_next_write_puts_the_backup_right(mishap):
    path = filled(3)
    backup = Path(f"{path}.backup")
    earlier = backup.read_bytes()
    if mishap == "of another store":
        path.unlink()
        with Store() as store:
            store.delete([store.save(result_of(7))])
        filled(3)
    with Store() as store:
        store.save(result_of(4))
    backup.write_bytes(earlier)
    if mishap == "damaged":
        spoil(backup, 0)
    elif mishap == "deleted":
        backup.unlink()
    with Store() as store:
        store.save(result_of(5))
    spoil(path, 0)
    with Store() as store:
        assert sorted(row.seed for row in store.rows()) == [1, 2, 3, 4, 5]


def test_the_backup_follows_checkpoints_and_deletions_even_if_the_store_is_emptied():
    path = filled(3)
    with Store() as store:
        store.save(replace(result_of(1), iterations=77), 1)
        store.delete([2])
    path.write_bytes(b"")
    with Store() as store:
        assert (whole_runs(store), store.result(1).iterations) == ({1, 3}, 77)


def test_a_second_process_follows_to_the_new_store_and_leaves_it_alone():
    path = filled()
    with Store() as first, Store() as second:
        assert first.count() == second.count() == 40
        first.database.close()
        spoil(path, path.stat().st_size // PAGE - 2)
        rescued = whole_runs(first)
        first.save(result_of(50))
        second.save(result_of(51))
        assert whole_runs(second) == whole_runs(first) == rescued | {50, 51}
        assert "replaced meanwhile" in second.database.notices[0]
    assert len(list(home().glob("*.corrupt-*[0-9]"))) == 1


def test_a_checkpoint_does_not_overwrite_the_run_that_has_taken_its_number():
    with Store() as first, Store() as second:
        number = second.save(replace(result_of(1), stop_reason="running"))
        for file in home().glob("runs.sqlite*"):
            file.unlink()
        assert first.save(result_of(2)) == number
        second.save(result_of(1), number)
        assert whole_runs(first) == {1, 2}


def test_an_experiment_goes_on_in_the_new_store_and_repeats_what_was_lost():
    class Losing(Threads):
        def run(self, cells, control):
            for cell, spec, outcome in super().run(cells, control):
                if cell == 3 and not store.database.renewals:
                    for file in home().glob("runs.sqlite*"):
                        file.unlink()
                yield cell, spec, outcome

    experiment = Experiment.of(gestui.load_all("pack-uniform-n030-01"), [Setup("bfd")], 6, Budget())
    with Store() as store:
        comparison = ExperimentRunner.of(store, experiment).work(Losing(1))
        assert (comparison.finished, whole_runs(store)) == (6, {1, 2, 3, 4, 5, 6})


def test_a_passing_error_at_opening_does_not_leave_it_read_only(monkeypatch):
    filled(1)

    @contextmanager
    def busy(path, seconds):
        raise TimeoutError("the lock is held")
        yield

    with Store() as store:
        with monkeypatch.context() as patch:
            patch.setattr(database, "locked", busy)
            assert store.count() == 1
            with pytest.raises(StoreError, match="the lock is held"):
                store.save(result_of(2))
        store.save(result_of(2))
        assert store.count() == 2


@pytest.mark.parametrize(
    "error", [NotImplementedError, OSError(errno.ENOLCK, ""), OSError(errno.EOPNOTSUPP, "")]
)
def test_a_file_system_without_locks(error, monkeypatch):
    def unsupported(*arguments, **settings):
        raise error

    monkeypatch.setattr(filelock.FileLock, "acquire", unsupported)
    filled(2)
    with Store() as store:
        assert store.count() == 2


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_process_writes_to_a_store_that_its_parent_has_used():
    result = result_of(1)
    with Store() as store:
        store.save(result)
    child = multiprocessing.get_context("fork").Process(target=store.save, args=[result])
    child.start()
    child.join()
    with store:
        assert (child.exitcode, store.count()) == (0, 2)


@pytest.mark.parametrize("existed", [False, True])
def test_on_a_network_there_is_no_write_ahead_log(existed, monkeypatch, tmp_path):
    if existed:
        filled(1)
    mounts = tmp_path / "mounts"
    mounts.write_text(f"/dev/a / ext4 rw 0 0\nserver:/h {tmp_path} nfs4 rw 0 0\n")
    monkeypatch.setattr(file_system, "MOUNTS", mounts)
    with Store() as first, Store() as second:
        first.save(result_of(7))
        second.save(result_of(8))
        assert (first.count(), second.database.notices) == (2 + existed, [])
        assert "lies on nfs4" in first.database.notices[0]
    with closing(sqlite3.connect(home() / "runs.sqlite")) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("delete",)


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\a b\runs"), "file:////server/share/a%20b/runs"),
        (PureWindowsPath(r"C:\data\runs"), "file:///C:/data/runs"),
        (PurePosixPath("/data/a?b#c%"), "file:///data/a%3Fb%23c%25"),
    ],
)
def test_a_uri_names_no_host(path, uri):
    assert file_system.as_uri(path) == uri
