"""A field for each option of reading. Only the usual ones and those in use show at first."""

from textual.containers import Container

from gestui.instances.options import CHOICES, COUNTS, GOALS, REPEATABLE, RULES, ReadOptions
from gestui.tui.widgets.fields import Field

AUTO = "auto"
USUAL = ("capacity", "kerf")
# What an empty field means.
_BLANKS = {
    "capacity": "bin, bar or batch",
    "kerf": "0",
    "stock": "lengths, or a file",
    "trim": "0",
    "machines": "or split evenly",
    "speeds": "all 1",
    "groups": "number of teams",
    "unit": "of bare sizes",
    "limit": "column=value; ...",
    "max_items": "no limit",
    "fill_down": "no column",
    **dict.fromkeys((*RULES, *GOALS), "no column"),
}
_SET_ON_THE_TABLE = ("_column", "skip_rows", "keep_rows")


class OptionFields(Container):
    def __init__(self, options: ReadOptions) -> None:
        names = dict.fromkeys([*_BLANKS, *vars(options)])
        del names["problem"]  # whose function reads the file by itself
        self.fields = {name: _field(name, getattr(options, name)) for name in names}
        super().__init__(*self.fields.values())
        self.shows_all = False
        self._arrange()

    def options(self) -> ReadOptions:
        """Raises InputError for a value that no option takes."""
        given: dict[str, object] = {}
        for name, field in self.fields.items():
            text = field.value if name == "separator" else field.value.strip()
            if name in COUNTS and text.isdecimal():
                given[name] = int(text[:9])
            elif name in REPEATABLE:
                given[name] = [part.strip() for part in text.split(";") if part.strip()]
            elif text not in ("", AUTO):
                given[name] = text
        return ReadOptions.of(given)

    def show(self, options: ReadOptions) -> None:
        for name, field in self.fields.items():
            field.editor.value = _text(name, getattr(options, name))
            field.editor.refresh()
        self._arrange()

    def toggle(self) -> None:
        self.shows_all = not self.shows_all
        self._arrange()

    def _arrange(self) -> None:
        for name, field in self.fields.items():
            is_in_use = field.value not in ("", AUTO) and not name.endswith(_SET_ON_THE_TABLE)
            field.display = self.shows_all or name in USUAL or is_in_use


def _field(name: str, value: object) -> Field:
    label = name.replace("_", " ")
    if name in CHOICES:
        return Field(name, label, _text(name, value), choices=[AUTO, *CHOICES[name]])
    return Field(name, label, _text(name, value), blank=_BLANKS.get(name, AUTO), numeric=False)


def _text(name: str, value: object) -> str:
    if value is None:
        return AUTO if name in CHOICES else ""
    if name in RULES and not isinstance(value, str):  # positions, from an experiment file
        return ""
    return "; ".join(value) if isinstance(value, tuple) else str(value)
