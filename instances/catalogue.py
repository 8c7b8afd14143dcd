"""Instances by name: the built-in ones, and those that the user imported."""

import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path
from urllib.parse import quote, unquote

from gestui.instances import codec
from gestui.instances.errors import InputError
from gestui.instances.files import writing
from gestui.instances.generators import FAMILIES
from gestui.instances.generators.base import Family
from gestui.instances.model import KINDS, Instance

WITH_RULES = "+rules"
"""Ends the name of a file with rules. Releases before 1.3 cannot open one, and so pass it over."""


@dataclass(frozen=True)
class Entry:
    name: str
    problem: str
    family: str
    load: Callable[[], Instance]


class Catalogue:
    """An imported instance is the file NAME.PROBLEM in `folder`, in the codec's format."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def entries(self) -> dict[str, Entry]:
        imported = {
            unquote(file.stem): Entry(unquote(file.stem), problem, "imported", partial(_load, file))
            for file in sorted(self.folder.glob("*.*"), key=lambda file: file.stem)
            if (problem := file.suffix[1:].removesuffix(WITH_RULES)) in KINDS
        }
        return _built_in(len(FAMILIES)) | imported

    def matching(self, pattern: str) -> list[Entry]:
        entries = self.entries()
        if pattern in entries:
            return [entries[pattern]]
        if recipe := recipe_of(pattern):  # any size and seed, not only those listed
            return [_generated(*recipe)]
        return [e for name, e in entries.items() if fnmatchcase(name.lower(), pattern.lower())]

    def add(self, instances: list[Instance]) -> list[str]:
        """Store instances and return their names. A name in use for other data gets a number."""
        if any(instance.has_users_code for instance in instances):
            raise InputError("the catalogue keeps no code", "Use the file with --plugin each time.")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = f"it cannot be created: {error.strerror}"
            raise InputError(
                cause, "Point GESTUI_HOME elsewhere.", source=str(self.folder)
            ) from None
        taken = {name.lower(): entry for name, entry in self.entries().items()}
        return [self._add(instance, taken) for instance in instances]

    def _add(self, instance: Instance, taken: dict[str, Entry]) -> str:
        stem = instance.name.lstrip(".") or "instance"
        number = 1
        while len(quote(stem, safe="")) > 200:
            stem = stem[:-1]
        instance = replace(instance, name=stem)
        while (known := taken.get(instance.name.lower())) is not None:
            if codec.digest(known.load()) == codec.digest(instance):
                return instance.name
            number += 1
            instance = replace(instance, name=f"{stem}-{number}")
        mark = WITH_RULES if instance.rules or instance.start_plan else ""
        path = self.folder / f"{quote(instance.name, safe='')}.{instance.problem}{mark}"
        with writing(path, binary=True) as file:
            file.write(codec.encode(instance))
        entry = Entry(instance.name, instance.problem, "imported", partial(_load, path))
        taken[instance.name.lower()] = entry
        return instance.name


def recipe_of(name: str) -> tuple[Family, int, int] | None:
    """The family, the count of items and the seed, if it is the name of a generated instance."""
    parts = re.fullmatch(r"(.+)-n(\d{3,18})-(\d{2,18})", name)
    if not parts or parts[1] not in FAMILIES:
        return None
    return FAMILIES[parts[1]], int(parts[2]), int(parts[3])


@cache
def _built_in(families: int) -> dict[str, Entry]:
    """The argument renews the cache when a family is registered."""
    entries = (
        _generated(family, n, seed)
        for family in FAMILIES.values()
        for n in family.built_in_sizes
        for seed in range(1, family.built_in_count + 1)
    )
    return {entry.name: entry for entry in entries}


def _generated(family: Family, items: int, seed: int) -> Entry:
    name = family.name_of(items, seed)
    return Entry(name, family.problem, family.name, partial(family.make, items, seed))


def _load(file: Path) -> Instance:
    try:
        return codec.decode(file.read_bytes())
    except (OSError, zlib.error, ValueError, KeyError):
        raise InputError("it is damaged", "Delete it and import again.", source=str(file)) from None
    except TypeError:
        raise InputError("a newer gestui wrote it", "Upgrade.", source=str(file)) from None
