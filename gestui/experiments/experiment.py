"""An experiment and its cells."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from gestui.instances import code_keys, codec
from gestui.instances.errors import InputError, listed
from gestui.instances.grouping import GroupingInstance
from gestui.instances.limits import require_at_most
from gestui.instances.loading import with_distinct_names
from gestui.instances.model import Instance
from gestui.instances.scalars import as_builtin
from gestui.instances.user_problems import with_its_code
from gestui.runs.plugins import has_revision
from gestui.runs.spec import RunSpec, Setup, with_distinct_titles
from gestui.solvers.budget import Budget

MOST_RUNS = 5_000_000
USUAL_SEEDS = 5
SEEDS_FOR_ONE_INSTANCE = 15  # each seed is then a sample, and five could never name a winner


@dataclass(frozen=True)
class Experiment:
    instances: tuple[Instance, ...]
    setups: tuple[Setup, ...]
    seeds: tuple[int, ...]
    budget: Budget
    name: str = ""

    @classmethod
    def of(
        cls,
        instances: Iterable[Instance],
        setups: Iterable[Setup],
        seeds: int | Iterable[int],
        budget: Budget,
        name: str = "",
    ) -> "Experiment":
        """Checks everything that can be checked before a run. A count of seeds means 1 to n."""
        seeds = as_builtin(seeds)
        if isinstance(seeds, int):
            require_at_most(seeds, MOST_RUNS, "seeds")
            seeds = range(1, seeds + 1)
        named = tuple(with_distinct_names(instances)), tuple(with_distinct_titles(setups))
        experiment = cls(*named, tuple(dict.fromkeys(map(as_builtin, seeds))), budget, name)
        for things, word in zip((*named, experiment.seeds), ("instance", "algorithm", "seed")):
            if not things:
                raise InputError(f"an experiment needs at least one {word}")
        require_at_most(len(experiment), MOST_RUNS, "runs")
        for instance in {found.problem: found for found in experiment.instances}.values():
            for setup in experiment.setups:
                spec = setup.spec(instance, 0, budget)
        for seed in experiment.seeds:
            replace(spec, seed=seed)
        return experiment

    def __len__(self) -> int:
        return len(self.instances) * len(self.setups) * len(self.seeds)

    @cached_property
    def copies(self) -> list[int]:
        """The places of instances with the content of an earlier one. They are no new samples."""
        keys = list(map(codec.content_key, self.instances))
        first_place = {key: place for place, key in reversed(list(enumerate(keys)))}
        return [place for place, key in enumerate(keys) if first_place[key] != place]

    def copies_notice(self) -> str:
        names = [self.instances[place].name for place in self.copies]
        if not names:
            return ""
        return f"Instances with the same content count once, which leaves out {listed(names)}."

    def cell(self, instance: int, setup: int, seed: int) -> int:
        """Seeds change slowest, so the whole table has a first value early."""
        return (seed * len(self.instances) + instance) * len(self.setups) + setup

    def position(self, cell: int) -> tuple[int, int, int]:
        rest, setup = divmod(cell, len(self.setups))
        seed, instance = divmod(rest, len(self.instances))
        return instance, setup, seed

    def spec(self, cell: int) -> RunSpec:
        instance, setup, seed = self.position(cell)
        return self.setups[setup].spec(self.instances[instance], self.seeds[seed], self.budget)

    def require_unchanged_plugins(self) -> None:
        for instance in self.instances:
            with_its_code(instance)
        for setup in self.setups:
            if not has_revision(setup.method, setup.revision):
                cause = f"{setup.algorithm} was edited since this experiment began"
                remedy = f"Start a new experiment, or restore the plug-in. {code_keys.NEW_PYTHON}"
                raise InputError(cause, remedy)

    def as_formerly_stored(self) -> "Experiment":
        """With the keys that releases up to 1.2 gave users' code."""
        instances = [
            instance.as_formerly_stored() if isinstance(instance, GroupingInstance) else instance
            for instance in self.instances
        ]
        setups = [
            replace(setup, revision=code_keys.former(setup.revision)) for setup in self.setups
        ]
        return replace(self, instances=tuple(instances), setups=tuple(setups))

    def definition(self) -> str:
        parts: dict[str, object] = {
            "name": self.name,
            "instances": list(map(codec.digest, self.instances)),
            "setups": [setup.stored() for setup in self.setups],
            "seeds": self.seeds,
            "budget": self.budget.stored(),
        }
        return json.dumps(parts)
