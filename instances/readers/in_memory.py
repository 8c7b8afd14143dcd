"""Python lists and dicts, read as their JSON would be."""

import json
from pathlib import PurePosixPath
from typing import Any

from gestui.instances import readers
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.source import Source


def read_values(values: Any, options: ReadOptions) -> list[Instance]:
    try:
        text = json.dumps(values, default=_plain)
    except (TypeError, ValueError):
        raise InputError(
            f"a {type(values).__name__} is no instance", "Give a path or a list."
        ) from None
    return readers.read(Source("", PurePosixPath("items"), text.encode()), options)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "keys"):
        return {key: value[key] for key in value}
    return list(value) if hasattr(value, "__iter__") else float(value)
