"""An experiment as a TOML file."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import tomli_w
from pydantic import BaseModel, ConfigDict, StrictInt, ValidationError

from gestui.experiments.experiment import USUAL_SEEDS, Experiment
from gestui.experiments.origin import Origin, origin_entry, origin_from, relative, stated
from gestui.instances.errors import InputError
from gestui.instances.files import writing
from gestui.instances.readers.sources.source import open_file
from gestui.runs.spec import Setup, setups_from
from gestui.solvers.budget import Budget


@dataclass(frozen=True)
class ExperimentFile:
    origins: Sequence[Origin]
    setups: Sequence[Setup]
    seeds: int | Sequence[int]
    budget: Budget
    name: str = ""
    results: Sequence[Path] = ()
    best_known: Path | None = None
    by: str = "instance"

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
    results: str | list[str] = []
    best_known: str = ""
    by: Literal["instance", "class"] = "instance"


def read_experiment_file(path: Path) -> ExperimentFile:
    """Paths in the file count from its own folder."""
    try:
        file = _File(**tomllib.loads(open_file(path).text(None)))
        origins = [origin_from(entry, file.read, path.parent) for entry in file.instances]
        setups = [setup for entry in file.algorithms for setup in setups_from(entry)]
        results = [file.results] if isinstance(file.results, str) else file.results
        return ExperimentFile(
            origins,
            setups,
            file.seeds,
            Budget.parse(file.budget),
            file.name,
            results=[path.parent / name for name in results],
            best_known=path.parent / file.best_known if file.best_known else None,
            by=file.by,
        )
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"it is not valid TOML: {error}", source=str(path)) from None
    except ValidationError as failure:
        first = failure.errors()[0]
        cause = f"{first['loc'][0]}: {first['msg'].lower()}"
        raise InputError(cause, "docs/experiments.md shows the layout.", source=str(path)) from None
    except InputError as error:
        error.source = str(path)
        raise


def write_experiment_file(plan: ExperimentFile, path: Path, overwrite: bool = False) -> None:
    folder = path.absolute().parent
    document = {
        "name": plan.name,
        "results": [relative(str(file), folder) for file in plan.results] or None,
        "best_known": plan.best_known and relative(str(plan.best_known), folder),
        "by": None if plan.by == "instance" else plan.by,
        "seeds": plan.seeds,
        "instances": [origin_entry(origin, folder) for origin in plan.origins],
        "budget": stated(plan.budget.model_dump()),
        "algorithms": [
            stated({"name": s.algorithm, "preset": s.preset, "label": s.label, **s.values})
            for s in plan.setups
        ],
    }
    with writing(path, overwrite, binary=True) as file:
        tomli_w.dump(stated(document), file)
