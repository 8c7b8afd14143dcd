"""Every run, with its instance, spec, versions, trace and solution."""

import json
import math
import sqlite3
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from gestui.instances import codec
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.runs.result import Result, Solution, versions
from gestui.runs.spec import RunSpec
from gestui.runs.storing import StoreError
from gestui.runs.trace import Trace
from gestui.solvers.budget import Budget
from gestui.solvers.kernels.arrays import Ints
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.base import InfeasibleError, as_groups
from gestui.store.database import Database, tried_again
from gestui.store.home import home
from gestui.store.rows import RunRow

Place = tuple[int, int] | tuple[None, None]  # experiment and cell


@dataclass(frozen=True)
class Known:
    """An instance's best bound and best objective. No search ever sees them."""

    scaled_bound: int = 0
    lowest: float = math.inf
    seconds: float = 0.0
    """The longest that a strong bound was worked for."""


_KNOWN_BOUND = """(SELECT bound FROM bounds
    WHERE digest = runs.digest AND bound <= coalesce(runs.objective, bound))"""
_BEST_BOUND = f"coalesce(max(lower_bound, {_KNOWN_BOUND}), lower_bound, {_KNOWN_BOUND})"
_CPU_SECONDS = "(SELECT json_extract(facts, '$.cpu_seconds') FROM extras WHERE run = runs.id)"
_HAS_LOCKS = "(SELECT json_extract(facts, '$.has_locks') FROM extras WHERE run = runs.id)"
_DERIVED = {"best_bound": _BEST_BOUND, "cpu_seconds": _CPU_SECONDS, "has_locks": _HAS_LOCKS}
_ROW = ", ".join(_DERIVED.get(column.name, column.name) for column in fields(RunRow))
_SEARCHED = "(instance || ' ' || label || ' ' || algorithm || ' ' || problem || ' ' || stop_reason)"


class ExperimentMoved(StoreError):
    """The store was renewed, so the experiment must be entered in it again."""


class Store:
    def __init__(self, path: Path | None = None) -> None:
        self.database = Database(path or home() / "runs.sqlite")
        self.renewals_seen = 0
        """The database's count when an experiment's number was last looked up."""
        self._instances: dict[str, Instance] = {}

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *details: object) -> None:
        self.database.close()

    def save(self, result: Result, run: int | None = None, place: Place = (None, None)) -> int:
        """Store a new run, or bring run number `run` up to date."""
        names = "stop_reason objective lower_bound optimal iterations evaluations seconds"
        outcome = {name: getattr(result, name) for name in names.split()}
        solution = zlib.compress(result.solution.group_of.astype("<i4").tobytes(), 1)
        details = json.dumps(result.versions), result.scaled_bound, solution, result.trace.encode()
        return self._write(result.spec, outcome, details, run, place, result)

    @tried_again
    def remember_bound(self, result: Result, seconds: float) -> None:
        """Keep the bound of a run that is not stored, and how long it was worked for."""
        with self.database.transaction(writes=True) as sql:
            _raise_bound(sql, result, seconds)

    def known(self, instance: Instance) -> Known:
        """What all runs on this instance have shown together. A store that fails knows nothing."""
        query = "SELECT scaled_bound, bound, lowest, seconds FROM bounds WHERE digest = ?"
        try:
            with self.database.transaction() as sql:
                found = sql.execute(query, (codec.digest(instance),)).fetchone()
        except StoreError:
            return Known()
        if found is None:
            return Known()
        scaled_bound, bound, lowest, seconds = found
        return Known(instance.objective_scale.restored(scaled_bound, bound), lowest, seconds)

    @tried_again
    def forget_bound(self, instance: Instance) -> None:
        with self.database.transaction(writes=True) as sql:
            sql.execute("DELETE FROM bounds WHERE digest = ?", (codec.digest(instance),))

    def save_failure(
        self, spec: RunSpec, error: str, run: int | None = None, place: Place = (None, None)
    ) -> int:
        outcome = {"stop_reason": "failed", "error": error}
        if run is None:
            return self._write(
                spec, outcome, (json.dumps(versions()), None, None, None), run, place
            )
        with self.database.transaction(writes=True) as sql:  # its last checkpoint stays
            sql.execute(
                "UPDATE runs SET stop_reason = 'failed', error = ? WHERE id = ?", (error, run)
            )
        return run

    @tried_again
    def _write(
        self,
        spec: RunSpec,
        outcome: dict[str, Any],
        details: Any,
        run: int | None,
        place: Place,
        result: Result | None = None,
    ) -> int:
        row: dict[str, Any] = outcome | {
            "id": run,
            "updated": time.time(),
            "experiment": place[0],
            "cell": place[1],
        }
        row |= {"instance": spec.instance.name, "problem": spec.instance.problem, "seed": spec.seed}
        row |= {"algorithm": spec.algorithm, "label": spec.label}
        row["digest"] = codec.digest(spec.instance)
        with self.database.transaction(writes=True) as sql:
            # In a renewed store, a number that this process knew may belong to something else.
            same = "SELECT 1 FROM runs WHERE id = ? AND (digest, label, seed) = (?, ?, ?)"
            names = (row[name] for name in ("id", "digest", "label", "seed"))
            if run is not None and not sql.execute(same, list(names)).fetchone():
                row["id"] = None
            if place[0] is not None and self.database.renewals != self.renewals_seen:
                raise ExperimentMoved("the store was replaced", "Start the experiment again.")
            if place[0] is not None:
                earlier = "SELECT id, error FROM runs WHERE experiment = ? AND cell = ?"
                row["id"], error = sql.execute(earlier, place).fetchone() or (None, "")
                if error is None:  # another process has finished this cell
                    return int(row["id"])
            keep_instance(sql, spec.instance)
            marks = ", ".join("?" * len(row))
            insert = f"INSERT OR REPLACE INTO runs ({', '.join(row)}) VALUES ({marks})"
            run = int(sql.execute(insert, list(row.values())).lastrowid or 0)
            settings = json.dumps(spec.params), json.dumps(spec.budget.stored())
            sql.execute(
                "INSERT INTO details VALUES (?, ?, ?, ?, ?, ?, ?)", (run, *settings, *details)
            )
            if result is not None:
                _raise_bound(sql, result, 0)
                _keep_extras(sql, run, result)
        return run

    @tried_again
    def rows(self, words: str = "", limit: int = -1, offset: int = 0) -> list[RunRow]:
        """Newest first. Each word must occur in a name; `#7` and `experiment:7` go by number."""
        condition, values = _condition(words)
        query = f"SELECT {_ROW} FROM runs WHERE {condition} ORDER BY id DESC LIMIT ? OFFSET ?"
        with self.database.transaction() as sql:
            return [RunRow(*row) for row in sql.execute(query, (*values, limit, offset))]

    @tried_again
    def count(self, words: str = "") -> int:
        condition, values = _condition(words)
        with self.database.transaction() as sql:
            return int(
                sql.execute(f"SELECT count(*) FROM runs WHERE {condition}", values).fetchone()[0]
            )

    def row(self, run: int) -> RunRow:
        if 0 < run < 2**62 and (rows := self.rows(f"#{run}")):
            return rows[0]
        raise InputError(f"there is no run {run}", "List them with: gestui runs")

    @tried_again
    def spec(self, run: int) -> RunSpec:
        row = self.row(run)
        digest, params, budget = self._details(run, "digest, params, budget")
        with self._unpacking(run):
            settings = json.loads(params), row.seed, Budget.parse(json.loads(budget))
        return RunSpec(self.instance(digest), row.algorithm, *settings, row.label)

    @tried_again
    def trace(self, run: int) -> Trace:
        with self._unpacking(run):
            return Trace.decode(self._unpackable(run, "trace"))

    @contextmanager
    def _unpacking(self, run: int) -> Iterator[None]:
        try:
            yield
        except (zlib.error, json.JSONDecodeError, InfeasibleError):
            self.database.suspect("details", "run", run)
            self.database.suspect("extras", "run", run)
            raise InputError(f"run {run} is damaged", "Repeat it from the Runs tab.") from None

    @tried_again
    def result(self, run: int) -> Result:
        row = self.row(run)
        spec = self.spec(run)
        bound, used = self._details(run, "scaled_bound, versions")
        with self._unpacking(run):
            extras = self._extras(run)
            group_of = np.frombuffer(zlib.decompress(self._unpackable(run, "solution")), "<i4")
            solution = _solution_of(spec.instance, group_of, extras, row.objective)
        trace = self.trace(run)
        return Result(
            spec=spec,
            solution=solution,
            scaled_bound=spec.instance.objective_scale.restored(bound, row.lower_bound),
            iterations=row.iterations,
            evaluations=row.evaluations,
            seconds=row.seconds,
            stop_reason=row.status,
            trace=trace,
            run=run,
            versions=json.loads(used),
            known_bound=self.known(spec.instance).scaled_bound,
            stored_doubts=extras.get("doubts", []),
            cpu_seconds=row.cpu_seconds,
            stored_skipped_rows=extras.get("skipped_rows", []),
        )

    @tried_again
    def _extras(self, run: int) -> dict[str, Any]:
        with self.database.transaction() as sql:
            found = sql.execute("SELECT facts FROM extras WHERE run = ?", (run,)).fetchone()
        return json.loads(found[0]) if found else {}

    @tried_again
    def instance(self, digest: str) -> Instance:
        instance = self._instances.get(digest)
        if instance is None:
            with self.database.transaction() as sql:
                data = sql.execute(
                    "SELECT data FROM instances WHERE digest = ?", (digest,)
                ).fetchone()
            try:
                instance = codec.decode(data[0])
            except (zlib.error, TypeError, KeyError):
                self.database.suspect("instances", "digest", digest)
                raise InputError(
                    "the stored instance is damaged, or of an unknown problem"
                ) from None
            self._instances = {digest: instance}  # runs of one instance tend to come together
        return instance

    @tried_again
    def versions_used(self, experiment: int) -> dict[str, list[str]]:
        query = "SELECT DISTINCT versions FROM details JOIN runs ON run = id WHERE experiment = ?"
        used: dict[str, set[str]] = {}
        with self.database.transaction() as sql:
            for (text,) in sql.execute(query, (experiment,)):
                for name, version in json.loads(text).items():
                    used.setdefault(name, set()).add(version)
        return {name: sorted(found) for name, found in used.items()}

    @tried_again
    def parameters(self, experiment: int) -> dict[int, dict[str, Any]]:
        """By run."""
        query = "SELECT run, params FROM details JOIN runs ON run = id WHERE experiment = ?"
        parsed = cache(json.loads)
        with self.database.transaction() as sql:
            return {run: parsed(text) for run, text in sql.execute(query, (experiment,))}

    @tried_again
    def delete(self, runs: Iterable[int]) -> None:
        with self.database.transaction(writes=True) as sql:
            sql.executemany("DELETE FROM runs WHERE id = ?", [(run,) for run in runs])

    @tried_again
    def _details(self, run: int, columns: str) -> Any:
        query = f"SELECT {columns} FROM details JOIN runs ON run = id WHERE run = ?"
        with self.database.transaction() as sql:
            found = sql.execute(query, (run,)).fetchone()
        if found is None:
            raise InputError(f"there is no run {run}", "List them with: gestui runs")
        return found

    def _unpackable(self, run: int, column: str) -> bytes:
        data, error = self._details(run, f"{column}, error")
        if data is None:
            raise InputError(f"run {run} failed and has no {column} ({error})")
        return bytes(data)


def _solution_of(
    instance: Instance, group_of: Ints, extras: dict[str, Any], value: float
) -> Solution:
    """A user's own problem was checked when it was stored, since that takes the user's code."""
    if not instance.has_users_code:
        return Solution.checked(problem_for(instance), group_of, None)
    if "costs" not in extras or len(group_of) != len(instance):
        raise InfeasibleError("its costs are lost")
    groups = as_groups(group_of, len(extras["costs"]))
    objective = instance.objective_scale.restored(extras["objective"], value)
    return Solution(group_of, groups, objective, costs=extras["costs"])


def _raise_bound(sql: sqlite3.Connection, result: Result, seconds: float) -> None:
    """A result below the stored bound discredits that, as does a bound above a stored result.

    They are then of two problems that a key could not tell apart, and the later one holds.
    """
    sql.execute(
        "DELETE FROM bounds WHERE digest = ? AND (bound > ? OR lowest < ?)",
        (codec.digest(result.instance), result.objective, result.lower_bound),
    )
    if result.lower_bound is None:
        return
    figures = result.scaled_bound, result.lower_bound, result.objective, seconds
    sql.execute(
        """INSERT INTO bounds VALUES (?, ?, ?, ?, ?) ON CONFLICT (digest) DO UPDATE SET
            scaled_bound = max(scaled_bound, excluded.scaled_bound),
            bound = max(bound, excluded.bound),
            lowest = min(lowest, excluded.lowest),
            seconds = max(seconds, excluded.seconds)""",
        (codec.digest(result.instance), *figures),
    )


def _keep_extras(sql: sqlite3.Connection, run: int, result: Result) -> None:
    facts: dict[str, object] = {"cpu_seconds": result.cpu_seconds}
    if result.doubts:
        facts["doubts"] = result.doubts
    if result.instance.has_locks:
        facts["has_locks"] = True
    if result.skipped_rows:
        facts["skipped_rows"] = result.skipped_rows
    if result.solution.costs:
        facts |= {"costs": result.solution.costs, "objective": result.solution.objective}
    sql.execute("INSERT INTO extras VALUES (?, ?)", (run, json.dumps(facts)))


def keep_instance(sql: sqlite3.Connection, instance: Instance) -> None:
    digest = codec.digest(instance)
    if not sql.execute("SELECT 1 FROM instances WHERE digest = ?", (digest,)).fetchone():
        sql.execute("INSERT INTO instances VALUES (?, ?)", (digest, codec.encode(instance)))


def _condition(words: str) -> tuple[str, list[Any]]:
    conditions: list[str] = ["1"]
    values: list[Any] = []
    for word in words.split()[:50]:
        prefix, column = ("#", "id") if word[0] == "#" else ("experiment:", "experiment")
        numbers = word.removeprefix(prefix).split(",")
        if word.startswith(prefix) and all(n.isdecimal() and len(n) < 19 for n in numbers):
            conditions.append(f"{column} IN ({', '.join(str(int(n)) for n in numbers)})")
        else:
            conditions.append(f"instr(lower({_SEARCHED}), lower(?))")
            values.append(word)
    return " AND ".join(conditions), values
