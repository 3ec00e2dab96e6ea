"""Reducing a wide table to its leading principal components."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled
from cloudvista.model.normalization import Normalization
from cloudvista.model.sampling import Sample

# Eigenvectors magnify rounding noise, so weights keep fewer bits than other fitted numbers do.
_WEIGHT_STEP = 2.0**-16


@dataclass(frozen=True)
class Reduction:
    """Component j is sum_i weights[i][j] * x'_i, with x' normalized to [-1, 1] by these bounds."""

    lower: list[float]
    upper: list[float]
    fill: list[float]
    weights: list[list[float]]  # (columns, components)
    explained: list[float]  # each component's share of the sample's variance

    @property
    def names(self) -> list[str]:
        return component_names(len(self.explained))

    def apply(self, columns: Sequence[NDArray[np.floating]]) -> list[NDArray[np.floating]]:
        """One array per component, from one array per column."""
        lower, upper, fill = np.array([self.lower, self.upper, self.fill])
        points = Normalization(lower, upper, fill, (-1.0, 1.0)).apply(np.array(columns, float).T)
        return list(_combine(np.ascontiguousarray(points.T), np.array(self.weights)))


def component_names(count: int) -> list[str]:
    return [f"pc{number + 1}" for number in range(count)]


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
    return Reduction(
        lower=normalization.lower.tolist(),
        upper=normalization.upper.tolist(),
        fill=normalization.fill.tolist(),
        weights=(leading + 0.0).tolist(),
        explained=shares.tolist(),
    )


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
