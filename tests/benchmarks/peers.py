"""Runs one peer on the instance on standard input, and prints its groups. It needs no gestui."""

import json
import sys
import time


def binpacking(seconds, sizes, capacity):
    import binpacking

    return [
        list(group) for group in binpacking.to_constant_volume(dict(enumerate(sizes)), capacity)
    ]


def packingsolver(seconds, sizes, capacity=None, stock=None):
    from packingsolver import onedimensional as solver

    builder = solver.InstanceBuilder()
    items = {}
    if stock:
        builder.set_objective(solver.Objective.VariableSizedBinPacking)
        for length, count, price in stock:
            builder.add_bin_type(length, cost=price, copies=count)
    else:
        builder.set_objective(solver.Objective.BinPacking)
        builder.add_bin_type(capacity, copies=len(sizes))
    for item, size in enumerate(sizes):
        items.setdefault(size, []).append(item)
    kinds = {builder.add_item_type(size, copies=len(some)): some for size, some in items.items()}
    settings = solver.OptimizeParameters()
    settings.time_limit = seconds
    settings.verbosity_level = 0
    solution = solver.optimize(builder.build(), settings).solution
    bins = [solution.bin(number) for number in range(solution.number_of_different_bins())]
    groups = [[kinds[i.item_type_id].pop() for i in b.items] for b in bins for _ in range(b.copies)]
    return groups if solution.full() else None


def cpsat(seconds, sizes, capacity=None, machines=None):
    """An assignment model with symmetry breaking, started from the greedy answer."""
    from ortools.sat.python import cp_model

    order = sorted(range(len(sizes)), key=lambda item: -sizes[item])
    start = (
        _longest_first(sizes, order, machines) if machines else _first_fit(sizes, order, capacity)
    )
    model = cp_model.CpModel()
    groups = range(len(start))
    inside = {
        (i, g): model.new_bool_var("") for rank, i in enumerate(order) for g in groups[: rank + 1]
    }
    for item in order:
        model.add_exactly_one(inside[item, g] for g in groups if (item, g) in inside)
    for (item, group), choice in inside.items():
        model.add_hint(choice, item in start[group])
    loads = [sum(sizes[i] * inside[i, g] for i in order if (i, g) in inside) for g in groups]
    if machines:
        goal = model.new_int_var(-(-sum(sizes) // machines), sum(sizes), "")
        limits = [goal] * machines
    else:
        used = [model.new_bool_var("") for _ in groups]
        for group in groups:
            model.add_hint(used[group], True)
            model.add(
                used[group]
                >= (1 if group * capacity < sum(sizes) else used[min(group + 1, groups[-1])])
            )
        goal = sum(used)
        limits = [capacity * flag for flag in used]
    for load, limit in zip(loads, limits):
        model.add(load <= limit)
    model.minimize(goal)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 8 if machines else 1  # its full portfolio needs eight
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start
    found = [[i for i in order if (i, g) in inside and solver.value(inside[i, g])] for g in groups]
    return found if machines else [group for group in found if group]


def _first_fit(sizes, order, capacity):
    bins = []
    for item in order:
        fitting = (b for b in bins if sum(sizes[i] for i in b) + sizes[item] <= capacity)
        if (chosen := next(fitting, None)) is None:
            bins.append(chosen := [])
        chosen.append(item)
    return bins


def _longest_first(sizes, order, machines):
    groups = [[] for _ in range(machines)]
    for item in order:
        min(groups, key=lambda group: sum(sizes[i] for i in group)).append(item)
    return groups


def gcol(seconds, vertices, edges):
    """Its tabu search takes an iteration limit, so a short run finds one that fills the time."""
    import gcol
    import networkx

    graph = networkx.empty_graph(vertices)
    graph.add_edges_from(edges)
    spent = []
    for limit in (0, 3000):
        began = time.perf_counter()
        gcol.node_coloring(graph, opt_alg=2, it_limit=limit)
        spent.append(time.perf_counter() - began)
    limit = int(3000 * seconds / max(spent[1] - spent[0], 0.01))
    return gcol.partition(gcol.node_coloring(graph, opt_alg=2, it_limit=limit))


if __name__ == "__main__":
    name = sys.argv[1]
    __import__({"cpsat": "ortools"}.get(name, name))
    if request := sys.stdin.read():
        print(json.dumps(globals()[name](**json.loads(request))))
