"""A file's bytes, and the one place where they become text."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from gestui.instances.advice import advice
from gestui.instances.errors import InputError, quoted
from gestui.instances.limits import MAX_FILE_BYTES
from gestui.instances.readers.account import Account
from gestui.instances.readers.sources.foreign import refuse_foreign_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PADDING = re.compile(r'\x00+(?=[,;\t"|\r\n])')  # what fixed-width exports leave after a text
_FENCE = re.compile(r"(?m)^```\w*$")
_CONTROLS = [chr(code) for code in range(32) if chr(code) not in "\t\n\v\f\r\x1b"]
# Western text has an accent here and there; other scripts come out as runs, or as symbols in words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[A-Za-z][^\x00-\x7f\w’–—\xa0°×][A-Za-z]|[a-z][³¹][a-z]")
_CYRILLIC = re.compile(rb"[\xc0-\xff][\xe0-\xff]{3}")  # a word, in cp1251


@dataclass(frozen=True)
class Source:
    shown: str  # how messages name it
    path: PurePosixPath
    data: bytes
    sibling: Callable[[str], "Source | None"] = lambda name: None
    account: Account = field(default_factory=Account)

    def text(self, encoding: str | None) -> str:
        """The content with plain line ends and no byte-order mark."""
        refuse_foreign_bytes(self.data)
        text = self._decode(encoding).replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a\x00")
        text = _PADDING.sub("", text) if "\x00" in text else text
        if any(control in text for control in _CONTROLS):  # quicker than one pattern
            raise InputError("it is neither text nor a workbook", "Save it as CSV or xlsx.")
        text = re.sub("\r+\n?", "\n", text) if "\r" in text else text
        return _FENCE.sub("", text) if "```" in text else text

    def _decode(self, encoding: str | None) -> str:
        stated = encoding or _marked_encoding(self.data)
        try:
            text = self.data.decode(stated or "utf-8")
            if stated:
                text.encode()  # some codecs let lone surrogates through
        except LookupError:
            raise InputError(
                f"there is no encoding {quoted(str(encoding))}", "Try `--encoding utf-8`."
            ) from None
        except UnicodeError:
            if stated:
                remedy = f"Name its encoding, such as {advice('--encoding', _guess(self.data)[1])}."
                raise InputError(f"it is not {stated} text", remedy) from None
            text, guess = _with_stray_bytes(self.data) or _guess(self.data)
            self.account.tell(f"Read as {guess}; if names look wrong, give --encoding.")
        return text


def open_file(path: Path) -> Source:
    try:
        with path.open("rb") as stream:
            data = read_limited(stream, str(path))
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}", source=str(path)) from None

    def sibling(name: str) -> Source | None:
        return open_file(path.with_name(name)) if path.with_name(name).is_file() else None

    return Source(
        str(path), PurePosixPath(path.absolute().as_posix()), data, sibling, Account(str(path))
    )


def read_limited(stream: BinaryIO, shown: str) -> bytes:
    chunks = []
    size = 0
    while chunk := stream.read(2**20):
        chunks.append(chunk)
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            cause = f"it is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB"
            raise InputError(cause, "Split the input.", source=shown)
    return b"".join(chunks)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _with_stray_bytes(data: bytes) -> tuple[str, str] | None:
    """As `_guess`, for a text that is nearly all UTF-8."""
    unicode = data.decode(errors="replace")
    strays = unicode.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", unicode)) > 3 * strays:
        escaped = data.decode(errors="surrogateescape")
        as_latin = escaped.translate({0xDC00 + byte: byte for byte in range(0x80, 0x100)})
        return as_latin, f"UTF-8 with {strays} stray {'byte' if strays == 1 else 'bytes'}"
    return None


def _guess(data: bytes) -> tuple[str, str]:
    """The text, and the name of its code page."""
    if _CYRILLIC.search(data) and not re.search(rb"[\x80-\x84\xa1-\xa7\xac-\xb7]", data):
        return data.decode("cp1251", errors="replace"), "cp1251"
    western = data.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return western, "cp1252"
    from charset_normalizer import from_bytes

    # Only these keep digits, separators and line ends where they are.
    usual = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
    usual += ["cp932", "gb18030", "big5", "cp949", "koi8_r", "mac_roman", "cp850"]
    match = from_bytes(data, cp_isolation=usual).best()
    return (str(match), match.encoding) if match else (western, "cp1252")
