"""A user's own problem, of which nothing is known but what its functions answer.

problem.py  the problem and its check, in plain Python
model.py    its hooks: a kernel asks for a group's cost, and caches the answer
pair_sums.py the model for costs of pairs, which asks nothing
oracle.py   the other end of that: it calls the user's functions
compiled.py those functions, where Numba has compiled them
hurry.py    a first solution when time has run out
"""
