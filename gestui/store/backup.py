"""A second SQLite file with the same rows as the store, from which damage is made good.

Copying the whole store would take ever longer. So after each write only two kinds of rows are
copied: those past the backup's last one, and earlier ones that triggers have noted as changed.
"""

import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path

from gestui.store import schema
from gestui.store.file_system import as_uri, identity

BUSY_SECONDS = 5
Change = tuple[str, int]  # a table, and a row number in it
_LAST_RUN_UNLESS_STORED = """
SELECT id, digest, label, seed FROM runs WHERE id = (SELECT max(id) FROM runs)
EXCEPT SELECT id, digest, label, seed FROM store.runs WHERE id = (SELECT max(id) FROM runs)
"""


def note_changes(store: sqlite3.Connection) -> None:
    """The triggers belong to this connection, so the file stays as earlier releases know it."""
    store.execute("PRAGMA temp_store = MEMORY")
    store.execute("CREATE TEMPORARY TABLE changes (name TEXT, number INTEGER)")
    for table in schema.NAMES:
        for event, row in (("INSERT", "new"), ("UPDATE", "new"), ("DELETE", "old")):
            store.execute(
                f"""CREATE TEMPORARY TRIGGER {table}_{event} AFTER {event} ON main.{table}
                BEGIN INSERT INTO changes VALUES ('{table}', {row}.rowid); END"""
            )


def take_changes(store: sqlite3.Connection) -> list[Change]:
    changes = store.execute("SELECT DISTINCT name, number FROM changes").fetchall()
    store.execute("DELETE FROM changes")
    return changes


class Backup:
    """Use it under the store's lock."""

    def __init__(self, store: Path) -> None:
        self.path = Path(f"{store}.backup")
        self._store = store
        self._connection: sqlite3.Connection | None = None
        self._file: tuple[int, int] | None = None
        self._columns: dict[str, str] = {}

    def update(self, changes: Sequence[Change], afresh: bool = False) -> None:
        """If the store cannot be read, this fails and leaves the backup as it was."""
        try:
            self._update(changes, afresh)
        except sqlite3.DatabaseError as error:
            if isinstance(error, sqlite3.OperationalError) or self._is_sound():
                raise
            self.discard()
            self._update(changes, afresh)

    def differs(self, table: str, column: str, key: object) -> bool:
        """Whether it has that row, and with other values than the store has."""
        row = f"{table} WHERE {column} = ?"
        query = f"SELECT 1 FROM (SELECT * FROM main.{row} EXCEPT SELECT * FROM store.{row})"
        with suppress(sqlite3.Error):
            return self.path.exists() and bool(self._open().execute(query, [key] * 2).fetchall())
        return False

    def discard(self) -> None:
        self.close()
        for ending in ("", "-wal", "-shm", "-journal"):
            Path(f"{self.path}{ending}").unlink(missing_ok=True)

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = None

    def _update(self, changes: Sequence[Change], afresh: bool) -> None:
        sql = self._open()
        sql.execute("BEGIN")
        with sql:
            last = {table: _last_row(sql, table) for table in schema.NAMES}
            for table, number in changes:
                if number <= last[table]:
                    sql.execute(f"DELETE FROM {table} WHERE rowid = ?", (number,))
                    self._copy(sql, table, "=", number)
            # Someone may have put another store in the place of the one that this follows.
            afresh = afresh or bool(sql.execute(_LAST_RUN_UNLESS_STORED).fetchall())
            for table in schema.NAMES:
                if afresh:
                    sql.execute(f"DELETE FROM {table}")
                self._copy(sql, table, ">", _last_row(sql, table))

    def _copy(self, sql: sqlite3.Connection, table: str, relation: str, number: int) -> None:
        columns = self._columns[table]
        rows = f"SELECT {columns} FROM store.{table} WHERE rowid {relation} ?"
        sql.execute(f"INSERT OR REPLACE INTO main.{table} ({columns}) {rows}", (number,))

    def _open(self) -> sqlite3.Connection:
        if self._connection is not None and identity(self.path) == self._file:
            return self._connection
        self.close()
        sql = self._connect()
        try:
            sql.execute("ATTACH ? AS store", (f"{as_uri(self._store.absolute())}?mode=ro",))
            (journal,) = sql.execute("PRAGMA store.journal_mode").fetchone()
            sql.execute(f"PRAGMA main.journal_mode = {journal}")
            sql.execute("PRAGMA main.synchronous = NORMAL")
            if not sql.execute("SELECT 1 FROM main.sqlite_master").fetchall():
                sql.executescript(f"BEGIN; {schema.all_tables()} COMMIT;")
            self._columns = {table: _columns_of(sql, table) for table in schema.NAMES}
        except BaseException:
            sql.close()
            raise
        self._connection = sql
        self._file = identity(self.path)
        return sql

    def _connect(self) -> sqlite3.Connection:
        address = as_uri(self.path.absolute())
        return sqlite3.connect(
            address, BUSY_SECONDS, uri=True, isolation_level=None, check_same_thread=False
        )

    def _is_sound(self) -> bool:
        with suppress(sqlite3.DatabaseError), closing(self._connect()) as sql:
            return bool(sql.execute("PRAGMA quick_check").fetchall() == [("ok",)])
        return False


def _last_row(sql: sqlite3.Connection, table: str) -> int:
    return int(sql.execute(f"SELECT coalesce(max(rowid), 0) FROM main.{table}").fetchone()[0])


def _columns_of(sql: sqlite3.Connection, table: str) -> str:
    """With the row number, which is how the two files' rows are matched."""
    names = sql.execute("SELECT name FROM pragma_table_info(?, 'main')", (table,))
    return ", ".join(["rowid", *(name for (name,) in names)])
