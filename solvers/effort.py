"""How ges-plus measures work, so that its methods can take turns without a clock.

One unit of effort is about one millisecond of one core of the machine in docs/benchmarks.md. A
method counts what it has done, such as cells of a table or pivots of an LP, and multiplies that by
a constant named `EFFORT_...`. Those constants were set by timing the loops there. They need only be
roughly right: they decide whose turn it is, and never whether a result holds. Since no clock is
read, a run with a given seed and number of steps is the same on any machine.
"""

from collections.abc import Generator, Iterator
from typing import TypeVar

Outcome = TypeVar("Outcome")

Steps = Iterator[float]
"""A method at work. After each step it yields the effort that the step took."""
Work = Generator[float, None, Outcome]
"""Steps that end with an outcome: `outcome = yield from work`."""

EFFORT_PER_SECOND = 1000


class Idle(float):
    """Yielded by a method with nothing to do: it waits as if it had spent this much."""
