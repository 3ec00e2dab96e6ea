"""Groups of an array, with the passes run in this process."""

import functools

import numpy as np

from cloudvista.clusters.chunks import Chunk
from cloudvista.clusters.groups.pipeline import find_groups, plan_grid
from cloudvista.model.normalization import Normalization
from cloudvista.schemas.summaries import GroupOptions


def normalized(values):
    return 2 * (values - values.min(axis=0)) / np.ptp(values, axis=0) - 1


def grouped(points, *, parts=1, sample=None, weights=None, **options):
    """The sample is the first `sample` rows."""
    rows, columns = points.shape

    def sweep(step, task, merge):
        shares = np.array_split(np.arange(rows), parts)[::-1]
        return functools.reduce(merge, [task(iter([Chunk(points[s], s)])) for s in shares])

    names = [f"x{place}" for place in range(columns)]
    scale = Normalization([-1.0] * columns, [1.0] * columns, [0.0] * columns, columns=names)
    weights = np.ones(columns) if weights is None else np.array(weights, float)
    asked = GroupOptions(**options)
    return find_groups(plan_grid(points[:sample], rows, weights, asked), scale, asked, sweep)
