"""Compiled code. Kernels are plain functions, which also run as they are, only slower."""

from gestui.solvers.kernels.declare import (
    brief_entry,
    compiled_as,
    entry,
    hook,
    implements,
    inline,
    kernel,
)

__all__ = ["brief_entry", "compiled_as", "entry", "hook", "implements", "inline", "kernel"]
