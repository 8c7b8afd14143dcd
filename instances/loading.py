"""From what a user names (a file, folder, zip, `-`, catalogue name or pattern) to instances."""

import glob
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path, PurePosixPath

from gestui.instances import limits, readers
from gestui.instances.catalogue import Catalogue
from gestui.instances.errors import InputError, unknown
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.benchmarks import batching_pair
from gestui.instances.readers.build.adjust import adjust
from gestui.instances.readers.given_rules import with_given_rules, with_rules_of_its_file
from gestui.instances.readers.sources import archive, workbook
from gestui.instances.readers.sources.source import Source, open_file, read_limited
from gestui.instances.user_problems import read_with_problem

Report = Callable[[str], None]
# What benchmark folders hold besides instances.
_PAPERWORK = ("readme", "license", "licence", "copying", "optima", "best_known", "thumbs")
_DOCUMENTS = (".md", ".pdf", ".html", ".png", ".jpg", ".py", ".toml", ".tex", ".ini")


def load_instances(
    target: str, options: ReadOptions, catalogue: Catalogue, skipped: Report | None = None
) -> list[Instance]:
    """A bad file in a folder or zip is reported to `skipped`; without it, the file is an error."""
    found = _load(target, options, catalogue, skipped)
    return [with_given_rules(instance, options) for instance in found]


def _load(
    target: str, options: ReadOptions, catalogue: Catalogue, skipped: Report | None
) -> list[Instance]:
    if options.problem:
        return [with_rules_of_its_file(own, options) for own in read_with_problem(target, options)]
    if target == "-":
        data = read_limited(sys.stdin.buffer, "standard input")
        return _read_source(
            Source("standard input", PurePosixPath("stdin"), data), options, skipped
        )
    path = Path(target).expanduser() if target.startswith("~/") else Path(target)
    if target and _exists(path):
        return _read_path(path, options, skipped)
    if entries := catalogue.matching(target):
        return [adjust(entry.load(), options) for entry in entries]
    file, _, pattern = target.rpartition(":")
    if file and _exists(Path(file)):
        inside = _read_path(Path(file), options, skipped)
        if chosen := [found for found in inside if fnmatchcase(found.name, pattern)]:
            return chosen
        raise unknown(f"instance in {file} named", pattern, [found.name for found in inside])
    if paths := sorted(map(Path, glob.glob(target))):  # noqa: PTH207  # Windows shells leave patterns
        files = [(PurePosixPath(p.as_posix()), partial(open_file, p)) for p in paths if p.is_file()]
        return _read_many(target, files, options, skipped)
    hint = "Check the path, or list the catalogue with: gestui instances"
    raise unknown("file, folder or catalogue instance", target, catalogue.entries(), hint)


def distinct(names: Iterable[str]) -> list[str]:
    """Tables are keyed by name, so a second `cuts` becomes `cuts (2)`."""
    taken: dict[str, None] = {}
    for wanted in names:
        name = wanted
        number = 1
        while name in taken:
            number += 1
            name = f"{wanted} ({number})"
        taken[name] = None
    return list(taken)


def with_distinct_names(instances: Iterable[Instance]) -> list[Instance]:
    given = list(instances)
    names = distinct(instance.name for instance in given)
    return [i if i.name == name else replace(i, name=name) for i, name in zip(given, names)]


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def _read_path(path: Path, options: ReadOptions, skipped: Report | None) -> list[Instance]:
    if not path.is_dir():
        return _read_source(open_file(path), options, skipped)
    files = [
        (PurePosixPath(file.relative_to(path).as_posix()), partial(open_file, file))
        for file in sorted(path.rglob("*"))
        if file.is_file()
    ]
    return _read_many(str(path), files, options, skipped)


def _read_source(source: Source, options: ReadOptions, skipped: Report | None) -> list[Instance]:
    if not archive.is_archive(source.data) or workbook.is_workbook(source.data):
        return readers.read(source, options)
    try:
        return _read_many(source.shown, list(archive.members_of(source)), options, skipped)
    except InputError as error:
        error.source = error.source or source.shown
        raise


def _read_many(
    shown: str,
    files: Iterable[tuple[PurePosixPath, Callable[[], Source]]],
    options: ReadOptions,
    skipped: Report | None,
) -> list[Instance]:
    instances: list[Instance] = []
    failures: list[InputError] = []
    items = 0
    for open_source in _instance_files(dict(files)):
        try:
            found = readers.read(open_source(), options)
        except InputError as error:
            failures.append(error)
            continue
        items += sum(map(len, found))
        limits.require_at_most(items, limits.MAX_ITEMS_AT_ONCE, "items in one folder or zip")
        instances += found
    if failures and (skipped is None or not instances):
        raise failures[0]
    if not instances:
        raise InputError("it holds no instance files", source=shown)
    if skipped:
        for failure in failures:
            skipped(f"Skipped {failure}")
    return instances


def _instance_files(
    files: dict[PurePosixPath, Callable[[], Source]],
) -> Iterator[Callable[[], Source]]:
    for path, open_source in files.items():
        hidden = any(part.startswith((".", "__", "~$")) and part != ".." for part in path.parts)
        partner = batching_pair.partner_name(path.name)
        second_half = partner and partner[0] in "sS" and path.with_name(partner) in files
        paperwork = path.stem.lower() in _PAPERWORK or path.suffix.lower() in _DOCUMENTS
        if not (hidden or second_half or paperwork):
            yield open_source
