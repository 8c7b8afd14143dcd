"""The bound of ges-plus, for showing other algorithms' gaps."""

import threading
from contextlib import suppress

from gestui.instances.model import Instance
from gestui.runs.experiments.executors import Control, carry_out_until
from gestui.runs.live import Cancelled
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.solvers.problems import problem_for


def strong_bound(instance: Instance, stop: threading.Event | None = None) -> int:
    """What ges-plus proves in its usual ten seconds, scaled as the instance's numbers are."""
    problem, control = problem_for(instance), Control(stop or threading.Event())
    if "sizes" in problem.traits:  # for the others it has only the quick bound
        with suppress(Cancelled):
            outcome = carry_out_until(Setup("ges-plus").spec(instance, 1, Budget()), control)
            if not isinstance(outcome, str):
                return outcome.scaled_bound
    return problem.lower_bound()
