"""The view that best shows a given partition."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import cut_tree, linkage
from sklearn.linear_model import LogisticRegression

from cloudvista.clusters.search.region_fitting import vote
from cloudvista.model.pursuit.class_separation import separate_classes
from cloudvista.model.pursuit.linear_views import discriminants, pca
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.views import View, full_length, polar
from cloudvista.model.zoom import MAX_ZOOM

_MARGIN = 1.15  # room for the rows that the sample missed
_JUDGED_ROWS = 3000
_CLIMBED_ROWS = 1200
_FEW_COLUMNS = 5  # so few that every pair of them is tried
_CLEAN = 0.001  # the share of rows that a view may lose and still count as perfect
_WORTH_A_CLIMB = 0.005
_GROUPS = (12, 8, 6, 4, 3, 2)
_MAX_IN_GROUP = 50  # clusters on average, or the tree would need too many maps
_CELL = 0.002  # about half a cell of a fitted region, for points that fill the unit square
_FARTHEST = 1e6  # keeps a centre within what a map can store
_OUTLIER = 3.0  # a row this many times farther out than nearly all others is not worth showing


@dataclass(frozen=True, eq=False)
class Plane:
    axes: NDArray[np.float64]  # (columns, 2)
    groups: NDArray[np.intp]  # for each label, the lowest of those that share its region
    lost: float  # the share of rows that lie among those of another group, less one row

    @property
    def cost(self) -> float:
        """Rows lost for each halving of the clusters, since the maps below lose rows too."""
        return float((self.lost + _CLEAN) / np.log2(max(len(np.unique(self.groups[1:])), 2)))


def best_plane(
    points: NDArray[np.float64], labels: NDArray[np.intp], check: Callable[[], None]
) -> Plane:
    """Axes that keep all labels apart or, if no plane does, a few groups of them."""
    if points.shape[1] <= 2:
        return Plane(np.eye(points.shape[1], 2), np.arange(labels.max() + 1), 0.0)
    judged = _thinned(labels, _JUDGED_ROWS)
    points, labels = points[judged], labels[judged]

    def judge(axes: NDArray[np.float64], groups: NDArray[np.intp]) -> Plane:
        check()
        axes = _squared(axes, points)
        # A map cannot part rows that share a cell.
        image = points @ axes + np.random.default_rng(0).normal(0, _CELL, (len(points), 2))
        wrong = vote(image, groups[labels]) != groups[labels]
        shares = np.bincount(labels, wrong)[1:] / np.bincount(labels)[1:].clip(1)
        # Half by rows and half by clusters, so that a small cluster counts too.
        lost = wrong[labels > 0].mean() + shares.sum() / np.count_nonzero(np.bincount(labels)[1:])
        return Plane(axes, groups, max(float(lost / 2) - 1 / len(points), 0.0))

    offers: list[Plane] = []
    for groups in _groupings(points, labels):
        for axes in _plain_axes(points, groups[labels]):
            offers.append(judge(axes, groups))
            if offers[-1].lost <= _CLEAN:
                return min(offers, key=lambda offer: offer.cost)
    best = min(offers, key=lambda offer: offer.cost)
    if best.lost > _WORTH_A_CLIMB:
        grouped = best.groups[labels]
        some = _thinned(grouped, _CLIMBED_ROWS)
        steps = separate_classes(_sample(points[some], grouped[some], check), best.axes)
        offers.append(judge(steps[-1], best.groups))
    return min(offers, key=lambda offer: offer.cost)


def fit_view(axes: NDArray[np.float64], values: NDArray[np.float64]) -> View:
    """The view along `axes` that holds `values`, but for a few that are very far out."""
    star = polar(full_length(axes))
    image = (values @ star.axes).clip(-_FARTHEST, _FARTHEST)
    low, high = np.quantile(image, [0.002, 0.998], axis=0, method="nearest")
    near = np.abs(image - (low + high) / 2).max(axis=1) <= _OUTLIER * (high - low).max() / 2
    image = image[near] if (high > low).any() else image
    low, high = image.min(axis=0), image.max(axis=0)
    radius = max(_MARGIN * (high - low).max() / 2, 1 / MAX_ZOOM) if (high > low).any() else 1.0
    return View(star.alpha, star.theta, float(1 / radius), (low + high) / 2)


def _groupings(points: NDArray[np.float64], labels: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    """Each label on its own, and then ever fewer groups of labels that lie near one another."""
    yield np.arange(labels.max() + 1)
    kinds, codes = np.unique(labels[labels > 0], return_inverse=True)
    if len(kinds) <= 2:
        return
    points = points[labels > 0]
    means = np.array([points[codes == code].mean(axis=0) for code in range(len(kinds))])
    variances, vectors = np.linalg.eigh(np.cov((points - means[codes]).T, bias=True))
    tree = linkage(means @ vectors / np.sqrt(variances + variances.mean() / 10 + 1e-9), "ward")
    for count in _GROUPS:
        if count < len(kinds) <= count * _MAX_IN_GROUP:
            branches = cut_tree(tree, count).ravel()
            groups = np.zeros(labels.max() + 1, np.intp)
            groups[kinds] = kinds[np.unique(branches, return_index=True)[1]][branches]
            yield groups


def _plain_axes(
    points: NDArray[np.float64], labels: NDArray[np.intp]
) -> Iterator[NDArray[np.float64]]:
    sample = _sample(points, labels, lambda: None)
    assert sample.codes is not None
    if sample.whitening.shape[1] >= 2:
        yield discriminants(sample, sample.codes[sample.chosen])
        if 2 <= len(np.unique(sample.codes)) <= 3:
            yield _logistic(sample, sample.codes[sample.chosen])
    yield pca(sample)
    if points.shape[1] <= _FEW_COLUMNS:
        for pair in combinations(range(points.shape[1]), 2):
            yield np.eye(points.shape[1])[:, pair]


def _logistic(sample: NormalizedSample, codes: NDArray[np.int16]) -> NDArray[np.float64]:
    """The plane that holds the flat borders between two or three labels, all at once."""
    with warnings.catch_warnings(action="ignore"):  # labels that are fully apart never converge
        model = LogisticRegression(max_iter=60).fit(sample.points @ sample.whitening, codes)
    normals = model.coef_[1:] - model.coef_[0] if len(model.coef_) > 1 else model.coef_
    # Two labels have one border. The other axis is then the widest direction left.
    plane = np.linalg.qr(np.column_stack([*normals, np.eye(normals.shape[1])[0]]))[0][:, :2]
    return sample.whitening @ plane


def _sample(
    points: NDArray[np.float64], labels: NDArray[np.intp], check: Callable[[], None]
) -> NormalizedSample:
    """Without the noise, which no view can part from the clusters, and with nothing clipped."""
    return NormalizedSample(
        points[labels > 0], (-1e9, 1e9), labels[labels > 0].astype(np.int16), check
    )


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
