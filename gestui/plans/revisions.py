"""Changes that take a search: another job, further rules, or planning the rest again."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.rule_checks import bundles, named
from gestui.instances.rules import NOWHERE
from gestui.plans import own_rules
from gestui.plans.parts import Part, with_part
from gestui.plans.plan import Plan, edited_result, quick_bound
from gestui.reports.locks import require_sound_locks
from gestui.reports.solutions import item_records
from gestui.reports.start_plans import laid, matched_items, with_start
from gestui.runs.result import Result
from gestui.runs.spec import RunSpec, Setup
from gestui.runs.text import counted, printable
from gestui.solvers.budget import Budget
from gestui.solvers.kernels.arrays import Ints

REPAIR_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class Revision:
    plan: Plan
    instance: Instance
    """With the plan as its start."""
    before: Ints
    """For each of its items that is placed: the group in the plan, or NOWHERE."""
    deed: str
    is_repair: bool = True
    """If so, what still fits stays where it is. If not, the search seeks a better plan."""
    has_own_parts: bool = False
    keeps_bound: bool = False
    """Whether the plan's bounds still hold, as they do if a rule is only added."""

    def specs(self) -> list[RunSpec]:
        """The later one is for when the earlier finds no feasible plan."""
        if not self.is_repair:
            return [Setup("ges-plus").spec(self.instance, 1, Budget())]
        return [
            Setup("ges", preset="modern").spec(self.instance, 1, Budget(iterations=0)),
            Setup("ges-plus").spec(self.instance, 1, Budget(time_limit=REPAIR_SECONDS)),
        ]

    def finished(self, result: Result) -> Plan:
        earlier = self.plan
        if not self.instance.doubts:  # it came from the store, or has none
            result = replace(result, stored_doubts=self._stored_doubts)
        plan = earlier.followed_by(result, self.before, self.deed)
        plan = replace(plan, has_own_parts=self.has_own_parts)
        if not self.is_repair:
            known = earlier.result.best_bound
            result = replace(result, known_bound=max(known, result.known_bound))
            return replace(plan, result=result, deed=_replanned(earlier, plan))
        bound = result.best_bound
        free_bound = plan.free_bound
        if self.keeps_bound:
            bound = max(bound, earlier.result.best_bound)
            free_bound = max(free_bound, earlier.free_bound)
        elif plan.instance.has_locks:
            free_bound = quick_bound(replace(plan.instance, start_plan=None))
        result = edited_result(result, plan.instance, plan.solution, bound)
        deed = self.deed if result.optimal else f"{self.deed} Press r to plan the rest again."
        return replace(plan, result=result, free_bound=free_bound, deed=deed)

    @property
    def _stored_doubts(self) -> list[str] | None:
        is_same_file = self.instance.notices == self.plan.instance.notices
        stored = self.plan.result.stored_doubts
        return list(stored) if stored is not None and is_same_file else None


def replanning(plan: Plan) -> Revision:
    """It is what `--start` and `--lock` do, so that a command can repeat it."""
    free = replace(plan.instance, start_plan=None)
    instance = with_start(free, plan.result, lock_numbers(plan) or None)
    return Revision(plan, instance, plan.group_of, "", False, plan.has_own_parts)


def lock_numbers(plan: Plan) -> list[int]:
    """As the export numbers the groups."""
    records = item_records(plan.result) if plan.instance.has_locks else ()
    return sorted({record["group"] for record in records if record.get("group_locked")})


def marking(plan: Plan, rule: str, items: Collection[int]) -> Revision:
    """`rule` is together or apart. Raises InputError if no plan could keep it."""
    word = plan.instance.item_word
    if len(items) < 2:
        raise InputError(f"a rule needs {counted(2, word)} or more", "Select them with space.")
    positions = plan.instance.placed_positions[list(items)].tolist()
    rules = own_rules.with_mark(plan.instance.rules, rule, positions)
    instance = replace(plan.instance, rules=rules, start_plan=plan.as_start(), best_known=None)
    if rule == "together":
        instance = _with_split_sets_loose(instance)
    require_sound_locks(instance, plan.name_of)
    deed = printable(f"Marked {named(instance, positions)} as {rule}.")
    return Revision(plan, instance, plan.group_of, deed, True, plan.has_own_parts, keeps_bound=True)


def _with_split_sets_loose(instance: Instance) -> Instance:
    """Else they would join one of their groups, and all of that would come loose if overfull."""
    start = instance.start_plan
    assert start
    bundle_of = bundles(instance.rules, len(instance))
    _, firsts = np.unique(bundle_of, return_index=True)
    split = bundle_of[start.groups != start.groups[firsts][bundle_of]]
    is_loose = np.isin(bundle_of, split) & ~start.is_locked
    group_of = tuple(np.where(is_loose, NOWHERE, start.groups).tolist())
    return replace(instance, start_plan=replace(start, group_of=group_of))


def unmarking(plan: Plan, items: Collection[int]) -> Revision:
    positions = set(plan.instance.placed_positions[list(items)].tolist())
    rules = own_rules.without_marks(plan.instance.rules, positions)
    if rules == plan.instance.rules:
        raise InputError("there is no mark of yours here", "The file's rules are changed there.")
    instance = replace(plan.instance, rules=rules, start_plan=plan.as_start())
    deed = printable(f"Took the marks off {named(instance, sorted(positions))}.")
    return Revision(plan, instance, plan.group_of, deed, True, plan.has_own_parts)


def changing_part(plan: Plan, item: int, part: Part, is_new: bool) -> Revision:
    instance, former = with_part(plan, item, part, is_new)
    start = plan.as_start()
    groups = np.where(former == NOWHERE, NOWHERE, start.groups[former])
    instance = replace(instance, start_plan=replace(start, group_of=tuple(groups.tolist())))
    require_sound_locks(instance, plan.name_of)
    name = printable(part.name.strip() or next(iter(part.measures.values())))
    deed = f"{'Added' if is_new else 'Changed to'} {part.quantity.strip()} x {name}."
    return Revision(plan, instance, groups[instance.placed_positions], deed, has_own_parts=True)


def rereading(plan: Plan, job: Instance, deed: str, has_own_parts: bool = False) -> Revision:
    """`job` is the file as it is now, or the job with other stock. Marks and locks carry over."""
    positions = plan.instance.placed_positions
    screen_number = dict(zip(positions.tolist(), (plan.group_of + 1).tolist()))
    records = [
        record | {"group": screen_number[record["item"]]}
        for record in item_records(plan.result)
        if record["item"] in screen_number
    ]
    new_position = np.full(len(plan.instance), NOWHERE)
    locked = (np.flatnonzero(plan.is_locked) + 1).tolist()
    new_position[[record["item"] for record in records]] = matched_items(job, records, locked)
    if own_rules.has_own_rules(plan.instance.rules):
        rules = own_rules.with_marks_of(job.rules, plan.instance.rules, new_position)
        job = replace(job, rules=rules)
    try:
        instance = laid(replace(job, start_plan=None), "the plan", records, locked)
    except InputError as error:
        error.remedy = "Unlock it with l, and try again." if "--lock" in error.remedy else ""
        raise
    assert instance.start_plan
    before = instance.start_plan.groups[instance.placed_positions]
    if not instance.fixed_groups:
        before = np.where(before == NOWHERE, NOWHERE, before - 1)
    news = " ".join(instance.notices[len(job.notices) :])
    news = news.replace("Started from the plan, and placed", "Placed")
    instance = replace(instance, notices=job.notices)
    return Revision(plan, instance, before, f"{deed} {news}".strip(), True, has_own_parts)


def _replanned(earlier: Plan, plan: Plan) -> str:
    if not plan.moved:
        return "Planned again, and found nothing better."
    instance = plan.instance
    before, after = (instance.objective_scale.text(p.solution.objective) for p in (earlier, plan))
    changed = counted(len(plan.changed), instance.group_word)
    return f"Planned again: {instance.objective_word} {before} to {after}, {changed} changed."
