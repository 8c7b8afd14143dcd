"""What to type when a file is refused or in doubt: options and values between backticks."""

import re
import shlex
from collections.abc import Callable, Iterable
from contextlib import suppress

MOST_ADVICE = 3
_PIECE = re.compile(r"`(--[^`]+)`")


def advice(*words: object) -> str:
    """One piece of advice, quoted for the shell: `--size-column 'Cut length'`."""
    return f"`{shlex.join(map(str, words))}`"


def any_of(pieces: Iterable[str]) -> str:
    """The first few, as a choice. Give the likeliest first."""
    *earlier, last = list(dict.fromkeys(pieces))[:MOST_ADVICE]
    return f"{', '.join(earlier)} or {last}" if earlier else last


def within_limit(message: str) -> str:
    """Pieces past the first few stay in the text, but are no longer marked for pasting."""
    first = list(dict.fromkeys(_PIECE.findall(message)))[:MOST_ADVICE]
    return _PIECE.sub(lambda match: match[0] if match[1] in first else match[1], message)


def replace_advice(message: str, change: Callable[[list[str]], str]) -> str:
    """The message with each piece of advice as `change` writes it from its words."""

    def changed(match: re.Match[str]) -> str:
        pieces = advice_in(match[0])
        return change(pieces[0]) if pieces else match[0]

    return _PIECE.sub(changed, message)


def advice_in(message: str) -> list[list[str]]:
    """The words of each piece of advice. `errors.quoted` keeps users' text from posing as one."""
    pieces = []
    for piece in _PIECE.findall(message):
        with suppress(ValueError):  # a file's name with a backtick in it cuts a piece short
            pieces.append(shlex.split(piece))
    return pieces
