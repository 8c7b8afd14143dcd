"""Lets the lab end in good order when its terminal's window is closed."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


class _ForgivingStream:
    def __init__(self, stream: TextIO | None) -> None:
        self._stream: Any = stream

    def write(self, text: str) -> int:
        with suppress(OSError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def outliving_the_terminal() -> Iterator[None]:
    """Textual draws on `sys.__stderr__`. If a write there fails, it waits for ever on quitting."""
    usual = sys.__stderr__
    sys.__stderr__ = _ForgivingStream(usual)  # type: ignore[misc, assignment]
    try:
        yield
    finally:
        sys.__stderr__ = usual  # type: ignore[misc]
