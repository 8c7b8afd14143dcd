"""Zip files, read in memory and never unpacked to disk."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath

from gestui.instances import limits
from gestui.instances.errors import InputError
from gestui.instances.readers.sources.foreign import refuse_foreign_bytes
from gestui.instances.readers.sources.source import Source, read_limited


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def open_archive(data: bytes) -> zipfile.ZipFile:
    """zipfile never yields more than a member's stated size, so their sum is a true limit."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:
        raise InputError("it is a damaged zip or workbook", "Save or download it again.") from None
    members = archive.infolist()
    limits.require_at_most(len(members), limits.MAX_ARCHIVE_FILES, "files in a zip")
    unpacked = sum(member.file_size for member in members)
    limits.require_at_most(unpacked, limits.MAX_UNPACKED_BYTES, "unpacked bytes")
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError(
            "it is packed by a method whose size cannot be limited", "Unpack it first."
        )
    return archive


def members_of(source: Source) -> Iterator[tuple[PurePosixPath, "Member"]]:
    refuse_foreign_bytes(source.data)
    archive = open_archive(source.data)
    for name in sorted(archive.namelist()):
        if not name.endswith("/"):
            yield PurePosixPath(name), Member(archive, source.shown, name)


class Member:
    def __init__(self, archive: zipfile.ZipFile, archive_name: str, name: str) -> None:
        self.archive = archive
        self.archive_name = archive_name
        self.name = name

    def __call__(self) -> Source:
        shown = f"{self.archive_name}/{self.name}"
        if self.archive.getinfo(self.name).file_size > limits.MAX_FILE_BYTES:
            raise InputError("it unpacks to more than the limit for one file", source=shown)
        try:
            with self.archive.open(self.name) as stream:
                data = read_limited(stream, shown)  # type: ignore[arg-type]
        except Exception:
            raise InputError(
                "it is damaged or encrypted", "Unpack it first.", source=shown
            ) from None
        return Source(shown, PurePosixPath(self.name), data, self._sibling)

    def _sibling(self, name: str) -> Source | None:
        path = str(PurePosixPath(self.name).with_name(name))
        present = path in self.archive.NameToInfo
        return Member(self.archive, self.archive_name, path)() if present else None
