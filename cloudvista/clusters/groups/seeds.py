"""From maxima to the first sites, without the chance clumps in the tails of large groups."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.groups.cell_sizes import CellSizes
from cloudvista.clusters.groups.grid import Maxima
from cloudvista.clusters.groups.space import Floats, Sites

_MAX_FAINT = 100
_CHANCE = 0.01  # of a normal group having any row beyond its radius
_MARGIN = 1.2  # for groups that are not quite normal
_TOUCHING = 2.0  # two groups touch if this many deviations of each span the gap between them


def first_sites(maxima: Maxima, sizing: CellSizes, cell_size: float) -> tuple[Sites, int]:
    """The sites, and how many remote maxima there was no room for."""
    side = cell_size * sizing.fit.extent
    centers = sizing.fit.origin + (maxima.cells + 0.5) * side
    firm, faint = np.flatnonzero(~maxima.faint), np.flatnonzero(maxima.faint)
    if len(faint):
        remoteness = _remoteness(centers[firm], centers[faint], sizing, side)
        order = np.argsort(-remoteness, kind="stable")
        faint = faint[order[remoteness[order] > 1]]
    room = min(_MAX_FAINT, sizing.max_groups - len(firm))
    kept = np.append(firm, faint[:room])
    # A lone cell keeps to its own rows. Otherwise it would draw in the tail of its neighbour.
    corner = 0.501 * side * np.sqrt(centers.shape[1]) + 1e-12 * np.abs(centers[kept]).max(axis=1)
    return Sites(centers[kept], np.where(maxima.lone[kept], corner, np.inf)), len(faint[room:])


def _remoteness(firm: Floats, faint: Floats, sizes: CellSizes, side: float) -> NDArray[np.float64]:
    """For each faint maximum, its least Mahalanobis distance from a cluster, in its radii."""
    from scipy.spatial import KDTree  # slow to import
    from scipy.special import chdtri

    axes, least = firm.shape[1], np.full(len(faint), np.inf)
    # The rows in question are left out, or an outlier would widen the cluster that judges it.
    apart, _ = KDTree(faint).query(sizes.places, p=np.inf, distance_upper_bound=0.501 * side)
    places = sizes.places[np.isinf(apart)]
    owners = KDTree(firm).query(places)[1]
    groups = [places[owners == site] for site in np.unique(owners)]
    # Ordinary rows have a residual of 0, which is their cell's edge and not its centre.
    faint = faint - np.eye(axes)[-1] * side / 2
    for members in _join_touching(groups) if groups else ():
        center = members.mean(axis=0)
        variances, vectors = np.linalg.eigh((members - center).T @ (members - center))
        variances = variances.clip(0) / len(members)
        variances += variances.sum() / len(members) + (side / 10) ** 2
        rows = len(members) * sizes.rows / len(sizes.places)
        radius = _MARGIN * np.sqrt(chdtri(axes - 1, _CHANCE / rows))
        distances = np.linalg.norm((faint - center) @ (vectors / np.sqrt(variances)), axis=1)
        least = np.minimum(least, distances / radius)
    return least.round(6)


def _join_touching(groups: list[Floats]) -> list[Floats]:
    """The rows of groups that touch, joined.

    A fine grid cuts a cluster into wedges, whose tails are longer than their covariances tell.
    """
    from scipy.sparse.csgraph import connected_components  # slow to import

    means = np.array([rows.mean(axis=0) for rows in groups])
    widths = np.zeros((len(groups), len(groups)))  # each one's deviation towards each, × the gap
    squared_gaps = widths.copy()
    for place, rows in enumerate(groups):
        steps, centred = means - means[place], rows - means[place]
        variances = np.vecdot(steps @ (centred.T @ centred / len(rows)), steps)
        widths[place] = np.sqrt(variances.clip(0))
        squared_gaps[place] = np.vecdot(steps, steps)
    count, labels = connected_components(squared_gaps <= _TOUCHING * (widths + widths.T))
    return [np.vstack([groups[g] for g in np.flatnonzero(labels == b)]) for b in range(count)]
