"""PCA and LDA as views. Each gives axes of shape (columns, 2)."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.pursuit.normalized_sample import NormalizedSample, fix_signs
from cloudvista.model.views import full_length

_RIDGE = 1e-4  # keeps a direction in which no class varies from becoming infinitely long


def pca(sample: NormalizedSample) -> NDArray[np.float64]:
    return full_length(_first_two(sample.principal[1]))


def lda(sample: NormalizedSample) -> NDArray[np.float64]:
    """Fisher's discriminants. Two classes have one; the other axis is then the widest left."""
    assert sample.codes is not None
    return full_length(_first_two(discriminants(sample, sample.codes[sample.chosen])))


def discriminants(sample: NormalizedSample, codes: NDArray[np.integer]) -> NDArray[np.float64]:
    """Up to two directions for the chosen rows' `codes`, each of variance 1 within classes."""
    white = sample.points @ sample.whitening
    groups = [white[codes == code] for code in np.unique(codes)]
    means = np.array([group.mean(axis=0) * np.sqrt(len(group) / len(white)) for group in groups])
    # The total scatter is the identity here, so what is not between the classes is within them.
    between, vectors = np.linalg.eigh(means.T @ means)
    between, vectors = between[::-1], vectors[:, ::-1]
    rank = min(2, int(np.count_nonzero(between > 1e-9)))
    others = vectors[:, rank:]
    widest = np.linalg.eigh(others.T * sample.principal[0] ** 2 @ others)[1][:, ::-1]
    chosen = np.hstack([vectors[:, :rank], others @ widest[:, : 2 - rank]])
    within = (1 - between[: chosen.shape[1]]).clip(0) + _RIDGE
    return fix_signs(sample.whitening @ chosen / np.sqrt(within))


def _first_two(directions: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rows that lie on a line, or on one point, have fewer than two directions."""
    return np.pad(directions[:, :2], [(0, 0), (0, max(0, 2 - directions.shape[1]))])
