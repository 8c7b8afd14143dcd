"""Sends a plug-in's code with its runs, so that Dask workers need no copy of its file."""

import pickle
import sys
from dataclasses import replace
from functools import lru_cache

from gestui.instances.errors import InputError
from gestui.runs.plugins import is_users_module
from gestui.runs.spec import RunSpec
from gestui.solvers.algorithms import Algorithm
from gestui.solvers.algorithms.from_function import FunctionAlgorithm


def packed(spec: RunSpec) -> tuple[RunSpec, bytes | None]:
    """The user's own modules go by value. Installed ones, the worker must have too."""
    if spec.loaded is None:
        return spec, None
    import cloudpickle

    names = set(filter(is_users_module, list(sys.modules))) - {"__main__", "__mp_main__"}
    modules = [sys.modules[name] for name in names if sys.modules[name].__name__ == name]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return replace(spec, loaded=None), cloudpickle.dumps(spec.loaded.start)
    except Exception as error:
        cause = f"{spec.algorithm} cannot be sent to the workers: {error}"
        raise InputError(cause, "Open files and the like inside the function.") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def unpacked(spec: RunSpec, plugin: bytes | None) -> RunSpec:
    return spec if plugin is None else replace(spec, loaded=_algorithm(plugin))


@lru_cache(16)
def _algorithm(plugin: bytes) -> Algorithm:
    declared: FunctionAlgorithm = pickle.loads(plugin)
    return declared.algorithm()
