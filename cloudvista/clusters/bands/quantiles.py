"""A histogram of all rows for each band and axis, and the quantiles that it gives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.bands.fitting import Banding
from cloudvista.clusters.bands.mixture import Floats
from cloudvista.clusters.bands.summary import LEVELS, Band
from cloudvista.clusters.chunks import Chunk, round_sums
from cloudvista.model.compiled import compiled

# Even bins from -1 to 1, and on either side bins that widen with the distance.
_INNER = 1024
_PER_DOUBLING = 8
_OUTER = 16 * _PER_DOUBLING
_BEYOND = 2 ** (np.arange(1, _OUTER + 1) / _PER_DOUBLING)
_EDGES = np.concatenate([-_BEYOND[::-1], np.linspace(-1, 1, _INNER + 1), _BEYOND])

QUANTILE_ERROR = 1 / _INNER
MAX_HISTOGRAMS = 2048


@dataclass(frozen=True, eq=False)
class Histograms:
    counts: NDArray[np.int64]  # (bands, axes, bins)
    staying: NDArray[np.int64]  # (bands, axes - 1)
    lowest: Floats  # (bands, axes)
    highest: Floats

    def __add__(self, other: "Histograms") -> "Histograms":
        return Histograms(
            self.counts + other.counts,
            self.staying + other.staying,
            np.minimum(self.lowest, other.lowest),
            np.maximum(self.highest, other.highest),
        )


def count_bands(
    banding: Banding | None, bands: int, axes: int, chunks: Iterator[Chunk]
) -> Histograms:
    """The chunks hold just the axes. Without a `banding`, their own codes are the bands."""
    found = Histograms(
        np.zeros((bands, axes, len(_EDGES) - 1), np.int64),
        np.zeros((bands, axes - 1), np.int64),
        np.full((bands, axes), np.inf),
        np.full((bands, axes), -np.inf),
    )
    for chunk in chunks:
        if banding:
            codes = banding.codes(chunk.points)
        else:
            codes = np.asarray(chunk.codes)[:, None].repeat(axes, axis=1)
        _add(chunk.points, codes, found.counts, found.staying, found.lowest, found.highest)
    return found


def describe_bands(found: Histograms, names: Mapping[int, str | None]) -> list[Band]:
    """The bands that have rows. `names` has each band's number, in the order of the codes."""
    rows = found.counts.sum(axis=2)
    return [
        Band(
            band=number,
            name=name,
            weight=round(float(rows[code].sum() / rows.sum()), 12),
            rows=rows[code].tolist(),
            staying=found.staying[code].tolist(),
            quantiles=list(
                map(_quantiles, found.counts[code], found.lowest[code], found.highest[code])
            ),
        )
        for code, (number, name) in enumerate(names.items())
        if rows[code].any()
    ]


def _quantiles(counts: NDArray[np.int64], lowest: float, highest: float) -> list[float] | None:
    """For each level, the middle of the first bin by which that share of the rows is reached."""
    reached = counts.cumsum()
    if not reached[-1]:
        return None
    bins = reached.searchsorted(np.array(LEVELS[1:-1]) * reached[-1])
    middles = ((_EDGES[bins] + _EDGES[bins + 1]) / 2).clip(lowest, highest)
    return round_sums(np.array([lowest, *middles, highest]))


@compiled
def _add(
    points: Floats,
    codes: NDArray[np.uint16],
    counts: NDArray[np.int64],
    staying: NDArray[np.int64],
    lowest: Floats,
    highest: Floats,
) -> None:
    for row in range(len(points)):
        for axis in range(points.shape[1]):
            value, band = points[row, axis], codes[row, axis]
            if abs(value) <= 1 + 1e-9:  # a value on its bound may round to just beyond it
                bin = _OUTER + min(int((value + 1) * (_INNER / 2)), _INNER - 1)
            else:
                out = min(int(np.log2(abs(value)) * _PER_DOUBLING), _OUTER - 1)
                bin = _OUTER + _INNER + out if value > 0 else _OUTER - 1 - out
            counts[band, axis, bin] += 1
            lowest[band, axis] = min(lowest[band, axis], value)
            highest[band, axis] = max(highest[band, axis], value)
            if axis and codes[row, axis - 1] == band:
                staying[band, axis - 1] += 1
