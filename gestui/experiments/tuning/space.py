"""Which values the tuner may try for each parameter."""

import math
import random
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, get_args

from gestui.instances.errors import InputError, quoted, unknown
from gestui.solvers.parameters import Parameters

if TYPE_CHECKING:
    import optuna

WIDE = 30  # a range that spans such a factor may be searched by its logarithm
REACH = 10  # where a parameter has no limit, the range ends at this factor from its start
DIGITS = 3  # of a value that is tried, so that it reads well


@dataclass(frozen=True)
class Choices:
    values: tuple[Any, ...]

    def suggest(self, trial: "optuna.Trial", name: str) -> Any:
        return trial.suggest_categorical(name, self.values)

    def holds(self, value: Any) -> bool:
        return value in self.values

    def coded(self, value: Any) -> Any:
        return value


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    is_whole: bool
    is_logarithmic: bool

    def suggest(self, trial: "optuna.Trial", name: str) -> float:
        ends = self.coded(self.low), self.coded(self.high)
        if self.is_whole:
            return int(
                trial.suggest_int(name, *map(int, ends), log=self.is_logarithmic) - self.shift
            )
        value = trial.suggest_float(name, *ends, log=self.is_logarithmic) - self.shift
        return min(self.high, max(self.low, float(f"{value:.{self.digits}g}")))

    @property
    def digits(self) -> int:
        """Those that both ends share, as 0.999 and 0.9999 do, come on top."""
        size = max(abs(self.low), abs(self.high))
        return DIGITS + max(0, math.floor(math.log10(size / (self.high - self.low))))

    @property
    def shift(self) -> int:
        """Zero has no logarithm."""
        return 1 if self.is_logarithmic and self.low == 0 else 0

    def holds(self, value: Any) -> bool:
        return value is not None and self.low <= value <= self.high

    def coded(self, value: Any) -> Any:
        """As Optuna knows it."""
        return value + self.shift


Space = dict[str, Choices | Range]


def untried_choices(
    choices: Mapping[str, Choices], trials: Sequence[Mapping[str, Any]], picker: random.Random
) -> dict[str, Any]:
    """Values that no trial has had; once all have been tried, a combination that none has had."""
    options = {}
    for name, axis in choices.items():
        tried = [trial[name] for trial in trials]
        options[name] = [value for value in axis.values if value not in tried] or list(axis.values)
        picker.shuffle(options[name])
    combinations = (dict(zip(options, values)) for values in product(*options.values()))
    untried = (
        combination
        for combination in combinations
        if not any(combination.items() <= trial.items() for trial in trials)
    )
    return next(untried, {})


def space_of(start: Parameters, wanted: Iterable[str], idle: Container[str] = ()) -> Space:
    """Reads `KEY`, `KEY=LOW..HIGH` and `KEY=A,B`. With none, all vary but the idle ones."""
    model = type(start)
    space: Space = {}
    for text in wanted:
        key, _, values = text.partition("=")
        name = model.find(key)
        if name is None:
            raise unknown("parameter", key, model.model_fields)
        found = _stated(start, name, values) if values.strip() else _from_model(start, name)
        if found is None:
            raise InputError(f"{name} has no range of its own", f"Write `--vary {name}=LOW..HIGH`.")
        space[name] = found
    if space:
        return space
    for name in model.model_fields:
        if (
            name not in Parameters.model_fields
            and name not in idle
            and (found := _from_model(start, name))
        ):
            space[name] = found
    if not space:
        raise InputError("the algorithm has no parameter to tune", "Give one with --vary.")
    return space


def _stated(start: Parameters, name: str, text: str) -> Choices | Range:
    def checked(value: str) -> Any:
        return getattr(start.parse({**start.model_dump(), name: value}), name)

    if ".." not in text:
        return Choices(tuple(dict.fromkeys(map(checked, text.split(",")))))
    low, high = map(checked, text.split("..", 1))
    if not (type(low) in (int, float) and type(high) in (int, float) and low < high):
        cause = f"{quoted(text)} is no range for {name}"
        raise InputError(cause, "Write LOW..HIGH with two rising numbers, or A,B for choices.")
    return _range(start, name, low, high)


def _from_model(start: Parameters, name: str) -> Choices | Range | None:
    kinds = _kinds(start, name)
    if bool in kinds:
        return Choices((False, True))
    if choices := start.describe()[name].choices:
        return Choices(choices)
    if not kinds & {int, float}:
        return None
    limits = {
        key: getattr(limit, key)
        for limit in type(start).model_fields[name].metadata
        for key in ("gt", "ge", "lt", "le")
        if hasattr(limit, key)
    }
    value = getattr(start, name) or 0
    nearest, farthest = sorted([value / REACH, value * REACH])
    low = limits.get("ge", limits.get("gt", nearest))
    high = limits.get("le", limits.get("lt", farthest))
    margin = min(high - low, abs(value) or 1) / 100  # for an end that is itself not allowed
    if "gt" in limits:
        low += margin
    if "lt" in limits:
        high -= margin
    if int in kinds:
        low = math.ceil(low)
        high = math.floor(high)
    return _range(start, name, low, high) if low < high else None


def _range(start: Parameters, name: str, low: float, high: float) -> Range:
    """A start near the low end of a wide range says that its small values are those that matter."""
    is_wide = low >= 0 and high >= WIDE * (low or 1)
    is_logarithmic = is_wide and (getattr(start, name) or 0) < high / 2
    return Range(low, high, int in _kinds(start, name), is_logarithmic)


def _kinds(start: Parameters, name: str) -> set[object]:
    annotation = type(start).model_fields[name].annotation
    return {annotation, *get_args(annotation)}
