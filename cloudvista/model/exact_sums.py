"""Exact sums of floating-point values.

A rounded sum depends on the order of its terms. Means fill missing values, so a rounded sum would
let the partitioning change a frame.
"""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled

_BIAS = 1075  # a float64 is its 53-bit mantissa times 2 ** (exponent field - 1075)
_PIECE = 18  # a mantissa is cut in three pieces of this many bits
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


def moments(values: NDArray[np.floating], *, squares: bool = False) -> Moments:
    """The moments of `values`, shape (rows,). NaN and infinities are ignored."""
    found = Moments()
    for first in range(0, len(values), _CHUNK):
        chunk = np.ascontiguousarray(values[first : first + _CHUNK], np.float64)
        bins, used = np.zeros((2048, 8), np.int64), np.zeros(2048, np.bool_)
        count = _bin(chunk.view(np.int64), squares, bins, used)
        if count < len(chunk):
            chunk = chunk[np.isfinite(chunk)]
        if not count:
            continue
        total = squared = 0
        exponents = np.flatnonzero(used)
        for exponent, sums in zip(exponents.tolist(), bins[exponents].tolist(), strict=True):
            total += (sums[0] + (sums[1] << _PIECE)) << exponent
            if squares:
                joined = sum(part << (_PIECE * place) for place, part in enumerate(sums[2:]))
                squared += joined << (2 * exponent)
        # Adding zero turns -0.0 into 0.0, which min and max would pick between by order.
        found += Moments(count, float(chunk.min()) + 0.0, float(chunk.max()) + 0.0, total, squared)
    return found


@compiled
def _bin(
    bits: NDArray[np.int64], squares: bool, bins: NDArray[np.int64], used: NDArray[np.bool_]
) -> int:
    """Add up the mantissas of equal exponent as integers; return the number of finite values."""
    count = 0
    for word in bits:
        exponent = (word >> 52) & 0x7FF
        if exponent == 0x7FF:
            continue
        count += 1
        mantissa = (word & (2**52 - 1)) | (2**52 if exponent else 0)
        exponent = max(exponent, 1)
        sign = (word >> 63) | 1
        low, middle, high = mantissa & _MASK, (mantissa >> _PIECE) & _MASK, mantissa >> 2 * _PIECE
        used[exponent] = True
        bins[exponent, 0] += sign * low
        bins[exponent, 1] += sign * (mantissa >> _PIECE)
        if squares:
            bins[exponent, 2] += low * low
            bins[exponent, 3] += 2 * low * middle
            bins[exponent, 4] += 2 * low * high + middle * middle
            bins[exponent, 5] += 2 * middle * high
            bins[exponent, 6] += high * high
    return count
