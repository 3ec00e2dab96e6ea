"""Views: affine maps from normalized rows to the display (Chen's unified star-coordinate model)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class View:
    """(u, v) = zoom * (sum_i alpha_i * x_i * (cos theta_i, sin theta_i) - center)."""

    alpha: NDArray[np.float64]  # (columns,)
    theta: NDArray[np.float64]  # (columns,)
    zoom: float
    center: NDArray[np.float64]  # (2,)

    @property
    def axes(self) -> NDArray[np.float64]:
        """Each column's axis before zooming: shape (columns, 2)."""
        return star_axes(self.alpha, self.theta)


def star_axes(alpha: NDArray[np.float64], theta: NDArray[np.float64]) -> NDArray[np.float64]:
    """Axes of shape (..., columns, 2) for `alpha` of shape (..., columns)."""
    return alpha[..., None] * np.stack([np.cos(theta), np.sin(theta)], axis=-1)


def default_theta(columns: int) -> NDArray[np.float64]:
    """Evenly spaced angles; two columns get a right angle, since 0 and pi would give a line."""
    if columns == 2:
        return np.array([0.0, np.pi / 2])
    return 2 * np.pi * np.arange(columns, dtype=np.float64) / columns
