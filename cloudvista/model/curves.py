"""Applying transforms to columns.

NumPy's and the C library's logarithms differ in their last bits from CPU to CPU, which could move
a row to another cell. These loops use only operations whose results IEEE 754 fixes.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.columns import Columns
from cloudvista.model.compiled import intrinsics_of, native
from cloudvista.schemas.transforms import Transform

float_bits = intrinsics_of("cloudvista.model.float_bits")

_LOG, _SQRT, _ASINH = range(3)
_SMOOTH = {"log": _LOG, "sqrt": _SQRT, "asinh": _ASINH}
_LARGEST = 1e300  # of a scaled value. Its square must be finite too for asinh
_LARGEST_ROOT = 1e150
_ROOT_HALF_BITS, _ONE_BITS = 0x3FE6A09E667F3BCD, 0x3FF << 52
_TWO_TO_52_BITS = 0x433 << 52
_LOG_2 = 0.6931471805599453


def transformed(transform: Transform, values: NDArray[np.floating]) -> NDArray[np.floating]:
    """One column's `values` on the transform's curve. Whatever is missing becomes NaN."""
    return curved(transform, without(values, transform.missing))


def curved(transform: Transform, values: NDArray[np.floating]) -> NDArray[np.floating]:
    """Like `transformed`, but every finite value is a value."""
    if transform.kind == "none":
        return values
    values, result = np.ascontiguousarray(values), np.empty(len(values))
    if transform.piecewise:
        _interpolate(values, np.array(transform.knots), np.array(transform.levels), result)
    else:
        _bend(values, _SMOOTH[transform.kind], transform.center, 1 / transform.scale, result)
    return result


def without(values: NDArray[np.floating], sentinels: Sequence[float]) -> NDArray[np.floating]:
    """`values` with NaN for the `sentinels`. They match as float32, which many are written in."""
    if not sentinels:
        return values
    with np.errstate(over="ignore"):
        marked = np.isin(values.astype(np.float32, copy=False), np.array(sentinels, np.float32))
    return np.where(marked, np.nan, values)


def transform_columns(
    transforms: Mapping[str, Transform], names: Sequence[str], columns: Columns
) -> Columns:
    """`columns`, which have those `names`, with each one's transform if it has any."""
    if not transforms:
        return columns
    matrices, first = [], 0
    for matrix in columns.matrices:
        own = [transforms.get(name) for name in names[first : first + len(matrix)]]
        first += len(matrix)
        if any(own):
            pairs = zip(own, matrix, strict=True)
            matrices += [(transformed(one, row) if one else row)[None] for one, row in pairs]
        else:
            matrices.append(matrix)
    return Columns(matrices)


@native
def _bend(
    values: NDArray[np.floating],
    curve: int,
    center: float,
    factor: float,
    result: NDArray[np.float64],
) -> None:
    """One loop per step, so that each is compiled to vector code."""
    for first in range(0, len(values), 1024):
        given, sizes = values[first : first + 1024], result[first : first + 1024]
        limit = _LARGEST_ROOT if curve == _ASINH else _LARGEST
        for row in range(len(given)):
            size = abs(np.float64(given[row]) - center) * factor
            sizes[row] = size if size < limit else limit
        if curve == _SQRT:
            for row in range(len(sizes)):
                sizes[row] = math.sqrt(sizes[row])
        if curve == _ASINH:
            for row in range(len(sizes)):
                sizes[row] += math.sqrt(1 + sizes[row] * sizes[row]) - 1
        if curve != _SQRT:
            _log_of_one_plus(sizes)
        for row in range(len(given)):
            value = np.float64(given[row])
            signed = -sizes[row] if value < center else sizes[row]
            sizes[row] = signed + (value - value)  # NaN unless the value is finite


@native
def _log_of_one_plus(values: NDArray[np.float64]) -> None:
    """In place, to 13 digits. 1 + x is 2^e * m with m near 1, and log m is 2 artanh(ratio)."""
    for row in range(len(values)):
        value = values[row]
        bits = float_bits.bits_of(1 + value)
        field = (bits + (_ONE_BITS - _ROOT_HALF_BITS)) >> 52 & 0x7FF
        exponent = float_bits.float_of(_TWO_TO_52_BITS | field) - (2.0**52 + 1023)
        mantissa = float_bits.float_of(bits - (field << 52) + _ONE_BITS)
        excess = mantissa - 1 if exponent > 0 else value  # adding 1 has rounded a small value
        ratio = excess / (2 + excess)
        square = ratio * ratio
        series = 1 / 9 + square * (1 / 11 + square * (1 / 13 + square * (1 / 15)))
        series = 1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square * series)))
        values[row] = exponent * _LOG_2 + 2 * ratio * series


@native
def _interpolate(
    values: NDArray[np.floating],
    knots: NDArray[np.float64],
    levels: NDArray[np.float64],
    result: NDArray[np.float64],
) -> None:
    last = len(knots) - 1
    for row in range(len(values)):
        value = np.float64(values[row])
        if value <= knots[0]:
            level = levels[0]
        elif value < knots[last]:
            left, span = 0, last
            while span > 1:
                half = span >> 1
                left += half if knots[left + half] <= value else 0
                span -= half
            share = (value / 2 - knots[left] / 2) / (knots[left + 1] / 2 - knots[left] / 2)
            level = levels[left] * (1 - share) + levels[left + 1] * share
        else:
            level = levels[last]
        result[row] = level + (value - value)
