"""From regions to cells. The explorer does the same arithmetic, so its counts are the same."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cloudvista.errors import InputError
from cloudvista.model.compiled import compiled
from cloudvista.schemas.maps import ClusterMap, Region


def rasterize(regions: Sequence[Region], resolution: int) -> NDArray[np.int32]:
    """The cluster of each cell, which is that of the last region to hold its centre: (R, R)."""
    grid = np.zeros((resolution, resolution), np.int32)
    flips = np.zeros((resolution, resolution + 1), np.bool_)
    for region in regions:
        u, v = np.array(region.polygon).T
        _fill((u + 1) * resolution / 2, (1 - v) * resolution / 2, region.cluster, flips, grid)
    return grid


def cell_centers(
    rows: NDArray[np.floating], columns: NDArray[np.floating], resolution: int
) -> NDArray[np.float64]:
    """Display coordinates of cells, which may be fractional: shape (cells, 2)."""
    return np.column_stack([(2 * columns + 1) / resolution - 1, 1 - (2 * rows + 1) / resolution])


def block_sums(values: NDArray[np.int64], side: int) -> NDArray[np.int64]:
    """The sum over each block of `side` × `side` cells. The last blocks may be smaller."""
    starts = np.arange(0, len(values), side)
    return np.add.reduceat(np.add.reduceat(values, starts, axis=1), starts, axis=0)


@compiled
def _fill(
    xs: NDArray[np.float64],
    ys: NDArray[np.float64],
    cluster: int,
    flips: NDArray[np.bool_],
    grid: NDArray[np.int32],
) -> None:
    """A centre on a left or top edge is inside, so regions that share an edge share no cell."""
    size = len(grid)

    def first_cell(place: float) -> int:
        return int(min(max(np.ceil(place - 0.5), 0), size))

    for corner in range(len(xs)):
        top, bottom = (corner - 1, corner) if ys[corner - 1] < ys[corner] else (corner, corner - 1)
        for row in range(first_cell(ys[top]), first_cell(ys[bottom])):
            x = xs[top] + (row + 0.5 - ys[top]) * (xs[bottom] - xs[top]) / (ys[bottom] - ys[top])
            flips[row, first_cell(x)] ^= True
    left, right = max(first_cell(xs.min()) - 1, 0), min(first_cell(xs.max()) + 1, size)
    for row in range(first_cell(ys.min()), first_cell(ys.max())):
        inside = False
        for column in range(left, right + 1):
            inside ^= flips[row, column]
            flips[row, column] = False
            if inside and column < size:
                grid[row, column] = cluster


def check_drawn(map: ClusterMap) -> None:
    if len(map.clusters) == 1:
        raise InputError("The map has no region of a cluster, so the selection is empty. Draw one.")
    if not any(rasterize(member.regions, member.resolution).any() for member in map.walk()):
        raise InputError(
            "No region of the map holds the centre of a cell, so the selection is empty. Draw one "
            "within the display, where both coordinates run from -1 to 1."
        )
