"""Exact sums of floating-point values.

A rounded sum depends on the order of its terms. Means fill missing values, so a rounded sum would
let the partitioning change a frame.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.columns import Columns
from cloudvista.model.compiled import intrinsics_of, native

float_bits = intrinsics_of("cloudvista.model.float_bits")

_BIAS = 1075  # a float64 is its 53-bit mantissa times 2 ** (exponent field - 1075)
_LIMB_BITS = 32  # of a total, in each int64. The other bits take 2³¹ additions without a carry
_LIMBS = 2048 // _LIMB_BITS + 3
_SIGNLESS, _INFINITE = 2**63 - 1, 0x7FF << 52  # bits of a float64
_STRETCH = 2**11  # values that are summed as integers of _DIGIT_BITS, which then fit in 63 bits
_DIGIT_BITS = 51
_PIECE = 18  # for its square, a mantissa is cut in three pieces of this many bits
_MASK = 2**_PIECE - 1
_CHUNK = 2**24  # so many products of pieces fit in 63 bits


@dataclass(frozen=True)
class Moments:
    """What is known of the finite values of one column. Moments add up in any order."""

    count: int = 0
    lowest: float = math.inf
    highest: float = -math.inf
    total: int = 0  # in units of 2 ** -1075
    squares: int = 0  # in units of 2 ** -2150

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(
            self.count + other.count,
            min(self.lowest, other.lowest),
            max(self.highest, other.highest),
            self.total + other.total,
            self.squares + other.squares,
        )

    @property
    def mean(self) -> float:
        return float(Fraction(self.total, self.count << _BIAS))

    @property
    def deviation(self) -> float:
        """The population standard deviation, if the squares were summed."""
        spread = math.isqrt(max(self.count * self.squares - self.total**2, 0) << 128)
        return float(Fraction(spread, self.count << (_BIAS + 64)))


class ColumnSums:
    """The moments of each column of a stream of up to 2³¹ rows. NaN and infinities are ignored."""

    def __init__(self, columns: int, *, squares: bool = False) -> None:
        self._limbs = np.zeros((columns, _LIMBS), np.int64)
        self._counts = np.zeros(columns, np.int64)
        self._ends = np.tile(np.array([_INFINITE, ~_INFINITE]), (columns, 1))  # see `_add_rows`
        self._squares = [0] * columns if squares else None

    @property
    def counts(self) -> NDArray[np.int64]:
        return self._counts.copy()

    def add(self, columns: Columns) -> None:
        for first, matrix in columns.placed():
            room = np.empty(_STRETCH, matrix.dtype)
            _add_rows(matrix, self._limbs[first:], self._counts[first:], self._ends[first:], room)
        if self._squares is not None:
            for place, values in enumerate(columns):
                self._squares[place] += _sum_of_squares(values)

    def moments(self) -> list[Moments]:
        totals = [0] * len(self._limbs)
        for column, limb in np.argwhere(self._limbs).tolist():
            totals[column] += int(self._limbs[column, limb]) << _LIMB_BITS * limb
        bits = self._ends ^ (self._ends >> 63 & _SIGNLESS)
        lowest, highest = (bits.view(np.float64) + 0.0).T.tolist()  # which makes -0.0 plain 0.0
        squares = self._squares or [0] * len(totals)
        return list(map(Moments, self._counts.tolist(), lowest, highest, totals, squares))


@native
def _add_rows(
    matrix: NDArray[np.floating],
    limbs: NDArray[np.int64],
    counts: NDArray[np.int64],
    ends: NDArray[np.int64],
    finite: NDArray[np.floating],
) -> None:
    """`ends` has each column's lowest and highest value, as keys: a float64's bits, with all but
    the sign flipped if it is negative, which sort as the values do. `finite` is room for a stretch.

    Adding a large constant rounds a value to a whole number of units, and leaves that number in
    the sum's low bits. The same is done to the remainder, with a finer unit. Both loops thus add
    and compare integers only, which the compiler may do in vectors. A stretch of values that
    spans more than those two digits is added value by value.
    """
    for column in range(len(matrix)):
        for start in range(0, matrix.shape[1], _STRETCH):
            values = matrix[column, start : start + _STRETCH]
            while True:  # twice, if some values must be left out
                lowest, highest = _INFINITE, ~_INFINITE
                for row in range(len(values)):
                    bits = float_bits.bits_of(values[row])
                    key = bits ^ (bits >> 63 & _SIGNLESS)
                    lowest = key if key < lowest else lowest
                    highest = key if key > highest else highest
                if lowest > ~_INFINITE and highest < _INFINITE:
                    break
                count = 0
                for row in range(len(values)):
                    finite[count] = values[row]
                    count += float_bits.bits_of(values[row]) & _SIGNLESS < _INFINITE
                values = finite[:count]
            if not len(values):
                continue
            counts[column] += len(values)
            ends[column, 0] = lowest if lowest < ends[column, 0] else ends[column, 0]
            ends[column, 1] = highest if highest > ends[column, 1] else ends[column, 1]

            # Exponent fields of the two constants: 1.5 times a power of two above every value.
            coarse = ((highest if highest > ~lowest else ~lowest) >> 52) + 2
            coarse = coarse if coarse > _DIGIT_BITS else _DIGIT_BITS + 1
            fine = coarse - _DIGIT_BITS
            coarse_bits, fine_bits = coarse << 52 | 1 << 51, fine << 52 | 1 << 51
            large, small = float_bits.float_of(coarse_bits), float_bits.float_of(fine_bits)
            coarse_total = fine_total = inexact = 0
            for row in range(len(values)):
                value = np.float64(values[row])
                rounded = value + large
                rest = value - (rounded - large)
                rest_rounded = rest + small
                coarse_total += float_bits.bits_of(rounded) - coarse_bits
                fine_total += float_bits.bits_of(rest_rounded) - fine_bits
                inexact |= float_bits.bits_of(rest - (rest_rounded - small))
            if not inexact & _SIGNLESS and coarse < 0x7FE:
                _add_integer(limbs[column], coarse_total, coarse)
                _add_integer(limbs[column], fine_total, fine)
                continue
            for row in range(len(values)):
                bits = float_bits.bits_of(values[row])
                exponent = bits >> 52 & 0x7FF
                mantissa = bits & (2**52 - 1) | (2**52 if exponent else 0)
                signed = -mantissa if bits < 0 else mantissa
                _add_integer(limbs[column], signed, exponent if exponent else 1)


@native
def _add_integer(limbs: NDArray[np.int64], value: int, shift: int) -> None:
    """Add `value << shift`."""
    limb, within, mask = shift // _LIMB_BITS, shift % _LIMB_BITS, 2**_LIMB_BITS - 1
    rest = value >> _LIMB_BITS - within
    limbs[limb] += value << within & mask
    limbs[limb + 1] += rest & mask
    limbs[limb + 2] += rest >> _LIMB_BITS


def _sum_of_squares(values: NDArray[np.floating]) -> int:
    total = 0
    for first in range(0, len(values), _CHUNK):
        chunk = np.ascontiguousarray(values[first : first + _CHUNK], np.float64)
        bins, used = np.zeros((2048, 5), np.int64), np.zeros(2048, np.uint8)
        _bin_squares(chunk.view(np.int64), bins, used)
        exponents = np.flatnonzero(used)
        for exponent, sums in zip(exponents.tolist(), bins[exponents].tolist(), strict=True):
            joined = sum(part << (_PIECE * place) for place, part in enumerate(sums))
            total += joined << (2 * exponent)
    return total


@native
def _bin_squares(bits: NDArray[np.int64], bins: NDArray[np.int64], used: NDArray[np.uint8]) -> None:
    """Add up the squared mantissas of equal exponent, as integers."""
    for word in bits:
        exponent = (word >> 52) & 0x7FF
        if exponent == 0x7FF:
            continue
        mantissa = (word & (2**52 - 1)) | (2**52 if exponent else 0)
        exponent = max(exponent, 1)
        low, middle, high = mantissa & _MASK, (mantissa >> _PIECE) & _MASK, mantissa >> 2 * _PIECE
        used[exponent] = 1
        bins[exponent, 0] += low * low
        bins[exponent, 1] += 2 * low * middle
        bins[exponent, 2] += 2 * low * high + middle * middle
        bins[exponent, 3] += 2 * middle * high
        bins[exponent, 4] += high * high
