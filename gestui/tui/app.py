"""The application: four tabs over one store."""

import asyncio
import gc
import signal
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, ClassVar

from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.screen import Screen

from gestui.experiments.origin import Origin
from gestui.plans.shelf import remember_in_front
from gestui.solvers.kernels import background
from gestui.store.runs import Store
from gestui.tui.appearance import Appearance, AsciiFilter
from gestui.tui.form_values import SetupForm
from gestui.tui.hangup import outliving_the_terminal
from gestui.tui.instance_library import InstanceLibrary
from gestui.tui.opening import Opening, remember
from gestui.tui.plan_desk import PlanDesk
from gestui.tui.precompiler import Precompiler
from gestui.tui.screens.compare import CompareScreen
from gestui.tui.screens.dialog import Note
from gestui.tui.screens.history import HistoryScreen
from gestui.tui.screens.lab import LabScreen
from gestui.tui.screens.plan import PlanScreen
from gestui.tui.screens.setup_tab import PluginsReloaded, SetupTab
from gestui.tui.screens.tab import GoOnInLab, LoadSetup, OpenPlan, OpenRuns, ShowHistory, TabScreen
from gestui.tui.widgets.layout_view import LayoutView

MOST_THREADS = 64  # a paused run holds one
IDLE_SECONDS = 0.3


class GestuiApp(App[None]):
    TITLE = "gestui"
    CSS_PATH = "styles.tcss"
    ALLOW_IN_MAXIMIZED_VIEW = "Footer, TopBar, #caption, #verdict"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (36, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", "Quit", show=False, priority=True)
    ]

    def __init__(
        self,
        library: InstanceLibrary | None = None,
        unread: Sequence[Origin] = (),
        ascii_only: bool = False,
        light: bool = False,
        opening: Opening | None = None,
    ) -> None:
        super().__init__()
        opening = opening or Opening()
        self.store = Store()
        self.library = library or InstanceLibrary()
        self.appearance = Appearance(self, ascii_only)
        self.theme = opening.theme if opening.theme in self.available_themes else "textual-dark"
        if light:
            self.theme = "textual-light"
        self.precompiler: Precompiler | None = None
        self._ascii_filter = AsciiFilter()
        self.lab = LabScreen(self.store, self.library, unread, opening)
        self.compare = CompareScreen(self.store, self.library, opening.comparison)
        self.history = HistoryScreen(self.store, self.library)
        desk = PlanDesk(self.store, self.lab.lab_runs.closing)
        self.plan = PlanScreen(self.store, self.library, desk)
        self._first_tab = opening.first_tab

    async def on_mount(self) -> None:
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(MOST_THREADS))
        for screen in (self.lab, self.compare, self.history, self.plan):
            self.install_screen(screen, screen.tab)
        is_on_plan = self._first_tab != "lab"
        await self.push_screen(self.plan if is_on_plan else self.lab)
        remember_in_front(is_on_plan)
        if is_on_plan:
            self.plan.open(self.library.first() if self._first_tab == "plan" else None)
        if self.precompiler:
            self.set_interval(IDLE_SECONDS, self._use_idle_time)

    def _use_idle_time(self) -> None:
        is_busy = self.lab.lab_runs.active or self.compare.is_working
        if self.precompiler and isinstance(self.screen, SetupTab) and not is_busy:
            listing = self.screen.setup.list
            self.precompiler.expect(sorted(listing.problems), [d.algorithm for d in listing.forms])

    def on_unmount(self) -> None:
        self.lab.lab_runs.close()
        if self.precompiler:
            self.precompiler.stop()
        self.compare.action_stop()
        self.plan.desk.close()

    def remember_lab(self) -> None:
        setup = self.lab.setup
        if setup.picks:
            left = Opening(setup.list.forms, setup.form.settings_texts, self.theme)
            left.comparison = self.compare.as_left()
            remember(setup.picks[0].origin, left)

    def get_line_filters(self) -> Sequence[LineFilter]:
        filters = super().get_line_filters()
        return [*filters, self._ascii_filter] if self.appearance.ascii_only else filters

    def get_system_commands(self, screen: Screen) -> Iterable[SystemCommand]:
        if isinstance(screen, TabScreen):
            yield from screen.commands()
        yield from (c for c in super().get_system_commands(screen) if c.title in ("Theme", "Quit"))

    async def action_tab(self, name: str) -> None:
        await self._show_tab(name)
        if self.screen is self.plan and not (self.plan.desk.plan or self.plan.busy_with):
            pick = self.lab.setup.picks[0]
            self.plan.open(pick if pick.instance.columns_used else None)

    async def _show_tab(self, name: str) -> None:
        if isinstance(self.screen, TabScreen) and self.screen.tab != name:
            await self.switch_screen(name)
            remember_in_front(self.screen is self.plan)
            if self.screen is self.plan:
                self.clear_notifications()

    def notify(self, message: str, **settings: Any) -> None:
        """The Plan tab has no toasts, which would cover it."""
        if self.plan in self.screen_stack:
            self.plan.tell(message)
        else:
            super().notify(message, **settings)

    async def on_open_plan(self, message: OpenPlan) -> None:
        await self._show_tab(self.plan.tab)
        if message.result:
            self.plan.open_result(message.result, message.pick.reading)
        else:
            self.plan.open(message.pick)

    async def on_go_on_in_lab(self, message: GoOnInLab) -> None:
        await self.action_tab(self.lab.tab)
        await self.lab.go_on_from(message.pick)

    def on_layout_view_opened(self, message: LayoutView.Opened) -> None:
        self.push_screen(Note(message.title, message.items))

    async def on_plugins_reloaded(self, message: PluginsReloaded) -> None:
        for screen in (self.lab, self.compare):
            await screen.drop_what_is_gone()
        self.lab.tell(f"Reloaded {', '.join(message.names) or 'nothing'}.")

    async def on_open_runs(self, message: OpenRuns) -> None:
        await self.action_tab(self.lab.tab)
        await self.lab.take(message)

    async def on_load_setup(self, message: LoadSetup) -> None:
        await self.action_tab(self.lab.tab)
        self.lab.setup.display = True
        await self.lab.setup.set_forms([*self.lab.setup.list.forms, SetupForm.of(message.setup)])

    async def on_show_history(self, message: ShowHistory) -> None:
        await self.action_tab(self.history.tab)
        self.history.filter_by(message.words)


def launch(
    library: InstanceLibrary,
    unread: Sequence[Origin],
    ascii_only: bool,
    light: bool,
    opening: Opening,
) -> int:
    sys.setswitchinterval(0.001)  # solver threads hand the interpreter back sooner
    gc.freeze()  # so that collections do not walk the imported modules, and stall the keys
    app = GestuiApp(library, unread, ascii_only, light, opening)
    app.precompiler = Precompiler()
    signal.signal(signal.SIGTERM, lambda *details: app.exit())
    if hasattr(signal, "SIGHUP"):  # the terminal's window was closed
        signal.signal(signal.SIGHUP, lambda *details: app.exit())
    try:
        with outliving_the_terminal():
            app.run()
    finally:
        app.on_unmount()
        app.remember_lab()
        background.stop_all()
        app.store.database.close()
    return app.return_code or 0
