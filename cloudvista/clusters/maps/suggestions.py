"""Regions suggested by a frame: the modes of its density, outlined so that they can be edited."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.maps.raster import block_sums, rasterize
from cloudvista.schemas.maps import Region

_MAX_CELLS = 344  # a side. Finer detail would not survive in an outline with few corners
_TOLERANCE = 1 / 200  # of the frame's side, by which an outline may be off
_FINEST_TOLERANCE = 0.3  # cells, which keeps every centre on its own side


def suggest_regions(density: NDArray[np.int64], clusters: int | None = None) -> list[Region]:
    """Regions for a frame of shape (R, R), top row first.

    Clusters are numbered from 1, the largest first, and a region of cluster 0 cuts a hole. There
    are fewer than `clusters` if the frame has fewer peaks, and none if it is empty.
    """
    from cloudvista.clusters.search.frame_clusters import label_cells  # SciPy is slow to import
    from cloudvista.clusters.search.polygons import tidy_regions

    if not density.any():
        return []
    factor = -(-len(density) // _MAX_CELLS)
    counts = block_sums(density, factor).astype(float)
    tolerance = np.full(counts.shape, max(_TOLERANCE * len(counts), _FINEST_TOLERANCE))
    regions = tidy_regions(label_cells(counts, clusters), tolerance)
    # The last block of cells may overhang the display's right and bottom edges.
    stretch, corner = factor * len(counts) / len(density), np.array([-1, 1])
    regions = [
        Region(
            cluster=region.cluster,
            polygon=((region.polygon - corner) * stretch + corner).round(4).tolist(),
        )
        for region in regions
    ]
    return _by_size(regions, density)


def _by_size(regions: list[Region], density: NDArray[np.int64]) -> list[Region]:
    rows = np.bincount(rasterize(regions, len(density)).ravel(), density.ravel())
    ranked = [
        int(cluster) for cluster in np.argsort(-rows, kind="stable") if cluster and rows[cluster]
    ]
    numbers = {cluster: number for number, cluster in enumerate([0, *ranked])}
    return [
        region.model_copy(update={"cluster": numbers[region.cluster]})
        for region in regions
        if region.cluster in numbers
    ]
