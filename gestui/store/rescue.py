"""Copies whatever can still be read from a damaged store and its backup into a new store."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from gestui.store import schema
from gestui.store.file_system import as_uri

LONGEST_GAP = 20_000  # of unreadable row numbers, where the highest is not known
LOST = "its solution was lost when the store was damaged"


def rescue(files: Sequence[Path], new: sqlite3.Connection) -> int:
    """A row comes from the first file that has it. Returns how many runs are whole."""
    new.execute("PRAGMA foreign_keys = OFF")
    new.execute("BEGIN IMMEDIATE")
    with new:
        for file in files:
            _copy_file(file, new)
        _mend_links(new)
    new.execute("PRAGMA foreign_keys = ON")
    return int(new.execute("SELECT count(*) FROM runs WHERE error IS NULL").fetchone()[0])


def _copy_file(file: Path, new: sqlite3.Connection) -> None:
    mode = "ro" if Path(f"{file}-wal").exists() else "ro&immutable=1"
    address = f"{as_uri(file.absolute())}?mode={mode}"
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(address, uri=True)) as old:
        old.execute("PRAGMA writable_schema = ON")  # so that it reads a file that was cut short
        for table in schema.NAMES:
            _copy(old, new, table)


def _copy(old: sqlite3.Connection, new: sqlite3.Connection, table: str) -> None:
    highest = 0
    for query in (
        f"SELECT max(rowid) FROM {table}",
        f"SELECT seq FROM sqlite_sequence WHERE name = '{table}'",
    ):
        with suppress(sqlite3.DatabaseError, TypeError, ValueError):
            highest = max(highest, int(old.execute(query).fetchone()[0]))
    for row in _readable_rows(old, table, min(highest, 10**7)):
        with suppress(sqlite3.IntegrityError):
            new.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)
    if table in ("runs", "experiments"):  # another process may still use a number that is lost here
        query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = ?"
        (seen,) = new.execute(query, (table,)).fetchone()
        new.execute("DELETE FROM sqlite_sequence WHERE name = ?", (table,))
        new.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (table, max(seen, highest)))


def _readable_rows(old: sqlite3.Connection, table: str, highest: int) -> Iterator[tuple[Any, ...]]:
    """One by one, since a scan would end at the first damaged page."""
    with suppress(sqlite3.DatabaseError):
        if old.execute(f"SELECT 1 FROM {table} LIMIT 1").fetchone() is None:
            return  # the table is whole, and empty
    number = 0
    last = 0
    while (number := number + 1) <= (highest or last + LONGEST_GAP):
        with suppress(sqlite3.DatabaseError):
            if row := old.execute(f"SELECT * FROM {table} WHERE rowid = ?", (number,)).fetchone():
                last = number
                yield row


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
