"""A laboratory for grouping problems. This module is the public Python API."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from gestui.version import __version__ as __version__

if TYPE_CHECKING:
    from gestui import parts as parts
    from gestui.api.functions import compare, load, load_all, solve, tune
    from gestui.api.results import Comparison, Result, Tuning
    from gestui.instances.constrained import (
        ConstrainedBatchingInstance,
        ConstrainedPackingInstance,
        Resource,
        Stock,
        StockInstance,
    )
    from gestui.instances.errors import InputError
    from gestui.instances.grouping import GroupingInstance
    from gestui.instances.model import (
        BatchingInstance,
        ColouringInstance,
        Instance,
        MachinesInstance,
        PackingInstance,
    )
    from gestui.instances.readers.columns import read_columns
    from gestui.runs.plugins import algorithm, problem, variant

__all__ = [
    "BatchingInstance",
    "ColouringInstance",
    "Comparison",
    "ConstrainedBatchingInstance",
    "ConstrainedPackingInstance",
    "GroupingInstance",
    "InputError",
    "Instance",
    "MachinesInstance",
    "PackingInstance",
    "Resource",
    "Result",
    "Stock",
    "StockInstance",
    "Tuning",
    "algorithm",
    "compare",
    "load",
    "load_all",
    "problem",
    "read_columns",
    "solve",
    "tune",
    "variant",
]

_HOMES = {
    "Comparison": "gestui.api.results",
    "GroupingInstance": "gestui.instances.grouping",
    "problem": "gestui.runs.plugins",
    "InputError": "gestui.instances.errors",
    "read_columns": "gestui.instances.readers.columns",
    "algorithm": "gestui.runs.plugins",
    "variant": "gestui.runs.plugins",
    "Result": "gestui.api.results",
    "Tuning": "gestui.api.results",
}
_HOMES |= {
    name: "gestui.instances.constrained"
    for name in __all__
    if name.startswith(("Constrained", "Stock", "Resource"))
}


def __getattr__(name: str) -> Any:
    if name == "parts":
        return _import_module("gestui.parts")
    if name not in __all__:
        raise AttributeError(f"module 'gestui' has no attribute {name!r}")
    home = "gestui.instances.model" if name.endswith("Instance") else "gestui.api.functions"
    return getattr(_import_module(_HOMES.get(name, home)), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "parts"]
