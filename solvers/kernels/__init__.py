"""Compiled code. Kernels are plain functions, which also run as they are, only slower."""

from gestui.solvers.kernels.declare import compiled_as, entry, hook, implements, inline, kernel

__all__ = ["compiled_as", "entry", "hook", "implements", "inline", "kernel"]
