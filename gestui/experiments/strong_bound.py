"""The bound of ges-plus, for showing other algorithms' gaps. The store remembers it."""

import threading
from collections.abc import Sequence
from contextlib import suppress

from gestui.instances.model import Instance
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.runs.storing import StoreError
from gestui.solvers.budget import Budget
from gestui.solvers.kernels.watch import Cancelled, cancelling_on
from gestui.solvers.problems import problem_class
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.packing import Packing
from gestui.store.runs import Known, Store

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
    bounds = [facts.scaled_bound for facts in known]
    each = seconds / len(instances)
    wanted = [
        place
        for place, instance in enumerate(instances)
        if _is_worth_a_try(instance, known[place], each)
    ]
    budget = Budget.of(None, None, THOROUGH_SECONDS)
    spent = 0.0
    with suppress(Cancelled), cancelling_on(stop.is_set):
        for first in range(0, len(wanted), AT_ONCE):
            places = wanted[first : first + AT_ONCE]
            allowed = (seconds - spent) * len(places) / (len(wanted) - first)
            if allowed <= 0 or stop.is_set():
                break
            runners = [Runner(setup.spec(instances[place], 1, budget)) for place in places]
            _take_turns(runners, [known[place].lowest for place in places], allowed, stop)
            for place, runner in zip(places, runners):
                spent += _spent(runner)
                if runner.has_solution and not runner.solution().shortage:
                    result = runner.result()
                    bounds[place] = max(bounds[place], result.scaled_bound)
                    tried_for = 0 if stop.is_set() else max(each, _spent(runner))
                    with suppress(StoreError):
                        store.remember_bound(result, tried_for)
    return bounds


def _is_worth_a_try(instance: Instance, known: Known, seconds: float) -> bool:
    if not has_strong_bound(instance.problem):
        return False
    is_open = instance.objective_scale.value(known.scaled_bound) < known.lowest
    return is_open and known.seconds < seconds / 2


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
        if runner.stop_reason or scale.value(runner.lower_bound) >= target:
            turns.remove(turn)
