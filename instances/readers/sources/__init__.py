"""Bytes to a grid of cells: text, workbooks, JSON, Python's values and archives."""
