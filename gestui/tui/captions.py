"""What a run is doing, in words."""

from functools import lru_cache

import numpy as np

from gestui.instances.model import Instance
from gestui.reports.layouts import layout_of
from gestui.reports.solutions import STOP_REASONS
from gestui.runs.live_run import Snapshot
from gestui.runs.result import Solution
from gestui.runs.rewind import Rewind
from gestui.runs.spec import RunSpec
from gestui.runs.text import counted
from gestui.runs.trace import Trace
from gestui.solvers.kernels.interpreter import is_jit_disabled
from gestui.tui.lab_runs import ShownRun

WELCOME = (
    "Press r to run, or n to go one iteration at a time. Tab moves to the form, "
    "i picks an instance, a adds algorithms, ? explains."
)
WELCOME_TO_OWN_TABLE = (
    "Press r for the best answer, at full speed; then e writes it to a file. "
    "To watch GES and its rivals on it, add them with a."
)
_COMPILING = "Compiling the solver for this problem. It takes some seconds, once; keys still work."
_INTERPRETED = "It runs slowly until its code is compiled, which happens once."


def caption_for(shown: ShownRun, bound: int) -> str:
    """`bound` is the best known for the instance."""
    live, snapshot, spec = shown.live, shown.snapshot, shown.live.spec
    if shown.rewind:
        return _rewound(shown, shown.rewind)
    if snapshot.state == "failed":
        return f"{spec.label} ended with no result: {snapshot.note}"
    if snapshot.state == "compiling":
        return _COMPILING
    if snapshot.solution is None:
        return f"{spec.label} is loading, and building its first solution."
    if snapshot.trial:
        return _step(spec, snapshot)
    summary, alpha = _summary(spec.instance, snapshot.solution), _alpha(spec, snapshot.trace)
    if snapshot.state == "done":
        proof = ", which is optimal" if snapshot.solution.objective == bound else ""
        kept = live.warning or (f"Stored as run {live.result.run}." if live.result else "")
        further = "" if proof or spec.algorithm == "ges-plus" else ", R to try ges-plus"
        keys = f"Press e to export{', [ to rewind' * shown.can_rewind}{further}."
        return f"{spec.label} {STOP_REASONS[snapshot.note]}: {summary}{proof}. {kept} {keys}"
    if snapshot.state == "paused":
        return (
            f"Paused at {summary}. Press n for one iteration, [ to rewind, space to go on. {alpha}"
        )
    doing = f" is {snapshot.note}" if snapshot.note else ""
    is_slow = snapshot.is_interpreted and not is_jit_disabled()
    return f"{spec.label}{doing}: {summary}. {_INTERPRETED if is_slow else alpha}"


def _rewound(shown: ShownRun, rewind: Rewind) -> str:
    iteration, snapshot = f"{int(rewind.trace['iteration'][rewind.row]):,}", shown.snapshot
    if rewind.objection:
        return f"{rewind.objection} Esc returns."
    if snapshot.state != "rewound" or snapshot.solution is None or rewind.is_behind:
        return f"Running again from the seed, up to iteration {iteration}."
    if snapshot.trial:
        return f"Iteration {iteration}. {_step(shown.live.spec, snapshot)}"
    summary = _summary(shown.live.spec.instance, snapshot.solution)
    return f"Iteration {iteration}: {summary}. [ and ] move, , and . go by one, Esc returns."


@lru_cache(1)  # asked for at every tick
def _summary(instance: Instance, solution: Solution) -> str:
    return layout_of(instance, solution).summary()


def _step(spec: RunSpec, snapshot: Snapshot) -> str:
    assert snapshot.trial
    trial, loose = snapshot.trial[0], int(snapshot.trial[0].reinserted.sum())
    selective = spec.algorithm == "ges" and spec.params["selection"] == "plus"
    fates = {"better": "a success", "equal": "a tie", "worse": "dropped" if selective else "worse"}
    fates["tolerated"] = "worse, and tolerated"
    kept = counted(len(trial.reinserted) - loose, spec.instance.item_word)
    parts = f"{kept} inherited (=), {loose:,} reinserted (+)"
    if trial.touched is not None:
        groups = len(np.unique(snapshot.trial[1].group_of[trial.touched]))
        moved = counted(loose, spec.instance.item_word)
        parts = f"{counted(groups, spec.instance.group_word)} touched (>), {moved} reinserted (+)"
    fitness = f"{trial.fitness:.5g} vs {trial.previous_fitness:.5g}"
    return (
        f"Best offspring: {parts}; "
        f"fitness {fitness}, {fates[trial.verdict]}. {_alpha(spec, snapshot.trace)}"
    )


def _alpha(spec: RunSpec, trace: Trace) -> str:
    """Where the success rule stands, and what it did last."""
    if spec.algorithm != "ges":
        return ""
    alpha, window, iteration = (
        trace["signal"][-1],
        spec.params["window"],
        int(trace["iteration"][-1]),
    )
    if iteration % window or not iteration:
        return f"α {alpha:.3g} adapts in {counted(window - iteration % window, 'iteration')}."
    change = np.sign(alpha - trace["signal"][-2])
    successes = f"{round(trace['success_rate'][-1] * window)} of {window} succeeded"
    moves = {1: "rises to {:.3g}: bolder", -1: "falls to {:.3g}: gentler", 0: "stays at {:.3g}"}
    return f"{successes}, so α {moves[int(change)].format(alpha)}."
