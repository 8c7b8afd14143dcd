"""What a run is doing, in words."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from gestui.instances.advice import advice, advice_in, any_of
from gestui.instances.model import Instance
from gestui.reports.layouts import layout_of
from gestui.reports.solutions import STOP_REASONS
from gestui.runs.live_run import Snapshot
from gestui.runs.result import Solution, is_proven, optimal_text
from gestui.runs.rewind import Rewind
from gestui.runs.spec import RunSpec
from gestui.runs.text import counted
from gestui.runs.trace import Trace
from gestui.solvers.kernels.interpreter import is_jit_disabled
from gestui.tui.lab_runs import ShownRun

WELCOME = (
    "This is where the search starts. Press r to run, or n to go step by step. Tab moves to the "
    "form, i picks an instance, a adds algorithms, ? explains."
)
WELCOME_TO_OWN_TABLE = (
    "Press r for the best answer, at full speed; then e writes it to a file. "
    "To watch GES and its rivals on it, add them with a."
)
_COMPILING = "Compiling the solver for this problem. It takes some seconds, once; keys still work."
_INTERPRETED = "It runs slowly until its code is compiled, which happens once."
_STEP_KEYS = "n steps; > and < go by successes."


def caption_for(shown: ShownRun, bound: int) -> str:
    """`bound` is the best known for the instance."""
    snapshot = shown.snapshot
    spec = shown.live.spec
    if shown.rewind:
        return _rewound(shown, shown.rewind)
    if snapshot.state == "failed":
        return f"{spec.label} ended with no result: {snapshot.note}"
    if snapshot.state == "compiling":
        return _COMPILING
    if snapshot.solution is None:
        return f"{spec.label} is loading, and building its first solution."
    if snapshot.trial:
        return f"{_STEP_KEYS} Arrows select a {spec.instance.group_word}, and r goes on."
    summary = _summary(spec.instance, snapshot.solution)
    alpha = _alpha(spec, snapshot.trace)
    if snapshot.state == "done":
        return _ending(shown, summary, is_proven(spec.instance, snapshot.solution.objective, bound))
    if snapshot.state == "paused":
        return f"Paused at {summary}. Space goes on; {_STEP_KEYS} {alpha}"
    doing = f" is {snapshot.note}" if snapshot.note else ""
    is_slow = snapshot.is_interpreted and not is_jit_disabled()
    remark = _INTERPRETED if is_slow else shown.live.warning or alpha
    return f"{spec.label}{doing}: {summary}. {remark}"


def _in_doubt(doubts: Sequence[str]) -> str:
    """The options come first, since a small terminal cuts the reasons off."""
    reasons = " ".join(doubts)
    pieces = [advice(*words) for words in advice_in(reasons)]
    if not pieces:
        return reasons
    return f"In doubt: the file may need {any_of(pieces)}. {reasons}"


def _ending(shown: ShownRun, summary: str, is_optimal: bool) -> str:
    live = shown.live
    doubts = live.result.doubts if live.result else []
    proof = f", which is {optimal_text(live.spec.instance, bool(doubts))}" if is_optimal else ""
    kept = live.warning or (f"Stored as run {live.result.run}." if live.result else "")
    if doubts:
        return f"{summary[:1].upper()}{summary[1:]}{proof}. {_in_doubt(doubts)}"
    keys = ["e to export", "P to revise"]
    if shown.can_rewind:
        keys.append("> for its successes")
    if not is_optimal and live.spec.algorithm != "ges-plus":
        keys.append("R to try ges-plus")
    reason = STOP_REASONS[shown.snapshot.note]
    return f"{live.spec.label} {reason}: {summary}{proof}. {kept} Press {', '.join(keys)}."


def _rewound(shown: ShownRun, rewind: Rewind) -> str:
    snapshot = shown.snapshot
    if rewind.objection:
        return f"{rewind.objection} Esc returns."
    if snapshot.state != "rewound" or snapshot.solution is None or rewind.is_behind:
        return "Running again from the seed."
    if rewind.missed:
        side = "later" if rewind.missed > 0 else "earlier"
        return f"There is no success {side} than iteration {rewind.iteration:,}. Esc returns."
    if snapshot.trial:
        word = shown.live.spec.instance.group_word
        return f"> and < go by successes. Arrows select a {word}, and Esc returns."
    summary = _summary(shown.live.spec.instance, snapshot.solution)
    keys = "[ and ] move, > and < go by successes, Esc returns."
    return f"Iteration {rewind.iteration:,}: {summary}. {keys}"


@lru_cache(1)  # asked for at every tick
def _summary(instance: Instance, solution: Solution) -> str:
    return layout_of(instance, solution).outcome()


def step_verdict(spec: RunSpec, snapshot: Snapshot, cause: str) -> str:
    """What became of the offspring and why; and then, on a line of its own, of α."""
    assert snapshot.trial
    trial = snapshot.trial[0]
    ges = spec.ges
    is_dropped = ges and ges.selection == "plus"
    by_whom = " by your accept" if ges and "accept" in ges.own_pieces else ""
    fate = {
        "better": "A success",
        "equal": "A tie",
        "worse": f"Worse, and dropped{by_whom}" if is_dropped else "No success",
        "tolerated": f"Worse, but tolerated{by_whom}",
        "refused": f"Better, but refused{by_whom}",
    }[trial.verdict]
    is_population = "population" in spec.params or "particles" in spec.params
    rival = "the best's" if is_population else "the parent's"
    now, before = _told_apart(trial.fitness, trial.previous_fitness)
    verdict = f"{fate}: fitness {now} against {rival} {before}. {cause}"
    return f"{verdict}\n{_alpha(spec, snapshot.trace)}".strip()


def _told_apart(one: float, other: float) -> tuple[str, str]:
    """With five digits, or as many more as it takes."""
    pairs = [(f"{one:.{digits}g}", f"{other:.{digits}g}") for digits in range(5, 11)]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def _alpha(spec: RunSpec, trace: Trace) -> str:
    """Where the success rule stands, and what it did last."""
    ges = spec.ges
    if not ges:
        return ""
    alpha = trace["signal"][-1]
    window = spec.params["window"]
    iteration = int(trace["iteration"][-1])
    if iteration % window or not iteration:
        return f"α {alpha:.3g} adapts in {counted(window - iteration % window, 'iteration')}."
    change = np.sign(alpha - trace["signal"][-2])
    successes = round(trace["success_rate"][-1] * window)
    moves = {1: "rises to", -1: "falls to", 0: "stays at"}[int(change)]
    if "adapt" in ges.own_pieces:
        return f"{successes} of {window} succeeded, and by your adapt α {moves} {alpha:.3g}."
    is_enough = successes >= ges.success_rule(alpha).successes_needed
    against = f"{'at least' if is_enough else 'below'} P_s = {ges.threshold:.2g}"
    limit = "" if change or ges.adaptation == 1 else ", its limit"
    outcome = f"α {moves} {alpha:.3g}{limit}"
    return f"Success rule: {successes} of {window} succeeded, {against}, so {outcome}."
