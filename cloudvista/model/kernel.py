"""The kernel: from tiles of normalized rows to cell indices, and from those to counts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import compiled
from cloudvista.model.emitting import GROUP_CELLS, locate_and_count, locate_tile
from cloudvista.model.emitting import GROUP_VIEWS as GROUP_VIEWS
from cloudvista.model.emitting import TILE_ROWS as TILE_ROWS
from cloudvista.model.views import View


def pack_views(views: Sequence[View]) -> NDArray[np.float32]:
    """The views as the kernel reads them: shape (groups, 1 + columns, 2 * GROUP_VIEWS).

    Along the second axis come the offset and then one weight per column; along the third, u and v
    of each view in turn. The last group is padded with zeros.
    """
    groups = -(-len(views) // GROUP_VIEWS)
    weights = np.zeros((groups, 1 + len(views[0].alpha), GROUP_VIEWS, 2), np.float32)
    for index, view in enumerate(views):
        group, place = divmod(index, GROUP_VIEWS)
        weights[group, 0, place] = -view.zoom * view.center
        weights[group, 1:, place] = view.zoom * view.axes
    return weights.reshape(groups, -1, 2 * GROUP_VIEWS)


@compiled
def locate(
    tiles: NDArray[np.float32],
    chosen: NDArray[np.int64],
    weights: NDArray[np.float32],
    resolution: int,
    cells: NDArray[np.uint32],
) -> None:
    """Fill `cells[view, : 32 * len(chosen)]` with the cell of each row of the chosen tiles.

    `tiles` has shape (tiles, columns, 32); `weights` is one group from `pack_views`.
    """
    for place in range(len(chosen)):
        rows = tiles.ctypes.data + chosen[place] * tiles.strides[0]
        ahead = tiles.ctypes.data + chosen[min(place + 1, len(chosen) - 1)] * tiles.strides[0]
        into = cells.ctypes.data + place * TILE_ROWS * cells.itemsize
        locate_tile(
            rows, ahead, weights.ctypes.data, tiles.shape[1], resolution, into, cells.shape[1]
        )


@compiled
def count(
    tiles: NDArray[np.float32],
    chosen: NDArray[np.int64],
    weights: NDArray[np.float32],
    resolution: int,
    grids: NDArray[np.uint8],
    cells: NDArray[np.uint32],
    wraps: NDArray[np.uint32],
) -> int:
    """Add the rows of the chosen tiles, a multiple of GROUP_VIEWS, to the grid of each view.

    Bytes keep a grid in the CPU's cache. Each that wraps has its place in `grids.ravel()` put in
    `wraps`, and the number of those is returned.

    `cells` is scratch of shape (2, views in a band, rows in a run + 96). While a run is
    located under a band's views into one half, the other half is counted, one grid at a time.
    """
    # Runs and bands of even size leave the fewest increments with no arithmetic to hide behind.
    band = _even(len(weights), cells.shape[1] // GROUP_VIEWS)
    run = _even(len(chosen) // GROUP_VIEWS, cells.shape[2] // GROUP_CELLS) * GROUP_VIEWS
    columns, hop, last_tile = tiles.shape[1], cells.shape[2], len(chosen) - 1
    origin = end = int(np.int64(wraps.ctypes.data))
    half = 0
    # What is still to count: from cell `at` of `view` on, in a band that began with `first_view`.
    first_view = view = last_view = at = length = 0
    for first_group in range(0, len(weights) + band, band):  # one round more counts the last band
        groups = range(first_group, min(first_group + band, len(weights)))
        for start in range(0, len(chosen), run):
            stop = min(start + run, len(chosen))
            for place in range(start, stop if len(groups) else 0):
                rows = tiles.ctypes.data + chosen[place] * tiles.strides[0]
                ahead = tiles.ctypes.data + chosen[min(place + 1, last_tile)] * tiles.strides[0]
                for group in groups:
                    axes = weights.ctypes.data + group * weights.strides[0]
                    row = half * cells.shape[1] + (group - first_group) * GROUP_VIEWS
                    into = cells.ctypes.data + 4 * (row * hop + (place - start) * TILE_ROWS)
                    if view >= last_view:
                        locate_tile(rows, ahead, axes, columns, resolution, into, hop)
                        continue
                    row = (1 - half) * cells.shape[1] + view - first_view
                    earlier = cells.ctypes.data + 4 * (row * hop + at)
                    end = locate_and_count(
                        rows, ahead, axes, columns, resolution, into, hop,
                        earlier, grids.ctypes.data, view * grids.shape[1], end,
                    )  # fmt: skip
                    at += GROUP_CELLS
                    if at == length:
                        at, view = 0, view + 1
            found = (end - origin) // 4
            for rest in range(view, last_view):
                some = cells[1 - half, rest - first_view, at:length]
                found, at = _increment(grids[rest], some, rest * grids.shape[1], wraps, found), 0
            end, half = origin + 4 * found, 1 - half
            first_view = view = first_group * GROUP_VIEWS
            last_view = min(view + band * GROUP_VIEWS, len(grids))
            length = (stop - start) * TILE_ROWS
    return (end - origin) // 4


@compiled
def _even(total: int, most: int) -> int:
    """The size of each of the fewest equal parts of `total` that are no larger than `most`."""
    return -(-total // -(-total // most))


@compiled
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
