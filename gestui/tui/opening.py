"""How the lab opens: as the command line says, or as it was left."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from gestui.experiments.origin import Origin, origin_entry, origin_from
from gestui.instances.errors import InputError
from gestui.instances.files import writing
from gestui.store.home import home
from gestui.tui.form_values import LabSettings, SetupForm
from gestui.tui.instance_library import InstanceLibrary


@dataclass
class Opening:
    """What is left empty takes the lab's default."""

    forms: list[SetupForm] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    theme: str = ""
    opens_plans: bool = False
    """Whether a table of one's own goes to the Plan tab."""
    first_tab: Literal["lab", "plan", "last plan"] = "lab"


class _Form(BaseModel):
    model_config = ConfigDict(defer_build=True)

    algorithm: str
    preset: str | None
    texts: dict[str, str]
    label: str


class _Record(BaseModel):
    model_config = ConfigDict(defer_build=True)

    instance: str | dict[str, Any] | None
    """As in an experiment file. None if no file or name stood for it."""
    forms: list[_Form]
    settings: dict[str, str]
    theme: str


def record_path() -> Path:
    return home() / "lab.json"


def remember(origin: Origin | None, opening: Opening) -> None:
    forms = [
        _Form(algorithm=form.algorithm, preset=form.preset, texts=form.texts, label=form.label)
        for form in opening.forms
    ]
    instance = origin_entry(origin, home().absolute()) if origin else None
    record = _Record(instance=instance, forms=forms, settings=opening.settings, theme=opening.theme)
    with suppress(InputError, OSError, ValueError):  # the lab works without its memory
        home().mkdir(parents=True, exist_ok=True)
        with writing(record_path(), overwrite=True) as file:
            file.write(record.model_dump_json(indent=2))


def recalled_theme() -> str:
    with suppress(OSError, ValueError):
        return _Record.model_validate_json(record_path().read_bytes()).theme
    return ""


def recall(library: InstanceLibrary) -> Opening:
    """Opens the last instance in the library. What cannot be restored is told in its notices."""
    try:
        record = _Record.model_validate_json(record_path().read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return Opening()
    except (OSError, ValueError):
        library.notices.append(f"{record_path()} is damaged, so the lab opens with its defaults.")
        return Opening()
    try:
        _reopen(record.instance, library)
    except InputError as error:
        library.notices.append(f"The last instance did not open, so this is the default. {error}")
    forms = []
    for entry in record.forms:
        try:
            forms.append(_restored(entry))
        except InputError as error:
            library.notices.append(f"Left out {entry.algorithm} from last time: {error}")
    known = LabSettings.model_fields
    settings = {name: text for name, text in record.settings.items() if name in known}
    return Opening(forms, settings, record.theme)


def _reopen(entry: str | dict[str, Any] | None, library: InstanceLibrary) -> None:
    if entry is None:
        raise InputError("It came from a pipe or from a stored run")
    library.reopen(origin_from(entry, {}, home().absolute()))


def _restored(entry: _Form) -> SetupForm:
    """A value that was left wrong stays wrong, and is marked in the form as it was."""
    form = SetupForm(entry.algorithm, entry.preset, label=entry.label)
    form.algorithm = form.method.name
    form.setups(sweeps=False)  # refuses a preset that is gone
    known = form.method.parameters.model_fields
    form.texts = {name: text for name, text in entry.texts.items() if name in known}
    return form
