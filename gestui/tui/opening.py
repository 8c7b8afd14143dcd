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
from gestui.tui.form_values import ExperimentSettings, LabSettings, SetupForm
from gestui.tui.instance_library import InstanceLibrary


@dataclass
class LeftComparison:
    """The Compare tab. An instance that no file or name stands for has no origin."""

    instances: list[tuple[str, Origin | None]]
    forms: list[SetupForm]
    settings: dict[str, str]
    experiment: int | None
    title: str
    seeds: list[int]
    by: str
    results: tuple[Path, ...]
    best_known: Path | None
    has_samples: bool


@dataclass
class Opening:
    """What is left empty takes the lab's default."""

    forms: list[SetupForm] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    theme: str = ""
    opens_plans: bool = False
    """Whether a table of one's own goes to the Plan tab."""
    first_tab: Literal["lab", "plan", "last plan"] = "lab"
    comparison: LeftComparison | None = None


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


class _Comparison(BaseModel):
    model_config = ConfigDict(defer_build=True)

    instances: list[tuple[str, str | dict[str, Any] | None]]
    forms: list[_Form]
    settings: dict[str, str]
    experiment: int | None
    title: str
    seeds: list[int]
    by: Literal["instance", "class"]
    results: tuple[Path, ...]
    best_known: Path | None
    has_samples: bool


def record_path() -> Path:
    return home() / "lab.json"


def remember(origin: Origin | None, opening: Opening) -> None:
    forms = list(map(_kept, opening.forms))
    record = _Record(
        instance=_entry(origin), forms=forms, settings=opening.settings, theme=opening.theme
    )
    _write(record_path(), record)
    if left := opening.comparison:
        instances = [(name, _entry(origin)) for name, origin in left.instances]
        kept: dict[str, Any] = {"instances": instances, "forms": list(map(_kept, left.forms))}
        _write(home() / "compare.json", _Comparison(**vars(left) | kept))


def _kept(form: SetupForm) -> _Form:
    return _Form(algorithm=form.algorithm, preset=form.preset, texts=form.texts, label=form.label)


def _entry(origin: Origin | None) -> str | dict[str, Any] | None:
    return origin_entry(origin, home().absolute()) if origin else None


def _write(path: Path, record: BaseModel) -> None:
    with suppress(InputError, OSError, ValueError):  # the lab works without its memory
        home().mkdir(parents=True, exist_ok=True)
        with writing(path, overwrite=True) as file:
            file.write(record.model_dump_json(indent=2))


def _recalled_comparison() -> LeftComparison | None:
    """An algorithm that is gone is left out."""
    with suppress(OSError, ValueError):
        record = _Comparison.model_validate_json((home() / "compare.json").read_bytes())
        folder = home().absolute()
        instances = [
            (name, origin_from(entry, {}, folder) if entry else None)
            for name, entry in record.instances
        ]
        forms = []
        for entry in record.forms:
            with suppress(InputError):
                forms.append(_restored(entry))
        settings = _known(record.settings, ExperimentSettings)
        restored: dict[str, Any] = {"instances": instances, "forms": forms, "settings": settings}
        return LeftComparison(**vars(record) | restored)
    return None


def _known(texts: dict[str, str], model: type[BaseModel]) -> dict[str, str]:
    return {name: text for name, text in texts.items() if name in model.model_fields}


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
    settings = _known(record.settings, LabSettings)
    return Opening(forms, settings, record.theme, comparison=_recalled_comparison())


def _reopen(entry: str | dict[str, Any] | None, library: InstanceLibrary) -> None:
    if entry is None:
        raise InputError("It came from a pipe or from a stored run")
    library.reopen(origin_from(entry, {}, home().absolute()))


def _restored(entry: _Form) -> SetupForm:
    """A value that was left wrong stays wrong, and is marked in the form as it was."""
    form = SetupForm(entry.algorithm, entry.preset, label=entry.label)
    form.algorithm = form.method.name
    form.setups(sweeps=False)  # refuses a preset that is gone
    form.texts = _known(entry.texts, form.method.parameters)
    return form
