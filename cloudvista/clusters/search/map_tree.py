"""A tree of ClusterMaps that gives rows the labels of a partition.

Clusters that overlap in a view share one region there, and a child map parts them.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.maps.labeller import view_of
from cloudvista.clusters.maps.raster import rasterize
from cloudvista.clusters.search.region_fitting import cells_of, fit_regions
from cloudvista.clusters.search.view_fitting import best_plane, fit_view
from cloudvista.model.views import View
from cloudvista.schemas.maps import MAX_MAPS, ClusterMap, Subset

_WORTH_A_MAP = 0.004  # the share of all rows that a map must put right, if it adds no cluster
_MAX_REPAIRS = 8
_SPARE_MAPS = 16


@dataclass(eq=False)
class Builder:
    values: NDArray[np.float64]  # (rows, columns), normalized, in a random order
    labels: NDArray[np.intp]  # (rows,), the partition
    basis: NDArray[np.float64]  # (columns, directions), in which views are sought
    points: NDArray[np.float64]  # (rows, directions)
    blank: Callable[[View], ClusterMap]
    reach: float  # of a region past its rows, in display units
    check: Callable[[], None]
    maps: int = 0
    repairs: int = 0

    @property
    def _worth(self) -> float:
        return max(_WORTH_A_MAP * len(self.labels), 3)

    def build(self, rows: NDArray[np.intp], shown: NDArray[np.float64]) -> ClusterMap:
        """The tree for `rows`, whose first view holds the rows `shown`."""
        self.maps += 1
        labels = self.labels[rows]
        last = self.maps >= MAX_MAPS - _SPARE_MAPS
        plane = best_plane(self.points[rows], labels, self.check)
        view = fit_view(self.basis @ plane.axes, shown)
        groups = np.arange(len(plane.groups)) if last else plane.groups
        regions = fit_regions(
            view.project(self.values[rows]), groups[labels], self.reach, self.check
        )
        map = self.blank(view).model_copy(update={"regions": regions})
        given, children = label_rows(map, self.values[rows]), []
        for cluster in np.unique(given).tolist():
            # Only the first map makes outliers, so a child has no use for the noise in a region.
            members = np.flatnonzero((given == cluster) & ((labels > 0) | (cluster == 0)))
            shared = bool(cluster and np.count_nonzero(groups == cluster) > 1)
            # A few rows that strayed in from elsewhere must not decide the next view.
            counts = np.bincount(labels[members], minlength=len(groups))
            members = members[((groups == cluster) | (counts >= self._worth / 2))[labels[members]]]
            if len(members) == len(rows):  # the view parted nothing, so the rest is given up
                members = np.flatnonzero(groups[labels] == cluster)
            if len(members) == len(rows):
                continue
            child = self._refine(rows[members], cluster, shared=shared)
            if child:
                children.append(Subset(cluster=cluster, map=child))
                refined = label_rows(child, self.values[rows[members]])
                given[members] = np.where(refined, refined, cluster)
        return map.model_copy(update={"children": children})

    def _refine(self, rows: NDArray[np.intp], cluster: int, *, shared: bool) -> ClusterMap | None:
        labels = self.labels[rows]
        wrong, worth = np.count_nonzero(labels != cluster), self._worth
        if not wrong or not labels.any() or self.maps >= MAX_MAPS - _SPARE_MAPS:
            return None
        if shared:
            return self.build(rows, self.values[rows])
        if wrong < worth or self.repairs >= _MAX_REPAIRS:
            return None
        self.repairs += 1
        child = self.build(rows, self.values[rows])
        refined = label_rows(child, self.values[rows])
        left = np.count_nonzero(np.where(refined, refined, cluster) != labels)
        return child if wrong - left >= worth else None


def label_rows(map: ClusterMap, values: NDArray[np.float64]) -> NDArray[np.intp]:
    """What `Labeller` gives, for rows that are normalized already."""
    image = view_of(map).project(values)
    drawn = rasterize(map.regions, map.resolution).ravel()[cells_of(image, map.resolution)]
    labels = np.where((np.abs(image) <= 1).all(axis=1), drawn, 0).astype(np.intp)
    for child in map.children:
        members = np.flatnonzero(labels == child.cluster)
        refined = label_rows(child.map, values[members])
        labels[members] = np.where(refined, refined, child.cluster)
    return labels
