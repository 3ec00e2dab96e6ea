"""Recognising numbers that stand for a missing value, such as -999."""

import re
from collections.abc import Mapping
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import Bounds

_CUSTOMARY = re.compile(r"-9+(\.9+)?|9{2,}(\.9+)?|-?9{2,}[87]|-?8{3,}|-?7{3,}|-999\.25")
_TYPE_ENDS = {2**bits + step for bits in (15, 16, 31, 32, 63, 64) for step in (-1, 0)}
_FILL_VALUES = 1e20  # from here on, as in NetCDF and GIS files
_CUSTOMARY_GAP, _OTHER_GAP = 2.0, 10.0  # in widths of the other values
_PER_SIDE = 3
_FEW_VALUES = 10
_MANY_REPEATS = 10


def find_sentinels(
    ordered: Mapping[str, NDArray[np.float64]], ends: Mapping[str, Bounds], kept: list[float]
) -> dict[str, list[float]]:
    """By column, given each one's sorted sample and its ends among all rows. None is of `kept`."""

    def search(known: set[float]) -> dict[str, list[float]]:
        found = {
            name: [value for value in _of_column(values, ends[name], known) if value not in kept]
            for name, values in ordered.items()
        }
        return {name: values for name, values in found.items() if values}

    found = search(set())
    # A table keeps to one convention, so what is evident in one column settles it for the others.
    return found and search({value for values in found.values() for value in values})


def _of_column(ordered: NDArray[np.float64], ends: Bounds, known: set[float]) -> list[float]:
    if len(ordered) < _FEW_VALUES:
        return []
    if ends.lower < ordered[0] or ends.upper > ordered[-1]:
        unseen = [[end] if end not in ordered[[0, -1]] else [] for end in (ends.lower, ends.upper)]
        ordered = np.concatenate([unseen[0], ordered, unseen[1]])
    starts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
    values, counts = ordered[starts], np.diff(starts, append=len(ordered))
    # The bulk is what lies between the customary values at either end.
    first = len(list(takewhile(_is_customary, values[:_PER_SIDE])))
    last = len(values) - 1 - len(list(takewhile(_is_customary, values[::-1][:_PER_SIDE])))
    if first >= last:
        return []
    low, high = float(values[first]), float(values[last])
    found = [
        float(values[place])
        for place in [*range(first), *range(last + 1, len(values))]
        if _is_apart(float(values[place]), low, high, int(counts[place]), known)
    ]
    for place, rest in (first, values[first + 1 : last + 1]), (last, values[first:last]):
        if _is_repeated_marker(float(values[place]), int(counts[place]), rest, known):
            found.append(float(values[place]))
    return found


def _is_customary(value: float) -> bool:
    size = abs(float(value))
    spelled = f"{value:.7g}" if size < 1e7 else f"{value:.0f}"
    return size >= _FILL_VALUES or size in _TYPE_ENDS or bool(_CUSTOMARY.fullmatch(spelled))


def _is_apart(value: float, low: float, high: float, count: int, known: set[float]) -> bool:
    """Whether a customary value is evidently none of the others, which run from low to high."""
    gap, width = max(low - value, value - high), high - low
    if value in known and count > 1 and gap > width / 10:
        return True
    if value < 0 <= low:
        return count > 1 or gap > _CUSTOMARY_GAP * width
    return gap > _CUSTOMARY_GAP * width > 0


def _is_repeated_marker(
    value: float, count: int, rest: NDArray[np.float64], known: set[float]
) -> bool:
    """Whether any other whole number recurs far from the `rest`. Zero is a real value too often."""
    if len(rest) < _FEW_VALUES or not value or not value.is_integer():
        return False
    low, high = float(rest[0]), float(rest[-1])
    if value in known:
        return _is_apart(value, low, high, count, known)
    return count >= _MANY_REPEATS and max(low - value, value - high) > _OTHER_GAP * (high - low)
