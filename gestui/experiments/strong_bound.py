"""The bound of ges-plus, for showing other algorithms' gaps. The store remembers it."""

import threading
from collections.abc import Sequence
from contextlib import suppress

from gestui.instances.model import Instance
from gestui.runs.keeper import StoreError
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.solvers.kernels.watch import Cancelled, compile_watch
from gestui.solvers.problems import problem_class
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.packing import Packing
from gestui.store.runs import Store

THOROUGH_SECONDS = 10.0
QUICK = Setup("ges-plus", {"local_search": False})
"""The LP alone proves nearly as much in a short time, and has little to compile."""
THOROUGH = Setup("ges-plus")
AT_ONCE = 12  # instances that take turns, so that the time which easy ones leave goes to the rest


def has_strong_bound(problem: str) -> bool:
    """For the others, ges-plus has only the quick bound."""
    has_rules_of = problem_class(problem).has_rules_of
    return has_rules_of(Packing) or has_rules_of(Batching) or has_rules_of(Constrained)


def strong_bound(instance: Instance, store: Store, stop: threading.Event | None = None) -> int:
    """The best bound known after ten seconds of ges-plus, scaled as the instance's numbers are."""
    (found,) = work_out_bounds([instance], store, THOROUGH_SECONDS, THOROUGH, stop)
    return found


def work_out_bounds(
    instances: Sequence[Instance],
    store: Store,
    seconds: float,
    setup: Setup,
    stop: threading.Event | None = None,
) -> list[int]:
    """Spends about `seconds` in all, on those whose optimum is open and not tried as long."""
    stop = stop or threading.Event()
    known = [store.known(instance) for instance in instances]
    bounds, each = [own.scaled_bound for own in known], seconds / len(instances)
    wanted = [
        place
        for place, (instance, own) in enumerate(zip(instances, known))
        if has_strong_bound(instance.problem)
        and instance.objective_scale.value(own.scaled_bound) < own.lowest
        and own.seconds < each / 2
    ]

    def heed() -> None:
        if stop.is_set():
            raise Cancelled

    compile_watch().on_wait, spent = heed, 0.0
    try:
        for first in range(0, len(wanted), AT_ONCE):
            places = wanted[first : first + AT_ONCE]
            allowed = (seconds - spent) * len(places) / (len(wanted) - first)
            if allowed <= 0 or stop.is_set():
                break
            budget = Budget.of(None, None, THOROUGH_SECONDS)
            runners = [Runner(setup.spec(instances[place], 1, budget)) for place in places]
            _take_turns(runners, [known[place].lowest for place in places], allowed, stop)
            for place, runner in zip(places, runners):
                spent += _spent(runner)
                if runner.has_solution and not runner.solution().shortage:
                    result = runner.result()
                    bounds[place] = max(bounds[place], result.scaled_bound)
                    with suppress(StoreError):
                        store.remember_bound(
                            result, 0 if stop.is_set() else max(each, _spent(runner))
                        )
    except Cancelled:
        pass
    finally:
        compile_watch().on_wait = None
    return bounds


def _spent(runner: Runner) -> float:
    """Counted work gives the same bounds each time. The clock only guards against the unusual."""
    return max(runner.search.effort, runner.seconds / 4 if runner.seconds > 2 else 0)


def _take_turns(
    runners: list[Runner], lowest: list[float], seconds: float, stop: threading.Event
) -> None:
    """A runner leaves once its bound meets the best value that any run has found."""
    turns = list(zip(runners, lowest))
    while turns and sum(map(_spent, runners)) < seconds and not stop.is_set():
        turn = runner, target = min(turns, key=lambda turn: _spent(turn[0]))
        runner.advance()
        scale = runner.spec.instance.objective_scale
        if runner.stop_reason or scale.value(runner.search.lower_bound) >= target:
            turns.remove(turn)
