"""Parameter models: the one source of forms, `--set`, validation and the tables in the docs."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.scalars import as_builtin


def parameter(
    default: object,
    symbol: str,
    meaning: str,
    *,
    aliases: tuple[str, ...] = (),
    rare: bool = False,
    blank: str = "",
    **limits: Any,
) -> Any:
    """A field. Rare ones fold away in the form; `blank` says what no value stands for."""
    extra: dict[str, Any] = {"aliases": aliases, "rare": rare, "blank": blank}
    return Field(default, title=symbol, description=meaning, json_schema_extra=extra, **limits)


@dataclass(frozen=True)
class Parameter:
    """What a form or a table needs to know of one field."""

    name: str
    symbol: str
    meaning: str
    default: object
    choices: tuple[str, ...]
    allowed: str
    aliases: tuple[str, ...]
    rare: bool
    blank: str


class ParameterError(InputError):
    def __init__(self, name: str, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.name = name


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def describe(cls) -> dict[str, Parameter]:
        described = {}
        for name, field in cls.model_fields.items():
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            choices = ("true", "false") if field.annotation is bool else choices
            whole = int in (field.annotation, *get_args(field.annotation))
            is_text = str in (field.annotation, *get_args(field.annotation))
            if choices:
                allowed = " or ".join(choices)
            elif is_text:
                allowed = "text"
            else:
                allowed = _range_in_words(field.metadata, whole)
            extra: Any = field.json_schema_extra
            described[name] = Parameter(
                name=name,
                symbol=field.title or "",
                meaning=field.description or "",
                default=field.default,
                choices=choices,
                allowed=allowed,
                **extra,
            )
        return described

    @classmethod
    def find(cls, key: str) -> str | None:
        """The field that a name, symbol or alias stands for."""
        key = key.strip().replace("-", "_")
        for name, field in cls.model_fields.items():
            extra: Any = field.json_schema_extra
            if key in (name, field.title, *extra["aliases"]):
                return name
        return None

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Build from typed text or from values, with errors that name the field and its range."""
        named = {}
        for key, value in values.items():
            name = cls.find(key)
            if name is None:
                raise unknown("parameter", key, cls.model_fields)
            is_typed = isinstance(value, str) and cls.model_fields[name].annotation is not str
            named[name] = _from_text(value) if is_typed else as_builtin(value)
        try:
            return cls(**named)
        except ValidationError as failure:
            error = failure.errors()[0]
            if not error["loc"]:
                raise error["ctx"]["error"] from None
            wrong = cls.describe()[str(error["loc"][0])]
            given = quoted("" if error["input"] is None else str(error["input"]))
            cause = f"{wrong.name} cannot be {given}"
            raise ParameterError(wrong.name, cause, f"It must be {wrong.allowed}.") from None


class Parameters(Model):
    """What every algorithm takes."""

    stop_at_bound: bool = parameter(
        True, "", "Stop once the objective meets the lower bound, which proves it optimal."
    )

    def without_effect(self, problem: Any) -> dict[str, str]:
        """The parameters that have no effect on this class of problem, each with where or why."""
        return {}


def _from_text(text: str) -> object:
    text = text.strip()
    try:
        return float(Fraction(text)) if "/" in text else text or None
    except (ValueError, ArithmeticError):
        return text


def _range_in_words(limits: list[Any], whole: bool) -> str:
    words = {"gt": "above", "ge": "from", "le": "up to", "lt": "below"}
    parts = [
        f"{word} {getattr(limit, key):g}"
        for key, word in words.items()
        for limit in limits
        if hasattr(limit, key)
    ]
    return " ".join(["a whole number" if whole else "a number", *parts])
