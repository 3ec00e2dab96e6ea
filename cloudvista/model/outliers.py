"""Telling a column's ordinary values from the few that lie far from them."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import Bounds
from cloudvista.model.sample_values import present_in_order

# A value is far if it lies this many widths beyond the middle 90% of the values: for a normal
# column, 21 deviations from the mean.
_FENCE = 6.0
_TAIL = 0.05
_GAP = 20.0  # widths of the main part, beyond which any number of values are far
_PROBE_ROWS = 512
_FEW_VALUES = 10


def ordinary_range(values: NDArray[np.float64], whole: Bounds) -> Bounds | None:
    """The range of the sampled `values` that are not far, or None if nothing in `whole` is far."""
    probe = _middle(_main_part(present_in_order(values[:: -(-len(values) // _PROBE_ROWS)])))
    if probe and whole.half_width < _FENCE * probe.half_width * 0.75:
        return None  # most columns end here, without a sort of the whole sample
    ordered = _main_part(present_in_order(values))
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


def _main_part(ordered: NDArray[np.float64]) -> NDArray[np.float64]:
    """Without up to a quarter of the values at either end, if a vast gap sets them apart."""
    if len(ordered) < _FEW_VALUES:
        return ordered
    low, high = float(ordered[len(ordered) // 4]), float(ordered[-1 - len(ordered) // 4])
    reach = _GAP * (high - low)
    first, last = ordered.searchsorted(low - reach), ordered.searchsorted(high + reach, "right")
    low, high = float(ordered[first]), float(ordered[last - 1])
    gap = _GAP * (high - low)
    start = first if first and low - float(ordered[first - 1]) > gap > 0 else 0
    stop = last if last < len(ordered) and float(ordered[last]) - high > gap > 0 else len(ordered)
    return ordered[start:stop]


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
