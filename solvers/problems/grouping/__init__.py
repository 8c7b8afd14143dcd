"""A user's own problem, of which nothing is known but what its functions answer.

problem.py  the problem and its check, in plain Python
hooks.py    reinsertion and scoring, which every algorithm uses
roster.py   a solution whose groups know their costs
asking.py   how a kernel asks for a cost, and remembers the answer
oracle.py   the other end of that: it calls the user's functions
compiled.py those functions, where Numba has compiled them
hurry.py    a first solution when time has run out
"""
