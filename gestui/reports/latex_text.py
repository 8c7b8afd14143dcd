"""Users' text as LaTeX that pdflatex takes with no package, and about how wide it is set."""

import unicodedata

from gestui.runs.text import printable

_SPELLED = {"\\": r"$\backslash$", "~": r"$\sim$", "^": r"\^{}", "$": r"{\char36}", '"': "{''}"}
_SPELLED |= {"<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", "`": "{`}"}
_SPELLED |= {character: "\\" + character for character in "&%#_{}"}
_SPELLED |= {"±": r"$\pm$", "†": r"$^\dagger$", "×": r"$\times$", "·": r"$\cdot$", "−": "$-$"}
_SPELLED |= {"≤": r"$\le$", "≥": r"$\ge$", "→": r"$\to$", "∞": r"$\infty$", "°": r"$^\circ$"}
_SPELLED |= {
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "…": r"\dots{}",
    "’": "'",
    "‘": "{`}",
    "ς": r"$\varsigma$",
}
_LETTERS = {"ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "œ": "oe", "ł": "l", "Ł": "L"}
_SPELLED |= {letter: rf"\{name}{{}}" for letter, name in _LETTERS.items()}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)
_OWN_CAPITALS = "ΓΔΘΛΞΠΣΥΦΨΩ"
_LATIN_LOOKS = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo"))
# In Computer Modern at 10 pt, and rounded up.
_WIDTHS = (
    dict.fromkeys("il.,:;!'[]|", 2.8) | dict.fromkeys(" -fj", 3.4) | dict.fromkeys("rst()I", 4.0)
)
_WIDTHS |= dict.fromkeys("0123456789/*agocez", 5.0) | dict.fromkeys("bdhknpquvxy_", 5.6)
_WIDTHS |= dict.fromkeys("%#m", 8.4) | dict.fromkeys("MW—…→∞", 10.3)
_USUAL_WIDTH = 7.8
BOLD = 1.17  # times as wide


def escaped(text: str) -> str:
    return "".join(map(_letter, _letters(text))).replace("--", "-{}-")


def breakable(text: str, longest_word: int) -> str:
    """A longer word may be broken anywhere, since TeX cannot hyphenate names."""
    words = (list(map(_letter, word)) for word in _letters(text).split(" "))
    return " ".join(
        (r"\allowbreak{}" if len(word) > longest_word else "").join(word) for word in words
    )


def width_of(text: str) -> float:
    """In points, at 10 pt."""
    letters = (_letter(c) if _letter(c).startswith("U+") else c for c in _letters(text))
    return sum(_WIDTHS.get(character, _USUAL_WIDTH) for character in "".join(letters))


def _letters(text: str) -> str:
    return unicodedata.normalize("NFKC", printable(text))


def _letter(character: str) -> str:
    """One that has no command is given by its code."""
    if character in _SPELLED or character.isascii():
        return _SPELLED.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base in _LATIN_LOOKS:
        return _LATIN_LOOKS[base]
    if "α" <= base <= "ω" or base in _OWN_CAPITALS:
        name = unicodedata.name(base).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.capitalize() if base.isupper() else name}$"
    if base.isascii() and base.isalpha():
        accent = _ACCENTS.get(marks[0])
        return f"\\{accent}{{{base}}}" if accent else base
    return f"U+{ord(character):04X}"
