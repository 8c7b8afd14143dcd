"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something the user can mend. It reads: file, line, cause, remedy."""

    def __init__(self, cause: str, remedy: str = "", *, source: str = "", line: int = 0) -> None:
        super().__init__(cause)
        self.cause, self.remedy, self.source, self.line = cause, remedy, source, line

    @property
    def names_an_option(self) -> bool:
        """Whether an option such as --capacity could settle it."""
        return " --" in self.remedy

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.source, f"line {self.line}" if self.line else ""]))
        return f"{place}{': ' if place else ''}{self.cause}. {self.remedy}".rstrip()


def quoted(text: str, longest: int = 60) -> str:
    """A user's text inside a message: short, and with no control characters."""
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def unknown(kind: str, name: str, choices: Iterable[str], hint: str = "") -> InputError:
    """The error for a name that is none of the choices."""
    known = list(choices)
    close = get_close_matches(name, known, n=1)
    guess = f"Did you mean {close[0]}? " if close else ""
    listing = hint or f"Choose from: {', '.join(known) or 'none'}."
    return InputError(f"there is no {kind} {quoted(name)}", guess + listing)
