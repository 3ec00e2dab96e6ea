"""Cluster structure without labels: how deep the valleys are between the modes of a density.

Along one direction, let f be the smoothed histogram and g the least unimodal curve above it. The
depth is sum(g - f) / sum(g): 0 for any single mode, be it uniform, skewed or normal, and near 1
for tight clusters far apart.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.pursuit.normalized_sample import NormalizedSample

_BINS = 128
_REACH = 5.0  # deviations on either side of the mean
_MIN_DEPTH = 0.05
_NOISE = 1.5  # a sample of n from a flat density has valleys up to about this / sqrt(n) deep
_AT_ONCE = 256  # columns, so that a wide sample is not copied whole


@dataclass(frozen=True)
class Rank:
    column: str
    score: float
    dominating: bool


def depths(lines: NDArray[np.float64]) -> NDArray[np.float64]:
    """The depth of each row of `lines`, shape (lines, values), which are centred."""
    deviations = np.sqrt(np.einsum("ij,ij->i", lines, lines) / lines.shape[1])[:, None]
    places = lines * (_BINS / 2 / _REACH / np.maximum(deviations, 1e-12)) + _BINS / 2
    bins = places.clip(0, _BINS - 1).astype(np.intp) + _BINS * np.arange(len(lines))[:, None]
    counts = np.bincount(bins.ravel(), minlength=_BINS * len(lines)).reshape(-1, _BINS)
    density = counts @ _blur(lines.shape[1])
    rising = np.maximum.accumulate(density, axis=1)
    falling = np.maximum.accumulate(density[:, ::-1], axis=1)[:, ::-1]
    return 1 - density.sum(axis=1) / np.minimum(rising, falling).sum(axis=1)


def column_depths(sample: NormalizedSample) -> NDArray[np.float64]:
    columns = sample.points.T
    parts = [depths(columns[at : at + _AT_ONCE]) for at in range(0, len(columns), _AT_ONCE)]
    return np.concatenate(parts).round(6) + 0.0


def dominating(sample: NormalizedSample) -> NDArray[np.bool_]:
    return column_depths(sample) >= max(_MIN_DEPTH, _NOISE / np.sqrt(len(sample.points)))


def rank_columns(sample: NormalizedSample, names: list[str]) -> list[Rank]:
    """Chen and Liu's visually dominating dimensions, those with several modes, come first."""
    ranks = map(Rank, names, column_depths(sample).tolist(), dominating(sample).tolist())
    return sorted(ranks, key=lambda rank: -rank.score)


@lru_cache(16)
def _blur(rows: int) -> NDArray[np.float64]:
    """Silverman's bandwidth, with a floor under it."""
    return gaussian_matrix(_BINS, max(0.9 * rows**-0.2, 0.18) * _BINS / 2 / _REACH)


def gaussian_matrix(bins: int, width: float) -> NDArray[np.float64]:
    return np.exp(-0.5 * (np.subtract.outer(np.arange(bins), np.arange(bins)) / width) ** 2)
