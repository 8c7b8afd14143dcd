"""What the tabs share: the frame, the caption line and the common keys."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal, TypeVar

from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.notifications import SeverityLevel
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Static

from gestui.instances.errors import InputError
from gestui.runs.result import Result
from gestui.runs.spec import RunSpec, Setup
from gestui.store.runs import Store
from gestui.tui.appearance import appearance_of
from gestui.tui.instance_library import InstanceLibrary, Pick
from gestui.tui.widgets.key_bar import KeyBar
from gestui.tui.widgets.top_bar import TopBar

TICK_SECONDS = 0.1

Outcome = TypeVar("Outcome")


@dataclass
class OpenRuns(Message):
    """Asks the lab to show stored runs, to take a run's settings, or to repeat runs."""

    purpose: Literal["show", "load", "repeat"]
    specs: list[RunSpec]
    results: list[Result]


@dataclass
class LoadSetup(Message):
    """Asks the lab to put a setting into its form."""

    setup: Setup


@dataclass
class OpenPlan(Message):
    """Asks the Plan tab to show a result, or else to plan the pick."""

    pick: Pick
    result: Result | None = None


@dataclass
class GoOnInLab(Message):
    """Asks the lab to run GES from the start plan of this pick."""

    pick: Pick


@dataclass
class ShowHistory(Message):
    words: str


class TabScreen(Screen[None]):
    """A binding's tooltip is its line in the help and in the command palette."""

    tab: ClassVar[str]
    AUTO_FOCUS = ""  # or the first widget would get the first keys, and speak in the caption
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("1", "app.tab('Lab')", "Lab", False, tooltip="Go to the Lab tab"),
        Binding("2", "app.tab('Compare')", "Compare", False, tooltip="Go to the Compare tab"),
        Binding("3", "app.tab('Runs')", "Runs", False, tooltip="Go to the Runs tab"),
        Binding("4", "app.tab('Plan')", "Plan", False, tooltip="Go to the Plan tab"),
        Binding(
            "m",
            "toggle_maximised",
            "Maximise",
            False,
            tooltip="Maximise the focused panel, or restore it",
        ),
        Binding("t", "app.toggle_dark", "Theme", False, tooltip="Switch between light and dark"),
        Binding(
            "escape", "leave_field", "Leave", False, tooltip="Leave a field, or a maximised panel"
        ),
    ]
    LAST_BINDINGS: ClassVar[list[BindingType]] = [
        Binding("question_mark,f1", "help", "Help", key_display="?", tooltip="Show the help"),
        Binding("q", "app.quit", "Quit", tooltip="Quit; runs keep their best so far"),
    ]

    def __init__(self, store: Store, library: InstanceLibrary) -> None:
        super().__init__()
        self.store = store
        self.library = library
        self.top_bar = TopBar(self.tab)
        self.caption = Static(id="caption")
        self._said = ""

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def home_panel(self) -> Widget:
        raise NotImplementedError

    def update_panels(self) -> None:
        """Called on a timer while the tab is in sight."""

    def compose(self) -> ComposeResult:
        yield self.top_bar
        yield from self.body()
        yield self.caption
        yield KeyBar()

    def on_mount(self) -> None:
        self.set_interval(TICK_SECONDS, self.tick)
        self.app.theme_changed_signal.subscribe(self, lambda theme: self.redraw())
        self.set_focus(self.home_panel())  # at once; `Widget.focus` waits its turn
        self.tick()

    def redraw(self) -> None:
        self.tick()

    def tick(self) -> None:
        if not (self.is_current and self.caption.is_attached):
            return
        self.update_panels()
        if self.focused is None and self.is_active:
            (self.maximized or self.home_panel()).focus()
        for notices in (self.library.notices, self.store.database.notices):
            if notices and self.is_active:  # and not behind a dialog
                more = [f"and {len(notices) - 4} more"] if len(notices) > 4 else []
                self.tell("\n".join(notices[:4] + more), "warning")
                notices.clear()
        self.show_caption()

    def show_caption(self) -> None:
        if (words := self.explanation()) != self._said:
            self._said = words
            self.caption.update(appearance_of(self).text(words), layout=False)

    def explanation(self) -> str:
        """What the focused widget has to say for itself."""
        nodes = self.focused.ancestors_with_self if self.focused else []
        return next(filter(None, (getattr(node, "help_text", "") for node in nodes)), "")

    def tell(self, message: object, severity: SeverityLevel = "information") -> None:
        words = appearance_of(self).text(str(message)).plain
        self.notify(words, severity=severity, markup=False, timeout=4 + len(words) / 30)

    def in_background(
        self, work: Callable[[], Outcome], then: Callable[[Outcome], object] | None = None
    ) -> None:
        """Run `work` in a thread, and `then` on its result. Any error becomes a message."""

        def guarded() -> None:
            try:
                result = work()
            except Exception as error:
                expected = isinstance(error, InputError)
                self.call_later(
                    self.tell, error if expected else f"{type(error).__name__}: {error}", "error"
                )
            else:
                if then:
                    self.call_later(then, result)

        self.app.run_worker(guarded, thread=True, exit_on_error=False)

    @classmethod
    def documented_keys(cls) -> list[Binding]:
        shared = [] if cls is TabScreen else cls.BINDINGS
        return [
            b for b in shared if isinstance(b, Binding) and b.tooltip and b not in cls.LAST_BINDINGS
        ]

    def commands(self) -> Iterator[SystemCommand]:
        for binding in (*self.documented_keys(), *TabScreen.BINDINGS, self.LAST_BINDINGS[0]):
            assert isinstance(binding, Binding)
            key = binding.key_display or binding.key.partition(",")[0]
            yield SystemCommand(
                binding.tooltip, f"Key: {key}", partial(self.run_action, binding.action)
            )

    def action_toggle_maximised(self) -> None:
        nodes = self.focused.ancestors_with_self if self.focused else []
        panel = next((node for node in nodes if node.has_class("panel")), None)
        if self.maximized:
            self.minimize()
        elif isinstance(panel, Widget):
            self.maximize(panel, container=False)

    def action_leave_field(self) -> None:
        self.home_panel().focus()

    def action_help(self) -> None:
        from gestui.tui.screens.help import Help

        self.app.push_screen(
            Help(self.tab, self.documented_keys(), [*TabScreen.BINDINGS, *self.LAST_BINDINGS])
        )
