"""How a damaged SQLite file is told from one that is busy, full, protected or too new."""

import os
import sqlite3
from collections.abc import Container
from contextlib import closing
from functools import cache
from pathlib import Path

from gestui.store import schema
from gestui.store.file_system import with_companions

_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
# SQLite has no codes of their own for these. We store only valid text, in one format, and make
# no table that is listed.
_SIGNS = (
    "Could not decode to UTF-8",
    "unsupported file format",
    "attached databases must use",
    "already exists",
)
FAILURES = (sqlite3.Error, OSError, UnicodeDecodeError)
"""The last comes when SQLite's own message quotes a garbled name."""


class Garbled(sqlite3.DatabaseError):
    """SQLite reads the file without complaint, but it is not as we wrote it."""


def is_damage(error: BaseException, file: Path) -> bool:
    if isinstance(error, Garbled | UnicodeDecodeError) or any(
        sign in str(error) for sign in _SIGNS
    ):
        return True
    code = getattr(error, "sqlite_errorcode", 0)
    if code == sqlite3.SQLITE_READONLY:  # one byte of the header can forbid writing
        paths = [file.parent, *filter(Path.exists, with_companions(file))]
        return all(os.access(path, os.W_OK) for path in paths)
    return code & 0xFF in _DAMAGED


def garbled_tables(sql: sqlite3.Connection, may_lack: Container[str] = ()) -> list[str]:
    """Those of ours that are missing or defined otherwise."""
    found = _definitions(sql)
    query = "SELECT tbl_name FROM main.sqlite_master GROUP BY rootpage HAVING count(*) > 1"
    if sharing_a_page := sql.execute(f"{query} AND rootpage > 0").fetchall():
        return [table for (table,) in sharing_a_page]
    garbled = []
    for table, definition in _our_definitions().items():
        if table not in found and table in may_lack:
            continue
        if not definition <= found.get(table, set()):  # a user may have added an index
            garbled.append(table)
    return garbled


def is_flipped(version: int) -> bool:
    """Whether it is our schema's version but for one bit. No release takes such a number."""
    difference = (version ^ schema.VERSION) & 0xFFFFFFFF
    return difference.bit_count() == 1


def _definitions(sql: sqlite3.Connection) -> dict[str, set[str]]:
    """By table: its own, and those of its indexes."""
    found: dict[str, set[str]] = {}
    for table, name, text in sql.execute("SELECT tbl_name, name, sql FROM main.sqlite_master"):
        found.setdefault(table, set()).add("".join(f"{name}:{text}".split()))
    return found


@cache
def _our_definitions() -> dict[str, set[str]]:
    with closing(sqlite3.connect(":memory:")) as sql:
        sql.executescript(schema.all_tables())
        return _definitions(sql)
