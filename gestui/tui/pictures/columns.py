"""The geometry of a picture: which tone lies at each height of each column."""

import numpy as np

from gestui.solvers.kernels.arrays import NONE, Floats, Ints
from gestui.tui.pictures.places import place_of_groups
from gestui.tui.pictures.scene import Picture, Tone

LEAST_SHADED = 3  # dots; shading thinner items one by one would only flicker


class Columns:
    """A column for each place. If there are too few, each is the mean of neighbouring places."""

    def __init__(self, picture: Picture, places: int, count: int) -> None:
        self.picture = picture
        self.count = count
        self.is_summed = count < places
        group_places = place_of_groups(picture.order, picture.layout.solution.group_count)
        self._groups = np.flatnonzero(group_places != NONE)  # a picture may leave groups out
        self._column_of = np.where(group_places == NONE, NONE, group_places * count // places)
        self._group_counts = np.bincount(self._column_of[self._groups], minlength=count)

    def means(self, values: Floats) -> Floats:
        """For each column, the mean over its groups that have a value; NaN if none has."""
        groups = self._groups[np.isfinite(values[self._groups])]
        sums = np.bincount(self._column_of[groups], values[groups], self.count)
        counts = np.bincount(self._column_of[groups], minlength=self.count)
        return np.divide(sums, counts, out=np.full(self.count, np.nan), where=counts > 0)

    def dots(self, tones: Ints, height: int) -> tuple[Ints, Ints]:
        """The tone and the shade of `height` dots in each column, from the bottom up.

        The shade is 0 and 1 in turns, which tells an item from the one below it.
        """
        shape = self.picture.shape
        dot = (float(shape.room.max()) or 1.0) / height
        column, heights, tones = self._summed(tones) if self.is_summed else self._single(tones)
        if not len(column):  # only empty groups are shown, so one item of no height stands in
            column = np.zeros(1, np.int64)
            heights = np.zeros(1)
            tones = np.full(1, Tone.NOTHING)
        levels = (np.arange(height) + 0.5) * dot

        # All columns' items lie end to end, so one search finds the item at every dot.
        ends = np.cumsum(heights)
        loads = np.bincount(column, heights, self.count)
        starts = np.cumsum(loads) - loads
        found = np.searchsorted(ends, starts[:, None] + levels).clip(max=len(ends) - 1)

        is_filled = levels < loads[:, None]
        is_inside = levels < self.means(shape.room)[:, None]
        empty = np.where(is_inside, Tone.FREE, Tone.NOTHING)
        shades = np.zeros(found.shape, np.int64)
        if not self.is_summed:
            turns = np.cumsum(heights >= LEAST_SHADED * dot)[found]
            shades = np.where(is_filled, (turns - turns[:, :1]) % 2, 0)
        return np.where(is_filled, tones[found], empty), shades

    def _single(self, tones: Ints) -> tuple[Ints, Floats, Ints]:
        """The column, height and tone of each item, in the order in which they are stacked."""
        layout = self.picture.layout
        column = self._column_of[layout.solution.group_of]
        # By the picture's own tones, so that tracing an item does not move it.
        items = np.lexsort((layout.item_rank(), self.picture.tones, column))
        items = items[column[items] != NONE]
        return column[items], self.picture.shape.heights[items], tones[items]

    def _summed(self, tones: Ints) -> tuple[Ints, Floats, Ints]:
        """As `_single`, with one block for each tone in a column: its mean height in a group."""
        layout = self.picture.layout
        column = self._column_of[layout.solution.group_of]
        is_shown = column != NONE
        blocks = (column * len(Tone) + tones)[is_shown]
        sums = np.bincount(blocks, self.picture.shape.heights[is_shown], self.count * len(Tone))
        block_column, block_tone = np.divmod(np.arange(len(sums)), len(Tone))
        return block_column, sums / np.maximum(self._group_counts[block_column], 1), block_tone
