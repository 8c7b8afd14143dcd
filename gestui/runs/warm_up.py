"""Fills the kernel cache ahead of need, by short runs on tiny instances in other processes."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from gestui.instances.code_keys import is_ours
from gestui.instances.generators import FAMILIES
from gestui.instances.grouping import GroupingInstance
from gestui.instances.model import KINDS
from gestui.instances.rules import Rules
from gestui.solvers.algorithms import ALGORITHMS
from gestui.solvers.kernels import cache
from gestui.solvers.kernels.background import Worker
from gestui.solvers.kernels.interpreter import is_jit_disabled
from gestui.solvers.kernels.watch import compile_watch
from gestui.solvers.problems import PROBLEMS, problem_class, problem_for

ITEMS = 30
LOW_PRIORITY = 19
# Values that make GES use another kernel than the paper's.
SPARSE_LOOP = (("mutation", "sparse"),)
VARIED_OFFSPRING = (("mutation", "sparse"), ("parents", 2))


@dataclass(frozen=True)
class WarmUp:
    """Calling it uses every entry that the algorithm has on the problem."""

    problem: str
    algorithm: str
    values: tuple[tuple[str, object], ...] = ()
    has_rules: bool = field(default=False, kw_only=True)
    is_for_bounds: bool = False  # and so for no cell of an experiment

    has_python_cost: bool = field(default=False, compare=False)
    has_pieces: bool = field(default=False, compare=False)

    def __call__(self) -> None:
        if not cache.is_done(self.name):
            self.run()

    def run(self) -> None:
        instance = problem_class(self.problem).sample(ITEMS)
        if instance is None:
            family = next(family for family in FAMILIES.values() if family.problem == self.problem)
            instance = family.make(ITEMS, 1)
        if self.has_rules:
            instance = replace(instance, rules=Rules(after=((1, (0,)),)))
        method = ALGORITHMS[self.algorithm]
        parameters = method.parameters.parse({"stop_at_bound": False, **dict(self.values)})
        search = method.start(problem_for(instance), parameters, 1)
        while not search.prepare():
            pass
        search.warm_up()
        if not compile_watch().missing:
            cache.note_done(self.name)

    @property
    def name(self) -> str:
        changes = (f"{name}={value}" for name, value in self.values)
        problem = f"{self.problem}-with-rules" if self.has_rules else self.problem
        return "-".join([self.algorithm, *changes, "on", problem])

    @property
    def is_needed(self) -> bool:
        return self.runs_elsewhere and not is_jit_disabled() and not cache.is_done(self.name)

    @property
    def runs_elsewhere(self) -> bool:
        """Only our own code runs in other processes, since they must import it."""
        method = ALGORITHMS.get(self.algorithm)
        if method is None or method.objection(self.problem):
            return False
        start = getattr(method.start, "function", None) or getattr(
            method.start, "func", method.start
        )
        return is_ours(KINDS[self.problem]) and is_ours(start)

    @property
    def is_plain_python(self) -> bool:
        method = ALGORITHMS.get(self.algorithm)
        return self.has_python_cost or (method is not None and method.is_plain_python)

    @property
    def suits_helpers(self) -> bool:
        """Whether its real runs can go to other processes, which get no code of the user's."""
        has_users_code = self.has_pieces or issubclass(KINDS[self.problem], GroupingInstance)
        return self.runs_elsewhere and not has_users_code


def everything() -> list[WarmUp]:
    """Each algorithm on each problem, and the loops that GES has for its options.

    Rules have kernels of their own for each problem, so only the most used ones are among them.
    """
    warm_ups = []
    for problem in (name for name in PROBLEMS if name != "teams"):  # which adds no kernels
        warm_ups += [WarmUp(problem, algorithm) for algorithm in ALGORITHMS]
        warm_ups.append(WarmUp(problem, "ges", VARIED_OFFSPRING))
        warm_ups.append(WarmUp(problem, "ges", SPARSE_LOOP))
    return [*warm_ups, WarmUp("bpp", "ges-plus", has_rules=True)]


def needed(warm_ups: Iterable[WarmUp]) -> list[WarmUp]:
    """Those that the cache lacks. Keep a problem's together, since its kernels share code."""
    return [run for run in dict.fromkeys(warm_ups) if run.is_needed]


def start_workers(warm_ups: Sequence[WarmUp], most: int, niceness: int = 0) -> list[Worker]:
    """Each gets them all, from a different start, and passes over what another has taken on."""
    count = min(most, len(warm_ups))
    starts = [number * len(warm_ups) // count for number in range(count)]
    # The second round confirms what was passed over, so that it is noted as done.
    workers = [Worker([*warm_ups[n:], *warm_ups[:n]] * 2, niceness) for n in starts]
    for worker in workers:
        worker.finish()
    return workers


def wait_for(workers: Sequence[Worker], stop: threading.Event) -> None:
    """If `stop` is set or the wait is interrupted, the workers are ended."""
    try:
        while any(worker.is_running for worker in workers) and not stop.wait(0.05):
            pass
    finally:
        for worker in workers:
            worker.kill()
