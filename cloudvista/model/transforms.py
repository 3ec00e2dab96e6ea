"""Fitting a rank transform, and the way back from a curve to a column's own units."""

import math
import sys

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.curves import curved
from cloudvista.schemas.transforms import Transform

_QUANTILES = 257
_INVERSES = {"log": math.expm1, "sqrt": lambda level: level * level, "asinh": math.sinh}
_LARGEST_LEVEL = 700.0  # whose exponential is finite


def fit_rank(sample: NDArray[np.float64], lowest: float, highest: float) -> Transform:
    """Quantiles of the `sample`, and the whole column's ends. Tied values share their mean rank."""
    ordered = np.sort(np.append(sample[np.isfinite(sample)], [lowest, highest]))
    places = np.arange(_QUANTILES) * (len(ordered) - 1) // (_QUANTILES - 1)
    knots = np.unique(ordered[places]) + 0.0
    ranks = ordered.searchsorted(knots, "left") + ordered.searchsorted(knots, "right")
    levels = ranks / (2 * len(ordered))
    return Transform(kind="rank", knots=knots.tolist(), levels=levels.tolist())


def own_units(transform: Transform | None, level: float) -> float:
    """The value that `transform` takes to `level`."""
    if transform is None or transform.kind == "none":
        return level
    if transform.piecewise:
        return float(np.interp(level, transform.levels, transform.knots))
    size = abs(level) if transform.kind == "sqrt" else min(abs(level), _LARGEST_LEVEL)
    value = (
        transform.center + math.copysign(_INVERSES[transform.kind](size), level) * transform.scale
    )
    return max(-sys.float_info.max, min(value, sys.float_info.max))


def denormalized(point: float, lower: float, upper: float, transform: Transform | None) -> float:
    """The value that is normalized to `point`, where the bounds are -1 and 1."""
    low, high = curved(transform or Transform(), np.array([lower, upper])).tolist()
    return own_units(transform, low + (point + 1) * (high / 2 - low / 2))
