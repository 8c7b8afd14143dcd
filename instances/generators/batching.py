"""Batching instances by the paper's recipe: capacity 100, times 1 to 100, four classes of size."""

from functools import partial

from gestui.instances.generators.base import Family, RandomGenerator, register
from gestui.instances.model import BatchingInstance

LARGEST_JOB = {"sm": 25, "sm-me": 50, "sm-rl": 75, "sm-la": 99}
JOB_COUNTS = (50, 100, 150, 200, 250, 300)


def _draw(largest: int, rng: RandomGenerator, jobs: int) -> BatchingInstance:
    sizes = rng.integers(1, largest, jobs)
    times = rng.integers(1, 100, jobs)
    return BatchingInstance(sizes=sizes, times=times, capacity=100)


for _class, _largest in LARGEST_JOB.items():
    _description = f"Job sizes 1 to {_largest}, capacity 100, times 1 to 100"
    register(
        Family(f"batch-{_class}", "sbmp", _description, partial(_draw, _largest), JOB_COUNTS, 10)
    )
