"""A last resort for clusters that the tree lost: a small region about one row of each."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.search.map_tree import label_rows
from cloudvista.clusters.search.view_fitting import fit_view
from cloudvista.model.views import View
from cloudvista.schemas.maps import MAX_MAPS, ClusterMap, Region, Subset

_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
_WIDEST = 0.1
_ROUNDS = 4


def add_fallbacks(
    map: ClusterMap,
    values: NDArray[np.float64],
    labels: NDArray[np.intp],
    blank: Callable[[View], ClusterMap],
    random: np.random.Generator,
) -> ClusterMap:
    """`map`, with children that give a row to each cluster of `labels` that has none."""
    for _ in range(_ROUNDS):
        given = label_rows(map, values)
        lost = np.setdiff1d(labels[labels > 0], given)
        anchors = np.array([np.argmax(labels == cluster) for cluster in lost], np.intp)
        for parent in np.unique(given[anchors])[: MAX_MAPS - len(list(map.walk()))].tolist():
            members, own = values[given == parent], anchors[given[anchors] == parent]
            # Distinct rows all but surely stay distinct in a random view.
            axes = random.normal(size=(values.shape[1], 2))
            view = fit_view(axes, np.vstack([values[own], members[:100]]))
            child, others = blank(view), view.project(members)
            regions = []
            for anchor, place in zip(own, view.project(values[own]), strict=True):
                apart = np.abs(others - place).max(axis=1)
                half = max(apart[apart > 1e-9].min(initial=2 * _WIDEST) / 2, 1.1 / child.resolution)
                corners = (place + half * _SQUARE).round(5).tolist()
                regions.append(Region(cluster=int(labels[anchor]), polygon=corners))
            subset = Subset(cluster=parent, map=child.model_copy(update={"regions": regions}))
            map = map.model_copy(update={"children": [*map.children, subset]})
        if not len(lost):
            break
    return map
