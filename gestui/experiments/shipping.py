"""Sends users' code with its runs, so that Dask workers need no copy of its files."""

import functools
import io
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from gestui.instances.errors import InputError
from gestui.instances.grouping import GroupingInstance
from gestui.instances.user_problems import with_its_code
from gestui.runs.plugins import is_users_module
from gestui.runs.spec import RunSpec
from gestui.solvers.algorithms import Algorithm

_CACHED_FUNCTION = type(functools.cache(abs))


@dataclass(frozen=True)
class Parcel:
    spec: RunSpec
    """Without the parts that travel as bytes."""
    algorithm: bytes | None
    instance: bytes | None


def packed(spec: RunSpec) -> Parcel:
    algorithm = _by_value(spec.loaded.start, spec.algorithm) if spec.loaded else None
    bare = replace(spec, loaded=None)
    if not isinstance(spec.instance, GroupingInstance):
        return Parcel(bare, algorithm, None)
    instance = _instance_by_value(spec.instance)
    return Parcel(replace(bare, instance=None), algorithm, instance)  # type: ignore[arg-type]


def unpacked(parcel: Parcel) -> RunSpec:
    spec = parcel.spec
    if parcel.algorithm:
        spec = replace(spec, loaded=_algorithm(parcel.algorithm))
    if parcel.instance:
        spec = replace(spec, instance=_instance(parcel.instance))
    return spec


@functools.lru_cache(16)  # the same bytes each time let a worker compile its cost only once
def _instance_by_value(instance: GroupingInstance) -> bytes:
    return _by_value(with_its_code(instance), instance.name)


def _by_value(thing: object, name: str) -> bytes:
    """The user's own modules go by value. Installed ones, the worker must have too."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            # Pickle would send a cached function by its name, which means nothing on a worker.
            if isinstance(value, _CACHED_FUNCTION) and is_users_module(value.__module__):
                return _cached, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    names = set(filter(is_users_module, list(sys.modules))) - {"__main__", "__mp_main__"}
    modules = [sys.modules[known] for known in names if sys.modules[known].__name__ == known]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        Pickler(data := io.BytesIO()).dump(thing)
        return data.getvalue()
    except Exception as error:
        cause = f"{name} cannot be sent to the workers: {error}"
        raise InputError(cause, "Open files and the like inside the function.") from None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _cached(function: Callable[..., object], settings: dict[str, Any]) -> Callable[..., object]:
    return functools.lru_cache(**settings)(function)


@functools.lru_cache(16)
def _algorithm(data: bytes) -> Algorithm:
    algorithm: Algorithm = pickle.loads(data).algorithm()
    return algorithm


@functools.lru_cache(16)
def _instance(data: bytes) -> GroupingInstance:
    instance: GroupingInstance = pickle.loads(data)
    return instance
