"""Downloads OR-Library's bin packing files."""

import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from pathlib import PurePosixPath

from gestui.instances import readers
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.sources.source import Source

OR_LIBRARY = "https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/"
FILES = tuple(f"binpack{number}" for number in range(1, 9))
MOST_BYTES = 16 * 2**20  # the largest real file is far below 1 MiB
Progress = Callable[[int, int | None], None]


def fetch(name: str, base_url: str, timeout: float, progress: Progress) -> list[Instance]:
    """One file's instances. Nothing is returned unless the whole file reads as OR-Library's."""
    if not base_url.lower().startswith(("http://", "https://")):
        raise InputError("the base URL must start with http:// or https://", source=base_url)
    url = f"{base_url.rstrip('/')}/{name}.txt"
    remedy = "Check the connection, or give --base-url or a longer --timeout."
    try:
        data = _download(url, timeout, progress)
    except urllib.error.HTTPError as error:
        error.close()
        raise InputError(f"the server answered {error.code}", remedy, source=url) from None
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = f"the download failed: {getattr(error, 'reason', error)}"
        raise InputError(cause, remedy, source=url) from None
    return readers.read(Source(url, PurePosixPath(name), data), ReadOptions(format="orlib"))


def _download(url: str, timeout: float, progress: Progress) -> bytes:
    deadline = time.monotonic() + timeout
    data = b""
    with urllib.request.urlopen(url, timeout=timeout) as response:
        expected = response.length
        while chunk := response.read1(2**16):
            data += chunk
            progress(len(data), expected)
            if len(data) > MOST_BYTES:
                raise ValueError("the file is far larger than OR-Library's")
            if time.monotonic() > deadline:  # a trickle never trips the socket's time-out
                raise TimeoutError("timed out")
    if expected not in (None, len(data)):
        raise ValueError(f"it broke off after {len(data)} of {expected} bytes")
    return data
