"""The problems that plug-ins have declared, and how files become their instances."""

import glob
from dataclasses import replace
from pathlib import Path
from typing import Protocol
from weakref import WeakKeyDictionary

from gestui.instances import codec
from gestui.instances.code_keys import NEW_PYTHON
from gestui.instances.errors import InputError, unknown
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import Instance
from gestui.instances.options import RULES, ReadOptions


class UserProblem(Protocol):
    @property
    def name(self) -> str: ...

    def read(self, path: Path, settings: str) -> GroupingInstance:
        """`settings` is what follows the colon in --problem."""


USER_PROBLEMS: dict[str, UserProblem] = {}
_revived: WeakKeyDictionary[Instance, Instance] = WeakKeyDictionary()


def find_problem(name: str) -> UserProblem:
    if name.lower() not in USER_PROBLEMS:
        error = unknown("problem", name, USER_PROBLEMS)
        error.remedy += " Load your own with --plugin."
        raise error
    return USER_PROBLEMS[name.lower()]


def read_with_problem(target: str, options: ReadOptions) -> list[Instance]:
    """The target is a file, a folder of files, or a pattern."""
    if others := replace(options, problem=None, **dict.fromkeys(RULES)).arguments():
        raise InputError(f"{others[0]} does not go with --problem", "Its function reads the file.")
    name, _, settings = (options.problem or "").partition(":")
    problem = find_problem(name.strip())
    path = Path(target).expanduser()
    if path.is_dir():
        paths = sorted(file for file in path.iterdir() if not file.name.startswith("."))
    else:
        paths = [path] if path.exists() else sorted(map(Path, glob.glob(target)))  # noqa: PTH207
    if files := [file for file in paths if file.is_file()]:
        return [problem.read(file, settings) for file in files]
    raise InputError("there is no such file", "--problem reads files.", source=target)


def with_its_code(instance: Instance) -> Instance:
    """A stored instance has no functions. To be run again, it is read anew by its problem."""
    if not isinstance(instance, GroupingInstance) or instance.has_code:
        return instance
    if not instance.made_from:
        cause = "it was built in Python, and the store keeps no code"
        raise InputError(cause, "Run it from Python again.", source=instance.name)
    if instance not in _revived:
        problem, file = instance.made_from
        if problem.partition(":")[0] not in USER_PROBLEMS:
            cause = f"its problem {problem.partition(':')[0]} is not loaded"
            raise InputError(cause, "Give its file with --plugin.", source=instance.name)
        (fresh,) = read_with_problem(glob.escape(file), ReadOptions(problem=problem))
        fresh = replace(
            fresh, name=instance.name, rules=instance.rules, start_plan=instance.start_plan
        )
        assert isinstance(fresh, GroupingInstance)
        if codec.digest(instance) not in map(codec.digest, [fresh, fresh.as_formerly_stored()]):
            cause = "its plug-in or its data was edited since it was stored"
            remedy = f"Start anew, or restore them. {NEW_PYTHON}"
            raise InputError(cause, remedy, source=instance.name)
        _revived[instance] = fresh
    return _revived[instance]
