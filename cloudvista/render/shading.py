"""Shading: from a cell's count to a level between 0 and 1, by one curve for a whole batch.

web/player/plot/shading.js applies the same curves in the browser.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.frames import Frame

LOWEST_FLOOR = 0.45
_KNOTS = 256


@dataclass(frozen=True, eq=False)
class Curve:
    """The histogram-equalized level at some counts, from the lowest seen to the highest."""

    counts: NDArray[np.int64]  # (knots,), ascending
    levels: NDArray[np.float64]  # (knots,), ascending to 1

    @property
    def floor(self) -> float:
        """The share of its class's brightness that a single row gets: more if no cell is full."""
        return round(max(LOWEST_FLOOR, 1 / (1 + float(np.log(self.counts[-1])) / 5)), 3)

    def shade(self, counts: NDArray[np.int64], shading: str) -> NDArray[np.float64]:
        """The level of each count of at least 1. Counts past the last knot get 1."""
        top = max(int(self.counts[-1]), 2)
        if shading == "equalized":
            return np.interp(counts, self.counts, self.levels)
        if shading == "log":
            return np.minimum(np.log(counts) / np.log(top), 1.0)
        return np.minimum((counts - 1) / (top - 1), 1.0)


def fit_curve(frames: Iterable[Frame]) -> Curve:
    """The curve that spreads the occupied cells of `frames` evenly over the levels."""
    grids = (frame.dense() for frame in frames)
    found = [np.unique(grid[grid > 0], return_counts=True) for grid in grids]
    values, frequencies = zip(*found, strict=True)
    counts, which = np.unique(np.concatenate(values), return_inverse=True)
    if len(counts) < 2:
        return Curve(counts if len(counts) else np.ones(1, np.int64), np.ones(1))
    reached = np.cumsum(np.bincount(which, np.concatenate(frequencies)))
    levels = (reached - reached[0]) / (reached[-1] - reached[0])
    knots = np.unique(np.searchsorted(levels, np.linspace(0, 1, _KNOTS)))
    return Curve(counts[knots], levels[knots])
