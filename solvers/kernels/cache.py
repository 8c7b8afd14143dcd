"""Where compiled kernels are kept, and whether they can be trusted."""

import atexit
import contextlib
import hashlib
import os
import platform
import shutil
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numba
from llvmlite.binding import get_host_cpu_name
from platformdirs import user_cache_path

SEAL = "seal"
STALE_AFTER_SECONDS = 30 * 24 * 3600


def folder_for(name: str, owner_module: str) -> Path:
    """One folder a signature: Numba's index is not safe when two are written at once."""
    source = getattr(sys.modules.get(owner_module), "__file__", None)
    if source and not owner_module.startswith("gestui."):  # a problem from outside the package
        name += "-" + _fingerprint([Path(source)])
    return _root() / name


def is_sealed(folder: Path) -> bool:
    """Whether the folder holds exactly the bytes that were compiled into it."""
    try:
        return (folder / SEAL).read_bytes() == _checksum(folder)
    except OSError:
        return False


def seal(folder: Path) -> None:
    with contextlib.suppress(OSError):
        (folder / SEAL).write_bytes(_checksum(folder))


def _checksum(folder: Path) -> bytes:
    content = b"".join(path.read_bytes() for path in sorted(folder.rglob("*.nb[ic]")))
    return hashlib.sha256(content).hexdigest().encode()


def _fingerprint(sources: list[Path]) -> str:
    # Numba checks only the caller's file, and would run old code after a callee changed.
    tools = (sys.version, platform.machine(), get_host_cpu_name(), numba.__version__)
    state = hashlib.sha256(repr(tools).encode())
    for path in sources:
        state.update(f"{path}{path.stat().st_mtime_ns}".encode(errors="replace"))
        state.update(path.read_bytes())
    return state.hexdigest()[:16]


@cache
def _root() -> Path:
    base = Path(os.environ.get("GESTUI_CACHE") or user_cache_path("gestui")) / "kernels"
    root = base / _fingerprint(sorted(Path(__file__).parent.parent.rglob("*.py")))
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
        os.utime(root)
        for other in base.glob("[0-9a-f]" * 16):
            if time.time() - other.stat().st_mtime > STALE_AFTER_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    except OSError:  # no usable cache folder: compile again on every start
        root = Path(tempfile.mkdtemp(prefix="gestui-kernels-"))
        atexit.register(shutil.rmtree, root, ignore_errors=True)
    return root
