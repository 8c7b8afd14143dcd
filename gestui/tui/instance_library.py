"""The instances within reach: those opened since the start, then the catalogue."""

import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from gestui.experiments.origin import Origin, Reading, Stamp
from gestui.instances import codec
from gestui.instances.errors import InputError
from gestui.instances.grouping import GroupingInstance
from gestui.instances.loading import distinct
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.adjust import adjust
from gestui.plans.shelf import last_setup
from gestui.store.home import catalogue

FIRST_INSTANCE = "batch-sm-me-n100-04"  # GES gains on it in each of the ten seconds of a paced run
FIRST_COMPARISON = "batch-sm-me-n[01][05]0-*"  # where GES and GPSO have the same R


@dataclass(eq=False)
class Pick:
    name: str
    problem: str
    origin: Origin | None  # None if only the store has it
    load: Callable[[], Instance]
    stamp: Stamp = ()
    start_words: Sequence[str] = ()
    """The options that give the instance its start plan."""
    _loaded: Instance | None = field(default=None, init=False)

    @classmethod
    def of(cls, instance: Instance, origin: Origin | None = None, name: str = "") -> "Pick":
        stamp = Reading.now(origin).stamp
        return cls(name or instance.name, instance.problem, origin, lambda: instance, stamp)

    @property
    def reading(self) -> Reading:
        return Reading(self.origin, self.stamp)

    @property
    def instance(self) -> Instance:
        if self._loaded is None:
            self._loaded = self.load()
        return self._loaded

    @property
    def user_problem(self) -> str | None:
        return self.origin.options.problem if self.origin else None

    def read_again(self, problem: str | None = None) -> "Pick":
        """`problem` gives a user's problem other settings."""
        assert self.origin
        options = replace(self.origin.options, problem=problem or self.user_problem)
        origin = Origin(self.origin.target, options)
        return Pick.of(origin.load()[0], origin, self.name)

    def with_stock(self, stock: tuple[str, ...]) -> "Pick":
        reading = self.reading.with_stock(stock)
        instance = adjust(self.instance, ReadOptions(stock=stock))
        return replace(Pick.of(instance, reading.origin, self.name), stamp=reading.stamp)


def is_one_file(origin: Origin) -> bool:
    """The import dialog reads a file again for each choice, which a pipe does not allow."""
    return Path(origin.target).expanduser().is_file()


def is_in_doubt(instances: Sequence[Instance], origin: Origin) -> bool:
    return len(instances) == 1 and bool(instances[0].doubts) and is_one_file(origin)


class InstanceLibrary:
    def __init__(self) -> None:
        self.opened: list[Pick] = []
        self.notices: list[str] = []
        self._first: Pick | None = None

    def picks(self) -> list[Pick]:
        names = {pick.name for pick in self.opened}
        entries = (entry for entry in catalogue().entries().values() if entry.name not in names)
        ordered = sorted(entries, key=lambda entry: entry.family != "imported")
        return self.opened + [Pick(e.name, e.problem, Origin(e.name), e.load) for e in ordered]

    def first(self) -> Pick:
        """The instance on which the lab opens."""
        if self.opened:
            return self.opened[0]
        if self._first is None:
            self.reopen(Origin(FIRST_INSTANCE))
        assert self._first
        return self._first

    def reopen(self, origin: Origin) -> None:
        """One from the catalogue does not count as opened, so that Compare keeps its samples."""
        instances = self.read(origin)
        if catalogue().matching(origin.target):
            self._first = Pick.of(instances[0], origin)
        else:
            self.add(instances, origin)

    @property
    def opens_on_own_table(self) -> bool:
        return bool(self.first().instance.columns_used)

    def pick_of(self, instance: Instance) -> Pick:
        """For an instance from the store. It has an origin if the same one is within reach."""
        digest = codec.digest(instance)
        entries = catalogue().matching(instance.name)[:1]
        named = [Pick(e.name, e.problem, Origin(e.name), e.load) for e in entries]
        for pick in (*self.opened, *named):
            with suppress(InputError):
                if pick.name == instance.name and codec.digest(pick.instance) == digest:
                    return replace(Pick.of(instance, pick.origin), stamp=pick.stamp)
        return Pick.of(instance)

    def samples(self) -> list[Pick]:
        """Enough instances for a verdict, and quick ones."""
        entries = catalogue().matching(FIRST_COMPARISON)
        return [Pick(e.name, e.problem, Origin(e.name), e.load) for e in entries]

    def as_last_time(self, origin: Origin) -> Origin:
        """A file that is named with no options is read as it was for its last plan."""
        earlier = None if origin.options.arguments() else last_setup(origin.target)
        if earlier is None or not earlier.options.arguments():
            return origin
        words = shlex.join(earlier.options.arguments())
        self.notices.append(f"Read as last time, with {words}. In the Plan tab, C changes that.")
        return earlier

    def read(self, origin: Origin) -> list[Instance]:
        return origin.load(self.notices.append)

    def add(self, instances: Sequence[Instance], origin: Origin) -> list[Pick]:
        names = distinct([pick.name for pick in self.opened] + [i.name for i in instances])
        by_name = bool(catalogue().matching(origin.target))
        picks = []

        def target_of(instance: Instance) -> str:
            if len(instances) == 1:
                return origin.target
            if isinstance(instance, GroupingInstance) and instance.made_from:
                return instance.made_from[1]
            return instance.name if by_name else f"{origin.target}:{instance.name}"

        for instance, name in zip(instances, names[len(self.opened) :]):
            single = Origin(target_of(instance), origin.options) if origin.target != "-" else None
            picks.append(Pick.of(instance, single, name))
            self.notices += [f"{name}: {notice}" for notice in instance.notices]
        self.opened += picks
        return picks

    def restocked(self, picks: Sequence[Pick], stock: tuple[str, ...]) -> list[Pick]:
        return self.replaced([pick.with_stock(stock) for pick in picks])

    def replaced(self, picks: Sequence[Pick]) -> list[Pick]:
        """Each takes the place of its namesake among the opened instances."""
        changed = {pick.name: pick for pick in picks}
        self.opened = [pick for pick in self.opened if pick.name not in changed]
        self.opened += changed.values()
        return list(changed.values())

    def open_all(self, targets: Sequence[str], options: ReadOptions) -> list[Origin]:
        """Returns the files that only need an answer, which the import dialog then asks for."""
        unread = []
        for origin in (self.as_last_time(Origin(target, options)) for target in targets):
            try:
                instances = self.read(origin)
            except InputError as error:
                if options.problem or not error.names_an_option or not is_one_file(origin):
                    raise
                unread.append(origin)
                continue
            if is_in_doubt(instances, origin) and origin != last_setup(origin.target):
                unread.append(origin)
            else:
                self.add(instances, origin)
        return unread
