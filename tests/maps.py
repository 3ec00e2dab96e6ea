"""ClusterMaps for tests, and the even-odd rule for a cell's centre, written apart from ours."""

import numpy as np
from matplotlib.path import Path


def flat_map(*regions, columns=("a", "b"), resolution=100, **more):
    """Columns from -1 to 1 are the display's own coordinates. A region is (cluster, polygon)."""
    return {
        "format_version": 1,
        "columns": list(columns),
        "lower": [-1, -1],
        "upper": [1, 1],
        "value_range": [-1, 1],
        "view": {"alpha": [1, 1], "theta": [0, np.pi / 2], "zoom": 1, "center": [0, 0]},
        "resolution": resolution,
        "regions": [{"cluster": cluster, "polygon": polygon} for cluster, polygon in regions],
        **more,
    }


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def disc(u, v, radius):
    angles = np.linspace(0, 2 * np.pi, 40, endpoint=False) + 0.01
    return (np.c_[np.cos(angles), np.sin(angles)] * radius + [u, v]).tolist()


def owners(regions, resolution):
    """The cluster of each cell: shape (R, R)."""
    middles = (np.arange(resolution) + 0.5) * 2 / resolution - 1
    centers = np.stack(np.meshgrid(middles, -middles), axis=-1).reshape(-1, 2)
    grid = np.zeros(len(centers), int)
    for region in regions:
        grid[Path(region["polygon"]).contains_points(centers)] = region["cluster"]
    return grid.reshape(resolution, resolution)


def histogram(points, resolution):
    """Rows per cell, for points in display coordinates."""
    span = [[-1, 1], [-1, 1]]
    return np.histogram2d(-points[:, 1], points[:, 0], resolution, span)[0].astype(np.int64)
