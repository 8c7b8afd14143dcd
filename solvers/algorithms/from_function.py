"""Makes an Algorithm of a plain function: its docstring is the summary, its keywords the form."""

import inspect
import re
import types
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from pydantic import create_model

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import TRAITS, Algorithm, Preset
from gestui.solvers.algorithms.function_search import FunctionSearch
from gestui.solvers.budget import Budget
from gestui.solvers.parameters import Model, Parameters, parameter
from gestui.solvers.parts import Range
from gestui.solvers.problems.base import Problem

Base = TypeVar("Base", bound=Model)
USUAL_EVALUATIONS = 6600  # what the paper gives GES
_TAKEN = {
    *Budget.model_fields,
    *Parameters.model_fields,
}
_TAKEN |= {"name", "preset", "label", "seed", "seeds", "jobs", "scheduler"}


@dataclass(frozen=True)
class FunctionAlgorithm:
    """All that defines such an algorithm, in a form that can be sent to a worker."""

    name: str
    function: Callable[..., object]
    signal: str = ""
    needs: Sequence[str] = ()

    def __call__(self, problem: Problem[Instance], values: Parameters, seed: int) -> FunctionSearch:
        return FunctionSearch(self.function, problem, values, seed)

    def algorithm(self) -> Algorithm:
        """Raises InputError for a name, a need or a parameter that cannot serve."""
        require_name(self.name, "an algorithm")
        for need in self.needs:
            if need not in TRAITS:
                raise unknown("need", need, TRAITS)
        if len(inspect.signature(self.function).parameters) < 2:
            remedy = "Write def f(instance, rng)."
            raise InputError("an algorithm takes an instance and an rng", remedy)
        budget = {"evaluations": USUAL_EVALUATIONS}
        return Algorithm(
            name=self.name.lower(),
            summary=summary_of(self.function),
            parameters=keywords_of(self.function, 2, Parameters),
            start=self,
            presets={"standard": Preset("As many evaluations as GES", budget)},
            signal=self.signal or "signal",
            needs=tuple(self.needs),
            is_plain_python=True,
        )


def require_name(name: str, what: str) -> None:
    if not re.fullmatch(r"[^\W\d][\w.+-]{0,39}", name):
        raise InputError(f"{quoted(name)} cannot name {what}", "Use letters, digits and -.")


def summary_of(function: Callable[..., object]) -> str:
    return (inspect.getdoc(function) or "A plug-in").splitlines()[0].rstrip(".")


def keywords_of(
    function: Callable[..., object], skipped: int, base: type[Base], ours: type[Model] = Model
) -> type[Base]:
    """A model of the function's parameters after the first so many. None may be one of `ours`."""
    given = list(inspect.signature(function).parameters.values())
    taken = {*dir(base), *(_TAKEN if issubclass(base, Parameters) else ())}
    fields: dict[str, Any] = {}
    for keyword in given[skipped:]:
        if keyword.kind in (keyword.VAR_POSITIONAL, keyword.VAR_KEYWORD):
            continue
        if (
            keyword.name in taken
            or ours.find(keyword.name)
            or keyword.name.startswith(("_", "model_"))
        ):
            raise InputError(f"a parameter cannot be named {keyword.name}", "Rename it.")
        if keyword.default is keyword.empty:
            raise InputError(
                f"the parameter {keyword.name} needs a default", f"Write {keyword.name}: int = 1."
            )
        fields[keyword.name] = _field(keyword, _annotation_of(keyword, function))
    model = create_model("Parameters", __base__=base, **fields)
    model.parse({name: field.default for name, (_, field) in fields.items()})
    return model


def _annotation_of(keyword: inspect.Parameter, function: Callable[..., object]) -> Any:
    """Only this one is resolved: others may name types that are imported just for checking."""
    if keyword.annotation is keyword.empty:
        return type(keyword.default)
    holder = types.SimpleNamespace(__annotations__={keyword.name: keyword.annotation})
    names = inspect.unwrap(function).__globals__
    return get_type_hints(holder, names, include_extras=True)[keyword.name]


def _field(keyword: inspect.Parameter, annotation: Any) -> tuple[Any, Any]:
    kind, *extras = get_args(annotation) if get_origin(annotation) is Annotated else [annotation]
    is_union = get_origin(kind) in (Union, types.UnionType)
    kinds = set(get_args(kind)) - {type(None)} if is_union else {kind}
    is_choice = get_origin(kind) is Literal and all(isinstance(c, str) for c in get_args(kind))
    if not is_choice and not kinds <= {int, float, bool, str}:
        remedy = "Use int, float, bool, str, or a Literal of words; or one of them | None."
        raise InputError(f"the parameter {keyword.name} has a type that no form can hold", remedy)
    limits = next((extra for extra in extras if isinstance(extra, Range)), Range())
    both = {"ge": limits.low, "le": limits.high}
    ends: dict[str, Any] = {key: end for key, end in both.items() if end is not None}
    meaning = next((extra for extra in extras if isinstance(extra, str)), "")
    blank = "none" if is_union else ""
    return kind, parameter(keyword.default, "", meaning, blank=blank, **ends)
