"""Which experiments reproduce the paper."""

from contextlib import suppress
from pathlib import Path

from gestui.experiments.experiment import Experiment
from gestui.experiments.reproduction.paper import ALGORITHMS, BINS
from gestui.instances.errors import InputError
from gestui.instances.generators import FAMILIES
from gestui.instances.generators.batching import JOB_COUNTS, LARGEST_JOB
from gestui.instances.loading import load_instances
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.published import published
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.store.home import catalogue

PACKING_SETS = ("u120", "HARD", "t120")
QUICK_PACKING_INSTANCES = 4


def public_instances(folder: Path | None) -> dict[str, Instance]:
    """The paper's packing instances under `folder` or among the imported ones, by content."""
    found = [entry.load() for entry in catalogue().entries().values() if entry.family == "imported"]
    if folder is not None:
        if not folder.exists():
            raise InputError("there is no such folder", "Check the path.", source=str(folder))
        with suppress(InputError):  # nothing readable: the sets are then reported as missing
            found += load_instances(str(folder), ReadOptions(), catalogue(), lambda skipped: None)
    named = {known[0]: instance for instance in found if (known := published(instance))}
    return {name: named[name] for name in BINS if name in named}


def experiments(
    public: dict[str, Instance], quick: bool, seeds: int | None
) -> dict[str, Experiment]:
    """By batching class, then by packing set. A set with no instance at hand is left out."""
    seeds = seeds or (1 if quick else 5)
    plans = {}
    for name in LARGEST_JOB:
        family = FAMILIES[f"batch-{name}"]
        numbers = range(1, 2 if quick else family.built_in_count + 1)
        instances = [family.make(jobs, number) for jobs in JOB_COUNTS for number in numbers]
        setups = [Setup(a, preset=name if a == "ges" else None, label=a) for a in ALGORITHMS]
        plans[name] = Experiment.of(instances, setups, seeds, Budget(), f"Reproduction: {name}")
    for name in PACKING_SETS:
        instances = [instance for known, instance in public.items() if known.startswith(name)]
        instances = instances[:QUICK_PACKING_INSTANCES] if quick else instances
        setups = [Setup(a, {"stop_at_bound": False}, label=a) for a in ALGORITHMS]
        if instances:
            plans[name] = Experiment.of(instances, setups, seeds, Budget(), f"Reproduction: {name}")
    return plans
