"""Fitting each column's bounds and fill, so that both describe the same ordinary values.

The fit is made on a column's curve, and the result is given in the column's own units.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import OUT_OF_BOUNDS_RATE, Bounds, choose_bounds, standard_bounds
from cloudvista.model.curves import curved
from cloudvista.model.exact_sums import Moments
from cloudvista.model.outliers import ordinary_range
from cloudvista.model.sampling import Sample
from cloudvista.model.transforms import own_units
from cloudvista.schemas.transforms import Transform

# Counts, among all rows, those with a value outside the limits of some column.
CountOutside = Callable[[Mapping[int, Bounds]], int]

_SQUEEZED = 4.0  # bounds this many times as wide as the ordinary values squeeze them
_DRAGGED = 0.1  # a mean is no fill once far values move it by this share of the ordinary width


@dataclass(frozen=True)
class Scaling:
    bounds: list[Bounds]
    fill: list[float]
    narrowed: frozenset[int]
    squeezed: dict[int, Bounds]  # the ordinary range, where far values still squeeze it
    outliers: int  # rows far outside the bounds, if they had to be counted


def fit_scaling(
    rule: str,
    moments: Sequence[Moments],
    sample: Sample,
    *,
    given: Mapping[int, Bounds],
    transforms: Mapping[int, Transform],
    count_outside: CountOutside,
) -> Scaling:
    """`moments` are of all rows. The mappings are by the column's place."""
    columns = [
        _Column(values, whole, transforms.get(place))
        for place, (values, whole) in enumerate(zip(sample.values.T, moments, strict=True))
    ]
    free = {place: column for place, column in enumerate(columns) if place not in given}
    if rule == "auto":
        spans = [(column.values, column.whole, column.moments.count) for column in free.values()]
        fitted = dict(zip(free, choose_bounds(spans, sample), strict=True))
    else:
        fitted = {at: c.standard() if rule == "standard" else c.whole for at, c in free.items()}

    outliers = 0
    ordinary = {place: column.ordinary for place, column in free.items() if column.ordinary}
    # Far values lie outside bounds that were given, and the zoom would have to hold them.
    limited = {at: columns[at].on_curve(given[at]) for at in given if columns[at].ordinary}
    beyond = _squeezed(limited, {at: columns[at].whole for at in limited})
    if beyond or (rule == "auto" and _squeezed(ordinary, fitted)):
        narrower = ordinary if rule == "auto" else {}
        limits = {at: _widened(bounds) for at, bounds in (fitted | narrower | limited).items()}
        outliers = _count_far(columns, limits, sample, count_outside)
        if outliers:
            fitted, beyond = fitted | narrower, []
    squeezed = {at: columns[at].own(ordinary[at]) for at in _squeezed(ordinary, fitted)}
    squeezed |= {at: columns[at].own(columns[at].covering(limited[at])) for at in beyond}
    return Scaling(
        bounds=[given.get(at) or column.own(fitted[at]) for at, column in enumerate(columns)],
        fill=[c.fill(robust=rule == "auto" or at in given) for at, c in enumerate(columns)],
        narrowed=frozenset(at for at in free if rule == "auto" and fitted[at] != free[at].whole),
        squeezed=dict(sorted(squeezed.items())),
        outliers=outliers,
    )


class _Column:
    """`values`, `whole` and `ordinary` are on the curve."""

    def __init__(
        self, values: NDArray[np.float64], moments: Moments, transform: Transform | None
    ) -> None:
        self.moments = moments
        self._transform = transform if transform and transform.kind != "none" else None
        ends = np.array([moments.lowest, moments.highest])
        if self._transform:
            values = np.asarray(curved(self._transform, values), np.float64)
            ends = np.asarray(curved(self._transform, ends), np.float64)
        self.values, self.whole = values, Bounds(*ends.tolist())
        self.ordinary = ordinary_range(values, self.whole)

    def own(self, bounds: Bounds) -> Bounds:
        if not self._transform:
            return bounds
        exact = {self.whole.lower: self.moments.lowest, self.whole.upper: self.moments.highest}
        levels = bounds.lower, bounds.upper
        ends = [exact.get(level, own_units(self._transform, level)) for level in levels]
        if self._transform.kind == "clip":
            low, high = self._transform.knots[0], self._transform.knots[-1]
            ends = [min(max(end, low), high) for end in ends]
        return Bounds(*sorted(ends))

    def on_curve(self, bounds: Bounds) -> Bounds:
        ends = np.array([bounds.lower, bounds.upper])
        return Bounds(*curved(self._transform or Transform(), ends).tolist())

    def covering(self, bounds: Bounds) -> Bounds:
        """`bounds`, widened to the ordinary values."""
        ordinary = self.ordinary or self.whole
        return Bounds(min(bounds.lower, ordinary.lower), max(bounds.upper, ordinary.upper))

    def standard(self) -> Bounds:
        if not self._transform:
            return standard_bounds(self.moments.mean, self.moments.deviation)
        mean = self._mean(self.whole)
        present = self.values[np.isfinite(self.values)]
        return standard_bounds(mean, math.hypot(*present - mean) / max(len(present), 1) ** 0.5)

    def fill(self, *, robust: bool) -> float:
        """The mean, unless far values drag it away from the ordinary ones."""
        mean = self._mean(self.whole) if self._transform else self.moments.mean
        if robust and self.ordinary:
            inner = self._mean(self.ordinary)
            if abs(mean / 2 - inner / 2) > _DRAGGED * self.ordinary.half_width:
                mean = inner
        return own_units(self._transform, mean)

    def _mean(self, bounds: Bounds) -> float:
        inside = self.values[(self.values >= bounds.lower) & (self.values <= bounds.upper)]
        if not len(inside):
            return bounds.lower / 2 + bounds.upper / 2
        return math.fsum((inside / len(inside)).tolist())


def _squeezed(ordinary: Mapping[int, Bounds], fitted: Mapping[int, Bounds]) -> list[int]:
    return [at for at in ordinary if fitted[at].half_width > _SQUEEZED * ordinary[at].half_width]


def _widened(bounds: Bounds) -> Bounds:
    """By a whole width on either side, beyond which `far_rows` lie."""
    return Bounds(bounds.lower - 2 * bounds.half_width, bounds.upper + 2 * bounds.half_width)


def _count_far(
    columns: Sequence[_Column],
    limits: Mapping[int, Bounds],
    sample: Sample,
    count_outside: CountOutside,
) -> int:
    """The rows beyond the `limits`, or 0 if they are too many to leave out of the picture.

    A sample vouches for less than half of the allowance, so all rows are counted if it is in doubt.
    """
    far = np.zeros(len(sample.values), np.bool_)
    limits = {place: ends for place, ends in limits.items() if not ends.holds(columns[place].whole)}
    for place, ends in limits.items():
        far |= ends.excludes(columns[place].values)
    count = int(far.sum())
    if len(far) < sample.population:
        allowed = OUT_OF_BOUNDS_RATE * len(far)
        if count > allowed + 4 * allowed**0.5:
            return 0
        count = count_outside({at: columns[at].own(ends) for at, ends in limits.items()})
    return count if count <= OUT_OF_BOUNDS_RATE * sample.population else 0
