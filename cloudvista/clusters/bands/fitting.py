"""Fitting bands on the sample, and giving any row its band on each axis."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.bands.mixture import Floats, Mixture, mixture_of, run_em, windows_of
from cloudvista.clusters.chunks import FIT_LIMIT
from cloudvista.model.compiled import compiled
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.threads import single_threaded
from cloudvista.schemas.summaries import BandOptions

_FIT_TERMS = 300_000  # rows × axes × components, which keeps a refit quick
_FEWEST_ROWS = 2000
_FLOOR = 1e-3  # of an axis's variance, added to a component's, so that none shrinks onto one value
_FLAT = 1e-12


@dataclass(frozen=True, eq=False)
class Banding:
    """A mixture over the axes that vary. A constant axis goes with the nearest of those."""

    mixture: Mixture
    varying: NDArray[np.intp]  # places among the axes
    windows: NDArray[np.intp]  # (axes, 2), as places among the varying

    @property
    def bands(self) -> int:
        return len(self.mixture.weights)

    def codes(self, points: Floats) -> NDArray[np.uint16]:
        """The likeliest component of each row in each axis's window: shape (rows, axes)."""
        mixture = self.mixture
        return _likeliest(
            np.ascontiguousarray(points[:, self.varying]),
            np.log(mixture.weights),
            np.ascontiguousarray(mixture.means),
            np.ascontiguousarray(0.5 / mixture.variances),
            np.ascontiguousarray(0.5 * np.log(mixture.variances)),
            self.windows,
        )


def fit_bands(sample: NormalizedSample, axes: list[int], options: BandOptions) -> Banding:
    """`axes` are the cloud's columns from left to right."""
    rows = sample.chosen[: max(_FEWEST_ROWS, _FIT_TERMS // (len(axes) * options.components))]
    values = sample.values[rows[:, None], axes].T.clip(-FIT_LIMIT, FIT_LIMIT)
    varying = np.flatnonzero(np.ptp(values, axis=1) > _FLAT)
    if not len(varying):
        nothing = Mixture(np.ones(1), np.ones((0, 1)), np.ones((0, 1)))
        return Banding(nothing, varying, np.zeros((len(axes), 2), np.intp))
    values = np.ascontiguousarray(values[varying])
    floor = _FLOOR * values.var(axis=1)
    # In the table's own order, so that a band keeps its number when the axes are reordered.
    mixture = mixture_of(
        values, _kmeans(values[np.array(axes)[varying].argsort()].T, options), floor
    )
    if options.method == "kmeans":
        window, means = len(varying), mixture.means
        mixture = Mixture(np.ones(means.shape[1]), means, np.ones(means.shape))
    else:
        window = options.window
        mixture = run_em(values, mixture, window, floor, sample.check)
    nearest = np.abs(np.arange(len(axes))[:, None] - varying).argmin(axis=1)
    return Banding(mixture, varying, windows_of(len(varying), window)[nearest])


def _kmeans(points: Floats, options: BandOptions) -> NDArray[np.intp]:
    """Each row's cluster, numbered from the largest."""
    from sklearn.cluster import KMeans  # slow to import
    from sklearn.exceptions import ConvergenceWarning

    clusters = min(options.components, len(points))
    with (
        warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
        single_threaded(),
    ):
        codes = KMeans(clusters, n_init=4, random_state=options.seed).fit_predict(points)
    return np.argsort(-np.bincount(codes), kind="stable").argsort()[codes]


@compiled
def _likeliest(
    points: Floats,
    priors: Floats,
    means: Floats,
    sharpness: Floats,
    widths: Floats,
    windows: NDArray[np.intp],
) -> NDArray[np.uint16]:
    codes, terms = np.zeros((len(points), len(windows)), np.uint16), np.zeros(means.shape)
    for row in range(len(points)):
        for axis in range(len(means)):
            for band in range(len(priors)):
                squared = (points[row, axis] - means[axis, band]) ** 2
                terms[axis, band] = squared * sharpness[axis, band] + widths[axis, band]
        for axis in range(len(windows)):
            if axis and windows[axis, 0] == windows[axis - 1, 0]:
                codes[row, axis] = codes[row, axis - 1]
                continue
            best = -np.inf
            for band in range(len(priors)):
                score = priors[band]
                for neighbour in range(windows[axis, 0], windows[axis, 1]):
                    score -= terms[neighbour, band]
                if score > best:
                    best, codes[row, axis] = score, band
    return codes
