"""Views: affine maps from normalized rows to the display (Chen's unified star-coordinate model)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.rounding import round_repeatably


@dataclass(frozen=True, eq=False)
class Star:
    """The axes of one view, or of a row of views."""

    alpha: NDArray[np.float64]  # (..., columns)
    theta: NDArray[np.float64]  # (..., columns)

    @property
    def axes(self) -> NDArray[np.float64]:
        """Each column's axis before zooming: shape (..., columns, 2)."""
        return self.alpha[..., None] * np.stack([np.cos(self.theta), np.sin(self.theta)], axis=-1)


@dataclass(frozen=True, eq=False)
class View(Star):
    """(u, v) = zoom * (sum_i alpha_i * x_i * (cos theta_i, sin theta_i) - center)."""

    zoom: float
    center: NDArray[np.float64]  # (2,)

    def project(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Display coordinates of normalized `points`: shape (rows, 2). Counts use the kernel."""
        return self.zoom * (points @ self.axes - self.center)

    def plain(self) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}


def polar(axes: NDArray[np.float64]) -> Star:
    """The star of `axes`, shape (..., columns, 2), shrunk where an alpha would pass 1."""
    axes = round_repeatably(axes)
    alpha = np.hypot(axes[..., 0], axes[..., 1])
    alpha /= np.maximum(alpha.max(axis=-1, keepdims=True), 1.0)
    theta = np.arctan2(axes[..., 1], axes[..., 0]) % (2 * np.pi)
    return Star(round_repeatably(alpha), round_repeatably(theta))


def full_length(axes: NDArray[np.float64]) -> NDArray[np.float64]:
    """`axes`, shape (columns, 2), scaled so that the longest is 1."""
    return axes / (np.hypot(*axes.T).max() or 1.0)


def default_theta(columns: int) -> NDArray[np.float64]:
    """Evenly spaced angles; two columns get a right angle, since 0 and pi would give a line."""
    if columns == 2:
        return np.array([0.0, np.pi / 2])
    return 2 * np.pi * np.arange(columns, dtype=np.float64) / columns
