"""What a run is doing, in words."""

from functools import lru_cache

import numpy as np

from gestui.instances.model import Instance
from gestui.runs.exports.solutions import STOP_REASONS
from gestui.runs.layouts import layout_of
from gestui.runs.live import LiveRun
from gestui.runs.result import Solution
from gestui.runs.text import counted

WELCOME = (
    "Press r to run, or n to go one iteration at a time. Tab moves to the form, "
    "i picks an instance, a adds algorithms, ? explains."
)
_COMPILING = (
    "Compiling the solver for this problem. It takes about ten seconds, once; keys still work."
)


def narrate(live: LiveRun) -> str:
    snapshot, label = live.snapshot, live.spec.label
    if snapshot.state == "failed":
        return f"{label} ended with no result: {snapshot.note}"
    if snapshot.state == "compiling":
        return _COMPILING
    if snapshot.solution is None:
        return f"{label} is building its first solution."
    if snapshot.trial:
        return _step(live)
    summary = _summary(live.spec.instance, snapshot.solution)
    if snapshot.state == "done":
        proof = ", which is optimal" if snapshot.solution.objective == snapshot.bound else ""
        kept = live.warning or (f"Stored as run {live.result.run}." if live.result else "")
        further = "" if proof or live.spec.algorithm == "ges-plus" else ", a to try ges-plus"
        ending = STOP_REASONS[snapshot.note]
        return f"{label} {ending}: {summary}{proof}. {kept} Press e to export{further}."
    if snapshot.state == "paused":
        return f"Paused at {summary}. Press n for one iteration, space to go on. {_alpha(live)}"
    return f"{label}{f' is {snapshot.note}' if snapshot.note else ''}: {summary}. {_alpha(live)}"


@lru_cache(1)  # asked for at every tick
def _summary(instance: Instance, solution: Solution) -> str:
    return layout_of(instance, solution).summary()


def _step(live: LiveRun) -> str:
    assert live.snapshot.trial
    trial, loose = live.snapshot.trial[0], int(live.snapshot.trial[0].reinserted.sum())
    selective = live.spec.algorithm == "ges" and live.spec.params["selection"] == "plus"
    fates = {"better": "a success", "equal": "a tie", "worse": "dropped" if selective else "worse"}
    kept = counted(len(trial.reinserted) - loose, live.spec.instance.item_word)
    fitness = f"{trial.fitness:.5g} vs {trial.previous_fitness:.5g}"
    return (
        f"Best offspring: {kept} inherited (=), {loose:,} reinserted (+); "
        f"fitness {fitness}, {fates[trial.verdict]}. {_alpha(live)}"
    )


def _alpha(live: LiveRun) -> str:
    """Where the success rule stands, and what it did last."""
    trace, params = live.snapshot.trace, live.spec.params
    if live.spec.algorithm != "ges":
        return ""
    alpha, window, iteration = trace["signal"][-1], params["window"], int(trace["iteration"][-1])
    if iteration % window or not iteration:
        return f"α {alpha:.3g} adapts in {counted(window - iteration % window, 'iteration')}."
    change = np.sign(alpha - trace["signal"][-2])
    successes = f"{round(trace['success_rate'][-1] * window)} of {window} succeeded"
    moves = {1: "rises to {:.3g}: bolder", -1: "falls to {:.3g}: gentler", 0: "stays at {:.3g}"}
    return f"{successes}, so α {moves[int(change)].format(alpha)}."
