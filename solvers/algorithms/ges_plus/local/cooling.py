"""Cooling in ever longer rounds, since a search does not know its budget."""

from collections.abc import Iterator


def cooling(hottest: float, coldest: float, first_round: int) -> Iterator[float]:
    """A temperature for each step. Each round falls geometrically, and is half as long again."""
    steps = max(2, first_round)
    while True:
        for step in range(steps):
            yield hottest * (coldest / hottest) ** (step / (steps - 1))
        steps += steps // 2
