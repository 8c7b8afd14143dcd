"""The baselines: one pass, no search."""

from functools import partial

from gestui.instances.model import Instance
from gestui.solvers.algorithms.base import Algorithm, Preset, register
from gestui.solvers.algorithms.dsatur import dsatur
from gestui.solvers.kernels.arrays import Floats
from gestui.solvers.operators.pool import repair_and_evaluate_once
from gestui.solvers.parameters import Parameters
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.colouring import Colouring
from gestui.solvers.search import PoolSearch


class Decreasing(PoolSearch):
    """The problem's reinsertion rule, applied once to all items in decreasing order."""

    starts_shuffled = False
    finished = True

    def __init__(
        self, problem: Problem[Instance], parameters: Parameters, seed: int, first_fit: bool = False
    ) -> None:
        super().__init__(problem, parameters, seed, slots=1, starts=1, first_fit=first_fit)

    def iterate(self, rows: Floats) -> int:
        raise RuntimeError("a finished search cannot advance")


class Dsatur(Decreasing):
    def prepare(self) -> bool:
        if self.problem.instance.start_plan:
            return super().prepare()
        assert isinstance(self.problem.plain, Colouring)
        colours = dsatur(self.problem.plain.graph)
        self.pool.group_of[0] = colours
        self._cost = repair_and_evaluate_once(
            self.arrays, self.pool, 0, int(colours.max()) + 1, False
        )
        return True


_ONE_PASS = {"standard": Preset("One pass", {"iterations": 0})}
for _name, _summary, _start, _need in (
    ("ffd", "First fit decreasing", partial(Decreasing, first_fit=True), "sizes"),
    ("bfd", "Best fit decreasing", Decreasing, "sizes"),
    ("lpt", "Longest job first, to the machine that ends it soonest", Decreasing, "machines"),
    ("dsatur", "Colour the most constrained vertex first", Dsatur, "graph"),
):
    register(
        Algorithm(
            name=_name,
            summary=_summary,
            parameters=Parameters,
            start=_start,
            presets=_ONE_PASS,
            needs=(_need,),
        )
    )
