"""Kernels that find the most valuable patterns for given duals of the kinds."""
