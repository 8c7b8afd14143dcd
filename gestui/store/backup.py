"""A second SQLite file with the same rows as the store, from which damage is made good.

Copying the whole store would take ever longer. So after each write only two kinds of rows are
copied: those past the backup's last one, and earlier ones that triggers have noted as changed.
"""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from gestui.store import schema
from gestui.store.changes import PendingChanges
from gestui.store.damage import FAILURES, Garbled, garbled_tables, is_damage
from gestui.store.file_system import as_uri, identity, remove, set_aside

BUSY_SECONDS = 5
_LAST_RUN_UNLESS_STORED = """
SELECT id, digest, label, seed FROM runs WHERE id = (SELECT max(id) FROM runs)
EXCEPT SELECT id, digest, label, seed FROM store.runs WHERE id = (SELECT max(id) FROM runs)
"""


class _OfAnotherStore(Exception):
    """Someone has put another store, or an older one, in the place of the one that it follows."""


class Backup:
    """Use it under the store's lock."""

    def __init__(self, store: Path) -> None:
        self.path = Path(f"{store}.backup")
        self.pending = PendingChanges(store)
        self._store = store
        self._connection: sqlite3.Connection | None = None
        self._file: tuple[int, int] | None = None
        self._columns: dict[str, str] = {}

    def update(self) -> Path | None:
        """If the store cannot be read, this fails and leaves the backup as it was.

        A backup with runs that the store lacks may be their last copy. So it is set aside and not
        overwritten, and its new name is returned.
        """
        aside = None
        try:
            self._update()
        except _OfAnotherStore:
            aside = self.set_aside()
            self._update()
        except FAILURES as error:
            if not is_damage(error, self.path) or self._is_sound():
                raise
            self.set_aside()
            self._update()
        self.pending.clear()
        return aside

    def differs(self, table: str, column: str, key: object) -> bool:
        """Whether it has that row, and with other values than the store has."""
        row = f"{table} WHERE {column} = ?"
        query = f"SELECT 1 FROM (SELECT * FROM main.{row} EXCEPT SELECT * FROM store.{row})"
        with suppress(*FAILURES):
            return self.path.exists() and bool(self._open().execute(query, [key] * 2).fetchall())
        return False

    def set_aside(self) -> Path:
        self.close()
        return set_aside(self.path, "old")

    def discard(self) -> None:
        self.close()
        remove(self.path)
        self.pending.clear()

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
        self._connection = None

    def _update(self) -> None:
        sql = self._open()
        sql.execute("BEGIN")
        with sql:
            last = {table: _last_row(sql, table) for table in schema.NAMES}
            for _, table, number in self.pending.all():
                if number <= last[table]:
                    sql.execute(f"DELETE FROM {table} WHERE rowid = ?", (number,))
                    self._copy(sql, table, "=", number)
            if sql.execute(_LAST_RUN_UNLESS_STORED).fetchall():
                raise _OfAnotherStore
            for table in schema.NAMES:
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
            if garbled_tables(sql):
                raise Garbled("its tables are garbled")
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
            address, timeout=BUSY_SECONDS, uri=True, isolation_level=None, check_same_thread=False
        )

    def _is_sound(self) -> bool:
        with suppress(*FAILURES), closing(self._connect()) as sql:
            sql.execute("BEGIN IMMEDIATE")  # which its header may forbid
            is_whole = sql.execute("PRAGMA quick_check").fetchall() == [("ok",)]
            return is_whole and not garbled_tables(sql)
        return False


def _last_row(sql: sqlite3.Connection, table: str) -> int:
    return int(sql.execute(f"SELECT coalesce(max(rowid), 0) FROM main.{table}").fetchone()[0])


def _columns_of(sql: sqlite3.Connection, table: str) -> str:
    """With the row number, which is how the two files' rows are matched."""
    names = sql.execute("SELECT name FROM pragma_table_info(?, 'main')", (table,))
    return ", ".join(["rowid", *(name for (name,) in names)])
