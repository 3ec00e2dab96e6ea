"""Choosing each column's bounds (iVIBRATE §6.1)."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.extremes import extreme_places
from cloudvista.model.sampling import Sample

OUT_OF_BOUNDS_RATE = 0.001
# A column is stretched if its whole range is this many times what 99.9% of its values need. A
# normal column stays under 2 even with a billion rows.
STRETCH = 3.0
DEVIATIONS = 3.0
_OUTLIER_FREE = 2.0  # a sample whose range is under this many times its 99.9% shows no outlier


@dataclass(frozen=True)
class Bounds:
    lower: float
    upper: float

    @property
    def half_width(self) -> float:
        return self.upper / 2 - self.lower / 2

    def holds(self, other: "Bounds") -> bool:
        return self.lower <= other.lower and other.upper <= self.upper

    def excludes(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Which values lie outside. A missing one does not."""
        return np.isfinite(values) & ((values < self.lower) | (values > self.upper))


def choose_bounds(
    columns: Sequence[tuple[NDArray[np.float64], Bounds, int]], sample: Sample
) -> list[Bounds]:
    """Each column's whole range, narrowed where a few outliers stretch it.

    A column is its values in the `sample`, and the range and count of those in all rows.
    """
    bounds = [whole for _, whole, _ in columns]
    stretched = {}
    for place, column in enumerate(columns):
        tails = _Tails(*column)
        if tails.stretched and tails.sampled.half_width < _OUTLIER_FREE * tails.core.half_width:
            bounds[place] = tails.sampled  # its outliers are too rare to be in the sample
        elif tails.stretched:
            stretched[place] = tails
    _share_outliers(list(stretched.values()), sample)
    for place, tails in stretched.items():
        bounds[place] = tails.final()
    return bounds


def standard_bounds(mean: float, deviation: float) -> Bounds:
    reach, largest = DEVIATIONS * deviation, sys.float_info.max
    return Bounds(max(mean - reach, -largest), min(mean + reach, largest))


@dataclass(frozen=True)
class _Cut:
    bounds: Bounds
    rows: frozenset[int]  # of the sample, that fall outside
    sides: int  # how many of the two bounds come from the sample


class _Tails:
    """A column's extremes in the sample. `core` is its narrowest range with 99.9% of the values."""

    def __init__(self, values: NDArray[np.float64], whole: Bounds, count: int) -> None:
        present = values[np.isfinite(values)][:, None]
        self._spare = Sample(present, count).may_exclude(OUT_OF_BOUNDS_RATE)
        self._whole = self.bounds = whole
        self.sides = 0
        self.stretched = False
        if self._spare >= 0:
            self._low_rows, self._high_rows = extreme_places(values[None], self._spare + 1)[0]
            self._low, self._high = values[self._low_rows], values[self._high_rows]
            self.sampled = Bounds(float(self._low[0]), float(self._high[0]))
            pairs = zip(self._low.tolist(), self._high[::-1].tolist(), strict=True)
            self.core = min((Bounds(*pair) for pair in pairs), key=lambda pair: pair.half_width)
            # With no width left, the few other values are all that the column has to show.
            self.stretched = 0 < self.core.half_width < self._whole.half_width / STRETCH

    def final(self) -> Bounds:
        """The bounds so far, shrunk towards the core to at most half of the whole range.

        What then falls outside is at most one width away, which costs the zoom little.
        """
        now, core, limit = self.bounds, self.core, self._whole.half_width / 2
        if now.half_width <= limit:
            return now
        kept = (limit - core.half_width) / (now.half_width - core.half_width)
        lower = core.lower * (1 - kept) + min(now.lower, core.lower) * kept
        upper = core.upper * (1 - kept) + max(now.upper, core.upper) * kept
        return Bounds(lower, upper)

    def cuts(self) -> Iterator[_Cut]:
        """Each way to move one bound inwards that keeps 99.9% of the values inside."""
        now = self.bounds
        lowers = [Bounds(value, now.upper) for value in self._low.tolist() if value > now.lower]
        uppers = [Bounds(now.lower, value) for value in self._high.tolist() if value < now.upper]
        for bounds in lowers + uppers:
            below = self._low_rows[self._low < bounds.lower]
            above = self._high_rows[self._high > bounds.upper]
            if len(below) + len(above) <= self._spare:
                sides = (bounds.lower != self._whole.lower) + (bounds.upper != self._whole.upper)
                yield _Cut(bounds, frozenset([*below.tolist(), *above.tolist()]), sides)


def _share_outliers(columns: list[_Tails], sample: Sample) -> None:
    """Narrow the columns so that, over all of them, at most 0.1% of the rows fall outside.

    Values past the bounds are not clipped, and the zoom has to hold all but 0.1% of the rows. If
    each column gave up 0.1% of its own, the zoom would have to hold far outliers, and the clusters
    would shrink to a speck. So the columns share the allowance: the next cut is always the one that
    narrows a column most per row that it costs. A bound taken from an incomplete sample costs one
    row more, for the unseen rows beyond it.
    """
    unseen = int(len(sample.values) < sample.population)
    allowance = sample.may_exclude(OUT_OF_BOUNDS_RATE) + unseen
    outside: set[int] = set()
    candidates = {tails: list(tails.cuts()) for tails in columns}
    while True:
        best: tuple[float, int, _Tails, _Cut] | None = None
        for tails, cuts in candidates.items():
            for cut in cuts:
                cost = len(cut.rows - outside) + unseen * (cut.sides - tails.sides)
                gain = math.log(tails.bounds.half_width / cut.bounds.half_width)
                score = gain / cost if cost else math.inf
                if cost <= allowance and (best is None or score > best[0]):
                    best = score, cost, tails, cut
            if best and not best[1]:
                break
        if best is None:
            return
        _, cost, tails, cut = best
        tails.bounds, tails.sides = cut.bounds, cut.sides
        candidates[tails] = list(tails.cuts())
        outside |= cut.rows
        allowance -= cost
