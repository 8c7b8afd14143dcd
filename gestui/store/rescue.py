"""Makes a new store of whatever can still be read from a damaged one and from its backup.

It may be stopped at any moment. The new store is built under another name, and nothing else is
touched until it is whole. From then on, whoever opens the store next completes the exchange.
"""

import json
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from gestui.store import schema
from gestui.store.backup import BUSY_SECONDS, Backup
from gestui.store.changes import Change
from gestui.store.damage import FAILURES, is_damage
from gestui.store.file_system import as_uri, flush_folder, remove, set_aside

LONGEST_GAP = 20_000  # of unreadable row numbers, where the highest is not known
LOST = "its solution was lost when the store was damaged"


def rescue(store: Path, backup: Backup) -> None:
    """Builds the new store. If that fails, it raises, and all is as it was."""
    unfinished = Path(f"{store}.rescuing")
    remove(unfinished)
    try:
        with closing(sqlite3.connect(unfinished, isolation_level=None)) as new:
            new.executescript(
                f"BEGIN; {schema.all_tables()} PRAGMA user_version = {schema.VERSION};"
            )
            _fill(new, store, backup)
            new.execute("COMMIT")
        unfinished.rename(_rescued(store))
    finally:
        remove(unfinished)
    flush_folder(store.parent)


def is_waiting(store: Path) -> bool:
    """Whether a new store is whole, and has not yet taken the damaged one's place."""
    return _rescued(store).exists()


def exchange(store: Path, backup: Backup) -> Path | None:
    """Puts the new store in place. Returns the damaged one's new name, if that is given now."""
    backup.set_aside()
    backup.pending.clear()
    aside = set_aside(store, "corrupt")
    _rescued(store).rename(store)
    return aside if aside.exists() else None


def _rescued(store: Path) -> Path:
    return Path(f"{store}.rescued")


def _fill(new: sqlite3.Connection, store: Path, backup: Backup) -> None:
    """A row comes from the first file that has it. The backup leads, unless its row is outdated."""
    pending = backup.pending.all()
    _copy_file(backup.path, new, pending)
    _copy_file(store, new, ())
    if pending:  # an outdated row is better than none, unless it was deleted
        _copy_file(backup.path, new, [change for change in pending if change.event == "DELETE"])
    _mend_links(new)


def _copy_file(file: Path, new: sqlite3.Connection, outdated: Collection[Change]) -> None:
    if not file.exists():
        return
    mode = "ro" if Path(f"{file}-wal").exists() else "ro&immutable=1"
    address = f"{as_uri(file.absolute())}?mode={mode}"
    with closing(sqlite3.connect(address, timeout=BUSY_SECONDS, uri=True)) as old:
        with _unless_damaged(file):
            old.execute("PRAGMA writable_schema = ON")  # so that it reads a file that was cut short
        for table in schema.NAMES:
            skipped = {change.row for change in outdated if change.table == table}
            _copy(_OldTable(old, file, table), new, skipped)


def _copy(old: "_OldTable", new: sqlite3.Connection, skipped: set[int]) -> None:
    table = old.name
    columns = len(new.execute(f"PRAGMA table_info({table})").fetchall())
    highest = old.highest_number()
    for number, row in old.readable_rows(min(highest, 10**7)):
        if number not in skipped and len(row) == columns:
            with suppress(sqlite3.IntegrityError):
                new.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * columns)})", row)
    if table in ("runs", "experiments"):  # another process may still use a number that is lost here
        query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = ?"
        (seen,) = new.execute(query, (table,)).fetchone()
        new.execute("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
        new.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, max(seen, highest)))


class _OldTable:
    def __init__(self, sql: sqlite3.Connection, file: Path, name: str) -> None:
        self._sql = sql
        self._file = file
        self.name = name

    def highest_number(self) -> int:
        """Or 0, if that is not known."""
        found = [
            self._first(f"SELECT max(rowid) FROM {self.name}"),
            self._first("SELECT seq FROM sqlite_sequence WHERE name = ?", self.name),
        ]
        return max((row[0] for row in found if row and isinstance(row[0], int)), default=0)

    def readable_rows(self, highest: int) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """One by one, since a scan would end at the first damaged page."""
        is_defined = self._first(f"EXPLAIN SELECT * FROM {self.name}") is not None
        is_empty = self._first(f"SELECT EXISTS (SELECT 1 FROM {self.name})") == (0,)
        if is_empty or not is_defined:
            return
        number = 0
        last = 0
        while (number := number + 1) <= (highest or last + LONGEST_GAP):
            if row := self._first(f"SELECT * FROM {self.name} WHERE rowid = ?", number):
                last = number
                yield number, row

    def _first(self, query: str, *values: object) -> tuple[Any, ...] | None:
        with _unless_damaged(self._file):
            row: tuple[Any, ...] | None = self._sql.execute(query, values).fetchone()
            return row
        return None


@contextmanager
def _unless_damaged(file: Path) -> Iterator[None]:
    """Damage is passed over. A busy or protected file may be read later, so that raises."""
    try:
        yield
    except FAILURES as error:
        code = getattr(error, "sqlite_errorcode", 0)
        is_unreadable = code in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_IOERR_READ)
        if not (is_unreadable or is_damage(error, file)):
            raise


def _mend_links(new: sqlite3.Connection) -> None:
    """A run that has lost its instance or its solution stays listed, as failed."""
    for table in ("details", "extras"):
        new.execute(f"DELETE FROM {table} WHERE run NOT IN (SELECT id FROM runs)")
    new.execute(
        """UPDATE runs SET error = ?, stop_reason = 'failed' WHERE error IS NULL
        AND (id NOT IN (SELECT run FROM details)
            OR digest NOT IN (SELECT digest FROM instances))""",
        (LOST,),
    )
    new.execute(
        """INSERT INTO details (run, params, budget, versions)
        SELECT id, ?, ?, ? FROM runs WHERE id NOT IN (SELECT run FROM details)""",
        [json.dumps({})] * 3,
    )
    new.execute(
        """UPDATE runs SET experiment = NULL, cell = NULL
        WHERE experiment NOT IN (SELECT id FROM experiments)"""
    )
