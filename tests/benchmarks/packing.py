"""Bin packing: optima found at 10 s an instance. Give `all`, `peers`, `ges` or `ablation`."""

import sys
from statistics import median

import gestui
from tests.benchmarks.common import HARD_SETS, Peer, head, optima, public, row, solve

SECONDS = 10


def everything():
    results = [solve(i, time_limit=SECONDS) for i in gestui.load_all(public("bpplib"))]
    unsafe = [r.instance.name for r in results if r.lower_bound > optima()[r.instance.name]]
    head(
        "instances",
        "optima found",
        "proven",
        "bounds above the optimum",
        "median, ms",
        "longest, s",
    )
    seconds = [result.seconds for result in results]
    found = sum(result.objective == optima()[result.instance.name] for result in results)
    row(
        len(results),
        found,
        sum(r.optimal for r in results),
        len(unsafe),
        1000 * median(seconds),
        max(seconds),
    )
    print("Unproven:", *(result.instance.name for result in results if not result.optimal))
    assert not unsafe, unsafe


def on_the_hard_sets(solvers):
    sets = {name: gestui.load_all(public("bpplib", name)) for name in HARD_SETS}
    head("optima found", *(f"{name} ({len(some)})" for name, some in sets.items()), "all", "proven")
    for title, solver in solvers.items():
        answers = [[(solver(i), optima()[i.name]) for i in some] for some in sets.values()]
        found = [sum(bins == optimum for (bins, _), optimum in some) for some in answers]
        proofs = [proven for some in answers for (_, proven), _ in some]
        row(title, *found, sum(found), "-" if None in proofs else sum(proofs))


def ours(algorithm="ges-plus", seconds=None, **params):
    def run(instance):
        result = solve(instance, algorithm, time_limit=seconds, params=params)
        return result.objective, result.optimal

    return run


def theirs(peer):
    return lambda i: (peer.objective(i, SECONDS, sizes=i.sizes.tolist(), capacity=i.capacity), None)


def beside_peers():
    """Further words pick solvers by name."""
    solvers = {"ges-plus": ours(), "ges": ours("ges")}
    for name in ("packingsolver", "binpacking", "cpsat"):
        if (peer := Peer(name)).is_installed:
            solvers[name] = theirs(peer)
        else:
            print(f"{name} is not installed; see GESTUI_PEERS.")
    on_the_hard_sets({name: solvers[name] for name in sys.argv[2:] or solvers})


def ges_options():
    """At 2 s."""
    changes = {
        "the paper's": {"preset": "packing"},
        "modern": {},
        "without replacement": {"replacement": False},
        "without the sparse mutation": {"mutation": "full"},
        "without tolerance": {"tolerance": 0},
    }
    chosen = {name: own for name, own in changes.items() if name in (sys.argv[2:] or changes)}
    on_the_hard_sets(
        {n: ours("ges", 2, **{"preset": "modern", **own}) for n, own in chosen.items()}
    )


def ablation():
    """At a shorter limit, since a crippled solver mostly waits for it."""
    parts = {
        f"without {part}": {part: False}
        for part in ("local_search", "lp", "dives", "branching", "exact")
    }
    on_the_hard_sets({name: ours(seconds=2, **p) for name, p in ({"ges-plus": {}} | parts).items()})


if __name__ == "__main__":
    {"all": everything, "peers": beside_peers, "ges": ges_options, "ablation": ablation}[
        sys.argv[1]
    ]()
