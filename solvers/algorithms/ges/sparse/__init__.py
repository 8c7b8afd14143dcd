"""(1+λ)-GES with a sparse mutation, for plain packing and batching. This method is ours.

loop.py is the algorithm. Where packing and batching differ, it calls the hooks of rules.py, which
bins.py and batches.py fill in. An offspring is a list of changes (draft.py) to one solution that
is changed in place (grouping.py).
"""
