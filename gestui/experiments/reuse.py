"""Whether stored runs on a user's problem still hold.

The key of a problem cannot see every edit, such as one of a file that the cost reads. So the runs
are scored again before they are reused, and a proof is worked out again.
"""

from gestui.experiments.comparison import Comparison
from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.user_problems import with_its_code
from gestui.runs.result import Result
from gestui.runs.runner import Runner
from gestui.runs.spec import Setup
from gestui.solvers.budget import Budget
from gestui.solvers.problems import problem_for
from gestui.solvers.problems.grouping.problem import Grouping
from gestui.solvers.user_code import AlgorithmError


def changed_instances(comparison: Comparison) -> list[Instance]:
    """Those whose functions no longer agree with the runs. Their stored bounds are forgotten."""
    changed: list[Instance] = []
    for place, instance in enumerate(comparison.experiment.instances):
        if not instance.has_users_code:
            continue
        setups = range(len(comparison.titles))
        runs = [row.id for setup in setups for row in comparison.runs_of(place, setup)]
        if runs and not _still_hold(instance, comparison, runs):
            comparison.store.forget_bound(instance)
            changed.append(instance)
    return changed


def _still_hold(instance: Instance, comparison: Comparison, runs: list[int]) -> bool:
    problem = problem_for(with_its_code(instance))
    assert isinstance(problem, Grouping)
    proven: Result | None = None
    try:
        for result in map(comparison.store.result, runs):
            if not problem.agrees(result.solution.groups, result.solution.objective):
                return False
            proven = result if result.optimal else proven
        if proven:
            return problem.agrees(_optimum(instance), proven.solution.objective)
    except (AlgorithmError, InputError):  # the new runs will tell of it
        return False
    return True


def _optimum(instance: Instance) -> list[list[int]]:
    """Only a small problem is ever proven, and the exact methods then end by themselves."""
    setup = Setup("ges-plus", {"local_search": False})
    runner = Runner(setup.spec(instance, 1, Budget(iterations=10**9)))
    while not runner.stop_reason:
        runner.advance()
    return runner.solution().groups
