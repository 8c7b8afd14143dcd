"""Formats that gestui does not read. Naming one saves the user from trying options in vain."""

import re

from gestui.instances.errors import InputError

_MAGIC = {
    b"%PDF-": "a PDF document",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\0": "an Arrow file",
    b"SQLite format 3": "an SQLite database",
    b"\x89HDF": "an HDF5 file",
    b"\x93NUMPY": "a NumPy file",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a gzip archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!\x1a": "a RAR archive",
}
_ZIP_MEMBERS = {
    b"word/document.xml": "a Word document",
    b"ppt/presentation.xml": "a PowerPoint file",
    b"opendocument.text": "an OpenDocument text",
    b"Index/Document.iwa": "a Numbers or Pages file",
}
_STARTS = {
    "HTML": re.compile(r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table)\b", re.IGNORECASE),
    "XML": re.compile(r"\s*(<\?xml|<!--|<([\w:.-]+)[^<>]*>\s*<)"),
    "RTF": re.compile(r"\{\\rtf"),
    "a DXF drawing": re.compile(r"\s*(999\n.*\n\s*)?0\n\s*SECTION\n"),
    "a STEP or IFC model": re.compile(r"ISO-10303-21"),
    "an MPS model": re.compile(r"(\*.*\n)*NAME\b.*\n(.*\n){0,3}ROWS\n"),
    "TSPLIB's format": re.compile(r"NAME ?:.*\n(.*\n){0,4}DIMENSION ?:"),
}
# These could pass for a typed list, in which "qty: 3" would be an item of size 3.
_BY_SUFFIX = {
    "YAML": ((".yaml", ".yml"), re.compile(r"(?m)^\s*- [\w ]+:.*\n\s+\w+:|^\s*[\w ]+:\s*$")),
    "TOML": ((".toml",), re.compile(r"(?m)^\[|= *\[")),
    "MiniZinc or AMPL data": ((".dzn", ".dat"), re.compile(r"(?m)^\s*(param )?\w+ *:?= *\[")),
}


def refuse_foreign_bytes(data: bytes) -> None:
    for magic, name in _MAGIC.items():
        if data.startswith(magic):
            raise _not_read(name)
    if data.startswith(b"PK"):
        for member, name in _ZIP_MEMBERS.items():
            if member in data:
                raise _not_read(name)


def refuse_foreign_text(text: str, suffix: str) -> None:
    start = text[:2000]
    for name, pattern in _STARTS.items():
        if pattern.match(start):
            raise _not_read(name)
    for name, (suffixes, pattern) in _BY_SUFFIX.items():
        if suffix.lower() in suffixes and pattern.search(start):
            raise _not_read(name)


def _not_read(name: str) -> InputError:
    remedy = "Unpack it first." if name.endswith("archive") else "Save its table as CSV or JSON."
    return InputError(f"it is {name}, which gestui does not read", remedy)
