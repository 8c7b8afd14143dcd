"""Cells to exact numbers."""
