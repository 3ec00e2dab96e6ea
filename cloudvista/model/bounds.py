"""Choosing each column's bounds (iVIBRATE §6.1)."""

import sys
from dataclasses import dataclass

import numpy as np

from cloudvista.model.sampling import Sample
from cloudvista.model.sums import Moments

OUT_OF_BOUNDS_RATE = 0.001
# `auto` narrows a column whose whole range is this many times what 99.9% of its values need. A
# normal column stays under 2 even with a billion rows.
STRETCH = 3.0
DEVIATIONS = 3.0


@dataclass(frozen=True)
class Bounds:
    lower: float
    upper: float


def choose_bounds(rule: str, moments: Moments, sample: Sample, column: int) -> Bounds:
    """The bounds of one column of `sample`, whose values over all rows have `moments`."""
    whole = Bounds(moments.lowest, moments.highest)
    if rule == "standard":
        reach, largest = DEVIATIONS * moments.deviation, sys.float_info.max
        return Bounds(max(moments.mean - reach, -largest), min(moments.mean + reach, largest))
    if rule == "minmax":
        return whole
    values = np.sort(sample.values[:, column])
    values = values[np.isfinite(values)]
    spare = Sample(values[:, None], moments.count).may_exclude(OUT_OF_BOUNDS_RATE)
    if spare < 0:
        return whole
    lowers, uppers = values[: spare + 1], values[len(values) - 1 - spare :]
    half_widths = uppers / 2 - lowers / 2
    best = int(half_widths.argmin())
    # With no width left, the few other values are all that the column has to show.
    if not 0 < half_widths[best] < (whole.upper / 2 - whole.lower / 2) / STRETCH:
        return whole
    return Bounds(float(lowers[best]), float(uppers[best]))
