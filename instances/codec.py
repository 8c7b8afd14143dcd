"""An instance as bytes, for the store and the catalogue.

The format is zlib over one line of JSON, then each array's little-endian 64-bit integers.
"""

import hashlib
import json
import math
import zlib
from collections.abc import Container
from dataclasses import astuple, fields, is_dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from gestui.instances import constrained, teams  # noqa: F401  # they register their kinds
from gestui.instances.code_keys import is_ours
from gestui.instances.model import KINDS, Instance
from gestui.instances.rules import Rules, StartPlan
from gestui.instances.scale import Scale

_ORIGIN = ("columns_used", "skipped_rows", "made_from")
_ABOUT_THE_FILE = ("notices", "doubts", *_ORIGIN)  # and so no part of the digest
_digests: WeakKeyDictionary[Instance, str] = WeakKeyDictionary()
_content_keys: WeakKeyDictionary[Instance, str] = WeakKeyDictionary()


def encode(instance: Instance) -> bytes:
    return zlib.compress(_serialise(instance, with_origin=True), 1)


def decode(data: bytes) -> Instance:
    line, _, body = zlib.decompress(data).partition(b"\n")
    head = json.loads(line)
    values: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in head["values"].items()
    }
    values |= {name: Scale(*scale) for name, scale in head["scales"].items()}
    for name, part in (("rules", Rules), ("start_plan", StartPlan)):
        if name in values and is_ours(KINDS[head["problem"]]):
            values[name] = part.decoded(values[name])
    offset = 0
    for name, shape in head["arrays"].items():
        values[name] = np.frombuffer(body, "<i8", math.prod(shape), offset).reshape(shape)
        offset += values[name].nbytes
    kind = KINDS[head["problem"]]
    for field in fields(kind):
        if field.metadata.get("is_code"):
            values[field.name] = None
        elif field.name in _ORIGIN and field.name in head:
            origin = head[field.name]
            values[field.name] = tuple(origin) if isinstance(origin, list) else origin
    return kind(**values)


def digest(instance: Instance) -> str:
    """Equal for instances with the same name and content."""
    if instance not in _digests:
        _digests[instance] = hashlib.sha256(_serialise(instance)).hexdigest()[:32]
    return _digests[instance]


def content_key(instance: Instance) -> str:
    """Equal for instances that differ only in their names."""
    if instance not in _content_keys:
        content = _serialise(instance, without=("name", "labels", "best_known"))
        _content_keys[instance] = hashlib.sha256(content).hexdigest()[:32]
    return _content_keys[instance]


def _serialise(
    instance: Instance, with_origin: bool = False, without: Container[str] = ()
) -> bytes:
    head: dict[str, Any] = {"problem": instance.problem, "values": {}, "scales": {}, "arrays": {}}
    body = []
    for field in fields(instance):
        value = getattr(instance, field.name)
        is_left_out = field.metadata.get("is_optional") and value == field.default
        if is_left_out or field.metadata.get("is_code") or field.name in without:
            continue
        if isinstance(value, np.ndarray):
            head["arrays"][field.name] = value.shape
            body.append(value.astype("<i8").tobytes())
        elif isinstance(value, Scale):
            # With no style, the bytes and so the digest are those of release 1.0.
            head["scales"][field.name] = astuple(value)[: 3 if value.style else 2]
        elif field.name not in _ABOUT_THE_FILE:
            head["values"][field.name] = value
        elif with_origin and field.name in _ORIGIN and value:
            head[field.name] = value
    return b"".join([json.dumps(head, default=_plain).encode(), b"\n", *body])


def _plain(value: Any) -> object:
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    return int(value)
