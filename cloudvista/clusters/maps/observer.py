"""Chen and Liu's ClusterMap Observer: the anomalies that a user should look at."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from cloudvista.clusters.maps.findings import Anomaly
from cloudvista.clusters.maps.noise import dense_cells, noise_level, patch_cells
from cloudvista.clusters.maps.raster import cell_centers, rasterize
from cloudvista.schemas.maps import ClusterMap

_MAX_LISTED = 10  # of each kind
_MIN_ROWS = 10


def find_anomalies(map: ClusterMap, density: NDArray[np.int64], epsilon: int) -> list[Anomaly]:
    """Clusters that dense cells join, and dense patches among the outliers, the largest first."""
    grid = rasterize(map.regions, map.resolution)
    level = noise_level(density, grid == 0)
    # For each cell, the highest cluster within `epsilon` cells of it.
    diamond = ndimage.iterate_structure(ndimage.generate_binary_structure(2, 1), epsilon)
    near = ndimage.maximum_filter(grid, footprint=diamond, mode="constant")
    return _contacts(grid, density, level, near) + _patches(grid, density, level, near)


def _contacts(
    grid: NDArray[np.int32],
    density: NDArray[np.int64],
    level: NDArray[np.float64],
    near: NDArray[np.int32],
) -> list[Anomaly]:
    border = (grid > 0) & (near > grid)
    if not border.any():
        return []
    rows, columns = np.nonzero(border & dense_cells(density, grid > 0, level))
    pairs = np.column_stack([grid[rows, columns], near[rows, columns]])
    found = []
    for pair in np.unique(pairs, axis=0).tolist():
        mine = (pairs == pair).all(axis=1)
        count, place = _measure(density, rows[mine], columns[mine])
        message = (
            f"Clusters {pair[0]} and {pair[1]} touch near {_format(place)}. Merge them, or find "
            "a view that parts them."
        )
        found.append(Anomaly("touching", pair, count, place, message))
    return _largest(found)


def _patches(
    grid: NDArray[np.int32],
    density: NDArray[np.int64],
    level: NDArray[np.float64],
    near: NDArray[np.int32],
) -> list[Anomaly]:
    patches, _ = ndimage.label(patch_cells(density, grid == 0, level), np.ones((3, 3)))
    sizes = np.bincount(patches.ravel(), density.ravel())[1:]
    found = []
    for patch in np.argsort(-sizes, kind="stable")[:_MAX_LISTED].tolist():
        rows, columns = np.nonzero(patches == patch + 1)
        count, place = _measure(density, rows, columns)
        beside = [cluster for cluster in np.unique(near[rows, columns]).tolist() if cluster]
        message = (
            f"{count:,} outliers lie densely along cluster {beside[0]}. Widen its region, or set "
            "`adaptive`."
            if beside
            else f"{count:,} outliers form a dense patch near {_format(place)}. Draw a region "
            "around it, or drill into the outliers."
        )
        found.append(Anomaly("patch", beside, count, place, message))
    return _largest(found)


def _measure(
    density: NDArray[np.int64], rows: NDArray[np.intp], columns: NDArray[np.intp]
) -> tuple[int, tuple[float, float]]:
    """The rows in some cells, and the place of the one nearest to their middle."""
    counts = density[rows, columns]
    centers = cell_centers(rows * 1.0, columns * 1.0, len(density))
    middle = np.average(centers, axis=0, weights=counts + 1e-9)
    u, v = centers[np.linalg.norm(centers - middle, axis=1).argmin()].round(4).tolist()
    return int(counts.sum()), (u, v)


def _format(place: tuple[float, float]) -> str:
    return f"({place[0]:.2f}, {place[1]:.2f})"


def _largest(found: list[Anomaly]) -> list[Anomaly]:
    large = [anomaly for anomaly in found if anomaly.rows >= _MIN_ROWS]
    return sorted(large, key=lambda anomaly: -anomaly.rows)[:_MAX_LISTED]
