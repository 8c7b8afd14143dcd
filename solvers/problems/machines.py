"""Parallel machines: a job goes where it ends soonest, and the makespan is the objective.

On identical machines, in decreasing order, that is Graham's rule LPT.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gestui.instances.division import divide_up
from gestui.instances.model import MachinesInstance
from gestui.instances.rules import Rules
from gestui.solvers.core.model import MoveSettings
from gestui.solvers.kernels import implements, inline
from gestui.solvers.kernels.arrays import (
    NONE,
    Ints,
    fill,
    integers,
)
from gestui.solvers.problems import base, first_fit_tree
from gestui.solvers.problems.machines_model import MachinesModel, duration, makespan_cost, new_model

HORIZON = 1 << 62  # no machine ends later
MOST_LOOKS = 100_000_000
MOST_CHOICES = 100  # of allowed machines, from which bounds are worked out


class MachinesArrays(NamedTuple):
    identical: bool
    times: Ints  # a row a job, with one column or one a machine
    slowness: Ints
    most_jobs: int
    load: Ints
    jobs: Ints  # by machine: how many it has
    slack: Ints
    tree: Ints


class Machines(base.Problem[MachinesInstance]):
    name = "machines"
    traits = frozenset({"machines"})
    item_facts = ("index", "time")
    group_facts = ("count", "load", "time", "cost")
    ignores = frozenset({"exponent", "fit", "replacement"})

    @property
    def group_count(self) -> int:
        return self.instance.machines

    @property
    def identical(self) -> bool:
        return self.instance.times.shape[1] == 1 and bool(np.ptp(self.instance.slowness) == 0)

    @property
    def most_jobs(self) -> int:
        return min(self.size, self.instance.max_items or self.size)

    @property
    def building_steps(self) -> int:
        return self.size * (10 if self.identical else 10 + self.instance.machines)

    def reinsertion_order(self) -> Ints:
        return np.argsort(-self.instance.times.min(axis=1), kind="stable")

    def arrays(self, first_fit: bool, exponent: float) -> MachinesArrays:
        machines = self.instance.machines
        return MachinesArrays(
            identical=self.identical,
            times=np.ascontiguousarray(self.instance.times[self.order]),
            slowness=self.instance.slowness.copy(),
            most_jobs=self.most_jobs,
            load=integers(machines),
            jobs=integers(machines),
            slack=integers(machines),
            tree=first_fit_tree.new_tree(machines),
        )

    def model(self, exponent: float) -> MachinesModel:
        times = np.ascontiguousarray(self.instance.times[self.order])
        return new_model(times, self.instance.slowness.copy(), self.instance.time_scale.denominator)

    def move_settings(self) -> MoveSettings:
        return MoveSettings(
            groups_per_alpha=0.15,
            exchange_rate=0.7,
            receivers=4,
            hottest=0.3 * self.mean_time,
            coldest=0.0003 * self.mean_time,
            is_steered=False,
        )

    @property
    def mean_time(self) -> float:
        times = self.instance.times.min(axis=1)
        return max(1.0, float(times.mean() * self.instance.slowness.mean()))

    def count_limits(self) -> list[tuple[int, int]]:
        return [(0, self.most_jobs)]

    def lower_bound(self) -> int:
        """The longest job; all work shared out evenly; and the jobs that must share a machine."""
        slowness = self.instance.slowness
        machines = self.instance.machines
        work = self.instance.times.min(axis=1)[self.order]
        totals = np.concatenate([[0], np.cumsum(work)])
        speed = _total_speed(slowness)
        # Of the k * machines + 1 longest jobs, some machine gets k + 1.
        k = np.arange((self.size - 1) // machines + 1)
        crowded = int((totals[k * machines + 1] - totals[k * machines - k]).max())
        bound = max(math.ceil(int(totals[-1]) / speed), crowded * int(slowness.min()))
        # With a limit on jobs, the longest one's machine must take what the others cannot.
        company = max(0, self.size - (machines - 1) * self.most_jobs - 1)
        with_longest = int(work[0] + totals[-1] - totals[self.size - company])
        bound = max(bound, with_longest * int(slowness.min()))
        if self.identical:
            # The `spare` fullest machines hold at least `jobs` jobs between them.
            each, spare = divmod(self.size, machines)
            jobs = spare * (each + 1)
            shortest = int(totals[-1] - totals[self.size - jobs])
            bound = max(bound, divide_up(shortest, max(spare, 1)) * int(slowness[0]))
        # A makespan is some machine's load, so it is a multiple of that machine's unit.
        step = max(1, int(np.gcd.reduce(self.instance.times, axis=None)))
        units = {step * factor for factor in slowness.tolist()}
        return max(self.floor, min(divide_up(bound, unit) * unit for unit in units))

    def bound_from(self, rules: Rules) -> int:
        """The jobs that may go only to some machines are a problem of their own there."""
        jobs_of: dict[tuple[int, ...], list[int]] = {}
        for job, machines in rules.allowed:
            jobs_of.setdefault(machines, []).append(job)
        bound = 0
        choices = sorted(jobs_of, key=len)[:MOST_CHOICES]
        for machines in choices:
            jobs = [j for other in choices if {*other} <= {*machines} for j in jobs_of[other]]
            part = self.instance.on_machines(list(machines), jobs)
            bound = max(bound, Machines(part).lower_bound())
        return bound

    def objective_of(self, groups: base.Groups) -> int:
        if len(groups) > self.instance.machines:
            raise base.InfeasibleError("there are more groups than machines")
        self.check_part(groups)
        return max(self._loads(groups))

    def check_part(self, groups: base.Groups) -> None:
        for machine, jobs in enumerate(groups, 1):
            if len(jobs) > self.most_jobs:
                raise base.InfeasibleError(f"machine {machine} has too many jobs")

    def cost_of(self, groups: base.Groups) -> float:
        loads = self._loads(groups)
        return makespan_cost(
            max(loads), float(sum(load * load for load in loads)), self.instance.machines
        )

    def _loads(self, groups: base.Groups) -> list[int]:
        durations = self.instance.durations
        return [sum(durations(machine, list(jobs)).tolist()) for machine, jobs in enumerate(groups)]


def _total_speed(slowness: Ints) -> Fraction:
    """With very many speeds the exact sum has too many digits, so each is rounded up a little."""
    factors, counts = np.unique(slowness, return_counts=True)
    pairs = list(zip(counts.tolist(), factors.tolist()))
    if len(pairs) <= 100:
        return sum((Fraction(count, factor) for count, factor in pairs), Fraction(0))
    unit = 1 << 128
    return Fraction(sum(divide_up(count * unit, factor) for count, factor in pairs), unit)


@implements(base.fixed_groups, MachinesArrays)
def fixed_groups(arrays: MachinesArrays) -> int:
    return len(arrays.load)


@implements(base.repair, MachinesArrays)
def repair(arrays: MachinesArrays, group_of: Ints, groups: int, loose: Ints, count: int) -> int:
    machines = len(arrays.load)
    _measure_loads(arrays, group_of)
    # With speeds, finding the soonest end takes a look at every machine. Past a limit on such
    # looks, machines are ranked by their end with one job, and that ranking serves the next ones.
    # For identical machines one ranking is exact for all jobs.
    if arrays.identical:
        by_looking = 0
    elif arrays.times.shape[1] > 1:
        by_looking = count
    else:
        by_looking = min(count, MOST_LOOKS // machines)
    for position in range(by_looking):
        _assign(arrays, group_of, loose[position], _soonest_to_finish(arrays, loose[position]))

    leaves = 0
    time = 0  # of the job for which the machines are ranked
    for position in range(by_looking, count):
        job = loose[position]
        is_stale = not arrays.identical and position % (1 + machines // 8) == 0
        if position == by_looking or is_stale:
            time = 0 if arrays.identical else arrays.times[job, 0]
            for machine in range(machines):
                arrays.slack[machine] = _slack(arrays, machine, time)
            leaves = first_fit_tree.build(arrays.tree, arrays.slack, machines, machines)
        chosen = first_fit_tree.first_with_room(arrays.tree, leaves, arrays.tree[1])
        _assign(arrays, group_of, job, chosen)
        first_fit_tree.set_room(arrays.tree, leaves, chosen, _slack(arrays, chosen, time))
    return machines


@inline
def _assign(arrays: MachinesArrays, group_of: Ints, job: int, machine: int) -> None:
    arrays.load[machine] += duration(arrays, job, machine)
    arrays.jobs[machine] += 1
    group_of[job] = machine


@inline
def _measure_loads(arrays: MachinesArrays, group_of: Ints) -> None:
    fill(arrays.load, len(arrays.load), 0)
    fill(arrays.jobs, len(arrays.load), 0)
    for job in range(len(group_of)):
        if group_of[job] != NONE:
            arrays.load[group_of[job]] += duration(arrays, job, group_of[job])
            arrays.jobs[group_of[job]] += 1


@inline
def _slack(arrays: MachinesArrays, machine: int, time: int) -> int:
    end = arrays.load[machine] + time * arrays.slowness[machine]
    is_full = arrays.jobs[machine] == arrays.most_jobs
    return first_fit_tree.CLOSED if is_full else max(0, HORIZON - end)


@inline
def _soonest_to_finish(arrays: MachinesArrays, job: int) -> int:
    chosen = 0
    soonest = HORIZON + 1
    for machine in range(len(arrays.load)):
        end = arrays.load[machine] + duration(arrays, job, machine)
        if end < soonest and arrays.jobs[machine] < arrays.most_jobs:
            chosen = machine
            soonest = end
    return chosen


@implements(base.evaluate, MachinesArrays)
def evaluate(arrays: MachinesArrays, groups: int) -> tuple[float, int]:
    makespan = 0
    squares = 0.0
    for machine in range(groups):
        makespan = max(makespan, arrays.load[machine])
        squares += float(arrays.load[machine]) * arrays.load[machine]
    return makespan_cost(makespan, squares, groups), makespan


@implements(base.fullness, MachinesArrays)
def fullness(arrays: MachinesArrays, group: int) -> float:
    """The machine that ends last is the one in most need of change."""
    return -float(arrays.load[group])
