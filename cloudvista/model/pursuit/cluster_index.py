"""The index of a plane's cluster structure: how many clusters it sets apart, and how clearly.

Valley depth alone is greatest where several clusters are laid on each other, as two or three tight
spots. So the index is mainly the entropy of the modes, which falls when two of them merge.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled
from cloudvista.model.pursuit.multimodality import depths, gaussian_matrix

_SIDE = 64
_REACH = 4.0  # deviations on either side of the mean
_ANGLES = np.pi * np.arange(12) / 12
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_DEPTH_WEIGHT = 0.25  # the weight of valley depth, which still rises once all clusters are apart


def structure(image: NDArray[np.float64]) -> float:
    """The index of centred points, shape (rows, 2). Stretching the plane does not change it."""
    variances, vectors = np.linalg.eigh(image.T @ image / len(image))
    if variances[0] <= 1e-10 * variances[1]:
        return 0.0
    sphered = vectors / np.sqrt(variances) @ vectors.T @ image.T
    x, y = ((sphered / _REACH + 1) * _SIDE / 2).clip(0, _SIDE - 1).astype(np.intp)
    counts = np.bincount(x * _SIDE + y, minlength=_SIDE**2).reshape(_SIDE, _SIDE)
    blur = _blur(len(image))
    density = np.pad(blur @ counts @ blur, 1).ravel()
    falling = np.argsort(-density, kind="stable")[: np.count_nonzero(density)]
    entropy = _mode_entropy(density / density.sum(), falling, _SIDE + 2)
    return entropy + _DEPTH_WEIGHT * float(depths(_DIRECTIONS @ sphered).mean())


@compiled
def _mode_entropy(density: NDArray[np.float64], falling: NDArray[np.intp], width: int) -> float:
    """0 for one mode, and the entropy of the clusters' shares if empty cells part them all.

    Cells join components in order of `falling` density. Each merge of two components adds the
    entropy of their masses above that density. The grid's border must be empty.
    """
    parent = np.full(len(density), -1)  # the union-find forest
    mass, area, entropy = density.copy(), np.ones(len(density)), 0.0
    for cell in falling:
        parent[cell] = own = cell
        for other in (cell - 1, cell + 1, cell - width, cell + width):
            if parent[other] < 0:
                continue
            root = other
            while parent[root] != root:
                parent[root] = root = parent[parent[root]]
            if root != own:
                a = mass[own] - area[own] * density[cell]
                b = mass[root] - area[root] * density[cell]
                if min(a, b) > 1e-12:
                    entropy += a * np.log((a + b) / a) + b * np.log((a + b) / b)
                mass[root], area[root] = mass[root] + mass[own], area[root] + area[own]
                parent[own] = own = root
    return entropy


@lru_cache(16)
def _blur(rows: int) -> NDArray[np.float64]:
    """Narrower than Scott's bandwidth, which suits one mode and would merge many."""
    return gaussian_matrix(_SIDE, 0.4 * rows ** (-1 / 6) * _SIDE / 2 / _REACH)
