"""A function that reads a file into a GroupingInstance, as `@gestui.problem` declares it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from gestui.instances import code_keys
from gestui.instances.errors import InputError, quoted
from gestui.instances.grouping import GroupingInstance
from gestui.instances.readers.columns import gathering_notices
from gestui.solvers.parameters import Model
from gestui.solvers.user_code import described, place_of


@dataclass(frozen=True)
class DeclaredProblem:
    name: str
    summary: str
    function: Callable[..., object]
    parameters: type[Model]
    source: str
    """A key of its file, as that was when it was loaded."""

    def read(self, path: Path, settings: str) -> GroupingInstance:
        values = self.parameters.parse(setting_texts(settings)).model_dump()
        try:
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"it cannot be read: {error.strerror}", source=str(path)) from None
        with gathering_notices() as notices:
            instance = self._call(path, values)
        problem = f"{self.name}:{settings}" if settings else self.name
        parts = [code_keys.former(instance.revision), self.source, data, values]
        return replace(
            instance,
            name=path.stem if instance.name == GroupingInstance.name else instance.name,
            revision=code_keys.revision_of(parts, more=[instance.revision]),
            notices=(*instance.notices, *notices),
            made_from=(problem, str(path.absolute())),
        )

    def _call(self, path: Path, values: dict[str, object]) -> GroupingInstance:
        try:
            instance = self.function(path, **values)
        except (Exception, SystemExit) as error:
            if isinstance(error, InputError) and error.line:  # a fault in the table, at its line
                raise
            file, line = place_of(error, self.function.__code__.co_filename)
            cause = f"{described(error).rstrip('.')}, for {path.name}"
            remedy = ""
            if isinstance(error, InputError):
                cause = f"{error.cause}, for {path.name}"
                remedy = error.remedy
            raise InputError(cause, remedy, source=Path(file).name, line=line) from error
        if not isinstance(instance, GroupingInstance):
            cause = f"the problem {self.name} returned {type(instance).__name__}"
            raise InputError(cause, "Return a gestui.GroupingInstance.", source=str(path))
        return instance


def setting_texts(settings: str) -> dict[str, str]:
    """Reads `groups=2,apart=Ann`, where a value may itself hold commas."""
    texts = {}
    for assignment in re.split(r",(?=\s*[\w-]+\s*=)", settings) if settings else []:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise InputError(f"{quoted(assignment)} sets nothing", "Write NAME=VALUE.")
        texts[name.strip()] = text
    return texts
