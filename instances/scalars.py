"""NumPy's numbers where Python's are expected."""

from typing import Any


def as_builtin(value: Any) -> Any:
    """A NumPy scalar or array as an int, float, bool or list. Anything else stays as it is.

    A float32 becomes the decimal that it shows: 0.1, and not 0.10000000149.
    """
    if not (hasattr(value, "dtype") and hasattr(value, "tolist")):
        return value
    if getattr(value, "ndim", 0):
        return [as_builtin(part) for part in getattr(value, "array", value)]
    return float(str(value)) if value.dtype.kind == "f" else value.tolist()
