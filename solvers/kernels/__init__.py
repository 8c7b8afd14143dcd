"""Compiled code. Kernels are plain functions until an entry is first called; then Numba loads."""

from gestui.solvers.kernels.declare import entry, hook, implements, inline, kernel

__all__ = ["entry", "hook", "implements", "inline", "kernel"]
