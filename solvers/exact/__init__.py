"""Exact methods: lower bounds, proofs, and the solutions that they lead to.

lp/         the one column generation and the one dive, which the next three folders use
covering/   the LP for packing and batching, with cheaper bounds for large instances
packing/    reduction, and branch and price on pairs of items
stock/      the LP for several kinds of bar and further limits
line/       line balancing, by a beam of partial lines
pricing/    the kernels that find good patterns
subsets.py, machines/ and colouring.py need no LP of their own.
"""
