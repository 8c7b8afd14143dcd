"""Where an instance comes from: a target, and the options that it is read with."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from gestui.instances.loading import Report, load_instances
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.group_lists import names_a_table
from gestui.instances.readers.build.stock_files import names_a_file
from gestui.store.home import catalogue


@dataclass(frozen=True)
class Origin:
    """Where instances come from, in a form that can be written down."""

    target: str
    options: ReadOptions = field(default_factory=ReadOptions)

    def load(self, skipped: Report | None = None) -> list[Instance]:
        """A bad file in a folder or zip is reported to `skipped`; without it, it is an error."""
        return load_instances(self.target, self.options, catalogue(), skipped)

    def arguments(self) -> list[str]:
        """The words that name it on the command line."""
        target = f"./{self.target}" if self.target.startswith("-") else self.target
        return [target, *self.options.arguments()]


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
        target = _relative(target, folder)
    options = stated(asdict(origin.options))
    if stock := origin.options.stock:
        options["stock"] = [
            _relative(bars, folder) if names_a_file(bars) else bars for bars in stock
        ]
    if (groups := origin.options.groups) and names_a_table(groups):
        options["groups"] = _relative(groups, folder)
    return {"file": target, **options} if options else target


def _relative(file: str, folder: Path) -> str:
    path = Path(file).absolute()
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
