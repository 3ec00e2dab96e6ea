"""Reducing a wide table to its leading principal components."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.columns import Columns
from cloudvista.model.compiled import compiled
from cloudvista.model.normalization import Normalization, Reduction
from cloudvista.model.sampling import Sample

# Eigenvectors magnify rounding noise, so weights keep fewer bits than other fitted numbers do.
_WEIGHT_STEP = 2.0**-16


def apply_reduction(reduction: Reduction | None, columns: Columns) -> Columns:
    """The axes, from the columns of the table."""
    if reduction is None:
        return columns
    points = reduction.inputs.apply(np.concatenate(columns.matrices, dtype=float).T)
    return Columns([_combine(np.ascontiguousarray(points.T), np.array(reduction.weights))])


def fit_reduction(sample: Sample, normalization: Normalization, components: int) -> Reduction:
    """The leading components of the sample. Values past their bounds count as on them."""
    from scipy.linalg import eigh  # slow to import, and seldom needed

    points = np.clip(normalization.apply(sample.values), -1.0, 1.0)
    points -= points.mean(axis=0)
    scatter, width = points.T @ points, points.shape[1]
    variances, vectors = eigh(scatter, subset_by_index=[width - components, width - 1])
    leading = np.round(vectors[:, ::-1] / _WEIGHT_STEP) * _WEIGHT_STEP
    leading *= np.sign(leading[np.abs(leading).argmax(axis=0), np.arange(components)])
    shares = np.round(variances[::-1].clip(0) / (scatter.trace() or 1.0), 9)
    # A component with no variance has an arbitrary direction, and would show only rounding noise.
    leading[:, shares == 0] = 0.0
    return Reduction(normalization, (leading + 0.0).tolist(), shares.tolist())


@compiled
def _combine(columns: NDArray[np.float64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """weights.T @ columns. BLAS would round a row differently by its place in the block."""
    components = np.zeros((weights.shape[1], columns.shape[1]))
    for column in range(len(columns)):
        for component in range(len(components)):
            weight = weights[column, component]
            for row in range(columns.shape[1]):
                components[component, row] += weight * columns[column, row]
    return components
