"""The bottom row, which lists the keys."""

from textual.widgets import Footer


class KeyBar(Footer):
    """Textual's footer is built anew whenever the focus moves, which delays the key.

    Most moves leave the keys as they are, so this one waits for a change.
    """

    def __init__(self) -> None:
        super().__init__(compact=True, show_command_palette=False)
        self._listed: list[object] | None = None

    async def recompose(self) -> None:
        if not self.is_attached:
            return
        active = self.screen.active_bindings.values()
        listed: list[object] = [(key.binding, key.enabled) for key in active if key.binding.show]
        if listed != self._listed:
            self._listed = listed
            await super().recompose()
