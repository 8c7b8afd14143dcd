"""Where the user's data lives."""

import os
from pathlib import Path

from platformdirs import user_data_path

from gestui.instances.catalogue import Catalogue


def home() -> Path:
    return Path(os.environ.get("GESTUI_HOME") or user_data_path("gestui")).expanduser()


def catalogue() -> Catalogue:
    return Catalogue(home() / "catalogue")
