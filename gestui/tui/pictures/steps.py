"""One step of a search as pictures: the parents, what they let go, and the offspring."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from gestui.instances.model import Instance
from gestui.reports.layouts import layout_of
from gestui.reports.layouts.base import Layout
from gestui.runs.result import Solution, objective_text
from gestui.runs.text import counted
from gestui.solvers.kernels.arrays import NONE, Flags, Ints
from gestui.solvers.lineage import Crossover, Elimination, Flight, Guide, Inheritance
from gestui.solvers.search import Trial
from gestui.tui.pictures.changes import Changes
from gestui.tui.pictures.overview import MOST_ITEMS_LISTED
from gestui.tui.pictures.places import changed_groups, following, place_of_groups
from gestui.tui.pictures.scene import Foot, Picture, Scene, Tone

MOST_LOOSE_LISTED = 150
HOME = "→home"
_MOVE_LEGEND = {"kept": [Tone.KEPT], "went home": [Tone.HOME], "moved": [Tone.LOOSE]}


def step_scene(
    trial: Trial, offspring: Layout[Instance], relatives: Sequence[Solution], most_columns: int
) -> Scene:
    """`relatives` are those of the trial's lineage, and `most_columns` groups show singly."""
    layouts = [layout_of(offspring.instance, solution) for solution in relatives]
    match trial.lineage:
        case Inheritance() as lineage:
            return _inheritance(lineage, layouts[0], offspring, trial, most_columns)
        case Crossover() as lineage:
            return _crossover(lineage, layouts[0], layouts[1], offspring, trial.reinserted)
        case Elimination() as lineage:
            return _elimination(lineage, layouts[0], offspring, trial)
        case Flight() as lineage:
            return _flight(lineage, layouts, offspring, trial)
    order = offspring.shown_order()  # the search tells of no parent
    tones = np.where(trial.reinserted, Tone.LOOSE, Tone.KEPT)
    heading = f"Offspring: {_objective(offspring)}"
    picture = Picture(
        offspring, order, tones, _listing(offspring, order), offspring.cost_shape, heading
    )
    return Scene([picture], {"kept": [Tone.KEPT], "put back": [Tone.LOOSE]})


class _Move:
    """From a parent to its offspring. A group has the same place and number in both."""

    def __init__(self, parent: Layout[Instance], child: Layout[Instance], loose: Flags) -> None:
        self.parent = parent
        self.child = child
        self.loose = loose
        self.is_left_alone = np.zeros(len(loose), bool)
        self.parent_order = parent.shown_order()
        self.child_order = _aligned(parent, self.parent_order, child)
        self.word = parent.instance.group_word

    def show_only(self, items: Flags) -> None:
        """Leave out the groups that hold none of these items."""
        parent_groups = self.parent.solution.group_of[items]
        self.parent_order = self.parent_order[np.isin(self.parent_order, parent_groups)]
        self.child_order = following(self.parent, self.parent_order, self.child)

    @cached_property
    def changes(self) -> Changes:
        return Changes(self.parent, self.child, (self.parent_order, self.child_order))

    @cached_property
    def tones(self) -> Ints:
        kinds = [self.loose & self.changes.has_moved, self.loose, self.is_left_alone]
        return np.select(kinds, [Tone.LOOSE, Tone.HOME, Tone.UNTOUCHED], Tone.KEPT)

    def scene(self, pictures: list[Picture], trial: Trial) -> Scene:
        legend = _MOVE_LEGEND | (
            {"left alone": [Tone.UNTOUCHED]} if self.is_left_alone.any() else {}
        )
        is_gain = trial.verdict in ("better", "refused")
        if isinstance(trial.lineage, Flight):  # whose verdict is against the swarm's best
            is_gain = self.child.costs.sum() < self.parent.costs.sum()
        return Scene(pictures, legend, traceable=self.loose, cause=self.changes.cause(is_gain))

    def before(self, heading: str, why: Callable[[int], str], feet: Sequence[Foot] = ()) -> Picture:
        """`why` goes on from a group's name, and says why it let go of what it did."""

        def describe(place: int) -> tuple[str, str]:
            group = int(self.parent_order[place])
            let_go = [item for item in self.parent.members(group) if self.loose[item]]
            sentence = f"{self.word.capitalize()} {place + 1} {why(group)}"
            if not let_go:
                return sentence, self.parent.contents(group, MOST_ITEMS_LISTED)
            return sentence, f"It lets go of {self._journeys(let_go)}"

        feet = [*feet, _contributions(self.parent, self.changes.in_parent())]
        shape = self.parent.cost_shape
        return Picture(
            self.parent, self.parent_order, self.tones, describe, shape, heading, feet=feet
        )

    def after(self, name: str) -> Picture:
        moved = np.flatnonzero(self.loose & self.changes.has_moved)
        in_turn = moved[np.argsort(self.child.item_rank()[moved], kind="stable")]
        journeys = self._journeys(in_turn[:MOST_LOOSE_LISTED].tolist())
        preamble = f"{len(moved):,} of {self.loose.sum():,} loose moved: {journeys}"
        if not len(moved):
            preamble = f"{self.loose.sum():,} loose, and all went home" if self.loose.any() else ""
        is_changed = self.changes.in_child()
        numbers = place_of_groups(self.child_order, self.child.solution.group_count) + 1
        return Picture(
            self.child,
            self.child_order,
            self.tones,
            describe=_listing(self.child, self.child_order),
            shape=self.child.cost_shape,
            heading=f"{name}: {_objective(self.child)}",
            preamble=preamble,
            feet=[
                _contributions(self.child, is_changed),
                Foot("no.", numbers.astype(float), is_changed),
            ],
        )

    def _journeys(self, items: Sequence[int]) -> str:
        """Each item, with an arrow to the number of its group in the offspring."""
        places = place_of_groups(self.child_order, self.child.solution.group_count)
        goals = places[self.child.solution.group_of[list(items)]] + 1
        arrows = (f"→{goal}" for goal in goals)
        ends = (arrow if self.changes.has_moved[i] else HOME for i, arrow in zip(items, arrows))
        return " ".join(self.child.brief(item) + end for item, end in zip(items, ends))


def _contributions(layout: Layout[Instance], is_changed: Flags) -> Foot:
    return Foot(layout.shape.figure_name, layout.shape.figures, is_changed)


def _objective(layout: Layout[Instance]) -> str:
    instance = layout.instance
    return objective_text(instance, layout.solution.objective)


def _aligned(layout: Layout[Instance], order: Ints, other: Layout[Instance]) -> Ints:
    return following(layout, order, other)


def _listing(layout: Layout[Instance], order: Ints) -> Callable[[int], tuple[str, str]]:
    word = layout.instance.group_word

    def describe(place: int) -> tuple[str, str]:
        group = int(order[place])
        if group == NONE:
            return f"There is no {word} {place + 1} here", ""
        sentence = f"{word.capitalize()} {place + 1}: {layout.group_text(group)}"
        return sentence, layout.contents(group, MOST_ITEMS_LISTED)

    return describe


def _inheritance(
    lineage: Inheritance,
    parent: Layout[Instance],
    child: Layout[Instance],
    trial: Trial,
    most_columns: int,
) -> Scene:
    loose = trial.reinserted
    move = _Move(parent, child, loose)
    has_drawn = np.isfinite(lineage.draws)
    own = lineage.own_pieces

    def why(group: int) -> str:
        if not has_drawn[group]:
            return "is left alone"
        size = int(parent.counts[group])
        kept = int(lineage.kept[group])
        items = counted(size, parent.instance.item_word)
        drew = f"drew {lineage.draws[group]:.2f}{' by your share' if 'share' in own else ''}"
        if lineage.most_drawn and lineage.most_drawn < size:
            drew += f" for {lineage.most_drawn} of them"
        words = f"{drew}, so it keeps {kept} of its {items}"
        if 0 < kept < size and "keep" in own:
            words += ", by your keep"
        elif 0 < kept < size:
            words += f", the {parent.foremost_word}" if lineage.is_greedy[group] else ", at random"
        if loose[parent.members(group)].sum() > size - kept:
            words += "; replacement pushes out more"
        return words

    heading = f"Parent: each {move.word} draws the share to let go"
    if lineage.is_sparse:
        is_touched = has_drawn[lineage.parent]
        move.is_left_alone = ~is_touched
        groups = counted(parent.solution.group_count, move.word)
        heading = f"Parent: {has_drawn.sum():,} of {groups} draw a share to let go"
        if parent.solution.group_count > most_columns and is_touched.any():
            move.show_only(is_touched | loose)
    if by_your := _by_your(own, "share", "keep"):  # the end gives way, so that it fits 80 columns
        heading = heading.replace("Parent", f"Parent{by_your}", 1).removesuffix(" to let go")
    before = move.before(heading, why, [Foot("draw", lineage.draws, is_share=True)])
    after = move.after(f"Offspring{_by_your(own, 'order', 'place')}")
    return move.scene([before, after], trial)


def _by_your(own_pieces: Sequence[str], *wanted: str) -> str:
    pieces = [piece for piece in wanted if piece in own_pieces]
    return f", by your {' and '.join(pieces)}" if pieces else ""


def _elimination(
    lineage: Elimination, parent: Layout[Instance], child: Layout[Instance], trial: Trial
) -> Scene:
    move = _Move(parent, child, trial.reinserted)
    dissolved = counted(int(lineage.is_dissolved.sum()), move.word)
    before = move.before(
        f"Parent: a mutation dissolves {dissolved}",
        lambda group: "dissolves" if lineage.is_dissolved[group] else "stays",
    )
    return move.scene([before, move.after("Mutant")], trial)


def _crossover(
    lineage: Crossover,
    host: Layout[Instance],
    donor: Layout[Instance],
    child: Layout[Instance],
    loose: Flags,
) -> Scene:
    """Groups stand in the order of the chromosome, so that the section is in one piece."""
    word = host.instance.group_word
    is_injected = np.isin(lineage.donor, lineage.section)
    tones = np.select([loose, is_injected], [Tone.LOOSE, Tone.INJECTED], Tone.KEPT)

    def picture(layout: Layout[Instance], own_tones: Ints, heading: str) -> Picture:
        order = np.arange(layout.solution.group_count)
        return Picture(
            layout, order, own_tones, _listing(layout, order), layout.cost_shape, heading
        )

    section = counted(len(lineage.section), word)
    dissolved = counted(int(lineage.is_dissolved.sum()), word)
    put_back = counted(int(loose.sum()), child.instance.item_word)
    pictures = [
        picture(
            donor,
            np.where(is_injected, Tone.INJECTED, Tone.UNTOUCHED),
            f"One parent gives a section of {section}",
        ),
        picture(host, tones, f"The other dissolves the {dissolved} that clash"),
        picture(child, tones, f"Child: {_objective(child)}, with {put_back} put back"),
    ]
    legend = {"section": [Tone.INJECTED], "kept": [Tone.KEPT], "let go, put back": [Tone.LOOSE]}
    return Scene(pictures, legend, traceable=np.ones(len(loose), bool))


def _flight(
    lineage: Flight, relatives: Sequence[Layout[Instance]], child: Layout[Instance], trial: Trial
) -> Scene:
    """A particle copies no items from its guides. It takes how far its groups are from theirs."""
    particle, own_best, leader = relatives
    move = _Move(particle, child, trial.reinserted)

    def why(group: int) -> str:
        def pull(guide: Guide) -> str:
            return f"{guide.pull[group]:.2f} (distance {guide.distance[group]:.2f})"

        return (
            f"takes {pull(lineage.own_best)} from its own best and {pull(lineage.leader)} from the "
            f"leader; with inertia, v is {lineage.velocity[group]:.2f}"
        )

    def guide_picture(layout: Layout[Instance], name: str) -> Picture:
        order = _aligned(particle, move.parent_order, layout)
        group_of = layout.solution.group_of
        differs = changed_groups(lineage.parent, group_of, layout.solution.group_count)
        tones = np.where(differs[group_of], Tone.INJECTED, Tone.UNTOUCHED)
        groups = counted(len(differs), move.word)
        heading = f"{name}: {differs.sum():,} of its {groups} differ, and so pull"
        describe = _listing(layout, order)
        return Picture(layout, order, tones, describe, layout.cost_shape, heading, is_optional=True)

    feet = [
        Foot("own", lineage.own_best.pull, is_share=True),
        Foot("lead", lineage.leader.pull, is_share=True),
        Foot("v", lineage.velocity, is_share=True),
    ]
    pictures = [
        guide_picture(own_best, "Its own best"),
        guide_picture(leader, "The swarm's leader"),
        move.before("Particle: two pulls add to v, the share let go", why, feet),
        replace(move.after("New position"), preamble=""),
    ]
    return move.scene(pictures, trial)
