"""Parallel machines beside CP-SAT, and colouring beside GCol. Give `machines` or `colouring`."""

import csv
import sys

import gestui
from tests.benchmarks.common import Peer, head, public, row, solve

SECONDS = 10


def machines():
    peer = Peer("cpsat")
    head("makespan", "bound", "ges-plus", "CP-SAT", "ges", "lpt")
    for instance in gestui.load_all(public("machines")):
        ours = solve(instance)
        data = {"sizes": instance.times[:, 0].tolist(), "machines": instance.machines}
        theirs = peer.objective(instance, SECONDS, **data) if peer.is_installed else "-"
        others = (solve(instance, name).objective for name in ("ges", "lpt"))
        row(instance.name, ours.lower_bound, ours.objective, theirs, *others)


def colouring():
    peer = Peer("gcol")
    with public("colouring", "best_known.csv").open() as file:
        known = {entry["instance"]: entry["best_known"] for entry in csv.DictReader(file)}
    head(
        "colours",
        "best known",
        "ges-plus",
        "GCol",
        "ges",
        "dsatur",
    )
    for instance in gestui.load_all(public("colouring")):
        data = {"vertices": len(instance), "edges": instance.edges.tolist()}
        theirs = peer.objective(instance, SECONDS, **data) if peer.is_installed else "-"
        plus, *others = (solve(instance, name).objective for name in ("ges-plus", "ges", "dsatur"))
        row(instance.name, known[instance.name], plus, theirs, *others)


if __name__ == "__main__":
    {"machines": machines, "colouring": colouring}[sys.argv[1]]()
