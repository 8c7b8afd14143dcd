"""How a chart turns values into heights and widths, and how it labels them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gestui.runs.text import numbers
from gestui.solvers.kernels.arrays import Floats

EARLIEST_SECONDS = 1e-5
MOST_DECIMALS = 6
ROUNDEST_FIRST = (1, 2, 5, 3, 4, 6, 8, 1.5, 2.5)
FINEST_STEP = 1 / 200  # of the whole descent; smaller steps than this are not magnified further
MOST_BEYOND = 0.2  # of the descent's height, for what lies past the best value


@dataclass(frozen=True)
class Scale:
    """A linear scale."""

    low: float
    high: float

    def place(self, values: Floats) -> Floats:
        """0 at the low end, and 1 at the high end."""
        low, high = self._stretched(np.array([self.low, self.high]))
        return (self._stretched(values) - low) / (high - low)

    def _stretched(self, values: Floats) -> Floats:
        return values

    def _unstretched(self, heights: Floats) -> Floats:
        return heights

    def labels(self, rows: int, dots: int) -> dict[int, float]:
        """The values to write beside a plot, by row from the top. A row is `dots` dots high."""
        labels = {0: self.high, rows - 1: self.low}
        for row in range(3, rows - 2, 3):
            labels[row] = _roundest(*self._range_of(row, rows, dots))
        return labels

    def rounded_out(self) -> "Scale":
        """With ends of two digits at most."""
        low = _two_digits(self.low, math.floor)
        high = _two_digits(self.high, math.ceil)
        return replace(self, low=low, high=high)

    def round_labels(self, rows: int, dots: int) -> dict[int, float]:
        """Round numbers, each beside the row in which it is drawn, with a free row between."""
        top = math.floor(math.log10(max(abs(self.high), 1e-300)))
        powers = [10.0**power for power in range(top, top - 4, -1)]
        labels: dict[int, float] = {}
        for value in (0, *(digit * power for digit in ROUNDEST_FIRST for power in powers)):
            if self.low <= value <= self.high:
                row = self._row_of(value, rows, dots)
                if not labels.keys() & {row - 1, row, row + 1}:
                    labels[row] = value
        return labels if len(labels) > 1 else self.labels(rows, dots)

    def _range_of(self, row: int, rows: int, dots: int) -> tuple[float, float]:
        """The least and the most that is drawn in a row."""
        edges = np.array([(row + 1) * dots - 0.5, row * dots - 0.5])
        places = 1 - edges / (rows * dots - 1)
        low, high = self._stretched(np.array([self.low, self.high]))
        least, most = self._unstretched(low + places * (high - low)).clip(self.low, self.high)
        return float(least), float(most)

    def _row_of(self, value: float, rows: int, dots: int) -> int:
        depth = 1 - self.place(np.array([value]))[0]
        return round(depth * (rows * dots - 1)) // dots


def linear_scale(values: Floats) -> Scale:
    low = float(np.nanmin(values))
    high = float(np.nanmax(values))
    if not _is_level(low, high):
        return Scale(low, high)
    margin = 0.05 * abs(high) or 1.0
    return Scale(low - margin if low else 0.0, high + margin)


@dataclass(frozen=True)
class LogScale(Scale):
    """For time. If it starts at 0, it is the logarithm of one more."""

    def _stretched(self, values: Floats) -> Floats:
        return np.log(np.maximum(values, self.low)) if self.low else np.log1p(values)

    def _unstretched(self, heights: Floats) -> Floats:
        return np.exp(heights) if self.low else np.expm1(heights)

    def ticks(self) -> list[float]:
        """Both ends, and then the powers of ten between them."""
        first = math.ceil(math.log10(self.low or 1))
        powers = [10.0**power for power in range(first, math.ceil(math.log10(self.high)))]
        return [self.high, self.low, *powers]


def time_scale(start: float, end: float, is_in_seconds: bool) -> LogScale:
    if is_in_seconds:
        start = max(start, EARLIEST_SECONDS)
    return LogScale(start, max(end, 2 * start or 1))


@dataclass(frozen=True)
class DescentScale(Scale):
    """The logarithm of the distance from the best value.

    A search makes nearly all its gain in the first moments, and then creeps. On this scale both
    show, and so do small differences between the ends of several runs.
    """

    best: float
    step: float
    """A distance this small is drawn about in proportion."""
    sign: int
    """1 if lower is better, and -1 if higher is."""

    def _stretched(self, values: Floats) -> Floats:
        distance = self.sign * (values - self.best)
        height = np.log1p(np.abs(distance) / self.step)
        return self.sign * np.where(distance >= 0, height, -self._squeeze() * height)

    def _unstretched(self, heights: Floats) -> Floats:
        heights = self.sign * heights
        worse = np.expm1(np.maximum(heights, 0))
        beyond = np.expm1(np.maximum(-heights, 0) / self._squeeze())
        return self.best + self.sign * self.step * (worse - beyond)

    def _squeeze(self) -> float:
        """A bound lies past the best value. However far, it must not take the descent's room."""
        ends = (self.best - self.low, self.high - self.best)[:: self.sign]
        beyond, descent = (math.log1p(distance / self.step) for distance in ends)
        return min(1.0, MOST_BEYOND * descent / beyond) if beyond else 1.0

    def labels(self, rows: int, dots: int) -> dict[int, float]:
        labels = {0: self.high, rows - 1: self.low}
        labels[self._row_of(self.best, rows, dots)] = self.best
        for row in range(rows):
            if not labels.keys() & {row - 1, row, row + 1}:
                labels[row] = _roundest(*self._range_of(row, rows, dots))
        return labels


def descent_scale(reached: Floats, others: Floats, is_rising: bool) -> Scale:
    """`reached` are the values of the runs. `others`, such as a bound, are also kept in sight."""
    levels = np.unique(reached[np.isfinite(reached)])
    everything = np.concatenate([levels, others])
    if _is_level(levels[0], levels[-1]):
        return linear_scale(everything)
    best, second_best = levels[::-1][:2] if is_rising else levels[:2]
    step = max(abs(second_best - best), FINEST_STEP * (levels[-1] - levels[0]))
    return DescentScale(
        low=float(np.nanmin(everything)),
        high=float(np.nanmax(everything)),
        best=float(best),
        step=float(step),
        sign=-1 if is_rising else 1,
    )


def label_texts(labels: dict[int, float]) -> dict[int, str]:
    """With the same decimals: enough to tell the labels apart, and to show the smallest."""
    values = list(labels.values())
    closest = np.diff(np.unique([0, *values])).min(initial=10)
    smallest = min((abs(value) for value in values if value), default=100)
    decimals = max(0, 1 - math.floor(math.log10(closest)), 2 - math.floor(math.log10(smallest)))
    texts = numbers(values, most=min(decimals, MOST_DECIMALS))
    if max(map(len, texts)) > 8:
        texts = [f"{value:.5g}" for value in values]
    return dict(zip(labels, texts))


def tick_text(value: float) -> str:
    for least, size, letter in ((1e9, 1e9, "G"), (1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if value >= least:
            return f"{value / size:.3g}{letter}"
    return f"{value:.0f}" if value >= 100 else f"{value:.2g}"


def _two_digits(value: float, rounding: Callable[[float], int]) -> float:
    if not value:
        return value
    decimals = 1 - math.floor(math.log10(abs(value)))
    return round(rounding(value * 10.0**decimals) / 10.0**decimals, decimals)


def _is_level(low: float, high: float) -> bool:
    return high - low <= 1e-9 * abs(high)


def _roundest(low: float, high: float) -> float:
    """The number between these two that has the fewest digits."""
    middle = (low + high) / 2
    coarsest = -math.ceil(math.log10(max(abs(low), abs(high), 1e-300)))
    candidates = (round(middle, decimals) for decimals in range(coarsest, coarsest + 16))
    return next((value for value in candidates if low <= value <= high), middle)
