"""Telling a column's ordinary values from the few that lie far from them."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import Bounds

# A value is far if it lies this many widths beyond the middle 90% of the values: for a normal
# column, 21 deviations from the mean.
_FENCE = 6.0
_TAIL = 0.05
_PROBE_ROWS = 512
_FEW_VALUES = 10


def ordinary_range(values: NDArray[np.float64], whole: Bounds) -> Bounds | None:
    """The range of the sampled `values` that are not far, or None if nothing in `whole` is far."""
    probe = _middle(present_in_order(values[:: -(-len(values) // _PROBE_ROWS)]))
    if probe and whole.half_width < _FENCE * probe.half_width * 0.75:
        return None  # most columns end here, without a sort of the whole sample
    ordered = present_in_order(values)
    middle = _middle(ordered)
    if middle is None:
        return None
    reach = 2 * _FENCE * middle.half_width
    lower, upper = middle.lower - reach, middle.upper + reach
    if lower <= whole.lower and whole.upper <= upper:
        return None
    near = ordered[(ordered >= lower) & (ordered <= upper)]
    return Bounds(float(near[0]), float(near[-1]))


def far_rows(points: NDArray[np.float64], value_range: tuple[float, float]) -> NDArray[np.bool_]:
    """The normalized rows that lie more than a whole width beyond some column's bounds."""
    low, high = value_range
    return (points.min(axis=1) < 2 * low - high) | (points.max(axis=1) > 2 * high - low)


def present_in_order(values: NDArray[np.floating]) -> NDArray[np.float64]:
    ordered = np.sort(values.astype(np.float64, copy=False))  # with NaN last
    return ordered[ordered.searchsorted(-np.inf, "right") : ordered.searchsorted(np.inf)]


def _middle(ordered: NDArray[np.float64]) -> Bounds | None:
    """A value that most rows have, as 0 is for rainfall, says nothing of the others' spread."""
    if len(ordered) < _FEW_VALUES:
        return None
    median = float(ordered[len(ordered) // 2])
    others = ordered[ordered != median]
    if 2 * len(others) < len(ordered):
        ordered = others
    if len(ordered) < _FEW_VALUES:
        return None
    cut = max(int(_TAIL * len(ordered)), 1)
    return Bounds(min(float(ordered[cut]), median), max(float(ordered[-1 - cut]), median))
