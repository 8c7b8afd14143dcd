"""The SQLite file, and what happens when it is damaged, too new, shared or not writable."""

import errno
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

from gestui.runs.storing import StoreError
from gestui.runs.text import counted
from gestui.store import rescue, schema
from gestui.store.backup import Backup
from gestui.store.changes import note_changes
from gestui.store.damage import FAILURES, Garbled, garbled_tables, is_damage, is_flipped
from gestui.store.file_system import as_uri, identity, locked, network_kind, remove

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
BUSY_SECONDS = 30
READ_ONLY_SECONDS = 5  # after which even a reader tries again to open it for writing


class StoreRenewed(StoreError):
    """The store was damaged, and a new one has taken its place. The work may be tried again."""


class Database:
    """One connection, opened at first use and shared by threads under a lock.

    Writing, and setting a damaged file aside, happen under a lock that all processes share. Each
    transaction first makes sure that the file is still the one that it has open.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notices: list[str] = []
        self.renewals = 0
        self._backup = Backup(path)
        self._has_backup_failed = False
        self._connection: sqlite3.Connection | None = None
        self._file: tuple[int, int] | None = None
        self._lock = threading.RLock()
        self._read_only_since: float | None = None

    @contextmanager
    def transaction(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                with ExitStack() as held:
                    connection = self._ready(held, writes)
                    connection.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                    with connection:
                        yield connection
                        if writes:
                            self._backup.pending.take_from(connection)
                    if writes:
                        self._back_up()
            except FAILURES as error:
                raise self._failure(error) from None

    def suspect(self, table: str, column: str, key: object) -> None:
        """For a row that makes no sense. SQLite cannot see damage inside a long value.

        If the backup has the row otherwise, this renews the store and raises StoreRenewed.
        """
        with self._lock:
            if self._backup.differs(table, column, key):
                raise self._failure(Garbled("a row is damaged"))

    def _back_up(self) -> None:
        """A backup that fails must not cost the run. The next program to write catches up."""
        if self._has_backup_failed:
            return
        try:
            aside = self._backup.update()
        except FAILURES as error:
            if is_damage(error, self._backup.path):  # in the store, since the backup mends itself
                self._renew()
                return
            self._has_backup_failed = True
            self.notices.append(f"The store's backup, {self._backup.path}, is behind: {error}.")
            return
        if aside:
            self.notices.append(
                f"The backup had runs that the store lacks. It is kept as {aside}, and a new one "
                "is begun."
            )

    def close(self) -> None:
        with self._lock:
            self._backup.close()
            if self._connection is not None:
                self._connection.close()
            self._connection = None

    def _ready(self, held: ExitStack, writes: bool) -> sqlite3.Connection:
        since = self._read_only_since
        if since is not None and (writes or time.monotonic() > since + READ_ONLY_SECONDS):
            self.close()  # whatever stood in the way may have passed
        if self._connection is not None and not writes and identity(self.path) == self._file:
            return self._connection
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(locked(self.path, BUSY_SECONDS))
            return self._open_for_writing()
        except (sqlite3.OperationalError, OSError):
            if writes or not self.path.is_file() or rescue.is_waiting(self.path):
                raise
        self.close()  # old runs can still be listed and exported
        self._read_only_since = time.monotonic()
        return self._connect("ro" if Path(f"{self.path}-wal").exists() else "ro&immutable=1")

    def _open_for_writing(self) -> sqlite3.Connection:
        if self._file is not None and identity(self.path) != self._file:
            self.close()
            self.renewals += 1
            self.notices.append("The store was replaced meanwhile; runs now go to the new one.")
        if self._connection is not None:
            return self._connection
        self._read_only_since = None
        if rescue.is_waiting(self.path):
            return self._take_rescued()
        if not self.path.exists():  # whoever deleted the store wants its runs gone
            remove(self.path)  # a process that had it open has left its logs behind
            self._backup.discard()
        try:
            return self._connect("rwc")
        except FAILURES as error:
            if not is_damage(error, self.path):
                raise
        return self._renew()

    def _failure(self, error: Exception) -> StoreError:
        if is_damage(error, self.path) and self._connection and self._read_only_since is None:
            try:
                with locked(self.path, BUSY_SECONDS):
                    if identity(self.path) == self._file:  # or else another process has seen to it
                        self._renew()
                remedy = "A new one is begun; try again."
                return StoreRenewed(_cause_of(error), remedy, source=str(self.path))
            except FAILURES as hindrance:
                error = hindrance
        remedy = "Point GESTUI_HOME at a writable local folder."
        if _is_lack_of_space(error):
            remedy = "Free some space there, or point GESTUI_HOME at another folder."
        return StoreError(_cause_of(error), remedy, source=str(self.path))

    def _connect(self, mode: str, is_new: bool = False) -> sqlite3.Connection:
        address = f"{as_uri(self.path.absolute())}?mode={mode}"
        connection = sqlite3.connect(
            address, timeout=BUSY_SECONDS, uri=True, isolation_level=None, check_same_thread=False
        )
        try:
            self._set_up(connection, mode == "rwc", is_new)
        except BaseException:
            connection.close()
            raise
        self._connection = connection
        self._file = identity(self.path)
        return connection

    def _set_up(self, connection: sqlite3.Connection, is_writable: bool, is_new: bool) -> None:
        network = network_kind(self.path) if is_writable else ""
        if network:  # a write-ahead log can then be read without the shared memory that it lacks
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        is_empty = self._is_empty(connection)
        self._choose_journal(connection, network, is_new or is_empty)
        if is_empty:
            stamp = f"PRAGMA user_version = {schema.VERSION};"
            connection.executescript(f"BEGIN IMMEDIATE; {schema.TABLES} {stamp} COMMIT;")
        connection.execute("PRAGMA foreign_keys = ON")
        for table in ("instances", "experiments", "runs", "details"):
            connection.execute(f"SELECT max(rowid) FROM {table}")
        present = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
        for table, template in schema.ADDED_TABLES.items():
            if table not in present:
                script = template.format("" if is_writable else "TEMPORARY")
                connection.executescript(f"BEGIN; {script} COMMIT;")
        if is_writable:
            note_changes(connection)

    def _is_empty(self, connection: sqlite3.Connection) -> bool:
        """Raises unless it is either that, or a store whose tables are ours."""
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > schema.VERSION and not is_flipped(version):
            cause = f"it comes from a newer gestui (schema {version}; this reads {schema.VERSION})"
            remedy = "Upgrade gestui, or point GESTUI_HOME at another folder."
            raise StoreError(cause, remedy, source=str(self.path))
        has_tables = bool(connection.execute("SELECT 1 FROM sqlite_master").fetchall())
        if version == 0 and not has_tables and not self._backup.path.exists():
            return True
        if version != schema.VERSION or garbled_tables(connection, schema.ADDED_TABLES):
            raise Garbled("its tables are garbled")
        return False

    def _choose_journal(self, connection: sqlite3.Connection, network: str, is_new: bool) -> None:
        """A write-ahead log needs memory that all users of the file share, and so one machine."""
        has_log = connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal"
        if network:
            if has_log:
                self._backup.set_aside()  # it has a log too, and is simply written anew
            connection.executescript("PRAGMA journal_mode = DELETE; PRAGMA locking_mode = NORMAL;")
            if is_new or has_log:
                self.notices.append(
                    f"The store lies on {network}, so it uses a slower journal that is safe there. "
                    "A local GESTUI_HOME is quicker."
                )
        elif has_log or (
            is_new and connection.execute("PRAGMA journal_mode = WAL").fetchone()[0] == "wal"
        ):
            connection.execute("PRAGMA synchronous = NORMAL")

    def _renew(self) -> sqlite3.Connection:
        """Sets the file aside, and begins a new one with all that can be read from it."""
        self.close()
        if not rescue.is_waiting(self.path):
            try:
                rescue.rescue(self.path, self._backup)
            except FAILURES as error:
                cause = f"it is damaged, and its rescue failed ({_words_of(error)})"
                remedy = "Nothing was changed. Make sure that its folder has room, and try again."
                raise StoreError(cause, remedy, source=str(self.path)) from None
        return self._take_rescued()

    def _take_rescued(self) -> sqlite3.Connection:
        aside = rescue.exchange(self.path, self._backup) or f"{self.path}.corrupt-…"
        connection = self._connect("rwc", is_new=True)
        self.renewals += 1
        (runs,) = connection.execute("SELECT count(*) FROM runs WHERE error IS NULL").fetchone()
        self.notices.append(
            f"The store was damaged. It is kept as {aside}, and a new one is begun with the "
            f"{counted(runs, 'run')} that could be read from it or from its backup."
        )
        with suppress(*FAILURES):
            self._backup.update()
        return connection


def _cause_of(error: Exception) -> str:
    return f"it cannot be used ({_words_of(error)})"


def _words_of(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)


def _is_lack_of_space(error: BaseException) -> bool:
    """SQLite reports a spent quota as a failure to write."""
    code = getattr(error, "sqlite_errorcode", 0)
    is_full = getattr(error, "errno", 0) in (errno.ENOSPC, errno.EDQUOT)
    return is_full or code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE)


def tried_again(work: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """If the work runs into damage, it is done once more on the renewed store."""

    @wraps(work)
    def twice(*arguments: Arguments.args, **named: Arguments.kwargs) -> Answer:
        try:
            return work(*arguments, **named)
        except StoreRenewed:
            return work(*arguments, **named)

    return twice
