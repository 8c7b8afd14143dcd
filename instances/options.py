"""What a user may say about a file that the file itself leaves open."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from gestui.instances.errors import InputError, quoted, unknown
from gestui.instances.quantities.units import meanings
from gestui.instances.scalars import as_builtin

Given = str | int | float
GRAPH_FORMATS = ("dimacs", "edges", "enrolments", "rosters", "matrix")
NUMBER_FORMATS = ("bpplib", "cutting-stock", "stocks", "vbp", "orlib", "machines", "alb")
FORMATS = ("table", "list", *NUMBER_FORMATS, *GRAPH_FORMATS)
CHOICES = {
    "decimal": ("point", "comma"),
    "hidden_rows": ("read", "skip"),
    "format": FORMATS,
    "oversize": ("refuse", "skip"),
    "prefer": ("offcut", "patterns"),
}
RULES = ("together", "apart", "after", "allowed")
GOALS = ("balance", "mix", "wishes")
REPEATABLE = ("stock", "limit")
COUNTS = ("machines", "max_items")
NO_SIZE = "no-size"
"""In --skip-rows, it stands for every row whose size is missing or zero."""
_WHAT_IS_CHOSEN = {
    "decimal": "decimal mark",
    "hidden_rows": "way with hidden rows",
    "oversize": "way with oversize items",
    "prefer": "preference",
}
_KEPT_AS_GIVEN = ("capacity", "kerf", "trim", "speeds", *COUNTS)
_LINES = re.compile(r"(\d{1,9})(?:-(\d{1,9}))?")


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
    header: str | None = None
    skip_rows: str | None = None
    keep_rows: str | None = None
    fill_down: str | None = None
    problem: str | None = None
    # Each rule is a column. In Python and in TOML it may be positions instead.
    together: Any = None
    apart: Any = None
    after: Any = None
    allowed: Any = None
    groups: str | None = None
    balance: str | None = None
    mix: str | None = None
    wishes: str | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            given = getattr(self, name)
            if given is not None and given not in choices:
                kind = _WHAT_IS_CHOSEN.get(name, name)
                raise unknown(kind, str(given), choices, option=flag(name))
        if self.header and not re.fullmatch(r"[1-9]\d{0,8}|none", self.header):
            cause = f"--header {quoted(self.header)} is no line number"
            raise InputError(cause, "Give one, such as `--header 1`, or `--header none`.")
        if self.unit and not meanings(self.unit):
            raise InputError(f"--unit {quoted(self.unit)} is no unit", "Give one such as mm or kg.")
        self.skipped_lines()
        self.kept_lines()

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "ReadOptions":
        """From values that no command line has checked."""
        known = [field.name for field in fields(cls)]
        checked: dict[str, Any] = {}
        for name, given in values.items():
            if name not in known:
                raise unknown("option", name, known)
            if given is not None:
                checked[name] = _as_field(name, as_builtin(given))
        return cls(**checked)

    def arguments(self) -> list[str]:
        """The words that give these options on the command line."""
        words = []
        for name, given in vars(self).items():
            if given is None or name in self.rules_by_position():
                continue
            if name == "speeds" and not isinstance(given, str):
                given = ",".join(map(str, given))
            for value in given if name in REPEATABLE else [given]:
                words += [flag(name), str(value)]
        return words

    def following(self, words: Sequence[str]) -> "ReadOptions":
        """With a piece of advice in place of what these options said of the same thing."""
        changes: dict[str, Any] = {}
        for option, value in zip(words[::2], words[1::2]):
            name = option.removeprefix("--").replace("-", "_")
            if name == "limit":
                changes[name] = (*changes.get(name, self.limit or ()), value)
            elif name == "stock":
                changes[name] = (*changes.get(name, ()), value)
            else:
                changes[name] = int(value) if name in COUNTS else value
        return replace(self, **changes)

    @property
    def wants_machines(self) -> bool:
        return self.machines is not None or self.speeds is not None

    @property
    def wants_teams(self) -> bool:
        return any(getattr(self, name) for name in ("groups", *GOALS))

    @property
    def gives_room(self) -> bool:
        """Whether the size of groups comes from the options, so that a file need not state it."""
        return self.capacity is not None or bool(self.stock)

    @property
    def names_materials(self) -> bool:
        return not is_none(self.material_column or "none")

    @property
    def picks_columns(self) -> bool:
        return self.picks_item_columns or bool(self.rule_columns()) or self.wants_teams

    @property
    def picks_item_columns(self) -> bool:
        """Such as a graph cannot have."""
        picks = [self.size_column, self.time_column, self.name_column, self.quantity_column]
        return any([*picks, self.fill_down, self.unit, self.limit, self.names_materials])

    def rule_columns(self) -> dict[str, str]:
        given = {name: getattr(self, name) for name in RULES}
        columns = {name: text for name, text in given.items() if isinstance(text, str)}
        return {name: text for name, text in columns.items() if not is_none(text)}

    def rules_by_position(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in RULES}
        return {name: value for name, value in given.items() if not isinstance(value, str | None)}

    def skipped_lines(self) -> list[range]:
        parts = [part for part in _parts(self.skip_rows) if part != NO_SIZE]
        return [_lines("--skip-rows", part) for part in parts if "=" not in part]

    def skipped_kinds(self) -> list[tuple[str, str]]:
        """Each as a column, and the value that marks the rows to leave out."""
        parts = (part.partition("=") for part in _parts(self.skip_rows) if "=" in part)
        return [(column.strip(), value.strip()) for column, _, value in parts]

    def skipped_words(self) -> list[str]:
        """The parts of --skip-rows that are no lines."""
        return [part for part in _parts(self.skip_rows) if part == NO_SIZE or "=" in part]

    def kept_lines(self) -> list[range]:
        return [_lines("--keep-rows", part) for part in _parts(self.keep_rows)]

    @property
    def skips_sizeless(self) -> bool:
        return NO_SIZE in _parts(self.skip_rows)

    def adding(self, name: str, part: object) -> list[str]:
        """The words for an option that takes a list, with one more part than it has now."""
        parts = [*_parts(getattr(self, name)), str(part)]
        return [flag(name), ",".join(dict.fromkeys(parts))]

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

    def refuse_rule_columns(self, reason: str) -> None:
        for rule in self.rule_columns():
            cause = f"{reason}, so --{rule} has no column to pick"
            raise InputError(cause, "Give a table, or positions in Python or an experiment file.")

    def refuse_rules(self, problem: str, allowed: Sequence[str] = ()) -> None:
        for option in self.rules():
            if option not in allowed:
                raise InputError(f"{option} does not apply to {problem}", f"Leave {option} out.")


def flag(name: str) -> str:
    """How the command line spells a field of ReadOptions."""
    return f"--{name.replace('_', '-')}"


def is_none(text: object) -> bool:
    """Whether an option says that no column has its role."""
    return isinstance(text, str) and text.strip().lower() == "none"


def _parts(text: str | None) -> list[str]:
    return [part.strip() for part in (text or "").split(",") if part.strip()]


def _lines(option: str, part: str) -> range:
    match = _LINES.fullmatch(part)
    lines = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
    if not lines or lines.start == 0:
        cause = f"{option} {quoted(part)} names no lines"
        kinds = ", or give COLUMN=VALUE" if option == "--skip-rows" else ""
        raise InputError(cause, f"Write their numbers as 5 or as 5,8-12{kinds}.")
    return lines


def _as_field(name: str, given: Any) -> Any:
    """Python and TOML may give numbers, lists or dicts where the command line gives text."""
    if name in COUNTS and not isinstance(given or 0, int):
        raise InputError(f"{name} must be a whole number")
    if name in _KEPT_AS_GIVEN:
        return given
    if name in RULES:
        return _frozen(given) if isinstance(given, Iterable) else str(given)
    if name in REPEATABLE:
        return _repeated(name, given)
    if isinstance(given, Iterable) and not isinstance(given, str):
        return ",".join(map(str, given))
    return str(given)


def _frozen(given: Any) -> Any:
    """Positions as tuples, so that options can be compared. A dict becomes its pairs."""
    given = as_builtin(given)
    if isinstance(given, str) or not isinstance(given, Iterable):
        return given
    return tuple(map(_frozen, given.items() if isinstance(given, Mapping) else given))


def _repeated(name: str, given: Any) -> tuple[str, ...] | None:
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
