"""How a damaged SQLite file is told from one that is busy, full, protected or too new."""

import os
import sqlite3
from contextlib import closing
from functools import cache
from pathlib import Path

from gestui.store import schema
from gestui.store.file_system import with_companions

_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
# SQLite has no codes of their own for these. We store only valid text, in one format.
_SIGNS = ("Could not decode to UTF-8", "unsupported file format", "attached databases must use")
FAILURES = (sqlite3.Error, OSError, UnicodeDecodeError)
"""The last comes when SQLite's own message quotes a garbled name."""


class Garbled(sqlite3.DatabaseError):
    """SQLite reads the file without complaint, but it is not as we wrote it."""


def is_damage(error: BaseException, file: Path) -> bool:
    if isinstance(error, Garbled | UnicodeDecodeError) or str(error).startswith(_SIGNS):
        return True
    code = getattr(error, "sqlite_errorcode", 0)
    if code == sqlite3.SQLITE_READONLY:  # one byte of the header can forbid writing
        paths = [file.parent, *filter(Path.exists, with_companions(file))]
        return all(os.access(path, os.W_OK) for path in paths)
    return code & 0xFF in _DAMAGED


def garbled_tables(sql: sqlite3.Connection) -> list[str]:
    """Those of ours that are missing or defined otherwise. An older store lacks the added ones."""
    found = _definitions(sql)
    garbled = []
    for table, definition in _our_definitions().items():
        may_be_missing = table in schema.ADDED_TABLES
        if table not in found and may_be_missing:
            continue
        if found.get(table) != definition:
            garbled.append(table)
    return garbled


def is_flipped(version: int) -> bool:
    """Whether it is our schema's version but for one bit. No release takes such a number."""
    difference = (version ^ schema.VERSION) & 0xFFFFFFFF
    return difference.bit_count() == 1


def _definitions(sql: sqlite3.Connection) -> dict[str, str]:
    rows = sql.execute("SELECT name, sql FROM main.sqlite_master WHERE type = 'table'")
    return {name: "".join(str(text).split()) for name, text in rows}


@cache
def _our_definitions() -> dict[str, str]:
    with closing(sqlite3.connect(":memory:")) as sql:
        sql.executescript(schema.all_tables())
        return _definitions(sql)
