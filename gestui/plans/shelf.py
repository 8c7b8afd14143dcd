"""Where plans are kept: each in the store, and in `plans.json` which one belongs to which file."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from gestui.experiments.origin import Origin, Reading, Stamp, origin_entry, origin_from
from gestui.instances import codec
from gestui.instances.errors import InputError
from gestui.instances.files import writing
from gestui.plans.plan import Plan
from gestui.runs.result import Result
from gestui.store.home import home
from gestui.store.runs import Store

MOST_FILES = 200


class _Entry(BaseModel):
    model_config = ConfigDict(defer_build=True)

    run: int
    digest: str
    """A store that was renewed may have given the number to another run."""
    origin: str | dict[str, Any] | None
    stamp: Stamp
    has_own_parts: bool


class _Record(BaseModel):
    model_config = ConfigDict(defer_build=True)

    plans: dict[str, _Entry] = {}
    """By the file's path. The latest comes last."""
    is_in_front: bool = False


class Shelf:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._draft: int | None = None

    def keep(self, plan: Plan, reading: Reading) -> Result:
        """A plan that is not stored yet takes the place of the last such. Raises StoreError."""
        result = plan.result
        outdated = self._draft
        if result.run is None:
            self._draft = self.store.save(result, outdated)
            result = replace(result, run=self._draft)
        entry = _Entry(
            run=result.run or 0,
            digest=codec.digest(result.instance),
            origin=_written(reading.origin),
            stamp=reading.stamp,
            has_own_parts=plan.has_own_parts,
        )
        record = _read()
        key = _key(reading.origin.target) if reading.origin else ""
        record.plans.pop(key, None)
        record.plans = dict([*record.plans.items(), (key, entry)][-MOST_FILES:])
        _write(record)
        if outdated not in (None, self._draft):
            self.store.delete([outdated])
        return result

    def fix_draft(self) -> None:
        """It stays in the store, since a command or another plan goes on from it."""
        self._draft = None

    def recall(self, origin: Origin | None) -> tuple[Plan, Reading] | None:
        """The last plan of that file, if it was read with the same options. Or the last of all."""
        entries = _read().plans
        entry = entries.get(_key(origin.target) if origin else next(reversed(entries), ""))
        if entry is None:
            return None
        if origin and _written(origin) != _written(_origin(entry)):
            return None
        try:
            result = self.store.result(entry.run)
        except InputError:  # it was deleted
            return None
        if codec.digest(result.instance) != entry.digest:
            return None
        return Plan.of(result, entry.has_own_parts), Reading(origin or _origin(entry), entry.stamp)


def last_setup(target: str) -> Origin | None:
    """How that file was read for its last plan."""
    entry = _read().plans.get(_key(target))
    origin = entry and _origin(entry)
    return replace(origin, target=target) if origin else None


def was_in_front() -> bool:
    return _read().is_in_front


def remember_in_front(is_in_front: bool) -> None:
    record = _read()
    if record.is_in_front != is_in_front:
        _write(record.model_copy(update={"is_in_front": is_in_front}))


def _origin(entry: _Entry) -> Origin | None:
    with suppress(InputError):
        return origin_from(entry.origin, {}, home().absolute()) if entry.origin else None
    return None


def _written(origin: Origin | None) -> str | dict[str, Any] | None:
    return origin_entry(origin, home().absolute()) if origin else None


def _key(target: str) -> str:
    path = Path(target).expanduser()
    with suppress(OSError, ValueError):
        return str(path.resolve()) if path.exists() else target
    return target


def _read() -> _Record:
    with suppress(OSError, ValueError):  # the plans are still in the Runs tab
        return _Record.model_validate_json((home() / "plans.json").read_bytes())
    return _Record()


def _write(record: _Record) -> None:
    with suppress(InputError, OSError, ValueError):
        home().mkdir(parents=True, exist_ok=True)
        with writing(home() / "plans.json", overwrite=True) as file:
            file.write(record.model_dump_json(indent=2))
