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

from gestui.runs.keeper import StoreError
from gestui.runs.text import counted
from gestui.store import schema
from gestui.store.backup import Backup, note_changes, take_changes
from gestui.store.file_system import as_uri, identity, locked, network_kind
from gestui.store.rescue import rescue

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
BUSY_SECONDS = 30
READ_ONLY_SECONDS = 5  # after which even a reader tries again to open it for writing
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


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
                        self._back_up(connection)
            except (sqlite3.Error, OSError) as error:
                raise self._failure(error, _is_damage(error)) from None

    def suspect(self, table: str, column: str, key: object) -> None:
        """For a row that makes no sense. SQLite cannot see damage inside a long value.

        If the backup has the row otherwise, this renews the store and raises StoreRenewed.
        """
        with self._lock:
            if self._backup.differs(table, column, key):
                raise self._failure(sqlite3.DatabaseError("a row is damaged"), is_damage=True)

    def _back_up(self, connection: sqlite3.Connection) -> None:
        """A backup that fails must not cost the run. The next program to write catches up."""
        changes = take_changes(connection)
        if self._has_backup_failed:
            return
        try:
            self._backup.update(changes)
        except (sqlite3.Error, OSError) as error:
            if _is_damage(error):  # in the store, since the backup mends itself
                self._renew()
                return
            self._has_backup_failed = True
            self.notices.append(f"The store's backup, {self._backup.path}, is behind: {error}.")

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
            if writes or not self.path.is_file():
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
        if not self.path.exists():
            self._backup.discard()  # whoever deleted the store wants its runs gone
        elif not self.path.stat().st_size and self._backup.path.exists():
            return self._renew()
        try:
            return self._connect("rwc")
        except sqlite3.DatabaseError as error:
            if not _is_damage(error):
                raise
            return self._renew()

    def _failure(self, error: sqlite3.Error | OSError, is_damage: bool) -> StoreError:
        cause = f"it cannot be used ({getattr(error, 'strerror', None) or error})"
        if is_damage and self._read_only_since is None:
            with suppress(OSError, sqlite3.Error), locked(self.path, BUSY_SECONDS):
                if identity(self.path) == self._file:  # or else another process has seen to it
                    self._renew()
                return StoreRenewed(cause, "A new one is begun; try again.", source=str(self.path))
        remedy = "Point GESTUI_HOME at a writable local folder."
        if _is_lack_of_space(error):
            remedy = "Free some space there, or point GESTUI_HOME at another folder."
        return StoreError(cause, remedy, source=str(self.path))

    def _connect(self, mode: str) -> sqlite3.Connection:
        address = f"{as_uri(self.path.absolute())}?mode={mode}"
        connection = sqlite3.connect(
            address, BUSY_SECONDS, uri=True, isolation_level=None, check_same_thread=False
        )
        try:
            self._set_up(connection, is_writable=mode == "rwc")
        except BaseException:
            connection.close()
            raise
        self._connection = connection
        self._file = identity(self.path)
        return connection

    def _set_up(self, connection: sqlite3.Connection, is_writable: bool) -> None:
        network = network_kind(self.path) if is_writable else ""
        if network:  # a write-ahead log can then be read without the shared memory that it lacks
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > schema.VERSION:
            cause = f"it comes from a newer gestui (schema {version}; this reads {schema.VERSION})"
            remedy = "Upgrade gestui, or point GESTUI_HOME at another folder."
            raise StoreError(cause, remedy, source=str(self.path))
        self._choose_journal(connection, network, is_new=version == 0)
        if version == 0:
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

    def _choose_journal(self, connection: sqlite3.Connection, network: str, is_new: bool) -> None:
        """A write-ahead log needs memory that all users of the file share, and so one machine."""
        has_log = connection.execute("PRAGMA journal_mode").fetchone()[0] == "wal"
        if network:
            if has_log:
                self._backup.discard()  # it has a log too, and is simply written anew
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
        stamp = f"{time.strftime('%Y%m%d-%H%M%S')}-{time.time_ns() % 10**6}"
        aside = Path(f"{self.path}.corrupt-{stamp}")
        self.close()
        for ending in ("-wal", "-shm", "-journal", ""):
            with suppress(FileNotFoundError):
                Path(f"{self.path}{ending}").rename(f"{aside}{ending}")
        connection = self._connect("rwc")
        self.renewals += 1
        runs = rescue([self._backup.path, aside], connection)
        take_changes(connection)
        with suppress(sqlite3.Error, OSError):
            self._backup.update([], afresh=True)
        self.notices.append(
            f"The store was damaged. It is kept as {aside}, and a new one is begun with the "
            f"{counted(runs, 'run')} that could be read from it or from its backup."
        )
        return connection


def _is_damage(error: BaseException) -> bool:
    is_garbled = str(error).startswith("Could not decode to UTF-8")  # we store only valid text
    return is_garbled or getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGED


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
