"""Noticing that a table is unlike the one that a map was made on."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import Bounds
from cloudvista.model.curves import without
from cloudvista.model.normalization import Normalization
from cloudvista.schemas.maps import OFTEN_MISSING, ClusterMap

_MORE_MISSING = OFTEN_MISSING + 0.05  # above the share that the map records
_BEYOND, _BEYOND_SHARE = 0.2, 0.1  # in the bounds' half widths, and of the values
_SLIVER, _PART = 0.02, 0.7  # of the bounds, that the values cover
_SHIFTED = 1.0  # deviations between the values' mean and the map's
_FEW_ROWS = 30  # cover little of any range


@dataclass(frozen=True)
class Misfit:
    column: str
    missing: float  # the share of its values
    range: Bounds | None  # of its values, unless the missing ones are what is unlike
    bounds: Bounds  # the map's


def find_misfits(
    map: ClusterMap,
    sample: Mapping[str, NDArray[np.floating]],
    *,
    standardized: Collection[str],
    filtered: bool,
) -> list[Misfit]:
    """The first map's columns that are unlike it in the `sample`.

    The `standardized` ones have a mean of exactly 0 and a deviation of 1. A `filtered` table may
    well cover only a part of the bounds.
    """
    own = Normalization.of(map).for_model("vista")
    shares = own.missing | (own.reduction.inputs.missing if own.reduction else {})
    found, rescaled = [], []
    for column in _input_columns(own):
        (name,) = column.columns
        sentinels = [mark for transform in column.transforms.values() for mark in transform.missing]
        values = np.asarray(without(sample[name], sentinels), np.float64)
        present = values[np.isfinite(values)]
        share, bounds = 1 - len(present) / len(values), Bounds(column.lower[0], column.upper[0])
        if share - shares.get(name, 0) >= _MORE_MISSING:
            found.append(Misfit(name, share, None, bounds))
        elif len(present) and bounds.half_width:
            misfit = Misfit(name, share, Bounds(float(present.min()), float(present.max())), bounds)
            if _range_differs(column, present, filtered):
                found.append(misfit)
            elif name in standardized and abs(column.fill[0]) > 1e-4:
                rescaled.append(misfit)
    # Alone, these may be of a map that was made on a part of this very table.
    sure = any(misfit.column in standardized for misfit in found)
    return sorted(found + rescaled * sure, key=lambda misfit: map.inputs.index(misfit.column))


def _input_columns(own: Normalization) -> Iterator[Normalization]:
    reduction = own.reduction
    for axis in range(len(reduction.kept if reduction else own.columns)):
        yield own.select([axis])
    if reduction:
        yield from (reduction.inputs.select([at]) for at in range(len(reduction.weights)))


def _range_differs(column: Normalization, values: NDArray[np.float64], filtered: bool) -> bool:
    points = column.apply(np.append(values, np.nan)[:, None])[:, 0]
    points, fill = points[:-1], points[-1]
    covered = np.ptp(points) / 2
    # Bounds that a user set may leave out many values of the map's own table.
    if covered >= 1 and abs(fill) > 1e-3 and abs(points.mean() - fill) < 1e-6 * points.std():
        return False
    if np.mean(np.abs(points) > 1 + _BEYOND) > _BEYOND_SHARE:
        return True
    if filtered or len(points) < _FEW_ROWS:
        return False
    near = points.clip(-3, 3)
    shift = abs(near.mean() - fill)
    if not covered:  # as a rare flag may be
        return bool(shift > 0.1)
    return bool(covered < _SLIVER or (covered < _PART and shift > _SHIFTED * near.std()))
