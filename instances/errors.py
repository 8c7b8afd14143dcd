"""The one error that bad input raises, and how messages show users' text."""

from collections.abc import Iterable, Sequence, Sized
from difflib import get_close_matches

from gestui.instances.advice import advice, any_of


class InputError(ValueError):
    """Something the user can mend. It reads: file, line, cause, remedy."""

    def __init__(self, cause: str, remedy: str = "", *, source: str = "", line: int = 0) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.source = source
        self.line = line

    @property
    def names_an_option(self) -> bool:
        """Whether an option such as --capacity could settle it."""
        return " --" in self.remedy or "`--" in self.remedy

    def __str__(self) -> str:
        place = [self.source] if self.source else []
        if self.line:
            place.append(f"line {self.line}")
        message = f"{self.cause}. {self.remedy}".rstrip()
        return f"{', '.join(place)}: {message}" if place else message


def quoted(text: str, longest: int = 60) -> str:
    """A user's text inside a message: short, with no control characters and no backticks."""
    short = text if len(text) <= longest else text[: longest - 3] + "..."
    return repr(short).replace("`", r"\x60")


def listed(things: Sequence[object], most: int = 8) -> str:
    """`a, b and c`, cut short after `most`."""
    words = [str(thing) for thing in things[:most]]
    if len(things) > most:
        words.append(f"{len(things) - most:,} more")
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def plural(word: str, things: Sized) -> str:
    return word if len(things) == 1 else f"{word}s"


def unknown(
    kind: str, name: str, choices: Iterable[str], hint: str = "", option: str = ""
) -> InputError:
    """The error for a name that is none of the choices. With `option`, it advises the closest."""
    known = list(choices)
    close = get_close_matches(name, known, n=1)
    remedy = hint or f"Choose from: {', '.join(known) or 'none'}."
    if close and option:
        remedy = f"Did you mean {advice(option, close[0])}? {remedy}"
    elif close:
        remedy = f"Did you mean {close[0]}? {remedy}"
    elif option and known:
        remedy += f" Add, for example, {any_of(advice(option, each) for each in known)}."
    return InputError(f"there is no {kind} {quoted(name)}", remedy)
