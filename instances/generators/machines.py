"""Parallel machines: identical, with speeds, and unrelated."""

import numpy as np

from gestui.instances import limits
from gestui.instances.generators.base import Family, RandomGenerator, register
from gestui.instances.model import MachinesInstance
from gestui.instances.scale import Scale


def _machines_for(jobs: int) -> int:
    return min(max(2, jobs // 4), 25)


def _identical(rng: RandomGenerator, jobs: int) -> MachinesInstance:
    return MachinesInstance(times=rng.integers(1, 1000, jobs), machines=_machines_for(jobs))


def _with_speeds(rng: RandomGenerator, jobs: int) -> MachinesInstance:
    speeds = 1 + np.arange(_machines_for(jobs)) % 3
    return MachinesInstance(
        times=rng.integers(1, 100, jobs),
        machines=len(speeds),
        slowness=6 // speeds,
        time_scale=Scale(6),
    )


def _unrelated(rng: RandomGenerator, jobs: int) -> MachinesInstance:
    machines = min(_machines_for(jobs), 10)
    limits.require_at_most(jobs * machines, limits.MAX_SHEET_CELLS, "times")
    times = rng.integers(10, 100, jobs * machines).reshape(jobs, machines)
    return MachinesInstance(times=times, machines=machines)


for _name, _description, _draw in (
    ("identical", "Times 1 to 1000 on identical machines", _identical),
    ("speeds", "Times 1 to 100 on machines of speed 1, 2 and 3", _with_speeds),
    ("unrelated", "A time from 10 to 100 for each job and machine", _unrelated),
):
    register(Family(f"machines-{_name}", "machines", _description, _draw, (40, 200)))
