"""The keys, and how GES works."""

from collections.abc import Sequence
from typing import ClassVar

from rich.console import Group
from rich.table import Table
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from gestui.tui.appearance import appearance_of
from gestui.tui.screens.dialog import Dialog

HOW_GES_WORKS = """\
GES holds one solution, the parent, and makes λ offspring from it in each iteration.

1. Inherit. Each group draws a number from the Beta(α, β) density under the form, and lets go of \
that share of its items: at least one. With chance R it keeps the largest, otherwise any.
2. Reinsert. The loose items go back, largest first, each where it fits best.
3. Select. The fittest of parent and offspring is the next parent. Being strictly fitter is a \
success.
4. Adapt. After every G iterations, α rises if the success rate reached P_s, and falls if not.

So α is boldness. A large α breaks up most groups, which pays while progress is easy. As successes \
grow rare, α falls and offspring stay closer to the parent. Press n in the lab to see how each \
offspring is made, and > to go on to the next success.

Packing's fitness is the mean squared fill, which rewards full bins long before a bin can go. \
A result is called optimal only when it meets a bound that gestui computed."""
_EVERYWHERE = (
    ("tab", "Go to the next panel or field; shift+tab goes back"),
    ("arrows", "Move in a list or form; left and right change a ‹choice›"),
    ("enter", "Open what the cursor is on"),
    ("ctrl+p", "Find any command by name"),
)


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark,q,f1", "cancel", "Close")]
    heading = "Help"
    keys = "arrows scroll"

    def __init__(self, tab: str, own: Sequence[BindingType], shared: Sequence[BindingType]) -> None:
        """`own` are the keys of this tab, and `shared` those that all tabs have."""
        super().__init__()
        self.tab = tab
        self.own = own
        self.shared = shared

    def body(self) -> ComposeResult:
        appearance = appearance_of(self)
        shared = [*_EVERYWHERE, *_rows(self.shared)]
        parts: list[object] = [
            appearance.text("Below the keys: how GES works.\n", appearance.muted)
        ]
        for title, rows in (
            (f"{self.tab} tab", _rows(self.own)),
            ("Everywhere", shared),
        ):
            table = Table.grid(padding=(0, 2))
            table.add_column(style=appearance.colour(0), width=7)
            for key, meaning in rows:
                table.add_row(key, appearance.text(meaning))
            parts += [appearance.text(title, "bold"), table, ""]
        parts += [appearance.text("How GES works", "bold"), appearance.text(HOW_GES_WORKS)]
        yield VerticalScroll(Static(Group(*parts)))  # type: ignore[arg-type]


def _rows(bindings: Sequence[BindingType]) -> list[tuple[str, str]]:
    keys = [binding for binding in bindings if isinstance(binding, Binding)]
    return [((b.key_display or b.key).partition("/-")[0], b.tooltip) for b in keys]
