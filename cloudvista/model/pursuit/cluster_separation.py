"""The search for a view with cluster structure."""

import warnings
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.pursuit.cluster_index import structure
from cloudvista.model.pursuit.multimodality import column_depths, depths
from cloudvista.model.pursuit.normalized_sample import NormalizedSample

_ROWS = 4000
_MAX_AXES = 8
_TRIES = 600
_FIRST_STEP, _LAST_STEP = 0.5, 0.02


def separate_clusters(
    sample: NormalizedSample, first: NDArray[np.float64], random: np.random.Generator
) -> list[NDArray[np.float64]]:
    """Axes of shape (columns, 2), from `first` on, each with a higher index than the one before.

    Far from any structure the index is flat, so the search first jumps to the best plane that two
    multimodal directions span, and then tries ever smaller random steps.
    """
    points = sample.points[:_ROWS]
    found, best = [first], structure(points @ first)

    def consider(axes: NDArray[np.float64]) -> None:
        nonlocal best
        index = structure(points @ axes)
        if index > best + 1e-4:
            found.append(_sphered(axes, points))
            best = index

    if sample.whitening.shape[1] < 2:
        return found
    planes = [np.column_stack(pair) for pair in combinations(multimodal_axes(sample, random).T, 2)]
    consider(max(planes, key=lambda axes: structure(points @ axes)))
    for size in np.geomspace(_FIRST_STEP, _LAST_STEP, _TRIES):
        sample.check()
        step = random.normal(size=(sample.whitening.shape[1], 2))
        if random.random() < 0.5:  # among many columns, one alone is likelier to help than all
            step *= (np.arange(len(step)) == random.integers(len(step)))[:, None]
        step *= size / np.linalg.norm(step)
        consider(_sphered(found[-1], points) + sample.whitening @ step)
    return found


def multimodal_axes(sample: NormalizedSample, random: np.random.Generator) -> NDArray[np.float64]:
    """The columns, principal and independent components with the deepest valleys.

    The shape is (columns, directions).
    """
    from sklearn.decomposition import FastICA  # slow to import

    points, whitening = sample.points[:_ROWS], sample.whitening
    columns = np.argsort(-column_depths(sample), kind="stable")[:_MAX_AXES]
    directions = [np.arange(points.shape[1])[:, None] == columns, whitening]
    for contrast in ("logcosh", "cube"):
        sample.check()
        search = FastICA(whiten=False, fun=contrast, max_iter=60)
        search.set_params(random_state=int(random.integers(2**32)))
        with warnings.catch_warnings(action="ignore"):  # noise has no components to converge on
            directions.append(whitening @ search.fit(points @ whitening).components_.T)
    pool = np.hstack(directions).astype(float)
    lines = (points @ pool).T
    sizes = np.linalg.norm(lines, axis=1)
    kept: list[int] = []
    for place in np.argsort(-depths(lines).round(9), kind="stable").tolist():
        alike = np.abs(lines[kept] @ lines[place]) >= 0.95 * sizes[kept] * sizes[place]
        if sizes[place] > 1e-9 and not alike.any() and len(kept) < _MAX_AXES:
            kept.append(place)
    return pool[:, kept] / sizes[kept] if len(kept) > 1 else whitening[:, :2]


def _sphered(axes: NDArray[np.float64], points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The same plane, turned no more than it takes to give the image variance 1 all round."""
    image = points @ axes
    variances, vectors = np.linalg.eigh(image.T @ image / len(image))
    floor = max(1e-10 * variances[1], 1e-300)
    return axes @ (vectors / np.sqrt(np.maximum(variances, floor)) @ vectors.T)
