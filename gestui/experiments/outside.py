"""Results of other solvers, and best known values. We cannot check them, so they prove nothing."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from gestui.instances.errors import InputError, listed, plural, quoted
from gestui.instances.model import Instance
from gestui.instances.published import published
from gestui.instances.readers.table.listing import Listing
from gestui.instances.readers.table.open_listing import open_listing
from gestui.instances.readers.values.column import RowError
from gestui.instances.readers.values.rule_cells import name_key

File = str | PathLike[str]
# The headers that each column may have. Of several that a table has, the first is taken.
_TITLES = {
    "instance": ("instance", "instance name", "name"),
    "algorithm": ("algorithm", "solver", "method"),
    "objective": ("objective", "value"),
    "value": ("value", "best known", "optimum", "objective"),
    "seed": ("seed",),
    "seconds": ("seconds", "time"),
    "evaluations": ("evaluations",),
}


class OutsideRun(NamedTuple):
    instance: int
    algorithm: str
    objective: float
    seed: int | None = None
    seconds: float | None = None
    evaluations: float | None = None


@dataclass(frozen=True)
class Outside:
    """Instances go by their places in the experiment."""

    runs: tuple[OutsideRun, ...] = ()
    best_known: dict[int, float] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    @classmethod
    def read(
        cls, instances: Sequence[Instance], results: Sequence[File], best_known: File | None
    ) -> "Outside":
        """Raises InputError, with the file and the line."""
        reader = _Reader(instances)
        runs = [run for file in results for run in reader.results(file)]
        values = reader.best_known(best_known) if best_known else {}
        return cls(tuple(runs), values, tuple(reader.notices))

    def stored(self) -> dict[str, Any]:
        return vars(self) | {"best_known": list(self.best_known.items())}

    @classmethod
    def decoded(cls, stored: dict[str, Any]) -> "Outside":
        runs = tuple(OutsideRun(*run) for run in stored.get("runs", ()))
        return cls(runs, dict(stored.get("best_known", ())), tuple(stored.get("notices", ())))


class _Reader:
    def __init__(self, instances: Sequence[Instance]) -> None:
        self.instances = instances
        self.notices: list[str] = []
        known = ((published(instance), place) for place, instance in enumerate(instances))
        self._places = {name_key(names[0]): place for names, place in known if names}
        self._places |= {name_key(instance.name): n for n, instance in enumerate(instances)}
        self._spellings: dict[str, str] = {}  # of the algorithms
        self._seen: set[tuple[object, ...]] = set()

    def results(self, file: File) -> list[OutsideRun]:
        runs = []
        with self._table(file) as table:
            places = self._places_in(table)
            algorithms = table.cells(_required(table, "algorithm"))
            values = _values(table, "objective")
            optional = [_optional(table, role) for role in ("seed", "seconds", "evaluations")]
            for line, place, name, value, *others in zip(
                table.lines, places, algorithms, values, *optional
            ):
                if not name:
                    raise RowError("the algorithm is missing", "Name it.", line=line)
                if place is not None and value is not None:
                    name = self._spellings.setdefault(name_key(name), str(name))
                    runs.append(OutsideRun(place, name, value, *others))
                    self._require_new(runs[-1], line)
        return runs

    def _require_new(self, run: OutsideRun, line: int) -> None:
        key = run.instance, run.algorithm, run.seed
        if run.seed is not None and key in self._seen:
            where = f"{quoted(run.algorithm)} on {self.instances[run.instance].name}"
            raise RowError(f"{where} has seed {run.seed} twice", "Take one out.", line=line)
        self._seen.add(key)

    def best_known(self, file: File) -> dict[int, float]:
        found: dict[int, float] = {}
        with self._table(file) as table:
            for line, place, value in zip(
                table.lines, self._places_in(table), _values(table, "value")
            ):
                if (
                    place is not None
                    and value is not None
                    and found.setdefault(place, value) != value
                ):
                    cause = f"{self.instances[place].name} has two different values"
                    raise RowError(cause, "Take one out.", line=line)
            if lacking := [i.name for n, i in enumerate(self.instances) if n not in found]:
                table.account.tell(f"It has no value for {listed(lacking)}.")
        return found

    @contextmanager
    def _table(self, file: File) -> Iterator[Listing]:
        if not isinstance(file, str | PathLike):
            raise InputError("outside values come from a file", "Give its path.")
        notices: list[str] = []
        with open_listing(file, ["instance"], notices) as listing:
            yield listing
        self.notices += [f"{Path(file).name}: {notice}" for notice in notices]

    def _places_in(self, table: Listing) -> list[int | None]:
        """A name may be that of the instance's file, with its folder."""
        cells = table.cells(_required(table, "instance"))
        place_of = {}
        for cell in dict.fromkeys(cells):
            if not cell:
                line = table.lines[cells.index(cell)]
                raise RowError("the instance is missing", "Name it in every row.", line=line)
            keys = map(name_key, (cell, PureWindowsPath(cell).name, PureWindowsPath(cell).stem))
            place_of[cell] = next((self._places[key] for key in keys if key in self._places), None)
        unknown = [quoted(cell) for cell, place in place_of.items() if place is None]
        if len(unknown) == len(place_of):
            cause = f"none of its instances is in the experiment: {listed(unknown, most=3)}"
            raise InputError(cause, f"Write names such as {self.instances[0].name}.")
        if unknown:
            table.account.tell(
                f"Left out the unknown {plural('instance', unknown)} {listed(unknown)}."
            )
        return [place_of[cell] for cell in cells]


def _column(table: Listing, role: str) -> int | None:
    titles = [" ".join(table.survey.words(c)) for c in range(len(table.survey.titles))]
    for title in (title for title in _TITLES[role] if title in titles):
        if titles.count(title) > 1:
            raise InputError(f"two columns are headed {quoted(title)}", "Rename one.")
        return titles.index(title)
    return None


def _required(table: Listing, role: str) -> int:
    column = _column(table, role)
    if column is None:
        titles = listed([quoted(title) for title in table.survey.titles if title])
        raise InputError(f"there is no column {quoted(role)}", f"There are {titles}.")
    return column


def _values(table: Listing, role: str) -> list[Any]:
    values = _plain(table.numbers(_required(table, role), allows_blanks=True))
    table.tell_of_lines([value is None for value in values], "there is no value")
    return values


def _optional(table: Listing, role: str) -> list[Any]:
    column = _column(table, role)
    if column is None:
        return [None] * len(table.lines)
    return _plain(table.numbers(column, allows_blanks=True, in_seconds=role == "seconds"))


def _plain(values: list[float]) -> list[float | None]:
    known = (None if math.isnan(value) else value for value in values)
    return [int(value) if value is not None and value.is_integer() else value for value in known]
