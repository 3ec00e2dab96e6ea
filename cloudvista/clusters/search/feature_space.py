"""The space in which the sample is partitioned: the columns that matter, scaled and reduced."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.stats import norm, rankdata
from sklearn.utils.extmath import randomized_svd

from cloudvista.model.pursuit.multimodality import column_depths
from cloudvista.model.pursuit.normalized_sample import NormalizedSample

MAX_DIRECTIONS = 50
_MAX_VALUES = 4_000_000  # that the test of dependence looks at
_RISK = 0.05  # of keeping any column that is mere noise
_CLEAR = 2.5  # how many times stronger a dependence must be, to show up another as noise
_VALLEY, _CHANCE_VALLEY = 0.05, 2.2  # a depth; the same by chance, times the root of the rows
_FEW_LEVELS = 12


@dataclass(frozen=True, eq=False)
class Space:
    """The sample's chosen rows, in coordinates of mean variance 1."""

    basis: NDArray[np.float64]  # (columns, directions)
    points: NDArray[np.float64]  # (rows, directions)
    dithered: NDArray[np.float64]  # the same, without the false gaps that rounding leaves
    scalings: list[NDArray[np.float64]]  # factors (directions,) that give other fair scales

    def keep(self, rows: NDArray[np.bool_]) -> "Space":
        return Space(self.basis, self.points[rows], self.dithered[rows], self.scalings)


def find_space(sample: NormalizedSample, random: np.random.Generator) -> Space:
    """Columns get Pareto scaling, which is halfway between their bounds and standard scores.

    The bounds mute a column with a long tail, and standard scores mute one whose variance comes
    from its clusters. Some column must vary.
    """
    columns = _useful_columns(sample)
    points = sample.points[:, columns]
    weights = np.diag(points.std(axis=0) ** -0.5)
    if len(columns) > 2 * MAX_DIRECTIONS:
        sample.check()
        scaled = points[: _MAX_VALUES // len(columns)] * np.diag(weights)
        leading = randomized_svd(scaled, min(MAX_DIRECTIONS, len(scaled)), random_state=0)[2]
        weights = weights @ leading.T
    sample.check()
    weights /= np.sqrt((points @ weights).var(axis=0).mean())
    basis = np.zeros((sample.points.shape[1], weights.shape[1]))
    basis[columns] = weights
    sample.check()
    spreads = (points @ weights).std(axis=0)
    # They lead to the bounds' scale and to standard scores. Components would only be whitened.
    scalings = [spreads, 1 / spreads] if len(spreads) == len(columns) else []
    return Space(basis, points @ weights, _dither(points, random) @ weights, scalings)


def _useful_columns(sample: NormalizedSample) -> NDArray[np.intp]:
    """The columns that vary, less those that have one mode and are independent of all others.

    Such a column says nothing of any cluster, and yet blurs every distance.
    """
    varying = np.flatnonzero(np.ptp(sample.points, axis=0) > 1e-9)
    if len(varying) <= 2:
        return varying
    points = sample.points[: _MAX_VALUES // len(varying), varying]
    ties, chance = _dependence(points, sample)
    # The gaps between a few codes are no evidence of clusters.
    levels = np.array([len(np.unique(column)) for column in points.T])
    deep = max(_VALLEY, _CHANCE_VALLEY / np.sqrt(len(sample.points)))
    valleys = (column_depths(sample)[varying] > deep) & (levels > _FEW_LEVELS)
    # In a short table real dependence may pass for chance, so something else must stand out.
    if valleys.any() or ties.max() > _CLEAR * chance:
        return varying[valleys | (ties > min(chance, ties.max() / _CLEAR)) & (ties.max() > chance)]
    return varying


def _dependence(
    points: NDArray[np.float64], sample: NormalizedSample
) -> tuple[NDArray[np.float64], float]:
    """Each column's strongest correlation with another, and the most that chance would give.

    Ranks and their squares are both correlated, since a ring has no linear correlation.
    """
    rows, columns = points.shape
    ranks = (rankdata(points, axis=0) - (rows + 1) / 2).astype(np.float32) / rows
    terms = np.hstack([ranks, ranks**2 - (ranks**2).mean(axis=0)])
    terms /= np.maximum(np.linalg.norm(terms, axis=0), 1e-4)
    sample.check()
    strengths = np.abs(terms.T @ terms).reshape(2, columns, 2, columns).max(axis=(0, 2))
    np.fill_diagonal(strengths, 0)
    return strengths.max(axis=1), float(norm.isf(_RISK / (2 * columns) ** 2) / np.sqrt(rows))


def _dither(points: NDArray[np.float64], random: np.random.Generator) -> NDArray[np.float64]:
    """Each value spread over its column's usual step."""
    steps = [np.diff(np.unique(column)) for column in points.T]
    usual = np.array([np.quantile(step, 0.5, method="lower") for step in steps])
    # A rare value stays apart: spreading the common one would drown the other columns.
    usual = np.minimum(usual, 3 * points.std(axis=0))
    return points + usual * random.uniform(-0.5, 0.5, points.shape)
