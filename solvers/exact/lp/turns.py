"""Several workers that share one LP."""

from gestui.solvers.incumbent import Steps

BETWEEN_SOLVES = 0.0  # yielded where another user of the same LP may take its turn
MOST_ROWS = 2200
MOST_COPIES = 30_000  # of one kind in one group, which is counted in 16 bits


def take_turns(workers: list[Steps]) -> Steps:
    """They share one LP, so the turn passes only between solves."""
    efforts = [0.0] * len(workers)
    while workers:
        turn = efforts.index(min(efforts))
        for effort in workers[turn]:
            if effort == BETWEEN_SOLVES:
                break
            efforts[turn] += effort
            yield effort
        else:
            del workers[turn], efforts[turn]
