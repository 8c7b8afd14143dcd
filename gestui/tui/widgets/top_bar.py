"""The tabs, and a status on the right."""

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Static

from gestui.tui.appearance import appearance_of

TABS = ("Lab", "Compare", "Runs", "Plan")


class TabLabel(Static):
    async def on_click(self) -> None:
        await self.run_action(f"app.tab({self.name!r})")


class TopBar(Horizontal):
    def __init__(self, current: str) -> None:
        super().__init__()
        self.current = current
        self.status = Static(id="status")
        self._said = ""

    def compose(self) -> ComposeResult:
        yield Static("gestui", id="brand")
        for key, name in enumerate(TABS, 1):
            classes = "-current" if name == self.current else ""
            yield TabLabel(f"{key} {name}", name=name, classes=classes)
        yield self.status

    def say(self, words: str) -> None:
        if words != self._said:
            self._said = words
            self.status.update(appearance_of(self).text(words), layout=False)
