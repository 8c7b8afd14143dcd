"""Where compiled kernels are kept, and whether they can be trusted.

The layout is SOURCES/ENTRY/PROCESSOR. Each entry has a folder of its own, since Numba's index is
not safe when two are written at once.
"""

import atexit
import contextlib
import hashlib
import os
import shutil
import tempfile
import time
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from gestui.instances import code_keys
from gestui.solvers.kernels import fingerprint
from gestui.solvers.kernels.request import Request

SEAL = "seal"
STALE_AFTER_SECONDS = 30 * 24 * 3600


def is_ready(request: Request) -> bool:
    """It is quick to say no, since an empty cache is where every moment is felt."""
    return any(
        (root / _name(request)).is_dir() and is_sealed(_inside(root, request)) for root in _roots()
    )


def has_folder(request: Request) -> bool:
    """Whether it seems to be ready. To be sure would take LLVM, which is slow to load."""
    return any((root / _name(request)).is_dir() for root in _roots())


def folder_for(request: Request) -> Path:
    """Where its code lies, or else where it is to be written."""
    folders = [_inside(root, request) for root in _roots()]
    return next(filter(is_sealed, folders), folders[-1])


def is_sealed(folder: Path) -> bool:
    """Whether the folder holds exactly the bytes that were compiled into it."""
    try:
        return (folder / SEAL).read_bytes() == _checksum(folder)
    except OSError:
        return False


def seal(folder: Path) -> None:
    with contextlib.suppress(OSError):
        (folder / SEAL).write_bytes(_checksum(folder))


def note_done(task: str) -> None:
    """Remembers that all entries of some task are cached, which spares the next check a process."""
    with contextlib.suppress(OSError):
        (_roots()[-1] / task).mkdir(parents=True, exist_ok=True)
        (_roots()[-1] / task / fingerprint.of_processor()).touch()


def is_done(task: str) -> bool:
    folders = (root / task for root in _roots())
    return any(f.is_dir() and (f / fingerprint.of_processor()).exists() for f in folders)


def location() -> Path:
    return Path(os.environ.get("GESTUI_CACHE") or user_cache_path("gestui")).expanduser().absolute()


def writable_location() -> Path:
    """The cache folder; or, if that cannot be written, one that lasts as long as this process."""
    return _roots()[-1].parent.parent


def is_lasting() -> bool:
    return len(_roots()) == 1


def _name(request: Request) -> str:
    foreign = request.foreign_parts()
    if not foreign:
        return request.name
    # Numba imports the module of each type that it has cached, and so would run a former file.
    modules = [part.__module__ for part in foreign]
    key = code_keys.key_of([code_keys.of_foreign_code(foreign), *modules])
    return f"{request.name}-{key}"


def _inside(root: Path, request: Request) -> Path:
    return root / _name(request) / fingerprint.of_processor()


def _checksum(folder: Path) -> bytes:
    content = b"".join(path.read_bytes() for path in sorted(folder.glob("*.nb[ic]")))
    return hashlib.sha256(content).hexdigest().encode()


@cache
def _roots() -> list[Path]:
    """The last one can be written. An image's cache may be filled, and read-only."""
    root = location() / "kernels" / fingerprint.of_our_sources()
    try:
        root.mkdir(parents=True, exist_ok=True)
        # On Windows, `tempfile` takes a refusal for a clash of names, and tries on and on.
        probe = root / f"probe-{os.urandom(8).hex()}"
        probe.touch()
        probe.unlink()
    except OSError:
        spare = Path(tempfile.mkdtemp(prefix="gestui-kernels-"))
        atexit.register(shutil.rmtree, spare, ignore_errors=True)
        return [root, spare / "kernels" / root.name]
    with contextlib.suppress(OSError):
        os.utime(root)
        for other in root.parent.glob("[0-9a-f]" * 16):
            if time.time() - other.stat().st_mtime > STALE_AFTER_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    return [root]
