"""Choosing a curve for a column whose long tail leaves most of its values in a corner."""

import math

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import Bounds
from cloudvista.model.outliers import ordinary_range
from cloudvista.model.sample_values import value_counts
from cloudvista.schemas.transforms import Transform

_FEW_VALUES = 10  # different ones. Such a column is a scale or a code
_FEW_ROWS, _JUDGED_ROWS = 50, 15_000
_SHARED = 0.15
_SKEWED = 3.0
_MAGNITUDE = 5.0  # from each fifth of the values to the next
_CHANCE = 3  # rows
# From the median to the tail's end, as a multiple of the way to the other end, or of the quartiles'
# distance. A normal column has 1 and 1.9, an exponential one 6.7 and 4.2.
_LOPSIDED, _TWO_TAILED = 4.0, 6.0
# The width of the outermost 5% of the values, as a multiple of that of the densest quarter. A
# normal cluster has 1.5, however far it is from the others, and an exponential tail has 8.
_THINNING = 4.5


def curve_for(ordered: NDArray[np.float64], whole: Bounds) -> Transform | None:
    """None if the sorted sample's values are well behaved, apart from a few that are far off."""
    ordered = ordered[:: len(ordered) // _JUDGED_ROWS + 1]
    ordinary = ordinary_range(ordered, whole) if len(ordered) else None
    if ordinary:
        ordered = ordered[(ordered >= ordinary.lower) & (ordered <= ordinary.upper)]
    if len(ordered) < _FEW_ROWS or max(-ordered[0], ordered[-1]) > 1e300:
        return None
    if _spans_magnitudes(ordered) and whole.lower > 0:
        return Transform(kind="log", scale=_rounded(_quantile(ordered, 0.1) / 2))
    steps = np.diff(ordered)
    if np.count_nonzero(steps) < _FEW_VALUES:
        return None
    least_step = float(steps[steps > 0].min())
    # A value that many rows share, such as no rain or a sensor's limit, is no part of a tail.
    shared, count = _commonest(ordered)
    varied = ordered[ordered != shared] if count > _SHARED * len(ordered) else ordered
    densest = _densest_quarter(varied)
    spread = max(densest.upper - densest.lower, least_step)
    rising, falling = _has_tail(varied, spread), _has_tail(-varied[::-1], spread)
    if shared == ordered[0] == 0 and len(varied) < len(ordered):
        # Amounts that are often none fill the corner with those, so a milder skew will do.
        rising = rising or _quantile(varied, 0.995) > _SKEWED * _quantile(varied, 0.5)
    if not (rising or falling):
        return None
    if rising and whole.lower >= 0 and ordered[0] <= _quantile(varied, 0.5) / 2:
        scale = _quantile(ordered[ordered > 0], 0.1) / 2
        return Transform(kind="log", scale=1 if 0.3 <= scale <= 3 else _rounded(scale))
    # The curve is nearly straight over the middle half, unless that spans a second mode.
    middle_half = _quantile(varied, 0.75) - _quantile(varied, 0.25)
    scale = _rounded(min(max(middle_half, 2.5 * spread), 6 * spread))
    center = densest.lower / 2 + densest.upper / 2
    center = 0.0 if abs(center) <= scale else round(center, 1 - _magnitude(scale))
    return Transform(kind="asinh", scale=scale, center=center)


def clip_to(ordinary: Bounds) -> Transform:
    """Far values then lie just beyond the ordinary ones."""
    margin, digits = ordinary.half_width / 4, 2 - _magnitude(ordinary.half_width)
    ends = [round(ordinary.lower - margin, digits), round(ordinary.upper + margin, digits)]
    return Transform(kind="clip", knots=ends, levels=ends)


def _spans_magnitudes(ordered: NDArray[np.float64]) -> bool:
    """As doses and sizes do, whose largest values need not thin out."""
    marks = np.array([_quantile(ordered, share) for share in (0.1, 0.3, 0.5, 0.7, 0.9)])
    return bool(marks[0] > 0 and (marks[1:] >= _MAGNITUDE * marks[:-1]).all())


def _has_tail(ordered: NDArray[np.float64], spread: float) -> bool:
    """Whether the high values reach far, and thin out on the way."""
    near, low, middle, high, end = (_quantile(ordered, q) for q in (0.005, 0.25, 0.5, 0.75, 0.995))
    if end - middle < min(_LOPSIDED * (middle - near), _TWO_TAILED * (high - low)):
        return False
    marks = middle + (end - middle) * np.array([0.5, 0.75, 1])
    inner, outer = np.diff(ordered.searchsorted(marks, "right"))
    if outer > 2 * inner + _CHANCE:
        return False  # the values gather again, in a cluster
    last = len(ordered) - 1
    steps = np.diff(ordered[int(0.95 * last) : math.ceil(0.995 * last) + 1])
    # The longest step may be the gap before a few outliers.
    return len(steps) > 1 and float(steps.sum() - steps.max()) > _THINNING * spread


def _commonest(ordered: NDArray[np.float64]) -> tuple[float, int]:
    """The value that most rows have, and their number."""
    values, counts = value_counts(ordered)
    return float(values[counts.argmax()]), int(counts.max())


def _densest_quarter(ordered: NDArray[np.float64]) -> Bounds:
    count = max(len(ordered) // 4, 1)
    first = int((ordered[count:] - ordered[:-count]).argmin())
    return Bounds(float(ordered[first]), float(ordered[first + count]))


def _quantile(ordered: NDArray[np.float64], share: float) -> float:
    return float(ordered[round(share * (len(ordered) - 1))])


def _magnitude(value: float) -> int:
    return int(f"{value:e}".partition("e")[2])


def _rounded(value: float) -> float:
    return max(float(f"{value:.1g}"), 1e-300)
