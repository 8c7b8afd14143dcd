"""Cooling in ever longer rounds, since a search does not know its budget."""

from collections.abc import Iterator


def cooling(hottest: float, coldest: float, first_round: int) -> Iterator[tuple[float, bool]]:
    """A temperature for each step, and whether a new round starts with it."""
    steps = max(2, first_round)
    while True:
        for step in range(steps):
            yield hottest * (coldest / hottest) ** (step / (steps - 1)), step == 0
        steps += steps // 2
