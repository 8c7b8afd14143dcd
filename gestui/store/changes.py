"""The rows that writes have changed in the store, for as long as its backup lacks them.

They are listed in a file before each commit. So the list outlasts a backup that fails, a process
that is killed, and damage to the store itself.
"""

import re
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from gestui.store import schema

_LINE = re.compile(rf"^(INSERT|UPDATE|DELETE) ({'|'.join(schema.NAMES)}) (\d{{1,18}})\n", re.M)


class Change(NamedTuple):
    event: str
    table: str
    row: int


def note_changes(store: sqlite3.Connection) -> None:
    """The triggers belong to this connection, so the file stays as earlier releases know it."""
    store.execute("PRAGMA temp_store = MEMORY")
    store.execute("CREATE TEMPORARY TABLE changes (event TEXT, name TEXT, number INTEGER)")
    for table in schema.NAMES:
        for event, row in (("INSERT", "new"), ("UPDATE", "new"), ("DELETE", "old")):
            store.execute(
                f"""CREATE TEMPORARY TRIGGER {table}_{event} AFTER {event} ON main.{table}
                BEGIN INSERT INTO changes VALUES ('{event}', '{table}', {row}.rowid); END"""
            )


class PendingChanges:
    """Use it under the store's lock."""

    def __init__(self, store: Path) -> None:
        self.path = Path(f"{store}.pending")
        self._unlisted: list[Change] = []  # for which the disk had no room

    def take_from(self, store: sqlite3.Connection) -> None:
        self._unlisted += map(Change._make, store.execute("SELECT DISTINCT * FROM changes"))
        store.execute("DELETE FROM changes")
        lines = [f"{event} {table} {row}\n" for event, table, row in self._unlisted]
        with suppress(OSError):
            with self.path.open("a", encoding="ascii") as file:
                file.write("".join(["\n", *lines]))  # an earlier line may have been cut short
            self._unlisted = []

    def all(self) -> set[Change]:
        text = ""
        with suppress(FileNotFoundError):
            text = self.path.read_text(encoding="ascii", errors="replace")
        listed = {Change(event, table, int(row)) for event, table, row in _LINE.findall(text)}
        return listed.union(self._unlisted)

    def clear(self) -> None:
        self._unlisted = []
        self.path.unlink(missing_ok=True)
