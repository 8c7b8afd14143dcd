"""Lets several workers, such as a branching and a dive, share one LP.

A solve changes the LP's bounds and yields many times before it ends. So the turn may pass only
where a worker says that no solve is under way.
"""

from gestui.solvers.effort import Steps

BETWEEN_SOLVES = 0.0  # a worker yields this where another may take its turn


def take_turns(workers: list[Steps]) -> Steps:
    """The next turn goes to the worker that has spent the least effort."""
    efforts = [0.0] * len(workers)
    while workers:
        turn = efforts.index(min(efforts))
        for effort in workers[turn]:
            if effort == BETWEEN_SOLVES:
                break
            efforts[turn] += effort
            yield effort
        else:  # it has finished
            del workers[turn]
            del efforts[turn]
