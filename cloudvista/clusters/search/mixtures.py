"""Gaussian mixtures, fitted from a given partition."""

import math
import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.stats import kurtosis, skew
from sklearn.mixture import GaussianMixture

MIN_TEST_ROWS = 300  # with fewer, a piece of any shape passes for Gaussian
_STEPS = 40
# A step costs a pass over the rows for each component, so more components than this get fewer.
_FEW_COMPONENTS = 20
_TIGHT = 1e-4  # added to each variance, of a mean variance of 1
_SHAPES = ("spherical", "diag", "tied", "full")
_MAX_MISFIT = 0.02  # of the Jarque-Bera statistic per row, beyond what chance gives


def fit_mixture(
    points: NDArray[np.float64], labels: NDArray[np.intp], shape: str, blur: float = _TIGHT
) -> GaussianMixture:
    """The mixture that EM reaches from `labels`, with `blur` added to each variance."""
    _, labels, sizes = np.unique(labels, return_inverse=True, return_counts=True)
    groups = [points[labels == label] for label in range(len(sizes))]
    means = np.array([group.mean(axis=0) for group in groups])
    residuals = points - means[labels]
    pooled = residuals.T @ residuals / len(points) + blur * np.eye(points.shape[1])
    inverse = np.linalg.inv(pooled)
    inverse = (inverse + inverse.T) / 2
    precisions = {
        "spherical": np.full(len(sizes), 1 / np.diag(pooled).mean()),
        "diag": np.tile(1 / np.diag(pooled), (len(sizes), 1)),
        "tied": inverse,
        "full": np.tile(inverse, (len(sizes), 1, 1)),
    }[shape]
    mixture = GaussianMixture(
        len(sizes),
        covariance_type=shape,
        reg_covar=blur,
        max_iter=min(_STEPS, math.ceil(_STEPS * _FEW_COMPONENTS / len(sizes))),
        weights_init=sizes / len(points),
        means_init=means,
        precisions_init=precisions,
    )
    with warnings.catch_warnings(action="ignore"):  # a fit that is still creeping is good enough
        return mixture.fit(points)


def affordable(shape: str, points: NDArray[np.float64], clusters: int) -> bool:
    """Whether there are rows enough for the covariance matrices."""
    matrices = {"tied": 1, "full": clusters}.get(shape, 0)
    return len(points) >= 3 * matrices * points.shape[1]


def best_mixture(
    points: NDArray[np.float64], starts: Sequence[NDArray[np.intp]], check: Callable[[], None]
) -> GaussianMixture:
    """The mixture with the least BIC. Only cheap shapes are tried from every start."""

    def best(tries: list[tuple[NDArray[np.intp], str]]) -> GaussianMixture:
        fits = []
        for labels, shape in tries:
            check()
            if affordable(shape, points, labels.max() + 1):
                fits.append(fit_mixture(points, labels, shape))
        return min(fits, key=lambda mixture: mixture.bic(points))

    cheap = best([(start, shape) for start in starts for shape in ("diag", "tied")])
    labels = cheap.predict(points)
    return best([(labels, shape) for shape in _SHAPES])


def looks_gaussian(
    points: NDArray[np.float64], labels: NDArray[np.intp], allowed: float = _MAX_MISFIT
) -> bool:
    """Whether the clusters have next to no skewness or excess kurtosis along the columns."""
    if len(points) < MIN_TEST_ROWS:
        return False
    misfit = 0.0
    for label in np.unique(labels):
        group = points[labels == label]
        with warnings.catch_warnings(action="ignore"):  # a constant column gives NaN, and fails
            statistic = len(group) * (skew(group) ** 2 + kurtosis(group) ** 2 / 4) / 6
        misfit += statistic.mean() - 2
    return misfit < allowed * len(points)
