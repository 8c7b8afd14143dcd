"""The Grouping Evolution Strategy.

paper.py        the algorithm as published; start here
parameters.py   its parameters and presets
family.py       our further options on whole solutions, and the choice of a loop
sparse/         the same options at a cost that does not grow with the instance
"""
