"""Noticing that a table is unlike the one that a map was made on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import Bounds
from cloudvista.model.curves import without
from cloudvista.model.normalization import Normalization
from cloudvista.schemas.maps import OFTEN_MISSING, ClusterMap

_MORE_MISSING = OFTEN_MISSING + 0.05  # above the share that the map records
# The share of the values that may lie so far from the bounds' middle, in their half widths.
_BEYOND = {1.2: 0.1, 20.0: 0.02}
_CLIPPED_SHARE = 0.5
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
    moments: Mapping[str, tuple[float, float]],
    filtered: bool,
) -> list[Misfit]:
    """The first map's columns that are unlike it in the `sample`.

    `moments` has the mean and deviation of some over all rows. A `filtered` table may well cover
    only a part of the bounds.
    """
    own = Normalization.of(map).for_model("vista")
    shares = own.missing | (own.reduction.inputs.missing if own.reduction else {})
    standardized = {
        name
        for name, (mean, deviation) in moments.items()
        if abs(mean) < 1e-4 and abs(deviation - 1) < 0.02
    }
    found, rescaled = [], []
    for column in _input_columns(own):
        (name,) = column.columns
        sentinels = [mark for transform in column.transforms.values() for mark in transform.missing]
        values = np.asarray(without(sample[name], sentinels), np.float64)
        present = values[np.isfinite(values)]
        share, bounds = 1 - len(present) / len(values), Bounds(column.lower[0], column.upper[0])
        if share - shares.get(name, 0) >= _MORE_MISSING:
            found.append(Misfit(name, share, None, bounds))
        elif len(present) and bounds.half_width and not _is_own(column, moments.get(name)):
            misfit = Misfit(name, share, Bounds(float(present.min()), float(present.max())), bounds)
            if _range_differs(column, present, filtered):
                found.append(misfit)
            elif name in standardized and abs(column.fill[0]) > 1e-4:
                rescaled.append(misfit)
    # Alone, these may be of a map that was made on a part of this very table.
    sure = any(misfit.column in standardized for misfit in found)
    places = {name: place for place, name in enumerate(map.inputs)}
    return sorted(found + rescaled * sure, key=lambda misfit: places[misfit.column])


def _input_columns(own: Normalization) -> Iterator[Normalization]:
    reduction = own.reduction
    for axis in range(len(reduction.kept if reduction else own.columns)):
        yield own.select([axis])
    if reduction:
        yield from (reduction.inputs.select([at]) for at in range(len(reduction.weights)))


def _is_own(column: Normalization, moments: tuple[float, float] | None) -> bool:
    """Only the map's own table has its very mean. Bounds that a user set may fit that badly."""
    mean, deviation = moments or (0.0, 0.0)
    return abs(mean) > 1e-6 * deviation and abs(mean - column.fill[0]) < 1e-9 * abs(mean)


def _range_differs(column: Normalization, values: NDArray[np.float64], filtered: bool) -> bool:
    kinds = {transform.kind for transform in column.transforms.values()}
    values = np.append(values, np.nan)[:, None]  # the last is normalized to the fill
    # These two curves are level beyond their ends, and so would hide what lies there.
    unbent = replace(column, transforms={}) if kinds & {"rank", "clip"} else column
    distances = np.abs(unbent.apply(values)[:-1, 0])
    clipped = _CLIPPED_SHARE if "clip" in kinds else 0.0
    if any(np.mean(distances > limit) > share + clipped for limit, share in _BEYOND.items()):
        return True
    if filtered:
        return False
    *points, fill = column.apply(values)[:, 0].tolist()
    near, covered = np.clip(points, -3, 3), np.ptp(points) / 2
    shift = abs(near.mean() - fill)
    if len(points) < _FEW_ROWS:
        return bool(len(set(points)) >= 5 and covered < _SLIVER / 5)
    if not covered:  # as a rare flag may be
        return bool(shift > 0.1)
    return bool(covered < _SLIVER or (covered < _PART and shift > _SHIFTED * near.std()))
