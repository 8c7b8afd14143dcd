"""Kernels that find the most valuable patterns for given prices of the kinds."""
