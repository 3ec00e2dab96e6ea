"""Byte planes: the lowest byte of every integer, then the next, and so on.

Gaps between cells and counts are mostly small, so their higher planes are long runs of zeros that
any compressor removes.
"""

import numpy as np
from numpy.typing import NDArray


def to_planes(values: NDArray[np.integer]) -> NDArray[np.uint8]:
    """Non-negative `values` in as few planes as hold the largest: shape (planes, values)."""
    needed = max(1, (int(values.max(initial=0)).bit_length() + 7) // 8)
    planes = np.empty((needed, len(values)), np.uint8)
    for place in range(needed):
        planes[place] = values >> (8 * place)
    return planes


def from_planes(planes: NDArray[np.uint8]) -> NDArray[np.uint64]:
    """The integers that `to_planes` took apart."""
    values = np.zeros((planes.shape[1], 8), np.uint8)
    for place, plane in enumerate(planes):
        values[:, place] = plane
    return values.view("<u8").reshape(-1)


def gaps(cells: NDArray[np.integer]) -> NDArray[np.integer]:
    """Each ascending cell less the one before it; the first stands as it is."""
    steps = cells.copy()
    steps[1:] -= cells[:-1]
    return steps
