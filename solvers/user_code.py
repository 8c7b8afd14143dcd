"""Errors in a user's Python, told with the user's own file and line."""

import traceback
from pathlib import Path

from gestui.instances.code_keys import is_installed


class AlgorithmError(RuntimeError):
    """A user's algorithm raised an exception, or gave an answer that is no solution."""


def place_of(error: BaseException, own_file: str) -> tuple[str, int]:
    """The innermost line in the user's code, and not in a library that it called."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return error.filename, error.lineno
    for frame in traceback.extract_tb(error.__traceback__)[::-1]:
        if frame.filename == own_file or not (
            is_installed(frame.filename) or "<" in frame.filename
        ):
            return frame.filename, frame.lineno or 0
    return own_file, 0


def described(error: BaseException) -> str:
    words = error.msg if isinstance(error, SyntaxError) else str(error)
    return ": ".join(filter(None, [type(error).__name__, words.strip()[:500]]))


def at_line(file: str, line: int, words: str) -> AlgorithmError:
    place = f"{Path(file).name}, line {line}" if line else Path(file).name
    return AlgorithmError(f"{place}: {words}")


def failure_text(error: Exception) -> str:
    """How the store and the screen tell of a run that failed."""
    return str(error) if isinstance(error, AlgorithmError) else f"{type(error).__name__}: {error}"
