"""From a sample to a tree of ClusterMaps."""

from collections.abc import Callable

import numpy as np

from cloudvista.clusters.outlines import trace
from cloudvista.clusters.raster import cell_centers
from cloudvista.model.pursuit.cloud import Cloud
from cloudvista.model.pursuit.starts import pca
from cloudvista.model.views import View, polar
from cloudvista.requests.maps import ClusterMap


def find_clusters(
    cloud: Cloud,
    blank: Callable[[View], ClusterMap],
    *,
    rows: int,
    clusters: int | None,
    seed: int,
) -> ClusterMap:
    from sklearn.cluster import KMeans  # slow to import

    star = polar(pca(cloud))
    image = cloud.values @ star.axes
    center = (image.min(axis=0) + image.max(axis=0)) / 2
    view = View(star.alpha, star.theta, 1 / max(1.1 * np.abs(image - center).max(), 1e-4), center)
    means = KMeans(min(clusters or 3, len(image)), random_state=0).fit(view.project(cloud.values))
    grid = means.predict(cell_centers(*np.indices((128, 128)).reshape(2, -1), 128)) + 1
    return blank(view).model_copy(update={"regions": trace(grid.reshape(128, 128))})
