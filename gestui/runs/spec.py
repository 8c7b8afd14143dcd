"""What to run: an algorithm as the user set it up, and a run with every value settled."""

import itertools
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, cast

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.loading import distinct
from gestui.instances.model import Instance
from gestui.instances.scalars import as_builtin
from gestui.runs.plugins import find_algorithm, is_plugin, revision_of
from gestui.solvers.algorithms import ALGORITHMS, Algorithm
from gestui.solvers.algorithms.ges.parameters import GesParameters
from gestui.solvers.budget import Budget
from gestui.solvers.parameters import Parameters
from gestui.solvers.problems import problem_class

MOST_SETUPS = 10_000
AUTO = "auto"  # as a preset: the one that suits each instance


@dataclass(frozen=True)
class RunSpec:
    instance: Instance
    algorithm: str
    params: Mapping[str, Any]
    seed: int
    budget: Budget
    label: str
    loaded: Algorithm | None = field(default=None, compare=False, repr=False)
    """A plug-in as it was when the run was set up, which a reload then leaves alone."""
    revision: str = field(default="", compare=False, repr=False)

    @property
    def method(self) -> Algorithm:
        return self.loaded or find_algorithm(self.algorithm)

    @cached_property
    def ges(self) -> GesParameters | None:
        """Its parameters, if it is GES, or a variant that is loaded."""
        method = self.loaded or ALGORITHMS.get(self.algorithm)
        if method is None or not method.is_ges:
            return None
        known = {
            name: self.params[name] for name in GesParameters.model_fields if name in self.params
        }
        return cast(GesParameters, method.parameters.parse(known))

    def __post_init__(self) -> None:
        if (
            isinstance(self.seed, bool)
            or not isinstance(self.seed, int)
            or not 0 <= self.seed < 2**63
        ):
            raise InputError(f"the seed cannot be {self.seed!r}", "Give a whole number from 0 up.")


@dataclass(frozen=True)
class Setup:
    """An algorithm and the values that differ from its preset. No preset means the usual one."""

    algorithm: str
    values: Mapping[str, Any] = field(default_factory=dict)
    preset: str | None = None
    label: str = ""
    revision: str = ""
    """Of a plug-in. Once that is edited, it is another algorithm."""

    @classmethod
    def of(cls, algorithm: str, values: Mapping[str, Any]) -> "Setup":
        """`values` may go by any symbol or alias, and may hold `preset` and `label`."""
        found = find_algorithm(algorithm)
        given = dict(values)
        preset = given.pop("preset", None)
        label = str(given.pop("label", ""))
        if str(preset).lower() == AUTO and AUTO not in found.presets:
            preset = None
        if preset is not None and str(preset).lower() not in found.presets:
            raise unknown(f"preset of {found.name} named", str(preset), found.presets)
        named = {found.parameters.find(key) or key: value for key, value in given.items()}
        for key in named.keys() - found.parameters.model_fields.keys():
            owners = [name for name, other in ALGORITHMS.items() if other.parameters.find(key)]
            hint = f"It belongs to {', '.join(owners)}; pick one with -a." if owners else ""
            raise unknown(
                f"parameter of {found.name} named", key, found.parameters.model_fields, hint
            )
        setup = cls(found.name, named, preset and str(preset).lower(), label, revision_of(found))
        checked = setup.parameters(None)
        return replace(setup, values={name: getattr(checked, name) for name in named})

    @classmethod
    def repeating(cls, spec: RunSpec) -> "Setup":
        """The setup with the fewest values of its own that gives the run's parameters."""
        setups = []
        for preset in (None, *spec.method.presets):
            usual = cls(spec.algorithm, preset=preset).parameters(spec.instance).model_dump()
            values = {
                name: value
                for name, value in spec.params.items()
                if value != usual.get(name, value)
            }
            setups.append(cls(spec.algorithm, values, preset))
        return min(setups, key=lambda setup: len(setup.values))

    @property
    def method(self) -> Algorithm:
        return find_algorithm(self.algorithm)

    @property
    def title(self) -> str:
        changes = [f"{name}={value_text(value)}" for name, value in self.values.items()]
        return self.label or " ".join(filter(None, [self.algorithm, self.preset, *changes]))

    def stored(self) -> dict[str, object]:
        """With no revision, this is what release 1.0 wrote, so its experiments are found again."""
        return {key: value for key, value in asdict(self).items() if key != "revision" or value}

    def preset_for(self, instance: Instance | None) -> str:
        return self.preset or self.method.usual_preset(instance)

    def parameters(self, instance: Instance | None) -> Parameters:
        preset = self.method.presets[self.preset_for(instance)]
        return self.method.parameters.parse({**preset.values, **self.values})

    def without_effect(self, instance: Instance) -> dict[str, str]:
        """The parameters that mean nothing here, each with where or why."""
        return self.parameters(instance).without_effect(problem_class(instance.problem))

    def notices(self, instance: Instance) -> list[str]:
        """Of the values that were set in vain."""
        usual = replace(self, values={}).parameters(instance)
        return [
            f"In {self.algorithm}, {name} has no effect {reason}."
            for name, reason in self.without_effect(instance).items()
            if name in self.values and self.values[name] != getattr(usual, name)
        ]

    def spec(self, instance: Instance, seed: int, budget: Budget) -> RunSpec:
        """An open budget becomes the preset's. Any stated limit lifts the preset's limits."""
        if objection := self.method.objection(instance.problem):
            raise InputError(objection, "Pick another algorithm.", source=instance.name)
        if budget.is_open:
            budget = self.method.usual_budget(self.preset_for(instance))
        parameters = self.parameters(instance)
        self.method.require_meaning(instance.problem, parameters)
        return RunSpec(
            instance=instance,
            algorithm=self.algorithm,
            params=parameters.model_dump(),
            seed=seed,
            budget=budget,
            label=self.title,
            loaded=self.method if is_plugin(self.method) else None,
            revision=self.revision,
        )


def value_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if value is None:
        return ""
    return value if isinstance(value, str) else str(value).lower()


def parameter_columns(params: Mapping[str, Any], taken: Container[str]) -> dict[str, Any]:
    """A plug-in may name a parameter like a column that an export has already."""
    return {f"param_{name}" if name in taken else name: value for name, value in params.items()}


def parse_assignments(assignments: Sequence[str]) -> dict[str, list[str]]:
    """`alpha0=2,4,8` gives one name three values, to sweep it."""
    values = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{quoted(assignment)} sets nothing", "Write NAME=VALUE.")
        values[name.strip()] = [text] if name.strip() == "label" else text.split(",")
    return values


def parse_setups(texts: Sequence[str], shared: Mapping[str, object]) -> list[Setup]:
    """Read `ges` or `ges:alpha0=2,4,beta=3`. A shared value goes to each algorithm that has it."""
    setups = []
    used = set[str]()
    for text in texts:
        name, _, assignments = text.partition(":")
        method = find_algorithm(name.strip())
        values = {
            key: value
            for key, value in shared.items()
            if len(texts) == 1 or key in ("preset", "label") or method.parameters.find(key)
        }
        used.update(values)
        values |= parse_assignments(
            re.split(r"[,:;](?=[^,:;=]+=)", assignments) if assignments else []
        )
        setups += sweep(method.name, values)
    for key in shared.keys() - used:
        raise InputError(
            f"no algorithm here has a parameter {quoted(key)}", "See: gestui algorithms"
        )
    return setups


def setups_from(entry: str | Mapping[str, Any]) -> list[Setup]:
    """From text as on the command line, or from a table with the algorithm's `name`."""
    if isinstance(entry, str):
        return parse_setups([entry], {})
    values = dict(entry)
    return sweep(str(values.pop("name", "")), values)


def with_distinct_titles(setups: Iterable[Setup]) -> list[Setup]:
    given = list(setups)
    titles = distinct([setup.title for setup in given])
    return [s if s.title == title else replace(s, label=title) for s, title in zip(given, titles)]


def sweep(algorithm: str, values: Mapping[str, object]) -> list[Setup]:
    """One setup for each combination of the values that are lists."""
    values = {key: as_builtin(value) for key, value in values.items()}
    lists = {key: v if isinstance(v, list | tuple) else [v] for key, v in values.items()}
    swept = [key for key, options in lists.items() if len(options) > 1]
    combinations = list(itertools.islice(itertools.product(*lists.values()), MOST_SETUPS + 1))
    if not 0 < len(combinations) <= MOST_SETUPS:
        raise InputError(f"a sweep must make from 1 to {MOST_SETUPS:,} settings")
    setups = []
    for combination in combinations:
        chosen = dict(zip(lists, combination))
        if swept and chosen.get("label"):
            parts = (f"{key}={value_text(chosen[key])}" for key in swept)
            chosen["label"] = " ".join([str(chosen["label"]), *parts])
        setups.append(Setup.of(algorithm, chosen))
    return setups
