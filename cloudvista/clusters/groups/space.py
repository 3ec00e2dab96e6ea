"""The reduced space, and the sites that divide it.

These loops take one row at a time, since BLAS would round a row differently by its place in a
block, and a row on a border would then change its group with the partitioning.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.chunks import FIT_LIMIT
from cloudvista.model.compiled import compiled
from cloudvista.model.principal import leading_components
from cloudvista.model.pursuit.normalized_sample import fix_signs
from cloudvista.model.rounding import round_repeatably
from cloudvista.schemas.summaries import MAX_COMPONENTS

Floats = NDArray[np.float64]

_EXPLAINED = 0.99
_MAX_CHOSEN = 8
_ROWS_PER_COMPONENT = 4  # each further component takes this many times the rows to fill its cells


@dataclass(frozen=True, eq=False)
class Space:
    """A row's place is its principal components, and then its residual.

    That is how much farther than `slack` it lies from their subspace. It is 0 for ordinary rows,
    and keeps in sight an outlier that the components would hide.
    """

    weights: Floats  # (columns,)
    mean: Floats  # (columns,), of the weighted rows
    directions: Floats  # (columns, components)
    slack: float

    def place(self, points: Floats) -> Floats:
        """Shape (rows, components + 1)."""
        rows, directions = np.ascontiguousarray(points), np.ascontiguousarray(self.directions)
        return _place(rows, self.weights, self.mean, directions, self.slack)


@dataclass(frozen=True, eq=False)
class Fit:
    space: Space
    origin: Floats  # (components + 1,), the corner of cell 0
    extent: float  # of the sample, along its widest component
    explained: float
    plane: Floats  # (columns, 2)


@dataclass(frozen=True, eq=False)
class Sites:
    places: Floats  # (sites, components + 1)
    reaches: Floats  # (sites,), infinite for all but lone cells

    def __len__(self) -> int:
        return len(self.places)

    def nearest(self, places: Floats) -> NDArray[np.intp]:
        """For each row, the first of the nearest sites that reach it."""
        return _nearest(places, np.ascontiguousarray(self.places), self.reaches**2)


def fit_space(sample: Floats, weights: Floats, components: int | None) -> Fit:
    near = sample.clip(-FIT_LIMIT, FIT_LIMIT)
    centred, columns = near * weights, len(weights)
    mean = centred.mean(axis=0)
    centred -= mean
    limit = min(columns, MAX_COMPONENTS)
    variances, vectors, total = leading_components(centred, limit)
    vectors = round_repeatably(fix_signs(vectors))
    shares = np.cumsum(variances) / total if total else np.ones(limit)
    if components is None:
        filled = int(np.log(len(sample)) / np.log(_ROWS_PER_COMPONENT))
        enough = int(np.count_nonzero(shares < _EXPLAINED)) + 1
        components = max(2, min(enough, filled, _MAX_CHOSEN, limit))
    space = Space(weights, mean, vectors[:, :components], 0.0)
    places = space.place(near)
    extent = float(np.ptp(places[:, :-1], axis=0).max()) or float(weights.max())
    slack = 2 * float(np.quantile(places[:, -1], 0.99)) + extent / 100
    return Fit(
        replace(space, slack=slack),
        np.append(places[:, :-1].min(axis=0), 0.0),
        extent,
        round(min(float(shares[components - 1]), 1.0), 6),
        vectors[:, :2] * weights[:, None],
    )


@compiled
def _place(
    points: Floats, weights: Floats, mean: Floats, directions: Floats, slack: float
) -> Floats:
    columns, components = directions.shape
    places = np.zeros((len(points), components + 1))
    for row in range(len(points)):
        rest = 0.0
        for column in range(columns):
            value = points[row, column] * weights[column] - mean[column]
            rest += value * value
            for component in range(components):
                places[row, component] += value * directions[column, component]
        for component in range(components):
            rest -= places[row, component] ** 2
        if components < columns and rest > slack * slack:
            places[row, components] = np.sqrt(rest) - slack
    return places


@compiled
def _nearest(places: Floats, sites: Floats, limits: Floats) -> NDArray[np.intp]:
    found = np.zeros(len(places), np.intp)
    for row in range(len(places)):
        least = np.inf
        for site in range(len(sites)):
            squared = 0.0
            for axis in range(sites.shape[1]):
                squared += (places[row, axis] - sites[site, axis]) ** 2
            if squared < least and squared <= limits[site]:
                least, found[row] = squared, site
    return found
