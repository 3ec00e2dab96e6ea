"""Chen and Liu's boundary extension. It runs on finished counts, so row order plays no part."""

import heapq

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from cloudvista.clusters.maps.noise import (
    dense_cells,
    noise_level,
    patch_cells,
    window_sides,
    window_sums,
)
from cloudvista.clusters.maps.outlines import trace
from cloudvista.clusters.maps.raster import rasterize
from cloudvista.model.compiled import compiled
from cloudvista.schemas.maps import MAX_REGIONS, ClusterMap

_ROUNDS = 8
_UNDRAWN = -1


def grow_map(map: ClusterMap, density: NDArray[np.int64], epsilon: int) -> ClusterMap:
    """`map` with its regions grown over `density`, shape (R, R). Its children stay as they are."""
    drawn = rasterize(map.regions, map.resolution)
    grown = grow(drawn, density, epsilon)
    if (grown == drawn).all():
        return map
    # A cluster that holds no cell keeps its region, erased again, for its name and its children.
    held = set(np.unique(grown).tolist())
    kept = [region for region in map.regions if region.cluster not in held]
    kept += [region.model_copy(update={"cluster": 0, "name": None}) for region in kept]
    regions = kept + trace(grown, map.clusters)
    if len(regions) > MAX_REGIONS:  # keep only the growth that adjoins what was drawn
        adjoining = ndimage.binary_propagation(drawn > 0, mask=grown > 0)
        regions = kept + trace(np.where(adjoining, grown, 0), map.clusters)
    return map.model_copy(update={"regions": regions})


def grow(grid: NDArray[np.int32], density: NDArray[np.int64], epsilon: int) -> NDArray[np.int32]:
    """A dense outlier cell joins a cluster that is within `epsilon` cells, by city blocks.

    The densest go first, so two clusters meet in the valley between them.

    Dense patches that no cluster reaches would inflate the noise level, so they then grow too, as
    a cluster that is erased afterwards. Merely leaving them out of the level would let a cluster
    cross the valley and swallow them.
    """
    grown, side = grid.copy(), window_sides(len(grid))[-1]
    smoothed = window_sums(density, side)
    _extend(grown, density, smoothed, epsilon)
    free = grown == 0
    undrawn = patch_cells(density, free, noise_level(density, free))
    if undrawn.any():
        grown[undrawn] = _UNDRAWN
        _extend(grown, density, smoothed, epsilon)
        grown[grown == _UNDRAWN] = 0
    _fill_holes(grown, grid, side * side)
    return grown


def _extend(
    grid: NDArray[np.int32], density: NDArray[np.int64], smoothed: NDArray[np.int64], epsilon: int
) -> None:
    """As clusters take in their tails the noise level falls, so repeat until nothing joins."""
    for _ in range(_ROUNDS):
        free = grid == 0
        _flood(grid, dense_cells(density, free, noise_level(density, free)), smoothed, epsilon)
        if np.array_equal(free, grid == 0):
            break


@compiled
def _flood(
    grid: NDArray[np.int32], dense: NDArray[np.bool_], smoothed: NDArray[np.int64], epsilon: int
) -> None:
    size = len(grid)
    front = [(np.int64(0), 0, 0, 0)]
    front.pop()

    def offer(row: int, column: int) -> None:
        for near in range(max(row - epsilon, 0), min(row + epsilon + 1, size)):
            reach = epsilon - abs(near - row)
            for beside in range(max(column - reach, 0), min(column + reach + 1, size)):
                if dense[near, beside] and not grid[near, beside]:
                    steps = abs(near - row) + abs(beside - column)
                    places = near * size + beside, row * size + column
                    heapq.heappush(front, (-smoothed[near, beside], steps, places[0], places[1]))

    for row, column in zip(*np.nonzero(grid)):  # noqa: B905 (numba's zip takes no keyword)
        offer(row, column)
    while front:
        _, _, cell, origin = heapq.heappop(front)
        if not grid[cell // size, cell % size]:
            grid[cell // size, cell % size] = grid[origin // size, origin % size]
            offer(cell // size, cell % size)


def _fill_holes(grown: NDArray[np.int32], drawn: NDArray[np.int32], limit: int) -> None:
    """Specks of outlier cells that growth has enclosed in one cluster would only be clutter."""
    holes, _ = ndimage.label(grown == 0)
    small = np.flatnonzero(np.bincount(holes.ravel())[1:] < limit)
    boxes = ndimage.find_objects(holes)
    for hole in small.tolist():
        box = tuple(slice(max(side.start - 1, 0), side.stop + 1) for side in boxes[hole])
        inside = holes[box] == hole + 1
        border = ndimage.binary_dilation(inside) & ~inside
        around = np.unique(grown[box][border])
        if len(around) == 1 and not drawn[box][border].all():
            grown[box][inside] = around[0]
