"""A run's course, iteration by iteration, thinned to a bounded size."""

import zlib
from dataclasses import dataclass

import numpy as np

from gestui.solvers.kernels.arrays import Floats

COLUMNS = (
    "iteration",
    "evaluations",
    "seconds",
    "objective",
    "fitness",
    "signal",
    "success_rate",
    "lower_bound",
)
FULL_LENGTH = 8192  # iterations that are all kept
ROLLING_ITERATIONS = 120  # over which charts average the success rate
_WATCHED = [COLUMNS.index("objective"), COLUMNS.index("lower_bound")]


@dataclass(frozen=True, eq=False)
class Trace:
    """A row of `values` for each of COLUMNS, in the user's units. NaN stands for no reading."""

    values: Floats

    def __len__(self) -> int:
        return self.values.shape[1]

    def __getitem__(self, column: str) -> Floats:
        return self.values[COLUMNS.index(column)]

    @classmethod
    def of_one(cls, objective: float, lower_bound: float) -> "Trace":
        """For a solution that no search has made."""
        row = dict.fromkeys(COLUMNS, np.nan) | dict.fromkeys(COLUMNS[:3], 0.0)
        row |= {"objective": objective, "lower_bound": lower_bound}
        values = np.array(list(row.values()), np.float64)[:, None]
        return cls(np.where(np.isfinite(values), values, np.nan))

    def encode(self) -> bytes:
        # Like bytes of like numbers side by side pack faster and smaller.
        planes = self.values.astype("<f8", order="C").view(np.uint8).reshape(-1, 8).T
        packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
        return packer.compress(planes.tobytes()) + packer.flush()

    @classmethod
    def decode(cls, data: bytes) -> "Trace":
        planes = np.frombuffer(zlib.decompress(data), np.uint8).reshape(8, -1)
        return cls(planes.T.copy().view("<f8").reshape(len(COLUMNS), -1))


EMPTY = Trace(np.zeros((len(COLUMNS), 0)))


class Recorder:
    """Keeps every 2^k-th iteration, each change of objective or bound, and the last row.

    k depends only on the run's length, so the rows kept do not depend on the slices.
    """

    def __init__(self) -> None:
        self._values = np.empty((len(COLUMNS), 0))
        self._count = 0

    def add(self, rows: Floats) -> None:
        end = self._count + rows.shape[1]
        if end > self._values.shape[1]:  # a new array, since published traces are views of this one
            kept = self._thinned() if end > 2 * FULL_LENGTH else self.so_far().values
            self._count = kept.shape[1]
            end = kept.shape[1] + rows.shape[1]
            self._values = np.empty((len(COLUMNS), end + min(max(end, 256), FULL_LENGTH // 2)))
            self._values[:, : self._count] = kept
        self._values[:, self._count : end] = rows
        self._count = end

    def so_far(self) -> Trace:
        return Trace(self._values[:, : self._count])

    def final(self) -> Trace:
        return Trace(self._thinned())

    def _thinned(self) -> Floats:
        values = self._values[:, : self._count]
        if not self._count or values[0, -1] <= FULL_LENGTH:
            return values.copy()
        stride = 1 << ((int(values[0, -1]) - 1) // FULL_LENGTH).bit_length()
        keep = values[0].astype(np.int64) & (stride - 1) == 0
        keep[1:] |= np.diff(np.nan_to_num(values[_WATCHED])).any(axis=0)
        keep[-1] = True
        return values[:, keep]


def rolling_mean(values: Floats, length: int) -> Floats:
    known = np.isfinite(values)
    sums = np.cumsum(np.where(known, values, 0.0))
    counts = np.cumsum(known)
    sums[length:] = sums[length:] - sums[:-length]
    counts[length:] = counts[length:] - counts[:-length]
    return np.where(counts > 0, np.maximum(sums, 0) / np.maximum(counts, 1), np.nan)
