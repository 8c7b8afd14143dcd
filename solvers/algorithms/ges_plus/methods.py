"""The table of all methods of ges-plus. A run takes those that support its problem.

Shares and delays were chosen on the sets of docs/benchmarks.md. Where two methods are equally due,
the one that is listed first goes first.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from gestui.instances.model import Instance
from gestui.solvers.algorithms.ges_plus import nested
from gestui.solvers.algorithms.ges_plus.local import (
    colour_crossing,
    evolution,
    machine_annealing,
    overload,
    pair_annealing,
    preferences,
    regrouping,
    swaps,
    tabu_colouring,
)
from gestui.solvers.algorithms.ges_plus.parameters import GesPlusParameters
from gestui.solvers.algorithms.ges_plus.portfolio import Method, Portfolio
from gestui.solvers.core.rule_tables import weighs_items
from gestui.solvers.effort import Steps
from gestui.solvers.exact import colouring, partitions, subsets, wishes
from gestui.solvers.exact.covering import lagrangian
from gestui.solvers.exact.covering import prove as covering
from gestui.solvers.exact.line import beam
from gestui.solvers.exact.machines import filling, identical, weights
from gestui.solvers.exact.packing import conflicts
from gestui.solvers.exact.packing import prove as packing
from gestui.solvers.exact.pricing import steered_search
from gestui.solvers.exact.stock import prove as stock
from gestui.solvers.incumbent import Incumbent
from gestui.solvers.problems.base import Problem
from gestui.solvers.problems.batching import Batching
from gestui.solvers.problems.colouring import Colouring
from gestui.solvers.problems.constrained import Constrained
from gestui.solvers.problems.grouping.problem import Grouping
from gestui.solvers.problems.machines import Machines
from gestui.solvers.problems.packing import Packing
from gestui.solvers.problems.ruled import Ruled

LP_DELAY = 15.0  # most packings meet the quick bound before an LP is worth its start
TREE_DELAY = 60.0  # and most others are settled by the LP and its first dive
LP_HEAD_START = -40.0  # it settles most small instances, even while kernels are still compiling
PREFERENCE_DELAY = 80.0  # by then the price is usually settled
AT_ONCE = -1e9
MOST_IDENTICAL_TO_FILL = 32  # jobs
Supports = Callable[[Problem[Instance]], bool]


def _rules_of(*kinds: type[Problem[Any]]) -> Supports:
    return lambda problem: any(map(problem.has_rules_of, kinds))


def _search(
    activity: str, run: Callable[[Incumbent], Steps], supports: Supports, share: float = 1.0
) -> Method:
    return Method(
        activity=activity,
        run=lambda incumbent, parameters: run(incumbent),
        supports=supports,
        is_switched_on=lambda parameters: parameters.local_search,
        share=share,
    )


def _has_no_search(problem: Problem[Instance]) -> bool:
    return not any(method.supports(problem) for method in _SEARCHES)


def _has_objective(problem: Problem[Instance]) -> bool:
    return isinstance(problem, Grouping) and problem.is_judged_by_objective


def _is_ruled(problem: Problem[Instance]) -> bool:
    return isinstance(problem, Ruled)


def _is_for_modern(problem: Problem[Instance]) -> bool:
    """Among users' problems, those with merged items, which single moves cannot trade."""
    is_merged = isinstance(problem, Grouping) and weighs_items(problem.instance)
    return is_merged or _is_ruled(problem) or _rules_of(Packing, Batching, Constrained)(problem)


def _asks_for_costs(problem: Problem[Instance]) -> bool:
    return problem.has_rules_of(Grouping) and not pair_annealing.supports(problem)


def _has_free_number(problem: Problem[Instance]) -> bool:
    return isinstance(problem, Grouping) and not problem.group_count


def _covering_lp(kind: type[Problem[Any]], share: float) -> Method:
    return Method(
        activity="solving LPs",
        run=lambda incumbent, wanted: covering.prove(incumbent, wanted.dives, wanted.branching),
        supports=_rules_of(kind),
        is_switched_on=lambda parameters: parameters.lp,
        share=share,
        delay=LP_DELAY,
        delay_for_few_items=LP_HEAD_START,
        steps_to_first_kernel=6,
    )


def _takes_turns(problem: Problem[Instance]) -> bool:
    """A slow cost might not get through all subsets, so the searches go on beside it."""
    return problem.calls_user_code and problem.size > partitions.MOST_ITEMS


def _branches(parameters: GesPlusParameters) -> bool:
    return parameters.lp and parameters.branching


def _fills_machines(problem: Problem[Instance]) -> bool:
    is_better_packed = identical.supports(problem) and problem.size > MOST_IDENTICAL_TO_FILL
    return weights.supports(problem) and not is_better_packed


def _pack_machines(incumbent: Incumbent, parameters: GesPlusParameters) -> Steps:
    """Each question about a makespan is a bin packing, which a whole ges-plus answers."""
    return identical.prove(incumbent, lambda bins: Portfolio(METHODS, bins, parameters).steps())


_SEARCHES = [
    _search("evolving", evolution.evolve_sparsely, _is_for_modern),
    _search("unloading", overload.unload, overload.supports, share=2.0),
    _search("annealing", machine_annealing.rebalance, _rules_of(Machines)),
    _search("placing loose vertices", tabu_colouring.place_loose, _rules_of(Colouring), share=0.4),
    _search("removing conflicts", colour_crossing.remove_conflicts, _rules_of(Colouring)),
    _search("annealing", partial(swaps.anneal, by_objective=False), _asks_for_costs),
    _search("annealing", pair_annealing.anneal, pair_annealing.supports, share=4.0),
    _search("annealing on the objective", partial(swaps.anneal, by_objective=True), _has_objective),
    _search("regrouping", regrouping.regroup, _has_free_number, share=0.5),
]
METHODS = [
    *_SEARCHES,
    _search("evolving", evolution.evolve_plainly, _has_no_search),
    _covering_lp(Packing, share=2.5),
    replace(_covering_lp(Batching, share=2.0), warm_up=lagrangian.warm_up),
    Method(
        activity="solving LPs",
        run=lambda incumbent, wanted: stock.prove(incumbent, wanted.dives, wanted.branching),
        supports=_rules_of(Constrained),
        is_switched_on=lambda parameters: parameters.lp,
        share=3.0,
        delay=-LP_DELAY,
        steps_to_first_kernel=10,
        warm_up=steered_search.warm_up,
    ),
    Method(
        activity="granting wishes",
        run=lambda incumbent, parameters: wishes.solve(incumbent),
        supports=wishes.supports,
        is_switched_on=lambda parameters: parameters.exact,
        delay=AT_ONCE,
    ),
    Method(
        activity="trying all subsets",
        run=lambda incumbent, parameters: subsets.solve_exactly(incumbent),
        supports=lambda problem: subsets.supports(problem) and not _takes_turns(problem),
        is_switched_on=lambda parameters: parameters.exact,
        delay=AT_ONCE,
    ),
    Method(
        activity="trying all subsets",
        run=lambda incumbent, parameters: subsets.solve_exactly(incumbent),
        supports=lambda problem: subsets.supports(problem) and _takes_turns(problem),
        is_switched_on=lambda parameters: parameters.exact,
        share=3.0,
    ),
    Method(
        activity="trying all partitions",
        run=lambda incumbent, parameters: partitions.solve_exactly(incumbent),
        supports=partitions.supports,
        is_switched_on=lambda parameters: parameters.exact,
        delay=AT_ONCE,
    ),
    Method(
        activity="branching",
        run=lambda incumbent, wanted: packing.prove(incumbent, wanted.exact, _branches(wanted)),
        supports=_rules_of(Packing),
        is_switched_on=lambda parameters: parameters.exact or _branches(parameters),
        share=2.5,
        delay=TREE_DELAY,
        steps_to_first_kernel=40,
        warm_up=steered_search.warm_up,
    ),
    Method(
        activity="seeking a proof",
        run=lambda incumbent, parameters: colouring.prove(incumbent),
        supports=_rules_of(Colouring),
        is_switched_on=lambda parameters: parameters.exact,
        share=0.7,
    ),
    Method(
        activity="packing the machines",
        run=_pack_machines,
        supports=identical.supports,
        is_switched_on=lambda parameters: parameters.exact,
        share=3.0,
        delay=LP_DELAY,
        steps_to_first_kernel=0,
    ),
    Method(
        activity="filling the machines",
        run=lambda incumbent, parameters: filling.prove(incumbent),
        supports=_fills_machines,
        is_switched_on=lambda parameters: parameters.exact,
        share=3.0,
        delay_for_few_items=LP_HEAD_START,
        steps_to_first_kernel=weights.ROUNDS + 2,
    ),
    Method(
        activity="solving without the rules",
        run=lambda incumbent, parameters: nested.relax(incumbent),
        supports=_is_ruled,
        is_switched_on=lambda parameters: parameters.lp,
        share=0.5,
    ),
    Method(
        activity="branching",
        run=lambda incumbent, parameters: conflicts.prove(incumbent),
        supports=conflicts.supports,
        is_switched_on=_branches,
        share=1.5,
        delay=TREE_DELAY,
    ),
    Method(
        activity="filling the stations",
        run=lambda incumbent, parameters: beam.balance(incumbent),
        supports=beam.supports,
        is_switched_on=lambda parameters: parameters.exact,
        share=10.0,
        steps_to_first_kernel=2,
    ),
    Method(
        activity="keeping to the start",
        run=lambda incumbent, parameters: nested.stay_close(incumbent),
        supports=nested.has_start,
        is_switched_on=lambda parameters: True,
        serves_preference=True,
    ),
    Method(
        activity="preferring",
        run=lambda incumbent, parameters: preferences.prefer(incumbent),
        supports=lambda problem: problem.preference is not None and not _is_ruled(problem),
        is_switched_on=lambda parameters: True,
        delay=PREFERENCE_DELAY,
        serves_preference=True,
    ),
]
