"""Experiments in the store, so that one that was cut off goes on where it stood."""

import hashlib
import json
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from gestui.experiments.experiment import Experiment
from gestui.instances.errors import InputError
from gestui.runs.spec import Setup
from gestui.runs.text import counted
from gestui.solvers.budget import Budget
from gestui.store.database import tried_again
from gestui.store.runs import Store, keep_instance
from gestui.version import __version__

TRIAL_NAME = "A trial of tuning"
"""Experiments of this name are not listed, since each tuning makes dozens."""


@dataclass(frozen=True)
class Listing:
    id: int
    title: str
    finished: int
    total: int
    created: float

    @property
    def when(self) -> str:
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(self.created))


@tried_again
def enter(store: Store, experiment: Experiment, fresh: bool) -> int:
    """The number of the same experiment from before, by any version; or else of a new one."""
    definition = experiment.definition()
    former_definition = experiment.as_formerly_stored().definition()
    key = hashlib.sha256(f"{__version__}{definition}".encode()).hexdigest()
    with store.database.transaction(writes=True) as sql:
        store.renewals_seen = store.database.renewals
        for instance in experiment.instances:
            keep_instance(sql, instance)
        query = "SELECT max(id) FROM experiments WHERE definition IN (?, ?)"
        (earlier,) = sql.execute(query, (definition, former_definition)).fetchone()
        if earlier and not fresh:
            # With today's keys, every later edit is seen.
            sql.execute("UPDATE experiments SET definition = ? WHERE id = ?", (definition, earlier))
            return int(earlier)
        insert = "INSERT INTO experiments (key, created, definition) VALUES (?, ?, ?)"
        return int(sql.execute(insert, (key, time.time(), definition)).lastrowid or 0)


@tried_again
def recall(store: Store, number: int) -> Experiment:
    with store.database.transaction() as sql:
        query = "SELECT definition FROM experiments WHERE id = ?"
        found = sql.execute(query, (min(abs(number), 2**62),)).fetchone()
    if found is None:
        raise InputError(f"there is no experiment {number}", "See: gestui runs --experiments")
    parts = _parts_of(store, number, found[0])
    return Experiment(
        tuple(map(store.instance, parts["instances"])),
        tuple(Setup(**setup) for setup in parts["setups"]),
        tuple(parts["seeds"]),
        Budget.parse(parts["budget"]),
        parts["name"],
    )


@tried_again
def listings(store: Store, limit: int = 200) -> list[Listing]:
    query = """SELECT id, definition, created,
        (SELECT count(*) FROM runs WHERE experiment = experiments.id AND error IS NULL)
        FROM experiments WHERE NOT instr(definition, ?) ORDER BY id DESC LIMIT ?"""
    with store.database.transaction() as sql:
        rows = sql.execute(query, (json.dumps(TRIAL_NAME), limit)).fetchall()
    found = []
    for number, definition, created, finished in rows:
        parts = _parts_of(store, number, definition)
        titles = ", ".join(Setup(**setup).title for setup in parts["setups"])
        title = parts["name"] or f"{titles} on {counted(len(parts['instances']), 'instance')}"
        total = len(parts["instances"]) * len(parts["setups"]) * len(parts["seeds"])
        found.append(Listing(number, title, finished, total, created))
    return found


_FIRST_RUN = "SELECT id FROM runs WHERE experiment = ? AND error IS NULL ORDER BY cell LIMIT 1"


@tried_again
def notes_of(store: Store, number: int) -> dict[str, Any]:
    """What was noted of an experiment beside its runs.

    The notes are among the extras of its first run, so that the store needs no further table.
    """
    query = f"SELECT facts FROM extras WHERE run = ({_FIRST_RUN})"
    with store.database.transaction() as sql:
        found = sql.execute(query, (number,)).fetchone()
    with suppress(json.JSONDecodeError):
        return dict(json.loads(found[0]).get("experiment", {})) if found else {}
    return {}


@tried_again
def keep_notes(store: Store, number: int, notes: dict[str, Any]) -> None:
    query = f"""INSERT INTO extras SELECT id, json_object('experiment', json(?2))
        FROM ({_FIRST_RUN.replace("?", "?1")}) WHERE true
        ON CONFLICT (run) DO UPDATE SET facts = json_set(facts, '$.experiment', json(?2))"""
    with store.database.transaction(writes=True) as sql:
        sql.execute(query, (number, json.dumps(notes, allow_nan=False)))


def _parts_of(store: Store, number: int, definition: str) -> Any:
    try:
        return json.loads(definition)
    except json.JSONDecodeError:
        store.database.suspect("experiments", "id", number)
        raise InputError(f"experiment {number} is damaged", "Start it again.") from None
