"""The kernel: from tiles of normalized rows to cell indices, and from those to counts."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import intrinsics_of, native
from cloudvista.model.kernel.buffers import aligned
from cloudvista.model.kernel.layout import GROUP_CELLS, GROUP_VIEWS, LINE_BYTES, TILE_ROWS
from cloudvista.model.kernel.view_weights import ViewWeights

codegen = intrinsics_of("cloudvista.model.kernel.codegen")


def locate(
    tiles: NDArray[np.float32], chosen: NDArray[np.int64], pack: ViewWeights, resolution: int
) -> NDArray[np.uint32]:
    """The cell of each lane of the chosen tiles, under one group of views: shape (views, lanes).

    `tiles` has shape (tiles, columns, 32).
    """
    (weights,) = pack.weights
    cells = aligned((GROUP_VIEWS, len(chosen) * TILE_ROWS), np.uint32)
    _locate(tiles, chosen, weights, pack.folded, resolution, cells)
    return cells[: pack.views]


@native
def _locate(
    tiles: NDArray[np.float32],
    chosen: NDArray[np.int64],
    weights: NDArray[np.float32],
    folded: bool,
    resolution: int,
    cells: NDArray[np.uint32],
) -> None:
    columns, stride = tiles.shape[1], cells.shape[1]
    for place in range(len(chosen)):
        tile = tiles.ctypes.data + chosen[place] * tiles.strides[0]
        into = cells.ctypes.data + place * TILE_ROWS * cells.itemsize
        codegen.locate_tile((tile, columns, weights.ctypes.data, folded, resolution, into, stride))


@native
def count(
    tiles: NDArray[np.float32],
    chosen: NDArray[np.int64],
    weights: NDArray[np.float32],
    folded: bool,
    resolution: int,
    grids: NDArray[np.uint8],
    cells: NDArray[np.uint32],
    wraps: NDArray[np.uint32],
) -> int:
    """Add the rows of the chosen tiles, a multiple of GROUP_VIEWS of them, to each view's grid.

    Counters are 8 bits wide, to fit the cache. Each time one wraps to 0, its index in
    `grids.ravel()` is put in `wraps`. The number of those is returned.

    `cells` is a double buffer of shape (2, views in a band, rows in a run + 96). While a run is
    projected under a band's views into one half, the other half is counted, one grid at a time.
    """
    # Runs and bands of equal size leave the fewest increments that no arithmetic overlaps.
    band = _part_size(len(weights), cells.shape[1] // GROUP_VIEWS)
    run = _part_size(len(chosen) // GROUP_VIEWS, cells.shape[2] // GROUP_CELLS) * GROUP_VIEWS
    columns, stride = tiles.shape[1], cells.shape[2]
    last_tile = len(chosen) - 1
    origin = end = int(np.int64(wraps.ctypes.data))
    half = 0
    # What is still to count: from cell `at` of `view` on, in a band that began with `first_view`.
    first_view = view = last_view = at = length = 0
    for first_group in range(0, len(weights) + band, band):  # one round more counts the last band
        groups = range(first_group, min(first_group + band, len(weights)))
        lines = -(-tiles.strides[0] // (LINE_BYTES * max(len(groups), 1)))
        for start in range(0, len(chosen), run):
            stop = min(start + run, len(chosen))
            for place in range(start, stop if len(groups) else 0):
                tile = tiles.ctypes.data + chosen[place] * tiles.strides[0]
                ahead = tiles.ctypes.data + chosen[min(place + 2, last_tile)] * tiles.strides[0]
                for group in groups:
                    for _ in range(lines):  # each group fetches its share of a later tile
                        codegen.prefetch(ahead)
                        ahead += LINE_BYTES
                    axes = weights.ctypes.data + group * weights.strides[0]
                    row = half * cells.shape[1] + (group - first_group) * GROUP_VIEWS
                    into = cells.ctypes.data + 4 * (row * stride + (place - start) * TILE_ROWS)
                    work = tile, columns, axes, folded, resolution, into, stride
                    if view >= last_view:
                        codegen.locate_tile(work)
                        continue
                    row = (1 - half) * cells.shape[1] + view - first_view
                    earlier = cells.ctypes.data + 4 * (row * stride + at)
                    offset = view * grids.shape[1]
                    end = codegen.locate_and_count(work, earlier, grids.ctypes.data, offset, end)
                    at += GROUP_CELLS
                    if at == length:
                        at, view = 0, view + 1
            found = (end - origin) // 4
            for rest in range(view, last_view):
                some = cells[1 - half, rest - first_view, at:length]
                found = _increment(grids[rest], some, rest * grids.shape[1], wraps, found)
                at = 0
            end = origin + 4 * found
            half = 1 - half
            first_view = view = first_group * GROUP_VIEWS
            last_view = min(view + band * GROUP_VIEWS, len(grids))
            length = (stop - start) * TILE_ROWS
    return (end - origin) // 4


@native
def _part_size(total: int, limit: int) -> int:
    """The size of each of the fewest equal parts of `total` that are no larger than `limit`."""
    return -(-total // -(-total // limit))


@native
def _increment(
    grid: NDArray[np.uint8],
    cells: NDArray[np.uint32],
    offset: int,
    wraps: NDArray[np.uint32],
    found: int,
) -> int:
    for cell in cells:
        raised = np.uint8(grid[cell] + 1)
        grid[cell] = raised
        if raised == 0:
            wraps[found] = offset + cell
            found += 1
    return found
