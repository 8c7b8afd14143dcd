"""The SQLite file: its schema, and what happens when it is damaged, too new or not writable."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from gestui.runs.keeper import StoreError

SCHEMA_VERSION = 1
BUSY_SECONDS = 30
_SCHEMA = """
CREATE TABLE instances (digest TEXT PRIMARY KEY, data BLOB NOT NULL);
CREATE TABLE experiments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    key TEXT NOT NULL,
    created REAL NOT NULL,
    definition TEXT NOT NULL
);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    updated REAL NOT NULL,
    digest TEXT NOT NULL REFERENCES instances,
    instance TEXT NOT NULL,
    problem TEXT NOT NULL,
    algorithm TEXT NOT NULL,
    label TEXT NOT NULL,
    seed INTEGER NOT NULL,
    stop_reason TEXT NOT NULL,
    error TEXT,
    objective NUMERIC,
    lower_bound NUMERIC,
    optimal INTEGER,
    iterations INTEGER,
    evaluations INTEGER,
    seconds REAL,
    experiment INTEGER REFERENCES experiments,
    cell INTEGER,
    UNIQUE (experiment, cell)
);
CREATE TABLE details (
    run INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    params TEXT NOT NULL,
    budget TEXT NOT NULL,
    versions TEXT NOT NULL,
    scaled_bound INTEGER,
    solution BLOB,
    trace BLOB
);
"""
# Release 1.0 ignores this table, so a store that has it is still one of schema 1.
_BOUNDS = """
CREATE {} TABLE bounds (
    digest TEXT PRIMARY KEY,
    scaled_bound INTEGER NOT NULL,
    bound NUMERIC NOT NULL,
    lowest NUMERIC NOT NULL,
    seconds REAL NOT NULL
);
INSERT INTO bounds SELECT digest, max(scaled_bound), max(lower_bound), min(objective), 0
    FROM runs JOIN details ON run = id WHERE scaled_bound IS NOT NULL GROUP BY digest;
"""
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class Database:
    """One connection, opened at first use and shared by threads under a lock."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notices: list[str] = []
        self._connection: sqlite3.Connection | None = None
        self._lock = threading.RLock()
        self._read_only = False

    @contextmanager
    def transaction(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                connection = self._connection = self._connection or self._open()
                connection.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
                with connection:
                    yield connection
            except (sqlite3.Error, OSError) as error:
                remedy = "Free some space there, or point GESTUI_HOME at a writable folder."
                if _is_damage(error) and not self._read_only:
                    with suppress(OSError):
                        remedy = self._set_aside()
                cause = getattr(error, "strerror", None) or error
                raise StoreError(
                    f"it cannot be used ({cause})", remedy, source=str(self.path)
                ) from None

    def close(self) -> None:
        with self._lock:
            if self._connection is not None:
                self._connection.close()
            self._connection = None

    def _open(self) -> sqlite3.Connection:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            # Two processes must not both create the file, or both set it aside.
            with FileLock(f"{self.path}.lock", timeout=BUSY_SECONDS):
                try:
                    return self._connect("rwc")
                except sqlite3.DatabaseError as error:
                    if not _is_damage(error):
                        raise
                    self.notices.append(f"The store was damaged. {self._set_aside()}")
                    return self._connect("rwc")
        except (sqlite3.OperationalError, OSError):
            if not self.path.is_file():
                raise
        self._read_only = True  # old runs can still be listed and exported
        has_log = Path(f"{self.path}-wal").exists()
        return self._connect("ro" if has_log else "ro&immutable=1")

    def _connect(self, mode: str) -> sqlite3.Connection:
        address = f"{self.path.absolute().as_uri()}?mode={mode}"
        connection = sqlite3.connect(
            address, BUSY_SECONDS, uri=True, isolation_level=None, check_same_thread=False
        )
        try:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            if version > SCHEMA_VERSION:
                cause = (
                    f"it comes from a newer gestui (schema {version}; this reads {SCHEMA_VERSION})"
                )
                remedy = "Upgrade gestui, or point GESTUI_HOME at another folder."
                raise StoreError(cause, remedy, source=str(self.path))
            if version == 0:
                connection.execute("PRAGMA journal_mode = WAL")
                stamp = f"PRAGMA user_version = {SCHEMA_VERSION};"
                connection.executescript(f"BEGIN IMMEDIATE; {_SCHEMA} {stamp} COMMIT;")
            connection.executescript("PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON;")
            for table in ("instances", "experiments", "runs", "details"):
                connection.execute(f"SELECT max(rowid) FROM {table}")
            if not connection.execute(
                "SELECT 1 FROM sqlite_master WHERE name = 'bounds'"
            ).fetchone():
                script = _BOUNDS.format("TEMPORARY" if self._read_only else "")
                connection.executescript(f"BEGIN; {script} COMMIT;")
        except BaseException:
            connection.close()
            raise
        return connection

    def _set_aside(self) -> str:
        self.close()
        aside = f"{self.path}.corrupt-{time.strftime('%Y%m%d-%H%M%S')}-{time.time_ns() % 10**6}"
        for ending in ("-wal", "-shm", ""):
            with suppress(FileNotFoundError):
                Path(f"{self.path}{ending}").rename(aside + ending)
        return f"It is kept as {aside}, and a new one is begun."


def _is_damage(error: BaseException) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGED
