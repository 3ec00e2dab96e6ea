"""Regions suggested by a density frame."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.requests.maps import Region


def suggest_regions(density: NDArray[np.int64], clusters: int | None = None) -> list[Region]:
    """Regions for a frame of shape (R, R). Clusters are numbered from 1, the largest first."""
    from scipy import ndimage  # slow to import

    from cloudvista.clusters.outlines import trace

    smooth = ndimage.gaussian_filter(density.astype(float), len(density) / 64)
    patches, count = ndimage.label(smooth > smooth.mean() / 2)
    order = np.argsort(-ndimage.sum_labels(density, patches, np.arange(count) + 1))[
        : clusters or 20
    ]
    numbers = np.zeros(count + 1, np.int32)
    numbers[order + 1] = np.arange(len(order)) + 1
    return trace(numbers[patches])
