"""The command that repeats a run of the lab."""

import shlex
from collections.abc import Sequence

from gestui.experiments.origin import Origin
from gestui.runs.live_run import LiveRun
from gestui.runs.plugins import file_of, file_of_problem
from gestui.runs.spec import Setup, value_text
from gestui.solvers.budget import Budget

UNNAMED = "INSTANCE"


def solve_command(live: LiveRun, origin: Origin | None, start_words: Sequence[str] = ()) -> str:
    """Without an origin, UNNAMED stands for the instance."""
    spec = live.spec
    setup = Setup.repeating(spec)
    words = ["gestui", "solve", *(origin.arguments() if origin else [UNNAMED])]
    words += start_words
    made_from = getattr(spec.instance, "made_from", ())
    problem = made_from[0] if made_from else origin and origin.options.problem
    plugins = [file_of_problem(problem) if problem else None, file_of(spec.algorithm)]
    for plugin in dict.fromkeys(filter(None, plugins)):
        words += ["--plugin", str(plugin)]
    words += ["-a", spec.algorithm]
    if setup.preset:
        words += ["--set", f"preset={setup.preset}"]
    for name, value in setup.values.items():
        text = repr(value).removesuffix(".0") if isinstance(value, float) else value_text(value)
        words += ["--set", f"{name}={text}"]
    words += ["--seed", str(spec.seed)]
    budget = _budget_to_repeat(live)
    if budget != setup.method.usual_budget(setup.preset_for(spec.instance)):
        for name, limit in budget:
            if limit is not None:
                words += [f"--{name.replace('_', '-')}", value_text(limit)]
    return shlex.join(words)


def _budget_to_repeat(live: LiveRun) -> Budget:
    """A clock or a key would stop another run elsewhere, so its iterations take their place."""
    if live.result and live.result.stop_reason in ("time", "stopped", "interrupted"):
        return Budget(iterations=live.result.iterations)
    return live.spec.budget
