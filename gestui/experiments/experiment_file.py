"""An experiment as a TOML file."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import BaseModel, ConfigDict, StrictInt, ValidationError

from gestui.experiments.experiment import USUAL_SEEDS, Experiment
from gestui.experiments.origin import Origin, origin_entry, origin_from, stated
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


def read_experiment_file(path: Path) -> ExperimentFile:
    """Paths in the file count from its own folder."""
    try:
        file = _File(**tomllib.loads(open_file(path).text(None)))
        origins = [origin_from(entry, file.read, path.parent) for entry in file.instances]
        setups = [setup for entry in file.algorithms for setup in setups_from(entry)]
        return ExperimentFile(origins, setups, file.seeds, Budget.parse(file.budget), file.name)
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
    document = {
        "name": plan.name,
        "seeds": plan.seeds,
        "instances": [origin_entry(origin, path.absolute().parent) for origin in plan.origins],
        "budget": stated(plan.budget.model_dump()),
        "algorithms": [
            stated({"name": s.algorithm, "preset": s.preset, "label": s.label, **s.values})
            for s in plan.setups
        ],
    }
    with writing(path, overwrite, binary=True) as file:
        tomli_w.dump(stated(document), file)
