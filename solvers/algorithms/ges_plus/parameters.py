"""The switches of ges-plus. They are there to measure what each kind of method adds."""

from gestui.solvers.parameters import Parameters, parameter


class GesPlusParameters(Parameters):
    local_search: bool = parameter(True, "", "Use the problem's local searches.", rare=True)
    lp: bool = parameter(True, "", "Use column generation for a stronger bound.", rare=True)
    dives: bool = parameter(True, "", "Build solutions from the LP.", rare=True)
    branching: bool = parameter(
        True, "", "Branch on pairs of items, or on the counts of batches or bars.", rare=True
    )
    exact: bool = parameter(
        True,
        "",
        "Use the other exact methods: all subsets of a few items, reduction for packing, "
        "packing for machines, and cliques and SAT for colouring.",
        rare=True,
    )
