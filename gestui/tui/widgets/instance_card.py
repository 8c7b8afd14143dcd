"""An instance at a glance: its summary, its bound and a histogram."""

from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

import numpy as np
from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widget import Widget

from gestui.instances.errors import InputError
from gestui.instances.model import Instance
from gestui.instances.published import reference_note
from gestui.runs.result import bound_text
from gestui.runs.text import counted, number
from gestui.solvers.problems import problem_for
from gestui.tui.appearance import appearance_of
from gestui.tui.instance_library import Pick
from gestui.tui.raster import columns_of


class Preview(Widget):
    picks: Sequence[Pick] = ()
    empty_text = "Nothing matches."
    _known_bound = 0

    def show(self, picks: Sequence[Pick]) -> None:
        self.picks = picks
        self._known_bound = 0
        self.refresh()

    def show_bound(self, bound: int) -> None:
        """A better bound than the quick one, which runs have proved."""
        if bound != self._known_bound:
            self._known_bound = bound
            self.refresh()

    def render(self) -> Text:
        appearance = appearance_of(self)
        if len(self.picks) != 1:
            names = ", ".join(pick.name for pick in self.picks[:50])
            head = counted(len(self.picks), "instance") if self.picks else self.empty_text
            title = appearance.text(head, "bold" if self.picks else "")
            return Text.assemble(title, appearance.text(f"\n{names}", appearance.muted))
        try:
            instance = self.picks[0].instance
        except InputError as error:
            return appearance.text(str(error))
        facts = f"{instance.summary()}\n{_bound_text(instance, self._known_bound)}"
        if self.size.height < 4:
            facts = facts.replace("capacity", "cap.")
        lines = Text.assemble(
            appearance.text(f"{self.picks[0].name}\n", "bold"), appearance.text(facts)
        )
        used = len(lines.wrap(self.app.console, max(1, self.size.width)))
        if (spare := min(8, self.size.height - used - 1)) < 1 or not len(instance.profile()):
            return lines
        return lines + self._histogram(instance, spare)

    def _histogram(self, instance: Instance, height: int) -> Text:
        appearance = appearance_of(self)
        values = instance.profile()
        width = max(1, self.size.width)
        low = float(values.min())
        high = float(values.max())
        bins = max(1, min(width, len(np.unique(values[:5000]))) // 2)
        counts = np.bincount(
            np.minimum((values - low) / (high - low or 1) * bins, bins - 1).astype(int),
            minlength=bins,
        )
        rows = columns_of(counts[np.arange(width) * bins // width], height, appearance.ascii_only)
        ends = number(low, 3), number(high, 3)
        axis = ends[0] + instance.profile_word.center(width - len("".join(ends))) + ends[1]
        return Text.assemble(
            ("\n" + "\n".join(rows), appearance.colour(0)), (f"\n{axis}", appearance.muted)
        )


class InstanceCard(Preview, can_focus=True):
    DEFAULT_CLASSES = "panel"
    BORDER_TITLE = "Instance"
    BORDER_SUBTITLE = "i pick  o file"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "screen.pick", "Pick", show=False)]
    empty_text = "None yet: press i to pick."

    @property
    def help_text(self) -> str:
        keys = "Press i to pick from the catalogue, o to open a file, g to generate."
        if len(self.picks) != 1:
            return keys
        instance = self.picks[0].instance
        bound = _bound_text(instance, self._known_bound)
        return f"{instance.title}: {instance.summary()}, {bound}. {keys}"

    async def on_click(self) -> None:
        await self.run_action("screen.pick")


@lru_cache(8)
def _bound_text(instance: Instance, known: int) -> str:
    bound = bound_text(instance, max(known, problem_for(instance).lower_bound()))
    return ", ".join(filter(None, [bound, reference_note(instance)]))
