"""A whole solution at a glance, with both kinds of waste: free room, and jobs that wait."""

from functools import partial

import numpy as np

from gestui.instances.model import Instance
from gestui.reports.layouts.base import Layout
from gestui.solvers.kernels.arrays import NONE, Flags, Ints
from gestui.tui.pictures.places import changed_groups, following
from gestui.tui.pictures.scene import Foot, Picture, Scene, Tone

BUSY_SHARE = 0.9  # of its batch's time; a job that runs for less is shown as waiting
WAITING_SHARE = 0.6
MOST_FOLLOWED = 400  # groups; no panel shows more singly
MOST_ITEMS_LISTED = 5000


class Frames:
    """Remembers the last solution of a run that was shown, to draw the next one like it."""

    def __init__(self) -> None:
        self._layout: Layout[Instance] | None = None
        self._order: Ints = np.zeros(0, np.int64)
        self._changed: Flags | None = None

    def scene(self, layout: Layout[Instance], is_final: bool) -> Scene:
        """A final solution is put in its usual order, which is that of the rows and the exports."""
        old = self._layout
        solution = layout.solution
        if is_final or old is None:
            self._order = layout.shown_order()
            self._changed = None
        elif not np.array_equal(old.solution.group_of, solution.group_of):
            count = solution.group_count
            self._changed = changed_groups(old.solution.group_of, solution.group_of, count)
            if max(count, len(self._order)) <= MOST_FOLLOWED:
                self._order = following(old, self._order, layout)
            else:
                self._order = layout.shown_order()
        self._layout = layout
        return overview(layout, self._order, self._changed)


def overview(layout: Layout[Instance], order: Ints, changed: Flags | None = None) -> Scene:
    shape = layout.shape
    legend: dict[str, list[Tone]] = {}
    if shape.busy is None:
        tones = np.full(len(shape.heights), Tone.ITEM)
    else:
        levels = [shape.busy >= BUSY_SHARE, shape.busy >= WAITING_SHARE]
        tones = np.select(levels, [Tone.BUSY, Tone.WAITS], Tone.WAITS_LONG)
        legend = {"runs": [Tone.BUSY], "waits": [Tone.WAITS, Tone.WAITS_LONG]}
    if shape.free_word:
        legend[shape.free_word] = [Tone.FREE]
    picture = Picture(
        layout,
        order,
        tones,
        describe=partial(_describe, layout, order),
        shape=shape,
        feet=[Foot(shape.figure_name, shape.figures)],
        changed=np.zeros(layout.solution.group_count, bool) if changed is None else changed,
    )
    return Scene([picture], legend)


def _describe(layout: Layout[Instance], order: Ints, place: int) -> tuple[str, str]:
    """A group goes by the number of its row, wherever it stands now."""
    group = int(order[place])
    word = layout.instance.group_word
    if group == NONE:
        return f"The {word} that stood here is gone", ""
    row = int(np.flatnonzero(layout.shown_order() == group)[0])
    name = f"{word.capitalize()} {row + 1 if layout.fold else layout.heading(row).strip()}"
    return f"{name}: {layout.group_text(group)}", layout.contents(group, MOST_ITEMS_LISTED)
