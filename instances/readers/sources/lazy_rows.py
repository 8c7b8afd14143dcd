"""The rows of a very long text, split only as they are asked for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import overload

import numpy as np
from numpy.typing import NDArray

from gestui.instances.readers.grid import Row

BLOCK_ROWS = 2000


@dataclass(frozen=True, eq=False)
class LazyRows(Sequence[Row]):
    """One row a line. Ten million cells held at once would take a gigabyte."""

    data: bytes
    starts: NDArray[np.int64]
    """Where each line starts in `data`, and then where the last one ends."""
    split: Callable[[str], Sequence[Row]]
    """Gives one row for each line of a block."""

    @classmethod
    def of(cls, text: str, split: Callable[[str], Sequence[Row]]) -> "LazyRows":
        data = (text if text.endswith("\n") else text + "\n").encode()
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        return cls(data, np.append(0, ends + 1), split)

    def longest_line(self) -> int:
        return int(np.diff(self.starts).max())

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[Row]:
        for first in range(0, len(self), BLOCK_ROWS):
            yield from self[first : first + BLOCK_ROWS]

    @overload
    def __getitem__(self, index: int) -> Row: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Row]: ...

    def __getitem__(self, index: int | slice) -> Row | Sequence[Row]:
        places = range(len(self))[index]
        if isinstance(places, int):
            return self[places : places + 1][0]
        starts = self.starts[places.start : places.stop + 1]
        if len(places) > BLOCK_ROWS:
            return replace(self, starts=starts)
        return self.split(self.data[starts[0] : starts[-1]].decode()) if places else []
