"""From cells to regions that a person can edit: near enough, with few corners."""

from collections.abc import Callable

import numpy as np
from contourpy import contour_generator
from numpy.typing import NDArray
from scipy import ndimage

from cloudvista.clusters.maps.outlines import LEVEL
from cloudvista.clusters.maps.raster import cell_centers
from cloudvista.schemas.maps import Region


def tidy_regions(
    grid: NDArray[np.integer],
    tolerance: NDArray[np.float64],
    check: Callable[[], None] = lambda: None,
) -> list[Region]:
    """Regions whose edges are within `tolerance` cells of those in `grid`. Both are (R, R).

    Each patch reaches a little under the patches drawn after it, so that no sliver opens between
    neighbours when their outlines are simplified.
    """
    patches = _patches(grid)
    order = np.full(grid.shape, -1)
    for place, (cluster, cells, _) in enumerate(patches):
        order[cells] = place if cluster else -1
    regions, pad = [], int(tolerance.max()) + 2
    for place, (cluster, _, cells) in enumerate(patches):
        check()
        if cluster and (ndimage.binary_dilation(cells) & ~cells & (order > place)).any():
            near = ndimage.distance_transform_edt(~cells) <= 2 * tolerance + 1
            cells = cells | (near & (order > place))
        # The border repeats outwards, so that a patch that meets the display's edge covers it.
        outline = _outline(np.pad(cells, pad, mode="edge")) - pad
        column, row = outline.clip(0, len(grid) - 1).astype(np.intp).T
        x, y = _simplify(outline, tolerance[row, column]).T
        polygon = cell_centers(y, x, len(grid)).round(4)
        regions.append(Region(cluster=cluster, polygon=polygon.tolist()))
    return regions


def _patches(grid: NDArray[np.integer]) -> list[tuple[int, NDArray[np.bool_], NDArray[np.bool_]]]:
    """Each patch's cluster, cells, and cells with holes filled. What lies inside comes later."""
    found, covered = [], np.zeros(grid.shape, np.bool_)
    for cluster in np.unique(grid)[::-1].tolist():
        patches, count = ndimage.label(grid == cluster)
        for patch in range(1, count + 1):
            cells = patches == patch
            if cluster or covered[cells].all():  # outliers need a region only to cut a hole
                around, _ = ndimage.label(np.pad(~cells, 1, constant_values=True))
                filled = around[1:-1, 1:-1] != around[0, 0]
                covered |= filled
                found.append((cluster, cells, filled))
    return sorted(found, key=lambda patch: -patch[2].sum())


def _outline(cells: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The longest closed line around `cells`, as (column, row): shape (corners, 2)."""
    lines = contour_generator(z=np.pad(cells, 1), line_type="Separate").lines(LEVEL)
    return max(map(np.asarray, lines), key=len)[:-1] - 1


def _simplify(corners: NDArray[np.float64], tolerance: NDArray[np.float64]) -> NDArray[np.float64]:
    """Douglas and Peucker's rule on a closed line. Both halves bend, so an area always remains."""
    first = np.argmax(((corners - corners.mean(axis=0)) ** 2).sum(axis=1))
    ring, tolerance = np.roll(corners @ [1, 1j], -first), np.roll(tolerance, -first)
    ring, far = np.append(ring, ring[0]), int(np.argmax(abs(ring - ring[0])))
    kept, stretches = [0, far], [(0, far, 1e-6), (far, len(corners), 1e-6)]
    while stretches:
        start, stop, allowed = stretches.pop()
        chord, spokes = ring[stop] - ring[start], ring[start:stop] - ring[start]
        misses = abs(spokes - (spokes / chord).real.clip(0, 1) * chord) / tolerance[start:stop]
        if misses.max() > allowed:
            worst = start + int(misses.argmax())
            kept.append(worst)
            stretches += [(start, worst, 1.0), (worst, stop, 1.0)]
    return np.column_stack([ring.real, ring.imag])[sorted(kept)]
