"""An experiment as a TOML file."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ConfigDict, StrictInt, ValidationError

from gestui.experiments.experiment import USUAL_SEEDS, Experiment
from gestui.instances.errors import InputError
from gestui.instances.files import writing
from gestui.instances.loading import Report, load_instances
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.group_lists import names_a_table
from gestui.instances.readers.build.stock_files import names_a_file
from gestui.instances.readers.sources.source import open_file
from gestui.runs.spec import Setup, setups_from
from gestui.solvers.budget import Budget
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


@dataclass(frozen=True)
class Plan:
    origins: Sequence[Origin]
    setups: Sequence[Setup]
    seeds: int | Sequence[int]
    budget: Budget
    name: str = ""

    def experiment(self) -> Experiment:
        instances = [instance for origin in self.origins for instance in origin.load()]
        return Experiment.of(instances, self.setups, self.seeds, self.budget, self.name)


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)

    name: str = ""
    instances: list[str | dict[str, Any]]
    algorithms: list[str | dict[str, Any]]
    seeds: StrictInt | list[StrictInt] = USUAL_SEEDS
    budget: dict[str, Any] = {}
    read: dict[str, Any] = {}


def read_plan(path: Path) -> Plan:
    """Paths in the file count from its own folder."""
    try:
        file = _File(**tomllib.loads(open_file(path).text(None)))
        origins = [origin_from(entry, file.read, path.parent) for entry in file.instances]
        setups = [setup for entry in file.algorithms for setup in setups_from(entry)]
        return Plan(origins, setups, file.seeds, Budget.parse(file.budget), file.name)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"it is not valid TOML: {error}", source=str(path)) from None
    except ValidationError as failure:
        first = failure.errors()[0]
        cause = f"{first['loc'][0]}: {first['msg'].lower()}"
        raise InputError(cause, "docs/experiments.md shows the layout.", source=str(path)) from None
    except InputError as error:
        error.source = str(path)
        raise


def write_plan(plan: Plan, path: Path, overwrite: bool = False) -> None:
    document = {
        "name": plan.name,
        "seeds": plan.seeds,
        "instances": [origin_entry(origin, path.absolute().parent) for origin in plan.origins],
        "budget": _stated(plan.budget.model_dump()),
        "algorithms": [
            _stated({"name": s.algorithm, "preset": s.preset, "label": s.label, **s.values})
            for s in plan.setups
        ],
    }
    with writing(path, overwrite, binary=True) as file:
        tomli_w.dump(_stated(document), file)


def _stated(values: Mapping[str, Any]) -> dict[str, Any]:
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
    options = _stated(asdict(origin.options))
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
