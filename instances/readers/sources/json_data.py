"""JSON and JSON Lines, as a tree whose leaves are cells."""

import json
import re

from gestui.instances.errors import InputError
from gestui.instances.quantities.grammar import Exact
from gestui.instances.readers.sources.too_large import require_small_json
from gestui.instances.readers.sources.tree import SHAPES, Pairs, Tree

_CONTENT = re.compile(r"\S")


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(//.*\n\s*)*(\{\s*["\'}/]|\[\s*[\[\]{"\d.\-])', text[:2000]))


def parse_json(text: str) -> Tree:
    require_small_json(text)
    decoder = json.JSONDecoder(
        object_pairs_hook=Pairs, parse_float=Exact, parse_int=str, parse_constant=str
    )
    text = re.sub(r"(?m)^\s*?//.*", "", text) if "//" in text else text
    values = []
    end = 0
    try:
        while start := _CONTENT.search(text, end):
            value, end = decoder.raw_decode(text, start.start())
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"it is not valid JSON: {error.msg}", line=error.lineno) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply", SHAPES) from None
    return values[0] if len(values) == 1 else values
