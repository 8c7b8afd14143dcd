"""Where an instance comes from: a target, and the options that it is read with."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from gestui.instances.loading import Report
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.group_lists import names_a_table
from gestui.instances.readers.build.stock_files import names_a_file
from gestui.store.home import catalogue
from gestui.store.targets import load_target

Stamp = tuple[tuple[int, int], ...]
"""For each file: when it was last changed, and its size."""


@dataclass(frozen=True)
class Origin:
    """Where instances come from, in a form that can be written down."""

    target: str
    options: ReadOptions = field(default_factory=ReadOptions)

    def load(self, skipped: Report | None = None) -> list[Instance]:
        """A bad file in a folder or zip is reported to `skipped`; without it, it is an error."""
        return load_target(self.target, self.options, skipped)

    def arguments(self) -> list[str]:
        """The words that name it on the command line."""
        target = f"./{self.target}" if self.target.startswith("-") else self.target
        return [target, *self.options.arguments()]

    def stamp(self) -> Stamp:
        """Of the target and the files that its options name. Others, and missing ones, give 0."""
        names = [self.target, *filter(names_a_file, self.options.stock or ())]
        if self.options.groups and names_a_table(self.options.groups):
            names.append(self.options.groups)
        return tuple(map(_stamp_of, names))


@dataclass(frozen=True)
class Reading:
    """Where an instance was read from, and how its files were then."""

    origin: Origin | None = None
    stamp: Stamp = ()

    @classmethod
    def now(cls, origin: Origin | None) -> "Reading":
        return cls(origin, origin.stamp() if origin else ())

    def with_stock(self, stock: tuple[str, ...]) -> "Reading":
        """The target's own stamp stays, since it is not read again."""
        if self.origin is None:
            return self
        options = replace(self.origin.options, stock=stock, capacity=None)
        fresh = Reading.now(replace(self.origin, options=options))
        return replace(fresh, stamp=self.stamp[:1] + fresh.stamp[1:]) if self.stamp else fresh

    @property
    def is_outdated(self) -> bool:
        return bool(self.origin and self.stamp and self.origin.stamp() != self.stamp)


def _stamp_of(name: str) -> tuple[int, int]:
    for file in (name, name.rpartition(":")[0] or name):  # a sheet's name may follow a colon
        with suppress(OSError, ValueError):
            facts = Path(file).expanduser().stat()
            return facts.st_mtime_ns, facts.st_size
    return 0, 0


def stated(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value not in (None, "", {})}


def origin_from(entry: str | dict[str, Any], shared: dict[str, Any], folder: Path) -> Origin:
    given = {"file": entry} if isinstance(entry, str) else dict(entry)
    target = str(given.pop("file", ""))
    beside = (folder / target).exists() or not catalogue().matching(target)
    options = ReadOptions.of(shared | given)
    stock = (str(folder / bars) if names_a_file(bars) else bars for bars in options.stock or ())
    options = replace(options, stock=tuple(stock) or None)
    if options.groups and names_a_table(options.groups):
        options = replace(options, groups=str(folder / options.groups))
    return Origin(str(folder / target) if beside and target else target, options)


def origin_entry(origin: Origin, folder: Path) -> str | dict[str, Any]:
    target = origin.target
    if not catalogue().matching(target):
        target = relative(target, folder)
    options = stated(asdict(origin.options))
    if stock := origin.options.stock:
        options["stock"] = [
            relative(bars, folder) if names_a_file(bars) else bars for bars in stock
        ]
    if (groups := origin.options.groups) and names_a_table(groups):
        options["groups"] = relative(groups, folder)
    return {"file": target, **options} if options else target


def relative(file: str, folder: Path) -> str:
    path = Path(file).absolute()
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
