"""Telling dense cells from noise, among the cells that no cluster holds."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import pdtrc

from cloudvista.clusters.maps.raster import block_sums

RISK = 1e-3  # the chance that a cell of mere noise counts as dense; far too few to join up
_PATCH_RISK = 1e-3  # of one false patch in the whole frame
_BLOCKS = 40  # along each side
_NEIGHBOURHOOD = 11  # blocks: about a quarter of the side


def noise_level(density: NDArray[np.int64], free: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Rows per cell that noise alone would give around each cell: shape (R, R).

    It is the paper's mean over the `free` cells, or the level nearby if that is higher. Noise
    seldom fills the display, so the mean alone would let a cluster soak up all that is near it.
    """
    size = len(density)
    side = max(4, size // _BLOCKS)
    rows, cells = block_sums(density * free, side), block_sums(free.astype(np.int64), side)
    # An empty block is beyond the noise, and says nothing of its level.
    levels = np.where((rows > 0) & (2 * cells >= side * side), rows / np.maximum(cells, 1), np.inf)
    padded = np.pad(levels, _NEIGHBOURHOOD // 2, constant_values=np.inf)
    around = np.lib.stride_tricks.sliding_window_view(padded, (_NEIGHBOURHOOD,) * 2)
    around = np.sort(around.reshape(*levels.shape, -1), axis=-1)
    middle = np.isfinite(around).sum(axis=-1, keepdims=True) // 2
    nearby = np.take_along_axis(around, np.minimum(middle, _NEIGHBOURHOOD**2 - 1), axis=-1)[..., 0]
    level = np.maximum(np.nan_to_num(nearby, posinf=0), rows.sum() / max(cells.sum(), 1))
    return level.repeat(side, axis=0).repeat(side, axis=1)[:size, :size]


def dense_cells(
    density: NDArray[np.int64],
    free: NDArray[np.bool_],
    level: NDArray[np.float64],
    risk: float = RISK,
) -> NDArray[np.bool_]:
    """The `free` cells that have twice the noise `level`, and that noise gives with chance `risk`.

    A thin tail cannot be told from noise cell by cell, so a cell is also judged with the free
    cells in squares around it.
    """
    dense = np.zeros(density.shape, np.bool_)
    for side in window_sides(len(density)):
        rows, cells = window_sums(density * free, side), window_sums(free.astype(np.int64), side)
        likely = free & ~dense & (rows > 0) & (rows >= 2 * level * cells)
        dense[likely] = pdtrc(rows[likely] - 1, (level * cells)[likely]) <= risk
    return dense


def patch_cells(
    density: NDArray[np.int64], free: NDArray[np.bool_], level: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """The `free` cells that are so dense that noise would give none in the whole frame."""
    return dense_cells(density, free, level, _PATCH_RISK / density.size)


def window_sides(resolution: int) -> list[int]:
    return sorted({2 * (resolution // share) + 1 for share in (128, 300)} | {1})


def window_sums(values: NDArray[np.int64], side: int) -> NDArray[np.int64]:
    """The sum over the square around each cell."""
    for axis in (0, 1):
        values = ndimage.correlate1d(values, np.ones(side), axis, mode="constant")
    return values
