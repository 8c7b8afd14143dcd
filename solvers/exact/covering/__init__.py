"""Packing and batching as one covering problem: its LP, and cheaper bounds."""
