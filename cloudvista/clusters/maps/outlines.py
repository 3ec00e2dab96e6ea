"""From cells to regions."""

from collections.abc import Mapping

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray
from scipy import ndimage

from cloudvista.clusters.maps.raster import cell_centers, rasterize
from cloudvista.schemas.maps import Region

LEVEL = 0.51  # above a half, so that cells which meet at a corner only are outlined apart


def trace(grid: NDArray[np.integer], names: Mapping[int, str | None] | None = None) -> list[Region]:
    """Regions that `rasterize` turns back into exactly this `grid` of clusters, shape (R, R).

    Each patch of cells gets its outer outline, and what lies inside it comes later in the list.
    """
    regions = _regions(grid, np.unique(grid[grid > 0]).tolist(), names or {})
    wrong = rasterize([region for _, region in regions], len(grid)) != grid
    if wrong.any():
        regions += _regions(np.where(wrong & (grid == 0), 0, -1), [0], {})
    return [region for _, region in sorted(regions, key=lambda found: -found[0])]


def _regions(
    grid: NDArray[np.integer], clusters: list[int], names: Mapping[int, str | None]
) -> list[tuple[float, Region]]:
    """Each with its area, the largest first."""
    found = []
    for cluster in clusters:
        held = grid == cluster
        ((rows, columns),) = ndimage.find_objects(held.view(np.uint8))
        contours = contour_generator(z=np.pad(held[rows, columns], 1), fill_type="OuterOffset")
        points, offsets = contours.filled(LEVEL, 2)[:2]
        for corners, ends in zip(points, offsets, strict=True):
            x, y = _turns(np.round(2 * np.asarray(corners)[: np.asarray(ends)[1] - 1]) / 2).T
            polygon = cell_centers(y + rows.start - 1, x + columns.start - 1, len(grid)).round(5)
            region = Region(cluster=cluster, polygon=polygon.tolist(), name=names.get(cluster))
            found.append((abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)), region))
    return sorted(found, key=lambda pair: -pair[0])


def _turns(corners: NDArray[np.float64]) -> NDArray[np.float64]:
    """Without the corners that lie on a straight stretch."""
    before, after = corners - np.roll(corners, 1, axis=0), np.roll(corners, -1, axis=0) - corners
    return corners[before[:, 0] * after[:, 1] != before[:, 1] * after[:, 0]]
