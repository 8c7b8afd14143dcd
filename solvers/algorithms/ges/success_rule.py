"""The paper's success rule, which adapts the mutation strength α."""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.algorithms.ges.parameters import ALPHA_MAX, GesParameters
from gestui.solvers.kernels import inline
from gestui.solvers.kernels.arrays import Record, record


class SuccessRule(NamedTuple):
    window: int  # G
    successes_needed: int  # P_s · G
    adaptation: float  # a
    alpha_min: float
    alpha_max: float
    state: Record  # alpha, the successes G_s, the iterations in this window, and the last G_s / G


@inline
def apply_success_rule(rule: SuccessRule, is_success: bool) -> None:
    """After every G iterations, α rises if G_s / G has reached P_s, and otherwise falls."""
    state = rule.state[0]
    if is_success:
        state["successes"] += 1
    state["iterations"] += 1
    if state["iterations"] == rule.window:
        if state["successes"] >= rule.successes_needed:
            state["alpha"] = min(rule.alpha_max, state["alpha"] / rule.adaptation)
        else:
            state["alpha"] = max(rule.alpha_min, state["alpha"] * rule.adaptation)
        state["success_rate"] = state["successes"] / rule.window
        state["successes"] = 0
        state["iterations"] = 0


def new_success_rule(parameters: GesParameters, most_alpha: float = ALPHA_MAX) -> SuccessRule:
    state = record(
        alpha=np.float64, success_rate=np.float64, successes=np.int64, iterations=np.int64
    )
    state["alpha"] = parameters.alpha0
    state["success_rate"] = np.nan
    return SuccessRule(
        window=parameters.window,
        # Counting successes keeps "one in G reaches 1/G" from being lost to rounding.
        successes_needed=math.ceil(parameters.threshold * parameters.window - 1e-9),
        adaptation=parameters.adaptation,
        alpha_min=parameters.alpha_min,
        alpha_max=max(most_alpha, parameters.alpha0, parameters.alpha_min),
        state=state,
    )
