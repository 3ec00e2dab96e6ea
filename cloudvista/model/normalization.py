"""Normalization: from each column's bounds to the model's value range."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# Values beyond the bounds are not clipped, except here, so that they stay finite in float32.
FARTHEST = 1e30


@dataclass(frozen=True, eq=False)
class Normalization:
    """x' = (x / 2 - lower / 2) * scale + start. The halves keep a span of 2e308 finite."""

    lower: NDArray[np.float64]  # (columns,)
    upper: NDArray[np.float64]  # (columns,)
    fill: NDArray[np.float64]  # (columns,), stands in for NaN and infinities
    value_range: tuple[float, float]

    @property
    def scale(self) -> NDArray[np.float64]:
        low, high = self.value_range
        with np.errstate(divide="ignore", over="ignore"):
            scale = (high - low) / (self.upper / 2 - self.lower / 2)
        return np.where(self.upper > self.lower, np.minimum(scale, np.finfo(float).max), 0.0)

    @property
    def start(self) -> NDArray[np.float64]:
        low, high = self.value_range
        return np.where(self.upper > self.lower, low, (low + high) / 2)

    def apply(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Fill and normalize `values` of shape (rows, columns)."""
        points = np.where(np.isfinite(values), values, self.fill)
        with np.errstate(over="ignore"):
            points /= 2
            points -= self.lower / 2
            points *= self.scale
            points += self.start
        np.clip(points, -FARTHEST, FARTHEST, out=points)
        return points
