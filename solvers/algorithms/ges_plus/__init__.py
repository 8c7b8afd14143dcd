"""ges-plus: local searches and exact methods take turns, until the bound meets the objective.

methods.py lists them all, portfolio.py gives out the turns, and search.py is what a run sees.
nested.py has the methods that run a ges-plus of their own.
"""
