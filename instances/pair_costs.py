"""The matrix of what each two items cost if they share a group."""

import hashlib
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gestui.instances import limits
from gestui.instances.errors import InputError
from gestui.instances.float_scale import LARGEST, tidy

Matrix = Any
"""A NumPy array; or, if it is large and mostly zeros, a SciPy `csr_array`."""
MOST_ALWAYS_DENSE = 1000  # items
LEAST_DENSITY = 0.25
ASYMMETRY = 1e-9  # of an entry; less than this is put down to rounding


def checked_matrix(given: Any, items: int) -> Matrix:
    """A copy with nothing on its diagonal. Raises InputError, naming the entry that is wrong."""
    from scipy import sparse

    try:
        matrix: Any = given if sparse.issparse(given) else np.asarray(given, np.float64)
    except (TypeError, ValueError):
        raise InputError("pair_costs must be a matrix of numbers") from None
    if matrix.shape != (items, items):
        shape = " by ".join(map(str, matrix.shape)) or "one number"
        raise InputError(f"pair_costs must be {items} by {items}, and it is {shape}")
    count = matrix.nnz if sparse.issparse(matrix) else int(np.count_nonzero(matrix))
    limits.require_at_most(count, limits.MAX_PAIR_COSTS, "pair costs")
    matrix = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    rows = np.repeat(np.arange(items), np.diff(matrix.indptr))
    matrix.data[rows == matrix.indices] = 0
    for place in np.flatnonzero(~np.isfinite(matrix.data))[:1]:
        entry = f"pair_costs[{rows[place]}, {matrix.indices[place]}] is {matrix.data[place]}"
        raise InputError(f"{entry}; it must be a finite number", "To part two items, use apart.")
    _require_symmetry(matrix)
    if abs(matrix).sum() / 2 > LARGEST:
        cause = "pair_costs add up to more than 1e15, and only so much is exact"
        raise InputError(cause, "Scale them down. To part two items, use apart.")
    return in_its_best_form((matrix + matrix.T) / 2)


def _require_symmetry(matrix: Any) -> None:
    excess = (abs(matrix - matrix.T) - ASYMMETRY * abs(matrix)).tocoo()
    for place in np.flatnonzero(excess.data > 0)[:1]:
        row, column = int(excess.row[place]), int(excess.col[place])
        raise InputError(
            f"pair_costs must be symmetric, but [{row}, {column}] is {tidy(matrix[row, column])} "
            f"and [{column}, {row}] is {tidy(matrix[column, row])}",
            "If it has each pair once, add its transpose.",
        )


def in_its_best_form(matrix: Any) -> Matrix:
    """Of a sparse matrix."""
    items = matrix.shape[0]
    if items <= MOST_ALWAYS_DENSE or matrix.nnz >= LEAST_DENSITY * items * items:
        dense = matrix.toarray()
        dense.flags.writeable = False
        return dense
    matrix = matrix.tocsr()
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def key_of_matrix(matrix: Matrix) -> str:
    is_dense = isinstance(matrix, np.ndarray)
    arrays = [matrix] if is_dense else [matrix.indptr, matrix.indices, matrix.data]
    return hashlib.sha256(b"".join(np.float64(array).tobytes() for array in arrays)).hexdigest()


def entries_within(matrix: Matrix, group: Sequence[int]) -> np.ndarray:
    """Those of the group's pairs, each twice, among zeros."""
    block = matrix[np.ix_(group, group)]
    return block.ravel() if isinstance(block, np.ndarray) else block.data


def cost_within(matrix: Matrix, group: Sequence[int]) -> float:
    entries = entries_within(matrix, group)
    return (math.fsum(entries) if len(entries) < 10_000 else float(entries.sum())) / 2
