"""Texts of bare numbers: the layouts of public benchmarks, and plain lists."""
