"""What a run needs of a store. The store builds on runs, so they cannot name it themselves."""

from typing import Protocol

from gestui.instances.errors import InputError
from gestui.runs.result import Result
from gestui.runs.spec import RunSpec


class StoreError(InputError):
    """The store cannot be used. A run goes on without it."""


class RunStore(Protocol):
    def save(self, result: Result, run: int | None = None) -> int:
        """Store a new run, or bring run number `run` up to date. Returns its number."""

    def save_failure(self, spec: RunSpec, error: str, run: int | None = None) -> int: ...
