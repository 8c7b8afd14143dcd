"""Records whose values are records, as in {"dimensions": {"length": 14}}."""

from gestui.instances.options import ReadOptions
from gestui.instances.readers.headers import MEASURES, role_of
from gestui.instances.readers.sources.tree import Pairs

DEEPEST = 4


def with_nested_keys(records: list[Pairs], options: ReadOptions) -> list[Pairs]:
    """Inner keys become columns such as `dimensions.length`, if the sizes may be among them."""
    first = records[0]
    if not any(isinstance(value, Pairs) for _, value in first):
        return records
    has_measure = any(role_of(key) in MEASURES and not isinstance(v, list) for key, v in first)
    picks = [options.size_column, options.time_column, options.quantity_column]
    picks += [options.name_column, options.material_column, *(options.limit or ())]
    names_inner_key = any("." in (pick or "").partition("=")[0] for pick in picks)
    if has_measure and not names_inner_key:
        return records
    return [_flattened(record, "", DEEPEST) for record in records]


def _flattened(record: Pairs, prefix: str, levels: int) -> Pairs:
    flat = Pairs()
    for key, value in record:
        if isinstance(value, Pairs) and levels:
            flat += _flattened(value, f"{prefix}{key}.", levels - 1)
        else:
            flat.append((prefix + key, value))
    return flat
