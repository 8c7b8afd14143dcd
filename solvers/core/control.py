"""The two pieces that steer a search: `accept`, and `adapt`.

GES, `gsa` and `anneal` are settings of them. Metropolis's rule lets a worse offspring survive. Its
heat is a tolerance over α², and may also fall in rounds, since a search does not know its budget.
A scale turns the heat into a temperature:

FIXED      The problem's costs have a known unit.
MEAN_STEP  The unit is the mean step to a worse offspring.
STEERED    The heat is the share of worse offspring to take. The temperature rises a little with
           each, and falls with each that is taken (after Lam and Delosme).
"""

import math
from typing import NamedTuple

import numpy as np

from gestui.solvers.core.pieces import Pieces, ask
from gestui.solvers.kernels import inline
from gestui.solvers.kernels.arrays import Record, Rng, record
from gestui.solvers.kernels.random import uniform

FIXED, MEAN_STEP, STEERED = range(3)
STEERING = 0.02  # the share by which the temperature falls when a worse offspring is taken
VIOLATION_TEMPERATURE = 0.3  # until a feasible solution is found, violations are annealed at this
HOPELESS = 20  # times the temperature; a change that is worse still is not worth a random draw
UNTHINKABLE = 1e200  # a step from a feasible solution to one that is not
ALPHA_LEAST = 0.001
ALPHA_MAX = 1000.0  # the paper sets no limit; here nearly every group already dissolves


class SuccessRule(NamedTuple):
    window: int  # G
    successes_needed: int = 0  # P_s · G
    adaptation: float = 1.0  # a
    alpha0: float = 1.0
    alpha_min: float = 1.0
    alpha_max: float = 1.0


class Cooling(NamedTuple):
    scale: int
    heat: float  # at the start of a round, and with α = 1
    rate: float = 0.0  # by which its logarithm changes in an iteration of the first round
    first_round: float = math.inf  # iterations
    growth: float = 1.0  # each round is so many times as long
    calming: float = 0.0  # the steering falls with the length of a round, to this power


class Control(NamedTuple):
    offspring: int  # λ
    steps: int  # generations in an iteration
    shows_alpha: bool  # or else the temperature
    rule: SuccessRule
    cooling: Cooling
    pieces: Pieces
    state: Record


def new_control(
    rule: SuccessRule, cooling: Cooling, pieces: Pieces, offspring: int = 1, steps: int = 0
) -> Control:
    """With `steps` it is an annealing, which makes so many moves in an iteration."""
    state = record(
        alpha=np.float64,
        successes=np.int64,  # G_s
        generation=np.int64,
        window_end=np.int64,
        success_rate=np.float64,  # of the last window
        heat=np.float64,
        temperature=np.float64,
        iterations=np.int64,  # in this round
        stretch=np.float64,  # of this round, against the first
        steering=np.float64,
        mean_step=np.float64,
        worse_steps=np.int64,
        change=np.float64,  # of the last offspring that was judged
        survived=np.bool_,
    )
    state["alpha"] = rule.alpha0
    state["window_end"] = rule.window
    state["success_rate"] = np.nan
    state["heat"] = cooling.heat
    state["stretch"] = 1.0
    state["steering"] = STEERING
    return Control(offspring, steps or 1, not steps, rule, cooling, pieces, state)


def falling(
    scale: int, hottest: float, coldest: float, first_round: float, growth: float = 1.5
) -> Cooling:
    rate = math.log(coldest / hottest) / first_round if hottest else 0.0
    return Cooling(scale, hottest, rate, float(first_round), growth)


@inline
def accept(control: Control, violations: int, change: float, is_feasible: bool, rng: Rng) -> bool:
    """Whether an offspring with that delta replaces its parent, which may be feasible or not."""
    state = control.state[0]
    state["change"] = math.copysign(math.inf, violations) if violations else change
    if control.pieces.accept:
        answer = ask(control.pieces, control.pieces.accept, state["change"], state["alpha"], 0.0)
        state["survived"] = answer == 1.0
    elif not is_feasible:
        state["survived"] = violations <= 0 or _metropolis(violations / VIOLATION_TEMPERATURE, rng)
    elif state["change"] <= 0:
        state["survived"] = True
    else:
        state["survived"] = _tolerates(control, rng)
    return state["survived"]


@inline
def _metropolis(step: float, rng: Rng) -> bool:
    """Whether the rule takes a step of so many temperatures. Its series mostly spares the power."""
    draw = 1.0 - uniform(rng)
    series = 1.0 + step * (1.0 + step * (0.5 + step / 6.0))
    return draw * series < 1.0 and draw < math.exp(-step)


@inline
def _tolerates(control: Control, rng: Rng) -> bool:
    state = control.state[0]
    scale = control.cooling.scale
    change = state["change"]
    heat = state["heat"] / state["alpha"] ** 2
    if change > UNTHINKABLE or not heat:
        return False
    if scale == FIXED:
        state["temperature"] = heat
    elif scale == MEAN_STEP:
        state["worse_steps"] += 1
        state["mean_step"] += (change - state["mean_step"]) / state["worse_steps"]
        state["temperature"] = heat * state["mean_step"]
    elif state["temperature"]:
        state["temperature"] *= 1.0 + state["steering"] * min(1.0, heat)
    else:
        state["temperature"] = heat * change
    if change > HOPELESS * state["temperature"]:
        return False
    if not _metropolis(change / state["temperature"], rng):
        return False
    if scale == STEERED:
        state["temperature"] /= 1.0 + state["steering"]
    return True


@inline
def adapt(control: Control, is_success: bool) -> None:
    """After every G generations, α rises if G_s / G has reached P_s, and otherwise falls."""
    rule = control.rule
    state = control.state[0]
    if is_success:
        state["successes"] += 1
    state["generation"] += 1
    if state["generation"] < state["window_end"]:
        return
    alpha = state["alpha"]
    state["success_rate"] = state["successes"] / rule.window
    if control.pieces.adapt:
        pieces = control.pieces
        answer = ask(pieces, pieces.adapt, alpha, state["success_rate"], state["generation"])
        state["alpha"] = min(ALPHA_MAX, max(ALPHA_LEAST, answer))
    elif state["successes"] >= rule.successes_needed:
        state["alpha"] = min(rule.alpha_max, alpha / rule.adaptation)
    else:
        state["alpha"] = max(rule.alpha_min, alpha * rule.adaptation)
    state["successes"] = 0
    state["window_end"] += rule.window


@inline
def end_iteration(control: Control) -> float:
    """Cool a little, or begin the next round. Returns the signal for the trace."""
    cooling = control.cooling
    state = control.state[0]
    if cooling.rate:
        state["iterations"] += 1
        if state["iterations"] >= cooling.first_round * state["stretch"]:
            state["iterations"] = 0
            state["stretch"] *= cooling.growth
            state["steering"] /= cooling.growth**cooling.calming
        state["heat"] = cooling.heat * math.exp(
            cooling.rate * state["iterations"] / state["stretch"]
        )
    return signal_of(control)


@inline
def signal_of(control: Control) -> float:
    if control.shows_alpha:
        return control.state[0]["alpha"]
    if control.cooling.scale == STEERED:
        return control.state[0]["temperature"]
    return control.state[0]["heat"]
