"""Recognising numbers that stand for a missing value, such as -999."""

import re
from collections.abc import Mapping
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.bounds import Bounds
from cloudvista.model.curves import without
from cloudvista.model.sample_values import value_counts
from cloudvista.tables.text.numbers import FILL_VALUES_FROM

_CUSTOMARY = re.compile(r"-9+(\.9+)?|9{2,}(\.9+)?|-?9{2,}[87]|-?8{3,}|-?7{3,}|-999\.25")
_TYPE_ENDS = {2**bits + step for bits in (15, 16, 31, 32, 63, 64) for step in (-1, 0)}
# In widths of the other values.
_KNOWN_GAP, _SPIKE_GAP, _CUSTOMARY_GAP, _OTHER_GAP = 0.1, 0.2, 2.0, 10.0
_PER_SIDE = 3
_FEW_VALUES = 10
_MANY_REPEATS = 10


def find_sentinels(
    ordered: Mapping[str, NDArray[np.float64]], ends: Mapping[str, Bounds], kept: list[float]
) -> dict[str, list[float]]:
    """By column, given each one's sorted sample and its ends among all rows. None is of `kept`."""

    def search(known: set[float]) -> dict[str, list[float]]:
        found = {}
        for name, values in ordered.items():
            marks = np.array(_of_column(values, ends[name], known))
            found[name] = marks[np.isfinite(without(marks, kept))].tolist()
        return {name: marks for name, marks in found.items() if marks}

    found = search(set())
    # A table keeps to one convention, so what is evident in one column settles it for the others.
    return found and search({value for values in found.values() for value in values})


def _of_column(ordered: NDArray[np.float64], ends: Bounds, known: set[float]) -> list[float]:
    if len(ordered) < _FEW_VALUES:
        return []
    if ends.lower < ordered[0] or ends.upper > ordered[-1]:
        unseen = [[end] if end not in ordered[[0, -1]] else [] for end in (ends.lower, ends.upper)]
        ordered = np.concatenate([unseen[0], ordered, unseen[1]])
    values, counts = value_counts(ordered)
    # The bulk is what lies between the customary values at either end.
    first = len(list(takewhile(_is_customary, values[:_PER_SIDE])))
    last = len(values) - 1 - len(list(takewhile(_is_customary, values[::-1][:_PER_SIDE])))
    if first >= last:
        return []
    bulk, usual = values[first : last + 1], float(np.median(counts[first : last + 1]))
    found = [
        float(values[place])
        for place in [*range(first), *range(last + 1, len(values))]
        if _is_apart(float(values[place]), int(counts[place]), bulk, usual, known)
    ]
    for place, rest in (first, bulk[1:]), (last, bulk[:-1]):
        if _is_other_marker(float(values[place]), int(counts[place]), rest, usual, known):
            found.append(float(values[place]))
    return found


def _is_customary(value: float) -> bool:
    size = abs(float(value))
    spelled = f"{value:.7g}" if size < 1e7 else f"{value:.0f}"
    return size >= FILL_VALUES_FROM or size in _TYPE_ENDS or bool(_CUSTOMARY.fullmatch(spelled))


def _is_apart(
    value: float, count: int, others: NDArray[np.float64], usual: float, known: set[float]
) -> bool:
    """Whether a customary value is evidently none of the `others`, of `usual` rows each."""
    gap = _gap(value, others)
    if gap > _OTHER_GAP or (value in known and count > 1 and gap > _KNOWN_GAP):
        return True
    if len(others) < _FEW_VALUES and not (np.diff(others) == 1).all():
        return False  # a few prices or sizes, which end in 9 or double as it does
    if value < 0 <= others[0] and count > 1:
        return True
    return gap > _CUSTOMARY_GAP or (abs(value) > 100 and _is_spike(count, usual, gap))


def _is_other_marker(
    value: float, count: int, others: NDArray[np.float64], usual: float, known: set[float]
) -> bool:
    """Whether any other whole number recurs far from the `others`. 0 is a real value too often."""
    if len(others) < _FEW_VALUES or not value or not value.is_integer():
        return False
    if value in known and value != -1:
        return _is_apart(value, count, others, usual, known)
    gap = _gap(value, others)
    if value == -1 and others[0] > 0:
        return _is_spike(count, usual, gap)
    return count >= _MANY_REPEATS and gap > _OTHER_GAP


def _is_spike(count: int, usual: float, gap: float) -> bool:
    return count >= _MANY_REPEATS * usual and gap > _SPIKE_GAP


def _gap(value: float, others: NDArray[np.float64]) -> float:
    """From the `others` to the value, in their width."""
    low, high = float(others[0]) / 2, float(others[-1]) / 2
    return max(low - value / 2, value / 2 - high) / (high - low) if high > low else 0.0
