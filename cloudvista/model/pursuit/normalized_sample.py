"""The sample as the searches see it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.principal import MAX_EXACT_COLUMNS, leading_components
from cloudvista.model.sampling import row_hashes

_MAX_ROWS = 10_000
_MAX_DIRECTIONS = 100  # a wider table is searched in its leading principal components
_FLAT = 1e-8  # a variance below this share of the largest is rounding noise


@dataclass(frozen=True, eq=False)
class NormalizedSample:
    """Normalized rows of the sample. `check` is called now and then, and may raise to stop."""

    values: NDArray[np.float64]  # (rows, columns)
    value_range: tuple[float, float]
    codes: NDArray[np.int16] | None = None  # (rows,)
    check: Callable[[], None] = lambda: None

    @cached_property
    def chosen(self) -> NDArray[np.intp]:
        """The rows that are searched, in a random order, so that any leading part is a sample."""
        hashes = row_hashes(np.arange(len(self.values)) + 2**40)
        return np.argsort(hashes, kind="stable")[:_MAX_ROWS]

    @cached_property
    def points(self) -> NDArray[np.float64]:
        """The chosen rows, centred. Far outliers are clipped, or they would dominate every fit."""
        low, high = self.value_range
        points = np.ascontiguousarray(self.values[self.chosen])
        points.clip(1.5 * low - high / 2, 1.5 * high - low / 2, out=points)
        points -= points.mean(axis=0)
        return points

    @cached_property
    def principal(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Deviations (directions,), falling, and their directions (columns, directions)."""
        if self.points.shape[1] > MAX_EXACT_COLUMNS:
            squares, vectors, _ = leading_components(self.points, _MAX_DIRECTIONS)
            variances = squares / len(self.points)
        else:  # by NumPy, which spares a first picture the import of SciPy
            variances, vectors = np.linalg.eigh(self.points.T @ self.points / len(self.points))
            variances, vectors = variances[::-1], vectors[:, ::-1]
        kept = min(np.count_nonzero(variances > _FLAT * variances[0] + 1e-24), _MAX_DIRECTIONS)
        return np.sqrt(variances[:kept]), fix_signs(vectors[:, :kept])

    @cached_property
    def whitening(self) -> NDArray[np.float64]:
        """Shape (columns, directions): `points @ whitening` has the identity as covariance."""
        deviations, directions = self.principal
        return directions / deviations


def fix_signs(vectors: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each column with its largest entry positive, since an eigenvector's sign is arbitrary."""
    largest = np.abs(vectors).round(9).argmax(axis=0)
    return vectors * np.where(vectors[largest, np.arange(vectors.shape[1])] < 0, -1, 1)
