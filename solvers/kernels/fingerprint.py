"""What compiled code depends on, as short keys. Paths and modification times are no part of it."""

import os
import platform
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from gestui.instances import float_scale
from gestui.instances.code_keys import key_of

_CODEGEN_SETTINGS = ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "OPT", "BOUNDSCHECK", "DEBUGINFO")


@cache
def of_our_sources() -> str:
    """All solver sources, since Numba checks only the caller's file. It imports no Numba."""
    sources = sorted(Path(__file__).parent.parent.rglob("*.py"))
    sources.append(Path(float_scale.__file__))  # kernels call it
    for package in ("numba", "llvmlite"):
        found = find_spec(package)
        sources += Path(found.origin).parent.glob("_version.py") if found and found.origin else []
    tools = sys.version_info[:2], sys.implementation.name, sys.platform, np.__version__
    return key_of([tools, *(path.read_bytes() for path in sources)])


@cache
def of_processor() -> str:
    """Hosts that share a cache folder each get code of their own."""
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    settings = {name: os.environ.get(f"NUMBA_{name}") for name in _CODEGEN_SETTINGS}
    if settings["CPU_NAME"] == "generic" and not settings["CPU_FEATURES"]:
        return key_of([platform.machine(), settings])  # such code runs on any host
    return key_of([platform.machine(), binding.get_host_cpu_name(), features, settings])
