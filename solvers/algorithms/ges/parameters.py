"""The parameters of GES, and the paper's presets."""

import math
from typing import Any, ClassVar, Literal, Self

from pydantic import model_validator

from gestui.instances.division import divide_up
from gestui.instances.model import BatchingInstance, Instance
from gestui.solvers.algorithms.base import (
    Preset,
    exponent_parameter,
    fit_parameter,
    greedy_rate_parameter,
)
from gestui.solvers.core.control import ALPHA_MAX, SuccessRule
from gestui.solvers.operators import variation
from gestui.solvers.parameters import ParameterError, Parameters, parameter

# The parameters that a piece of the user's leaves without effect.
_READ_BY = {
    "share": ("distribution",),
    "keep": ("greedy_rate",),
    "place": ("fit",),
    "accept": ("tolerance",),
    "adapt": ("adaptation", "alpha_min", "success_threshold"),
}


class GesParameters(Parameters):
    own_pieces: ClassVar[tuple[str, ...]] = ()
    """Of a variant."""

    alpha0: float = parameter(
        8.0,
        "α⁰",
        "Mutation strength at the start. A larger α keeps fewer items in each group.",
        aliases=("alpha", "alpha_0", "α", "α0"),
        ge=0.001,
        le=ALPHA_MAX,
    )
    beta: float = parameter(
        6.0, "β", "The fixed shape of the variation. A larger β keeps more items.", ge=0.01, le=1000
    )
    offspring: int = parameter(
        3, "λ", "Offspring made in each iteration.", aliases=("lambda", "lam"), ge=1, le=10_000
    )
    alpha_min: float = parameter(0.65, "α_min", "α never falls below this.", ge=0.001, le=ALPHA_MAX)
    adaptation: float = parameter(
        0.98,
        "a",
        "After a good window α is divided by this, after a poor one multiplied. 1 freezes α.",
        gt=0,
        le=1,
    )
    window: int = parameter(6, "G", "Iterations between two changes of α.", ge=1, le=10**6)
    success_threshold: float | None = parameter(
        None,
        "P_s",
        "The share of successes that makes a window good. Fractions such as 1/5 are fine.",
        aliases=("Ps", "ps", "p_s"),
        blank="1/G",
        ge=0,
        le=1,
    )
    greedy_rate: float = greedy_rate_parameter()
    exponent: float = exponent_parameter()
    mutation: Literal["full", "sparse"] = parameter(
        "full",
        "",
        "full: every group is mutated, as in the paper. sparse: about α groups are.",
        rare=True,
    )
    replacement: bool = parameter(
        False,
        "",
        "Loose items may take the place of packed ones, to fill a group better.",
        rare=True,
    )
    tolerance: float = parameter(
        0.0,
        "",
        "A worse offspring may survive, as in annealing. The heat is this over α².",
        rare=True,
        ge=0,
        le=1000,
    )
    parents: int = parameter(
        1, "μ", "Parents kept between iterations.", aliases=("mu",), rare=True, ge=1, le=1000
    )
    selection: Literal["plus", "comma"] = parameter(
        "plus",
        "",
        "plus: parents compete with offspring. comma: only offspring survive.",
        rare=True,
    )
    dissimilarity: Literal["jaccard", "sorensen-dice", "kulczynski", "tversky"] = parameter(
        "jaccard", "", "How a drawn value turns into the number of items kept.", rare=True
    )
    tversky_weight: float = parameter(
        0.75,
        "",
        "Tversky's weight on lost items: 1 gives Jaccard, 0.5 Sorensen-Dice.",
        rare=True,
        ge=0.001,
        le=1000,
    )
    distribution: Literal["beta", "kumaraswamy", "triangular", "logit-normal"] = parameter(
        "beta", "", "The distribution from which each group's dissimilarity is drawn.", rare=True
    )
    fit: Literal["best", "first"] = fit_parameter()

    @model_validator(mode="after")
    def _enough_offspring(self) -> Self:
        if self.selection == "comma" and self.offspring < self.parents:
            cause = "comma selection needs at least as many offspring as parents"
            raise ParameterError("offspring", cause, "Raise offspring or lower parents.")
        return self

    @property
    def draws(self) -> variation.Distribution:
        return variation.Distribution(
            family=variation.DISTRIBUTIONS.index(self.distribution),
            dissimilarity=variation.DISSIMILARITIES.index(self.dissimilarity),
            beta=self.beta,
            tversky_weight=self.tversky_weight,
        )

    @property
    def threshold(self) -> float:
        return 1 / self.window if self.success_threshold is None else self.success_threshold

    def success_rule(self, most_alpha: float) -> SuccessRule:
        return SuccessRule(
            window=self.window,
            # Counting successes keeps "one in G reaches 1/G" from being lost to rounding.
            successes_needed=math.ceil(self.threshold * self.window - 1e-9),
            adaptation=self.adaptation,
            alpha0=self.alpha0,
            alpha_min=self.alpha_min,
            alpha_max=max(most_alpha, self.alpha0, self.alpha_min),
        )

    @property
    def has_one_parent(self) -> bool:
        """Which an offspring either replaces or does not."""
        return self.parents == 1 and self.selection == "plus"

    @property
    def moves_sparsely(self) -> bool:
        return self.mutation == "sparse" and self.has_one_parent

    @property
    def is_varied(self) -> bool:
        """Whether whole offspring need more than the paper's kernel, which can call `adapt`."""
        has_option = self.mutation == "sparse" or self.replacement or self.tolerance > 0
        return has_option or bool(set(self.own_pieces) - {"adapt"})

    def without_effect(self, problem: Any) -> dict[str, str]:
        reasons: dict[str, str] = {}
        for piece in self.own_pieces:
            reasons |= dict.fromkeys(_READ_BY.get(piece, ()), f"beside your own {piece}")
        ignored = problem.ignores
        if self.moves_sparsely and problem.has_model():
            ignored = ignored & {"exponent"}
        reasons |= dict.fromkeys(
            sorted(ignored - {"exponent"}), "on this problem's whole offspring"
        )
        reasons |= dict.fromkeys(ignored & {"exponent"}, "on this problem")
        if not self.has_one_parent:
            reasons["tolerance"] = "with several parents, or with comma selection"
        if self.dissimilarity != "tversky":
            reasons["tversky_weight"] = "unless the dissimilarity is tversky"
        return reasons

    def objection_to(self, piece: str, problem: Any) -> tuple[str, str] | None:
        """Where a piece would mean nothing, and what to do about it."""
        if piece == "accept" and not self.has_one_parent:
            return "with several parents, or with comma selection", "Set parents=1,selection=plus."
        if piece in ("order", "place") and self.moves_sparsely and self.replacement:
            cause = "under the preset modern, whose replacement step puts the loose items back"
            return cause, "Set replacement=false, or pick another preset."
        if piece == "place" and not problem.has_model():
            return "on a problem that has no model", "See docs/extending.md."
        return None


_USUAL = {"iterations": 2200}
PRESETS = {
    "packing": Preset("The paper's setting for bin packing", _USUAL),
    "sm": Preset(
        "Jobs up to 25% of the batch", {"iterations": 3000}, {"window": 12, "greedy_rate": 0.6}
    ),
    "sm-me": Preset("Jobs up to 50% of the batch", _USUAL),
    "sm-rl": Preset("Jobs up to 75% of the batch", _USUAL, {"greedy_rate": 0.8}),
    "sm-la": Preset("Jobs up to the whole batch", _USUAL, {"greedy_rate": 0.9}),
    "modern": Preset(
        "Sparse mutation with replacement: ours, and far stronger",
        {"iterations": 500_000, "time_limit": 10},
        {
            "mutation": "sparse",
            "replacement": True,
            "offspring": 1,
            "alpha0": 8.0,
            "alpha_min": 4.0,
            "success_threshold": 0.012,
            "beta": 12.0,
            "tolerance": 1.5,
            "window": 500,
        },
    ),
}


def preset_by_job_size(instance: Instance) -> str:
    if not isinstance(instance, BatchingInstance):
        return "packing"
    quarters = divide_up(4 * int(instance.sizes.max()), instance.capacity)
    return ("sm", "sm", "sm-me", "sm-rl", "sm-la")[quarters]
