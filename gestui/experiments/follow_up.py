"""The experiment that would settle an open verdict. It shares no sample with the first."""

from dataclasses import dataclass
from itertools import cycle, islice

from gestui.experiments.experiment import Experiment
from gestui.experiments.verdict import Verdict
from gestui.instances import codec
from gestui.instances.catalogue import recipe_of
from gestui.instances.generators.base import Family
from gestui.instances.model import Instance

Recipe = tuple[Family, int, int]  # with the count of items, and the seed


@dataclass(frozen=True)
class FollowUp:
    first: Experiment
    recipes: list[Recipe]
    """Empty if it keeps the one instance, and takes fresh seeds."""
    seeds: list[int]

    @property
    def names(self) -> list[str]:
        fresh = [family.name_of(items, seed) for family, items, seed in self.recipes]
        return fresh or [self.first.instances[0].name]

    @property
    def description(self) -> str:
        if self.recipes:
            return f"{len(self.recipes):,} fresh instances"
        return f"{len(self.seeds):,} fresh seeds"

    def experiment(self) -> Experiment:
        fresh = [family.make(items, seed) for family, items, seed in self.recipes]
        instances = fresh or self.first.instances
        return Experiment.of(instances, self.first.setups, self.seeds, self.first.budget)


def follow_up(experiment: Experiment, verdict: Verdict) -> FollowUp | None:
    """None if nothing is open, or if no more instances of the kind can be made."""
    count = verdict.samples_needed
    if count is None:
        return None
    if verdict.unit == "seed":
        first_seed = max(experiment.seeds) + 1
        return FollowUp(experiment, [], list(range(first_seed, first_seed + count)))
    used = list(filter(None, map(_recipe_of, experiment.instances)))
    if len(used) < len(experiment.instances):
        return None
    # Seeds past the built-in ones, since the user may have seen those in other experiments.
    first_seed = 1 + max(max(seed, family.built_in_count) for family, _, seed in used)
    same_mix = islice(cycle(used), count)
    recipes = [
        (family, items, seed) for seed, (family, items, _) in enumerate(same_mix, first_seed)
    ]
    return FollowUp(experiment, recipes, list(experiment.seeds))


def _recipe_of(instance: Instance) -> Recipe | None:
    """A file may have such a name too, and an option may have changed the instance."""
    recipe = recipe_of(instance.name)
    if recipe is None or recipe[1] != len(instance):
        return None
    family, items, seed = recipe
    return recipe if codec.digest(family.make(items, seed)) == codec.digest(instance) else None
