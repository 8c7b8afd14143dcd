"""Items that go together become one larger item, so that every method and bound serves them."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from gestui.instances import limits
from gestui.instances.constrained import ConstrainedInstance, Resource
from gestui.instances.errors import listed
from gestui.instances.grouping import Function, GroupingInstance, Unmerged
from gestui.instances.model import (
    BatchingInstance,
    ColouringInstance,
    Instance,
    MachinesInstance,
    SizedInstance,
    over_bundles,
)
from gestui.instances.pair_costs import in_its_best_form
from gestui.instances.rule_checks import bundles
from gestui.solvers.kernels.arrays import Ints
from gestui.solvers.problems.base import as_groups

Fields = dict[str, Any]


def merged(instance: Instance) -> tuple[Instance, Ints]:
    """The instance of the bundles, and each item's bundle. A locked group is one too."""
    rules = instance.rules
    if instance.start_plan and instance.has_locks:
        plan = instance.start_plan
        locked = (tuple(np.flatnonzero(plan.groups == group).tolist()) for group in plan.locked)
        rules = replace(rules, together=(*rules.together, *filter(None, locked)))
    bundle_of = bundles(rules, len(instance))
    if not rules.together:
        return _with_edges_for_apart(instance), bundle_of

    members = as_groups(bundle_of, 0)
    fields = instance.renumbered(bundle_of)
    fields["labels"] = tuple(listed(list(map(instance.label, items)), most=4) for items in members)
    counts = np.bincount(bundle_of)
    if isinstance(instance, SizedInstance):
        fields |= _sized(instance, bundle_of)
    elif isinstance(instance, MachinesInstance):
        fields["times"] = over_bundles(np.add, instance.times, bundle_of)
    elif isinstance(instance, ColouringInstance):
        fields |= {"vertices": len(members), "edges": bundle_of[instance.edges]}
    elif isinstance(instance, GroupingInstance):
        fields |= _users(instance, bundle_of, members) | {"items": len(members)}
    if _limits_counts(instance):
        fields["rules"] = replace(fields["rules"], stands_for=tuple(counts.tolist()))
    return _with_edges_for_apart(replace(instance, doubts=(), **fields)), bundle_of


def _limits_counts(instance: Instance) -> bool:
    if isinstance(instance, GroupingInstance):
        return bool(instance.sizes)
    return isinstance(instance, MachinesInstance) and bool(instance.max_items)


def _sized(instance: SizedInstance, bundle_of: Ints) -> Fields:
    """A bundle holds the cuts between its pieces, and has the time of its longest job."""
    kerf = instance.kerf
    fields: Fields = {"sizes": over_bundles(np.add, instance.sizes + kerf, bundle_of) - kerf}
    if isinstance(instance, BatchingInstance):
        fields["times"] = over_bundles(np.maximum, instance.times, bundle_of)
    if isinstance(instance, ConstrainedInstance):
        fields["material_of"] = over_bundles(np.maximum, instance.material_of, bundle_of)
        usage = instance.usage
        if instance.max_items:
            usage = np.column_stack([usage, np.ones(len(instance), np.int64)])
            count = Resource(f"{instance.item_word}s", instance.max_items)
            fields |= {"resources": (*instance.resources, count), "max_items": None}
        fields["usage"] = over_bundles(np.add, usage, bundle_of)
    return fields


def _users(instance: GroupingInstance, bundle_of: Ints, members: list[list[int]]) -> Fields:
    """Our searches ask the user's own functions. These stand-ins are for users' algorithms."""

    def items_of(group: Any) -> list[int]:
        return sorted(item for bundle in group for item in members[bundle])

    def of_bundles(function: Function | None) -> Function | None:
        if function is None:
            return None
        as_given = np.array if hasattr(function, "py_func") else list
        return lambda group, *number: function(as_given(items_of(group)), *number)

    def objective(groups: Any) -> Any:
        assert instance.objective
        return getattr(instance.objective, "py_func", instance.objective)([*map(items_of, groups)])

    fields: Fields = {
        "cost": of_bundles(instance.cost),
        "fits": of_bundles(instance.fits),
        "objective": objective if instance.objective else None,
        "excess": of_bundles(instance.excess),
        "pair_costs": None if instance.pair_costs is None else _pairs(instance, bundle_of),
    }
    return fields | {"revised": tuple(fields.values()), "unmerged": Unmerged(instance, bundle_of)}


def _pairs(instance: GroupingInstance, bundle_of: Ints) -> Any:
    from scipy import sparse

    pairs = sparse.coo_array(instance.pair_costs)
    rows = bundle_of[pairs.row]
    columns = bundle_of[pairs.col]
    count = int(bundle_of.max()) + 1
    between = np.where(rows == columns, 0.0, pairs.data)
    return in_its_best_form(sparse.csr_array((between, (rows, columns)), (count, count)))


def _with_edges_for_apart(instance: Instance) -> Instance:
    """A graph's own methods then serve it. Very large sets stay rules."""
    if not isinstance(instance, ColouringInstance) or not instance.rules.apart:
        return instance
    sets = instance.rules.apart
    pairs = sum(len(members) * (len(members) - 1) // 2 for members in sets)
    if pairs > min(limits.MAX_RULE_LINKS, limits.MAX_EDGES - len(instance.edges)):
        return instance
    edges = [pair for members in sets for pair in combinations(members, 2)]
    rules = replace(instance.rules, apart=(), apart_labels=())
    return replace(instance, edges=np.vstack([instance.edges, edges]), rules=rules)
