"""The view that best shows a given partition."""

from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.automatic.painting import vote
from cloudvista.model.pursuit.classes import climb_classes
from cloudvista.model.pursuit.cloud import Cloud
from cloudvista.model.pursuit.starts import discriminants, pca
from cloudvista.model.views import View, full_length, polar
from cloudvista.model.zoom import MOST_ZOOM

_MARGIN = 1.15  # room for the rows that the sample missed
_JUDGED_ROWS = 3000
_CLIMBED_ROWS = 1200
_FEW_COLUMNS = 5  # so few that every pair of them is tried
_GOOD_ENOUGH = 0.002
_STRAY = 3.0  # a row this many times farther out than nearly all others is not worth showing


def best_axes(
    points: NDArray[np.float64], labels: NDArray[np.intp], check: Callable[[], None]
) -> NDArray[np.float64]:
    """Axes, shape (columns, 2), under which few `points` lie among those of another label."""
    if points.shape[1] <= 2:
        return np.eye(points.shape[1], 2)
    judged = _thinned(labels, _JUDGED_ROWS)
    points, labels = points[judged], labels[judged]
    best, least = np.eye(points.shape[1], 2), np.inf
    for axes in _candidates(points, labels, check):
        check()
        axes = _squared(axes, points)
        if (lost := np.mean(vote(points @ axes, labels) != labels)) < least:
            best, least = axes, lost
        if least <= _GOOD_ENOUGH:
            break
    return best


def fit_view(axes: NDArray[np.float64], values: NDArray[np.float64]) -> View:
    """The view along `axes` that holds `values`, but for a few that are very far out."""
    star = polar(full_length(axes))
    image = values @ star.axes
    low, high = np.quantile(image, [0.002, 0.998], axis=0, method="nearest")
    near = np.abs(image - (low + high) / 2).max(axis=1) <= _STRAY * (high - low).max() / 2
    image = image[near] if (high > low).any() else image
    low, high = image.min(axis=0), image.max(axis=0)
    radius = max(_MARGIN * (high - low).max() / 2, 1 / MOST_ZOOM) if (high > low).any() else 1.0
    return View(star.alpha, star.theta, float(1 / radius), (low + high) / 2)


def _candidates(
    points: NDArray[np.float64], labels: NDArray[np.intp], check: Callable[[], None]
) -> Iterator[NDArray[np.float64]]:
    """The cheap and the easily read come first."""
    if labels.any():
        points, labels = points[labels > 0], labels[labels > 0]
    cloud = Cloud(points, (-2.0, 2.0), labels.astype(np.int16), check)
    if cloud.whitening.shape[1] <= 2 or len(np.unique(labels)) < 2:
        yield pca(cloud)
        return
    yield (fisher := discriminants(cloud, labels[cloud.chosen]))
    yield pca(cloud)
    if points.shape[1] <= _FEW_COLUMNS:
        for pair in combinations(range(points.shape[1]), 2):
            yield np.eye(points.shape[1])[:, pair]
    some = _thinned(labels, _CLIMBED_ROWS)
    cloud = Cloud(points[some], (-2.0, 2.0), labels[some].astype(np.int16), check)
    yield climb_classes(cloud, pca(cloud) if len(np.unique(labels)) <= 3 else fisher)[-1]


def _thinned(labels: NDArray[np.intp], rows: int) -> NDArray[np.intp]:
    """About so many leading rows, with more of a label that would otherwise have only a few."""
    kinds = np.unique(labels)
    spared = [np.flatnonzero(labels == kind)[: rows // len(kinds) // 4 + 1] for kind in kinds]
    return np.union1d(np.arange(min(rows, len(labels))), np.concatenate(spared))


def _squared(axes: NDArray[np.float64], points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The same plane, stretched so that the points fill a square."""
    image = points @ axes
    turn = np.linalg.eigh(np.cov(image.T, bias=True))[1][:, ::-1]
    turn *= np.where(np.diag(turn) < 0, -1, 1)
    spans = np.ptp(image @ turn, axis=0)
    return axes @ turn / np.where(spans > 1e-6 * spans.max(), spans, spans.max() or 1.0)
