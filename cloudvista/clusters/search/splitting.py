"""More clusters within one, which the neighbour density missed, as it does in many dimensions."""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from cloudvista.clusters.search.consensus import k_means
from cloudvista.clusters.search.mixtures import (
    MIN_TEST_ROWS,
    affordable,
    best_mixture,
    fit_mixture,
    looks_gaussian,
)

_MIN_ROWS = 10
_MAX_ROWS = 3000
_MISFIT = 0.005  # stricter than elsewhere, since the pieces of a curve come close
_DISTINCT = 0.96  # the mean chance of the likeliest component
_MAX_PARTS = 4
_THICK = 2.7  # dimensions. A curve or a sheet casts valleys on a line where it has no gap
_SURE = 2.5  # standard errors
_DEEP = 0.75  # the valley's floor, as a share of the lower peak


def split_further(
    points: NDArray[np.float64], labels: NDArray[np.intp], seed: int, check: Callable[[], None]
) -> NDArray[np.intp]:
    """`labels`, with each cluster divided for as long as its parts are clearly apart."""
    labels, waiting = labels.copy(), np.unique(labels).tolist()
    while waiting:
        label = waiting.pop()
        members = np.flatnonzero(labels == label)
        parts = _divide(points[members], seed, check)
        if parts is not None:
            names = np.append(label, labels.max() + 1 + np.arange(parts.max()))
            labels[members] = names[parts]
            waiting += names.tolist()
    return labels


def _divide(
    points: NDArray[np.float64], seed: int, check: Callable[[], None]
) -> NDArray[np.intp] | None:
    if len(points) < 4 * _MIN_ROWS:
        return None
    some, thick = points[:_MAX_ROWS], _dimension(points) > _THICK
    whole = fit_mixture(some, np.zeros(len(some), np.intp), "diag").bic(some)
    undivided = np.zeros(len(points), np.intp)
    modelled = len(points) >= MIN_TEST_ROWS and not looks_gaussian(points, undivided)
    for count in range(2, _MAX_PARTS + 1):
        check()
        start = k_means(some, count, seed, tries=3)
        if fit_mixture(some, start, "diag").bic(some) >= whole:
            continue
        if thick:
            shape = "tied" if affordable("tied", some, count) else "spherical"
            parts = fit_mixture(some, start, shape, 0.1 * some.var(axis=0).mean()).predict(points)
            groups = [points[parts == part] for part in range(count)]
            if _sizeable(parts, count) and all(
                _has_valley(*two) for two in combinations(groups, 2)
            ):
                return parts
        if modelled:
            # A tight cluster beside a wide one leaves no valley, though both are plain to see.
            chances = best_mixture(some, [start], check).predict_proba(points)
            parts, distinct = chances.argmax(axis=1), chances.max(axis=1).mean() > _DISTINCT
            if distinct and _sizeable(parts, count) and looks_gaussian(points, parts, _MISFIT):
                return parts
    return None


def _sizeable(parts: NDArray[np.intp], count: int) -> bool:
    return bool(np.bincount(parts, minlength=count).min() >= _MIN_ROWS)


def _dimension(points: NDArray[np.float64]) -> float:
    """How fast a ball fills as it grows from a twentieth of the rows to a fifth."""
    distances = np.sort(cdist(points[:200], points[:1000]), axis=1)
    inner = distances.shape[1] // 20
    growth = np.log(distances[:, 4 * inner] / distances[:, inner]).mean()
    return float(np.log(4) / growth)


def _has_valley(one: NDArray[np.float64], other: NDArray[np.float64]) -> bool:
    """Whether some stretch between the two means holds clearly fewer rows than either end."""
    both = np.vstack([one, other])
    # A line fitted to the very rows that it is to part would find a valley in any wide table.
    places = np.empty(len(both))
    for fold in range(5):
        a, b = (np.delete(part, np.s_[fold::5], axis=0) for part in (one, other))
        residuals = np.vstack([a - a.mean(axis=0), b - b.mean(axis=0)])
        within = residuals.T @ residuals
        ridge = np.trace(within) * (1 / len(residuals) + 1e-3 / len(within))
        step = b.mean(axis=0) - a.mean(axis=0)
        line = np.linalg.solve(within + ridge * np.eye(len(within)), step)
        held = np.append(np.arange(fold, len(one), 5), len(one) + np.arange(fold, len(other), 5))
        places[held] = (both[held] - a.mean(axis=0)) @ line / (step @ line)
    counts = (np.abs(places - np.linspace(0, 1, 9)[:, None]) < 1 / 6).sum(axis=1)
    peak, floor = min(counts[0], counts[-1]), counts[3:-3].min()
    return bool(floor < _DEEP * peak and peak - floor > _SURE * np.sqrt(peak + floor))
