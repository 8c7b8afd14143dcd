"""Writing a file so that it appears whole or not at all, and replaces nothing unasked."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from gestui.instances.errors import InputError


def require_free(path: Path, overwrite: bool) -> None:
    """Call this before long work, so that the work is not done in vain."""
    if os.path.isdir(path):  # noqa: PTH112  # unlike Path, this never raises
        raise InputError("it is a folder", "Give a file name.", source=str(path))
    if os.path.lexists(path) and not overwrite:
        raise InputError(
            "it exists already", "Pick another name, or give --force.", source=str(path)
        )
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise InputError("its folder does not exist", "Create it first.", source=str(path))


@contextmanager
def writing(path: Path, overwrite: bool = False, binary: bool = False) -> Iterator[IO[Any]]:
    require_free(path, overwrite)
    draft = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("wb") if binary else draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        require_free(path, overwrite)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"it cannot be written: {error.strerror}", source=str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
