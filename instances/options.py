"""What a user may say about a file that the file itself leaves open."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from gestui.instances.errors import InputError, unknown
from gestui.instances.scalars import as_builtin

Given = str | int | float
GRAPH_FORMATS = ("dimacs", "edges", "enrolments", "matrix")
FORMATS = ("table", "list", "bpplib", "cutting-stock", "orlib", "machines", *GRAPH_FORMATS)
CHOICES = {"decimal": ("point", "comma"), "hidden_rows": ("read", "skip"), "format": FORMATS}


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

    def __post_init__(self) -> None:
        kinds = {"decimal": "decimal mark", "hidden_rows": "way with hidden rows"}
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise unknown(kinds.get(name, name), str(getattr(self, name)), choices)

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "ReadOptions":
        """From values that no command line has checked."""
        known = [field.name for field in fields(cls)]
        for name in values.keys() - known:
            raise unknown("option", name, known)
        values = {name: as_builtin(value) for name, value in values.items()}
        if not isinstance(values.get("machines") or 0, int):
            raise InputError("machines must be a whole number")
        numeric = ("capacity", "kerf", "machines", "speeds")
        texts: Any = {n: str(v) for n, v in values.items() if n not in numeric and v is not None}
        return cls(**{**values, **texts})

    @property
    def wants_machines(self) -> bool:
        return self.machines is not None or self.speeds is not None

    @property
    def picks_columns(self) -> bool:
        return any((self.size_column, self.time_column, self.name_column, self.quantity_column))
