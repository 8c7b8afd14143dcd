"""The Grouping Evolution Strategy.

paper.py        the algorithm as published, which is the loop on whole offspring; start here
sparse.py       the loop on moves
parameters.py   the parameters and presets
family.py       the choice of a loop
variant.py      GES with a user's pieces
"""
