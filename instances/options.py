"""What a user may say about a file that the file itself leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from gestui.instances.errors import InputError, unknown
from gestui.instances.scalars import as_builtin

Given = str | int | float
GRAPH_FORMATS = ("dimacs", "edges", "enrolments", "matrix")
NUMBER_FORMATS = ("bpplib", "cutting-stock", "stocks", "vbp", "orlib", "machines")
FORMATS = ("table", "list", *NUMBER_FORMATS, *GRAPH_FORMATS)
CHOICES = {"decimal": ("point", "comma"), "hidden_rows": ("read", "skip"), "format": FORMATS}
CHOICES |= {"oversize": ("refuse", "skip"), "prefer": ("offcut", "patterns")}
REPEATABLE = ("stock", "limit")
COUNTS = ("machines", "max_items")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is the command line's option of the same name."""

    capacity: Given | None = None
    kerf: Given | None = None
    machines: int | None = None
    speeds: str | Sequence[Given] | None = None
    size_column: str | None = None
    time_column: str | None = None
    name_column: str | None = None
    quantity_column: str | None = None
    sheet: str | None = None
    table: str | None = None
    hidden_rows: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    format: str | None = None
    stock: tuple[str, ...] | None = None
    trim: Given | None = None
    material_column: str | None = None
    limit: tuple[str, ...] | None = None
    max_items: int | None = None
    oversize: str | None = None
    prefer: str | None = None

    def __post_init__(self) -> None:
        kinds = {"decimal": "decimal mark", "hidden_rows": "way with hidden rows"}
        kinds |= {"oversize": "way with oversize items", "prefer": "preference"}
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise unknown(kinds.get(name, name), str(getattr(self, name)), choices)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "ReadOptions":
        """From values that no command line has checked."""
        known = [field.name for field in fields(cls)]
        for name in values.keys() - known:
            raise unknown("option", name, known)
        values = {name: as_builtin(value) for name, value in values.items() if value is not None}
        for name in COUNTS:
            if not isinstance(values.get(name) or 0, int):
                raise InputError(f"{name} must be a whole number")
        as_given = ("capacity", "kerf", "trim", "speeds", *COUNTS)
        texts: Any = {name: str(value) for name, value in values.items() if name not in as_given}
        texts |= {name: _repeated(name, values[name]) for name in REPEATABLE if name in values}
        return cls(**{**values, **texts})

    def arguments(self) -> list[str]:
        """The words that give these options on the command line."""
        words = []
        for name, given in vars(self).items():
            if given is None:
                continue
            if name == "speeds" and not isinstance(given, str):
                given = ",".join(map(str, given))
            for value in given if name in REPEATABLE else [given]:
                words += [f"--{name.replace('_', '-')}", str(value)]
        return words

    @property
    def wants_machines(self) -> bool:
        return self.machines is not None or self.speeds is not None

    @property
    def gives_room(self) -> bool:
        """Whether the size of groups comes from the options, so that a file need not state it."""
        return self.capacity is not None or bool(self.stock)

    @property
    def names_materials(self) -> bool:
        return (self.material_column or "none").strip().lower() != "none"

    @property
    def picks_columns(self) -> bool:
        picks = self.size_column, self.time_column, self.name_column, self.quantity_column
        return any(picks) or self.names_materials or bool(self.limit)

    def rules(self) -> list[str]:
        """The options given that go beyond one plain capacity, as the command line spells them."""
        given = {
            "--stock": self.stock,
            "--trim": self.trim is not None,
            "--material-column": self.names_materials,
            "--limit": self.limit,
            "--max-items": self.max_items is not None,
            "--oversize": self.oversize == "skip",
            "--prefer": self.prefer,
        }
        return [option for option, value in given.items() if value]

    def refuse_rules(self, problem: str, allowed: Sequence[str] = ()) -> None:
        for option in self.rules():
            if option not in allowed:
                raise InputError(f"{option} does not apply to {problem}", f"Leave {option} out.")


def _repeated(name: str, given: Any) -> tuple[str, ...] | None:
    """Python and TOML may give one value, a list, or dicts. Each becomes the option's text."""
    if name == "limit" and isinstance(given, Mapping):
        return tuple(f"{column}={value}" for column, value in given.items()) or None
    if hasattr(given, "to_dict") and hasattr(given, "columns"):  # a data frame
        given = given.to_dict("records")
    entries = given if isinstance(given, list | tuple) else [given]
    return tuple(_stock_text(e) if isinstance(e, Mapping) else str(e) for e in entries) or None


def _stock_text(entry: Mapping[str, Any]) -> str:
    values = {str(k).lower(): v for k, v in entry.items() if str(v) not in ("None", "nan", "<NA>")}
    length = values.pop("length", "")
    return f"{length}:{','.join(f'{key}={value}' for key, value in values.items())}".rstrip(":")
