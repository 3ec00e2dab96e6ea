"""The partition of the sample, in its full space. Labels count from 1; 0 is for noise."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import KNeighborsClassifier

from cloudvista.clusters.search.background import find_background
from cloudvista.clusters.search.consensus import base_partitions, consensus, k_means, most_typical
from cloudvista.clusters.search.feature_space import Space
from cloudvista.clusters.search.mixtures import best_mixture, fit_mixture, looks_gaussian
from cloudvista.clusters.search.neighbor_density import Neighbourhood
from cloudvista.clusters.search.splitting import split_further
from cloudvista.model.pursuit.cluster_separation import multimodal_axes
from cloudvista.model.pursuit.multimodality import depths
from cloudvista.model.pursuit.normalized_sample import NormalizedSample

_FITTED_ROWS = 3000
_ROWS_EACH = 5  # with fewer rows a cluster, there is nothing to estimate
_MAX_MODELLED = 60  # clusters
_REAL_GAP = 0.02  # the most that a partition along gaps may leak
# Among many columns the neighbours count the peaks well, but give a dense one too much ground.
_BLURRED_GAP = 0.07
_ALIKE = 0.7  # the adjusted Rand index of two partitions that differ only at their borders
_VALLEY = 0.05


def find_partition(
    space: Space, clusters: int | None, random: np.random.Generator, check: Callable[[], None]
) -> NDArray[np.intp]:
    """A label for each row of `space`. Ties among rows may leave fewer labels than `clusters`."""
    seed = int(random.integers(2**31))
    if len(space.points) < _ROWS_EACH * (clusters or 3):
        return 1 + k_means(space.points, clusters or 1, seed)
    kept = ~find_background(space.dithered, random)
    space = space.keep(kept)
    points, dithered = space.points, space.dithered
    labels = np.zeros(len(kept), np.intp)
    check()
    if clusters is None:
        neighbourhood = Neighbourhood(dithered, random, check)
        groups = neighbourhood.evident()
        if neighbourhood.leak(groups) > _BLURRED_GAP:
            mixture = fit_mixture(dithered, groups, "diag")
            groups = np.unique(mixture.predict(dithered), return_inverse=True)[1]
        found = _polished(points, split_further(dithered, groups, seed, check), check)
    elif 1 < clusters <= _MAX_MODELLED:
        found = _choose(space, Neighbourhood(dithered, random, check), clusters, seed, check)
    else:
        found = k_means(points, clusters, seed, tries=3)
    labels[kept] = 1 + found
    return labels


def _choose(
    space: Space,
    neighbourhood: Neighbourhood,
    clusters: int,
    seed: int,
    check: Callable[[], None],
) -> NDArray[np.intp]:
    """A mixture if the clusters are Gaussian, else a vote, unless gaps part them far better."""
    points, some = space.points, space.points[:_FITTED_ROWS]
    voters, by_gaps = (
        base_partitions(some, clusters, seed, check),
        neighbourhood.partitions(clusters),
    )
    starts = [*voters[:2], voters[-1], *_along_valleys(some, clusters, seed, check)]
    starts += [most_typical(by_gaps)[:_FITTED_ROWS]] if by_gaps else []
    labels = best_mixture(some, starts, check).predict(points)
    gaussian = len(np.unique(labels)) == clusters and looks_gaussian(points, labels)
    if not gaussian:
        voters.append(labels[:_FITTED_ROWS])
        for scaling in space.scalings:
            voters += base_partitions(some * scaling, clusters, seed, check)
        agreed = consensus(voters, clusters)
        check()
        labels = KNeighborsClassifier(1).fit(some, agreed).predict(points)
    bar = min(_REAL_GAP, neighbourhood.leak(labels) / (4 if gaussian else 2))
    tighter = sorted((p for p in by_gaps if neighbourhood.leak(p) < bar), key=neighbourhood.leak)
    if not tighter or not neighbourhood.settles(clusters):
        return labels
    shapes = most_typical(tighter)
    return labels if gaussian and _alike(labels, shapes) else shapes


def _along_valleys(
    points: NDArray[np.float64], clusters: int, seed: int, check: Callable[[], None]
) -> list[NDArray[np.intp]]:
    """k-means in the directions that have several modes, which wider ones may drown."""
    sample = NormalizedSample(points, (-1e9, 1e9), check=check)
    if sample.whitening.shape[1] < 2:
        return []
    lines = (points - points.mean(axis=0)) @ multimodal_axes(sample, np.random.default_rng(seed))
    lines = lines[:, depths(lines.T) > _VALLEY]
    return [k_means(lines, clusters, seed, tries=3)] if lines.size else []


def _polished(
    points: NDArray[np.float64], labels: NDArray[np.intp], check: Callable[[], None]
) -> NDArray[np.intp]:
    """Between Gaussian clusters a mixture draws truer borders than the valleys' floors."""
    if not 0 < labels.max() < _MAX_MODELLED:
        return labels
    fitted = best_mixture(points[:_FITTED_ROWS], [labels[:_FITTED_ROWS]], check).predict(points)
    return fitted if _alike(fitted, labels) and looks_gaussian(points, fitted) else labels


def _alike(one: NDArray[np.intp], other: NDArray[np.intp]) -> bool:
    same_count = len(np.unique(one)) == len(np.unique(other))
    return same_count and adjusted_rand_score(one, other) > _ALIKE
