"""From labelled points in a view to the regions that hold them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from cloudvista.clusters.search.polygons import tidy_regions
from cloudvista.schemas.maps import Region

_SIZE = 344  # cells a side, half a map's own
_VOTERS = 7
_SMOOTHING = 2.0  # cells
_TOLERANCE, _MAX_TOLERANCE = 1.0, 6.0  # cells by which an outline may be off
_SLACK = 0.3  # between those, this share of the way to the nearest point
_BRIDGE, _FRINGE = 2.0, 0.2  # in units of the distance from a noise point to the next
_ISLAND = 0.05  # a patch that holds a smaller share of its cluster is given to its neighbours
_MIN_IN_HOLE = 3


def vote(image: NDArray[np.float64], labels: NDArray[np.intp]) -> NDArray[np.intp]:
    """The commonest label among the points nearest to each point of `image`, itself included."""
    # A cluster of a few rows must be able to outvote its surroundings.
    fewest = np.unique(labels[labels > 0], return_counts=True)[1].min(initial=_VOTERS)
    voters = min(_VOTERS, max(2 * fewest - 1, 3), (len(labels) + 1) // 2)
    near = labels[KDTree(image).query(image, list(range(1, voters + 1)))[1]]
    support = (near[:, :, None] == near[:, None, :]).sum(axis=2)
    return near[np.arange(len(near)), support.argmax(axis=1)]


def fit_regions(
    image: NDArray[np.float64], labels: NDArray[np.intp], reach: float, check: Callable[[], None]
) -> list[Region]:
    """Regions for points in display coordinates. Label 0 is for outliers.

    A cell goes to the nearest point that its neighbours agree with (Wilson's edited nearest
    neighbour), so borders run down the middle of gaps. Regions end `reach` past the points.
    """
    shown = (np.abs(image) <= 1).all(axis=1)
    image, labels = image[shown], labels[shown]
    if not labels.any():
        return []
    cells = cells_of(image, _SIZE)
    trusted = vote(image, labels) == labels
    grid = _spread(cells[trusted], labels[trusted])
    trusted &= ~_on_islands(grid, cells, labels)
    grid = _spread(cells[trusted], labels[trusted])
    noise = image[labels == 0]
    if len(noise) > _VOTERS:
        # Each step past a cluster's last rows takes in noise, so only bridge the gaps among them.
        spacing = np.median(KDTree(noise).query(noise, [2])[0]) * _SIZE / 2
        for label in np.unique(labels[labels > 0]):
            check()
            own = cells[trusted & (labels == label)]
            grid[(grid == label) & ~_hull(own, _BRIDGE * spacing, _FRINGE * spacing + 1)] = 0
    else:
        grid[~_hull(cells[labels > 0], _SIZE / 3, reach * _SIZE / 2)] = 0
    check()
    grid = _without_specks(_smooth(grid), cells, labels)
    return tidy_regions(grid, (_distances(cells) * _SLACK).clip(_TOLERANCE, _MAX_TOLERANCE), check)


def cells_of(image: NDArray[np.float64], size: int) -> NDArray[np.intp]:
    """The cell of each point, which must be on the display."""
    column, row = ((image * [1, -1] + 1) * size / 2).clip(0, size - 1).astype(np.intp).T
    return row * size + column


def _hull(cells: NDArray[np.intp], radius: float, fringe: float) -> NDArray[np.bool_]:
    """What a disc of `radius` that rolls around `cells` cannot touch, widened by `fringe`."""
    bridged = _distances(cells) <= max(radius, fringe)
    if bridged.all():
        return bridged
    return ndimage.distance_transform_edt(bridged) > max(radius - fringe, 0)


def _distances(cells: NDArray[np.intp]) -> NDArray[np.float64]:
    """How far each cell is from the nearest of `cells`."""
    empty = np.ones((_SIZE, _SIZE), np.bool_)
    empty.flat[cells] = False
    return ndimage.distance_transform_edt(empty)


def _spread(cells: NDArray[np.intp], labels: NDArray[np.intp]) -> NDArray[np.intp]:
    """Each cell with the label of the nearest of `cells`."""
    grid = np.full((_SIZE, _SIZE), -1)
    grid.flat[cells] = labels
    return _fill(grid)


def _fill(grid: NDArray[np.intp]) -> NDArray[np.intp]:
    nearest = ndimage.distance_transform_edt(grid < 0, return_distances=False, return_indices=True)
    return grid[tuple(nearest)].clip(0)


def _on_islands(
    grid: NDArray[np.intp], cells: NDArray[np.intp], labels: NDArray[np.intp]
) -> NDArray[np.bool_]:
    stranded = np.zeros(len(cells), np.bool_)
    for label in np.unique(labels):
        own = labels == label
        patches = ndimage.label(grid == label)[0].ravel()[cells[own]]
        held = np.bincount(patches)
        held[0] = 0
        fewest = max(_ISLAND * own.sum(), 3) if label else _MIN_IN_HOLE
        stranded[own] = held[patches] < min(fewest, held.max())
    return stranded


def _smooth(grid: NDArray[np.intp]) -> NDArray[np.intp]:
    smoothed, best = np.zeros_like(grid), np.zeros(grid.shape, np.float32)
    for label in np.unique(grid):
        share = ndimage.gaussian_filter((grid == label).astype(np.float32), _SMOOTHING)
        smoothed[share > best] = label
        np.maximum(best, share, out=best)
    return smoothed


def _without_specks(
    grid: NDArray[np.intp], cells: NDArray[np.intp], labels: NDArray[np.intp]
) -> NDArray[np.intp]:
    """Patches that hold no point of their own go to their neighbours. Wide open space stays."""
    for label in np.unique(grid):
        patches, count = ndimage.label(grid == label)
        kept = np.bincount(patches.ravel()[cells[labels == label]], minlength=count + 1) > 0
        kept[0] = True
        if not label:
            kept |= np.bincount(patches.ravel()) > grid.size / 100
        grid[~kept[patches]] = -1
    return _fill(grid)
