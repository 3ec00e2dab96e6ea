"""An algorithm's clusters of the sample, so that they can be checked by eye."""

import warnings

import numpy as np
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.schemas.colorings import ColoringOptions
from cloudvista.schemas.labelings import MAX_FOUND_CLUSTERS

_DIRECTIONS = 30  # of a wider table, the algorithms see this many principal components
_HDBSCAN_ROWS = 5000
_SMALLEST_SHARE = 0.01


def algorithm_codes(
    sample: NormalizedSample, options: ColoringOptions
) -> tuple[list[str], NDArray[np.intp]]:
    """Class names, and a code for each row. Cluster 1 is the largest, and noise comes last."""
    from sklearn.cluster import KMeans  # slow to import
    from sklearn.mixture import GaussianMixture

    points = sample.values
    if points.shape[1] > _DIRECTIONS and sample.principal[1].size:
        points = points @ sample.principal[1][:, :_DIRECTIONS]
    fitted, count, seed = points[sample.chosen], options.clusters, options.seed
    fewest = 5 if options.method == "hdbscan" else max(count, 2)
    if len(fitted) < fewest:
        raise InputError(
            f"{options.method} needs {fewest} rows here, and there are {len(fitted)}. Lower "
            "`clusters`, or choose another `method`."
        )
    with warnings.catch_warnings(action="ignore"):  # of duplicate rows and slow convergence
        if options.method == "kmeans":
            found = KMeans(count, n_init=4, random_state=seed).fit(fitted).predict(points)
        elif options.method == "gmm":
            mixture = GaussianMixture(count, reg_covar=1e-4, random_state=seed)
            found = mixture.fit(fitted).predict(points)
        else:
            found = _hdbscan(fitted[:_HDBSCAN_ROWS], points)
    ids, sizes = np.unique(found[found >= 0], return_counts=True)
    kept = ids[np.argsort(-sizes, kind="stable")][:MAX_FOUND_CLUSTERS]
    codes = np.full(found.max() + 2, len(kept))
    codes[kept] = np.arange(len(kept))
    names = [f"cluster {number + 1}" for number in range(len(kept))]
    return names + ["noise"] * int((codes[found] == len(kept)).any()), codes[found]


def nearest(anchors: NDArray[np.float64], points: NDArray[np.float64]) -> NDArray[np.intp]:
    from sklearn.metrics import pairwise_distances_argmin

    return pairwise_distances_argmin(points, anchors)


def _hdbscan(fitted: NDArray[np.float64], points: NDArray[np.float64]) -> NDArray[np.intp]:
    """HDBSCAN cannot place new rows, so each takes the cluster of the nearest that it saw."""
    from sklearn.cluster import HDBSCAN

    smallest = max(5, int(_SMALLEST_SHARE * len(fitted)))
    found = HDBSCAN(min_cluster_size=smallest, min_samples=min(smallest, 15), copy=True)
    return found.fit_predict(fitted)[nearest(fitted, points)]
