"""(1+λ)-GES with a sparse mutation. This method is ours.

loop.py       the algorithm; start here
offspring.py  how an offspring is made, with refill.py to put its loose items back
rules.py      the hooks for all that differs between problems; bins.py and batches.py fill them in
exchange.py   the offspring for a user's own problem
draft.py      an offspring, as a list of changes
grouping.py   the parent, which is changed in place
walk.py       sets all that up; search.py is what a run sees
"""
