"""The paper's rules and the problems' definitions in plain Python, sharing no code with ours."""

import itertools


def reinsert(groups, loose, sizes, capacity, times=None, first_fit=False):
    groups = [list(group) for group in groups]

    def room(group):
        return capacity - sum(sizes[item] for item in group)

    def duration(group):
        return max(times[item] for item in group)

    for item in loose:
        feasible = [group for group in groups if room(group) >= sizes[item]]
        long_enough = [group for group in feasible if not times or duration(group) >= times[item]]
        if not feasible:
            groups.append([item])
        elif first_fit:
            feasible[0].append(item)
        elif long_enough:
            min(long_enough, key=room).append(item)
        else:
            max(feasible, key=lambda group: (duration(group), -room(group))).append(item)
    return groups


def objective(instance, groups):
    """None if the groups are no solution."""
    if sorted(itertools.chain(*groups)) != list(range(len(instance))):
        return None
    if instance.problem == "machines":
        times = instance.times.tolist()
        wide = instance.times.shape[1] > 1
        return max(
            sum(times[job][machine * wide] for job in jobs) * int(instance.slowness[machine])
            for machine, jobs in enumerate(groups)
        )
    if instance.problem == "colouring":
        clash = any(
            u in group and v in group for u, v in instance.edges.tolist() for group in groups
        )
        return None if clash else len(groups)
    for group in groups:
        if (
            sum(instance.sizes[group].tolist()) + instance.kerf * (len(group) - 1)
            > instance.capacity
        ):
            return None
    return (
        len(groups)
        if instance.problem == "bpp"
        else sum(int(max(instance.times[g])) for g in groups)
    )


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for place in range(len(rest)):
            yield [*rest[:place], [items[0], *rest[place]], *rest[place + 1 :]]


def optimum(instance):
    items = list(range(len(instance)))
    candidates = partitions(items)
    if instance.problem == "machines":
        machines = range(instance.machines)
        choices = itertools.product(machines, repeat=len(items))
        candidates = (
            [[j for j in items if choice[j] == m] for m in machines] for choice in choices
        )
    return min(value for groups in candidates if (value := objective(instance, groups)) is not None)
