"""A laboratory for grouping problems. This module is the public Python API."""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

# In a checkout, instances/ and solvers/ stand beside this package; a wheel holds them inside it.
if not (_Path(__file__).parent / "solvers").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))

if TYPE_CHECKING:
    from gestui.api import compare, load, load_all, solve
    from gestui.instances.errors import InputError
    from gestui.instances.model import (
        BatchingInstance,
        ColouringInstance,
        Instance,
        MachinesInstance,
        PackingInstance,
    )
    from gestui.runs.experiments.comparison import Comparison
    from gestui.runs.result import Result

__all__ = [
    "BatchingInstance",
    "ColouringInstance",
    "Comparison",
    "InputError",
    "Instance",
    "MachinesInstance",
    "PackingInstance",
    "Result",
    "compare",
    "load",
    "load_all",
    "solve",
]

_HOMES = {
    "Comparison": "gestui.runs.experiments.comparison",
    "InputError": "gestui.instances.errors",
    "Result": "gestui.runs.result",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'gestui' has no attribute {name!r}")
    home = "gestui.instances.model" if name.endswith("Instance") else "gestui.api"
    return getattr(_import_module(_HOMES.get(name, home)), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
