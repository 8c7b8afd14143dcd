"""What the store must know of the file system that it lies on."""

import errno
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path, PurePath
from urllib.parse import quote

from filelock import BaseFileLock, FileLock

MOUNTS = Path("/proc/self/mounts")
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.ENOSYS)
_NETWORKED = re.compile(
    r"nfs.*|cifs|smb.*|lustre|gpfs|ceph|beegfs|panfs|wekafs|afs|9p|gfs2|ocfs2|"
    r"fuse\.(sshfs|glusterfs|ceph.*|gcsfuse|s3fs|rclone)"
)


def network_kind(path: Path) -> str:
    """The kind of network file system that holds the path, or nothing for a local one."""
    if path.drive.startswith("\\\\") and not re.match(r"\\\\[?.]\\\w:", path.drive):
        return "a network share"
    kind = ""
    depth = 0
    with suppress(OSError):
        path = path.resolve()
        for line in MOUNTS.read_text(errors="replace").splitlines():
            _, folder, mounted_kind, *_ = line.split()
            mount = Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), folder))
            if path.is_relative_to(mount) and len(mount.parts) >= depth:
                kind = mounted_kind
                depth = len(mount.parts)
    return kind if _NETWORKED.fullmatch(kind) else ""


def as_uri(path: PurePath) -> str:
    """SQLite takes no host in a URI, so the server of a UNC path is part of the path."""
    plain = path.as_posix()
    return "file://" + quote(
        plain if plain[0] == "/" else f"/{plain}", "/:", errors="surrogateescape"
    )


def identity(path: Path) -> tuple[int, int] | None:
    """It changes when another file takes this name."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def with_companions(database: Path) -> list[Path]:
    """SQLite's logs, and then the file itself. A log must never meet another file of that name."""
    return [Path(f"{database}{ending}") for ending in ("-wal", "-shm", "-journal", "")]


def remove(database: Path) -> None:
    for file in with_companions(database):
        file.unlink(missing_ok=True)


def set_aside(database: Path, word: str) -> Path:
    """Gives it a name with that word and the time, and returns the name."""
    stamp = f"{time.strftime('%Y%m%d-%H%M%S')}-{time.time_ns() % 10**6}"
    aside = Path(f"{database}.{word}-{stamp}")
    for file, target in zip(with_companions(database), with_companions(aside)):
        with suppress(FileNotFoundError):
            file.rename(target)
    return aside


def flush_folder(folder: Path) -> None:
    """So that what was renamed in it stays so after a power cut. Windows has no such call."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@lru_cache(maxsize=8)
def _lock_of(path: Path, process: int) -> BaseFileLock:
    """Kept, since a new one slows each write. A forked process may not use its parent's."""
    return FileLock(f"{path}.lock")


@contextmanager
def locked(path: Path, seconds: float) -> Iterator[None]:
    """Where the file system has no such locks, SQLite's own must do."""
    lock = _lock_of(path, os.getpid())
    try:
        lock.acquire(seconds, poll_interval=0.002)
    except NotImplementedError:
        pass
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
    try:
        yield
    finally:
        lock.release()
