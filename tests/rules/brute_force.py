"""Random small jobs with rules, and their optima by plain enumeration. It shares no code with
the solvers.
"""

import math
import random
from dataclasses import dataclass, field
from functools import cache

import gestui

KINDS = ("bins", "limited bins", "stock", "batches", "machines", "graph", "named", "numbered")
KINDS += ("free", "objective")


@dataclass
class Job:
    kind: str
    instance: object
    cost: object  # of a group at a place; infinite if it cannot be
    places: int = 0  # the number of groups, if that is fixed
    rules: dict = field(default_factory=dict)
    total: object = sum

    def keeps_rules(self, groups):
        place = {item: number for number, group in enumerate(groups) for item in group}
        rules = self.rules
        return (
            all(len({place[i] for i in items}) == 1 for items in rules.get("together", ()))
            and all(
                len({place[i] for i in items}) == len(items) for items in rules.get("apart", ())
            )
            and all(place[e] <= place[i] for i, es in rules.get("after", {}).items() for e in es)
            and all(place[i] in groups for i, groups in rules.get("allowed", {}).items())
        )

    def value(self, groups):
        assert sorted(item for group in groups for item in group) == list(range(len(self.instance)))
        if not self.keeps_rules(groups):
            return math.inf
        return self.total([self.cost(tuple(sorted(g)), n) for n, g in enumerate(groups)])

    def optimum(self):
        """Fills one group after another with every subset of what is left."""
        rules = self.rules
        together = [set(items) for items in rules.get("together", ())]
        apart = [set(items) for items in rules.get("apart", ())]

        @cache
        def alone(group, place):
            held = set(group)
            is_lawful = (
                all(items <= held or not items & held for items in together)
                and all(len(items & held) < 2 for items in apart)
                and all(place in rules.get("allowed", {}).get(i, [place]) for i in group)
            )
            return self.cost(group, place) if is_lawful else math.inf

        @cache
        def best(left, place):
            if place == self.places > 0 or not (left or self.places):
                return math.inf if left else (0 if self.total is sum else -math.inf)
            least = math.inf
            for bits in range(0 if self.places else 1, 1 << len(left)):
                group = tuple(item for n, item in enumerate(left) if bits >> n & 1)
                if (cost := alone(group, place)) == math.inf:
                    continue
                rest = tuple(item for item in left if item not in group)
                if not any(e in rest for i in group for e in rules.get("after", {}).get(i, ())):
                    least = min(least, self.total([cost, best(rest, place + bool(self.places))]))
            return least

        return best(tuple(range(len(self.instance))), 0)


def random_job(kind, items, seed):
    rng = random.Random(f"{kind} {items} {seed}")
    job = _without_rules(kind, items, rng)
    every = range(items)

    def sets(most, largest):
        return [rng.sample(every, rng.randint(2, largest)) for _ in range(rng.randint(0, most))]

    job.rules = {"together": sets(1 + items // 8, 2), "apart": sets(1 + items // 3, 3)}
    if "after" in job.instance.possible_rules and rng.random() < 0.6:
        order = rng.sample(every, items)
        later = rng.sample(range(1, items), items // 2)
        job.rules["after"] = {order[n]: rng.sample(order[:n], min(n, 2)) for n in later}
    if job.places and rng.random() < 0.6:
        places = range(job.places)
        some = rng.sample(every, items // 3)
        job.rules["allowed"] = {i: rng.sample(places, rng.randint(1, job.places)) for i in some}
    return job


def _without_rules(kind, items, rng):
    sizes = [rng.randint(0, 12) for _ in range(items)]
    times = [rng.randint(1, 30) for _ in range(items)]
    kerf = rng.choice([0, 0, 1])

    def length(group):
        return sum(sizes[i] + kerf for i in group) - kerf

    def unless(is_wrong, cost):
        return math.inf if is_wrong else cost

    if kind == "bins":
        instance = gestui.PackingInstance(sizes=sizes, capacity=24, kerf=kerf)
        return Job(kind, instance, lambda g, _: unless(length(g) > 24, 1))
    if kind == "limited bins":
        instance = gestui.ConstrainedPackingInstance(
            sizes=sizes, capacity=24, kerf=kerf, max_items=3
        )
        return Job(kind, instance, lambda g, _: unless(length(g) > 24 or len(g) > 3, 1))
    if kind == "stock":
        bars = [(10, 3), (17, 5), (26, 7)]
        material = [int(rng.random() < 0.2) for _ in sizes]
        instance = gestui.StockInstance(
            sizes=sizes,
            kerf=kerf,
            stock=[gestui.Stock(*bar) for bar in bars],
            materials=("oak", "ash"),
            material_of=material,
        )

        def price(group, _):
            prices = [price for room, price in bars if room >= length(group)]
            return unless(len({material[i] for i in group}) > 1, min(prices, default=math.inf))

        return Job(kind, instance, price)
    if kind == "batches":
        instance = gestui.BatchingInstance(sizes=sizes, capacity=24, kerf=kerf, times=times)
        return Job(kind, instance, lambda g, _: unless(length(g) > 24, max(times[i] for i in g)))
    if kind == "machines":
        slowness = rng.choice([[1, 1, 1], [1, 2, 3], [2, 1, 1, 2]])
        most = rng.choice([items, items // 3 + 1])
        instance = gestui.MachinesInstance(
            times=times, machines=len(slowness), slowness=slowness, max_items=most
        )

        def end(group, machine):
            return unless(len(group) > most, slowness[machine] * sum(times[i] for i in group))

        return Job(kind, instance, end, len(slowness), total=max)
    if kind == "graph":
        edges = [(u, v) for u in range(items) for v in range(u) if rng.random() < 0.25]
        instance = gestui.ColouringInstance(vertices=items, edges=edges)
        return Job(kind, instance, lambda g, _: unless(any({*e} <= {*g} for e in edges), 1))
    return _users_job(kind, sizes, rng)


def _users_job(kind, sizes, rng):
    items = len(sizes)
    pairs = [[0] * items for _ in sizes]
    for one in range(items):
        for other in range(one):
            pairs[one][other] = pairs[other][one] = rng.randint(-5, 5)
    prices = [[rng.randint(0, 9) for _ in sizes] for _ in range(3)]
    room = sum(sizes) // 3 + 6
    least, most = rng.choice([(0, items), (items // 4, items // 3 + 1)])

    def within(group):
        return sum(pairs[i][j] for i in group for j in group) // 2

    def own(group, place):
        return sum(prices[place][i] for i in group)

    def excess(group, place=0):
        return max(0, sum(sizes[i] for i in group) - room)

    def limited(cost):
        return lambda g, n: cost(g, n) if least <= len(g) <= most and not excess(g) else math.inf

    common = {"items": items, "excess": excess, "sizes": (least, most)}
    names = ["north", "south", "west"]
    if kind == "named":
        instance = gestui.GroupingInstance(**common, groups=names, cost=own, pair_costs=pairs)
        return Job(kind, instance, limited(lambda g, n: own(g, n) + within(g)), 3)
    if kind == "objective":

        def dearest(groups):
            return max(own(group, place) for place, group in enumerate(groups))

        instance = gestui.GroupingInstance(**common, groups=names, cost=own, objective=dearest)
        return Job(kind, instance, limited(own), 3, total=max)
    if kind == "numbered":
        instance = gestui.GroupingInstance(
            items=items, groups=3, sizes=(least, most), pair_costs=pairs
        )
        return Job(
            kind, instance, lambda g, _: within(g) if least <= len(g) <= most else math.inf, 3
        )
    instance = gestui.GroupingInstance(**common, cost=within)
    return Job(kind, instance, limited(lambda g, _: within(g)))
