"""(1+λ)-GES with a sparse mutation. This method is ours.

loop.py       the algorithm; start here
offspring.py  how an offspring is made, with refill.py to put its loose items back
rules.py      the hooks for all that differs between problems; bins.py and batches.py fill them in
draft.py      an offspring, as a list of changes
grouping.py   the parent, which is changed in place
search.py     what a run sees
"""
