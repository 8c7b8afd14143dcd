"""The instances that a target names, be it a file, the catalogue's, or a stored run's."""

import re
from dataclasses import replace
from pathlib import Path

from gestui.instances.loading import Report, load_instances
from gestui.instances.model import Instance
from gestui.instances.options import ReadOptions
from gestui.instances.readers.build.adjust import adjust
from gestui.instances.readers.given_rules import with_given_rules
from gestui.store.home import catalogue
from gestui.store.runs import Store


def load_target(target: str, options: ReadOptions, skipped: Report | None = None) -> list[Instance]:
    """`run:12` is the instance of that run, with its rules and without its start or locks."""
    match = re.fullmatch(r"run:([0-9]{1,18})", target)
    if not match or Path(target).exists():
        return load_instances(target, options, catalogue(), skipped)
    with Store() as store:
        instance = replace(store.spec(int(match[1])).instance, start_plan=None)
    return [with_given_rules(adjust(instance, options), options)]
