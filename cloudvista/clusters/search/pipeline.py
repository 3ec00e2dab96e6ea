"""From a sample to a tree of ClusterMaps. Importing this loads scikit-learn, which is slow."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.search.consensus import k_means
from cloudvista.clusters.search.fallback_regions import add_fallbacks
from cloudvista.clusters.search.feature_space import MAX_DIRECTIONS, find_space
from cloudvista.clusters.search.map_tree import Builder
from cloudvista.clusters.search.partition import find_partition
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.views import View
from cloudvista.schemas.maps import ClusterMap

_REACH = 0.15  # of a region past its outermost rows, in display units
_UNSEEN_REACH = 0.25  # the same, if the table has rows that the search has not seen
_FEW_POINTS = 8  # so few distinct rows, if they repeat, are each a cluster
_REPEATS = 5
_OUTLIERS = 0.005


def find_clusters(
    sample: NormalizedSample,
    blank: Callable[[View], ClusterMap],
    *,
    rows: int,
    clusters: int | None,
    seed: int,
) -> ClusterMap:
    """A tree of maps for the table of `rows` rows of which `sample` is the sample.

    Clusters are numbered from 1, the largest first. There are `clusters` of them, if that is
    given and the sample has so many distinct rows. `blank` makes a map without regions.
    """
    random, every_row = np.random.default_rng(seed), sample.values
    sample = _with_rare_rows(_drop_outliers(sample, clusters or 0), clusters or 0)
    values = sample.values[sample.chosen]
    kinds = _kinds(values)
    few = kinds.max() < _FEW_POINTS and np.bincount(kinds).min() >= _REPEATS
    if np.ptp(sample.points, axis=0).max() <= 1e-9 and not clusters:
        kinds, few = np.zeros_like(kinds), True
    if kinds.max() < (clusters or 1) or (few and not clusters):
        labels, basis = 1 + kinds, _widest_columns(values)
    else:
        space = find_space(sample, random)
        labels, basis = find_partition(space, clusters, random, sample.check), space.basis
    if clusters and len(np.unique(labels[labels > 0])) < min(clusters, kinds.max() + 1):
        labels = 1 + k_means(values, clusters, int(random.integers(2**31)), tries=1)
        basis = _widest_columns(values)
    if basis.shape[1] <= 2:  # a plain scatter plot, which is the easiest view to read
        columns = np.argsort(~basis.any(axis=1), kind="stable")[:2]
        basis = np.eye(values.shape[1])[:, np.sort(columns)]
    labels = _by_size(labels)
    reach = _UNSEEN_REACH if rows > len(values) else _REACH
    builder = Builder(values, labels, basis, sample.points @ basis, blank, reach, sample.check)
    tree = builder.build(np.arange(len(values)), every_row)
    return add_fallbacks(tree, values, labels, blank, random)


def _kinds(values: NDArray[np.float64]) -> NDArray[np.intp]:
    """A number from 0 for each row, which only equal rows share."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault(row.tobytes(), len(seen)) for row in values + 0.0], np.intp)


def _drop_outliers(sample: NormalizedSample, clusters: int) -> NormalizedSample:
    """Without the few rows that lie far beyond the bounds, which would each claim a cluster."""
    low, high = sample.value_range
    near = ((sample.values > 2 * low - high) & (sample.values < 2 * high - low)).all(axis=1)
    if (
        near.all()
        or near.mean() < 1 - _OUTLIERS
        or _kinds(sample.values[near]).max() + 1 < clusters
    ):
        return sample
    return NormalizedSample(sample.values[near], sample.value_range, check=sample.check)


def _with_rare_rows(sample: NormalizedSample, clusters: int) -> NormalizedSample:
    """The sample, thinned so that its chosen rows have `clusters` distinct ones if it does."""
    chosen = sample.chosen
    if len(chosen) == len(sample.values) or _kinds(sample.values[chosen]).max() + 1 >= clusters:
        return sample
    firsts = np.unique(_kinds(sample.values), return_index=True)[1][: 2 * clusters]
    kept = np.union1d(firsts, chosen[len(firsts) :])
    return NormalizedSample(sample.values[kept], sample.value_range, check=sample.check)


def _widest_columns(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """A basis of plain columns: shape (columns, directions)."""
    widest = np.argsort(-np.ptp(values, axis=0), kind="stable")[:MAX_DIRECTIONS]
    return np.eye(values.shape[1])[:, np.sort(widest)]


def _by_size(labels: NDArray[np.intp]) -> NDArray[np.intp]:
    numbers = np.zeros(labels.max() + 1, np.intp)
    numbers[1 + np.argsort(-np.bincount(labels)[1:], kind="stable")] = np.arange(1, len(numbers))
    return numbers[labels]
