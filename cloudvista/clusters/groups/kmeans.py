"""One round of k-means (§3.3), with sums that are exact in any order."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.chunks import Chunk
from cloudvista.clusters.groups.space import Fit, Floats, Sites
from cloudvista.model.compiled import compiled

# An offset is cut into two whole numbers of about this size, and 2 ** 35 of those add up exactly.
_PIECE = 2.0**18


@dataclass(frozen=True, eq=False)
class SiteSums:
    """The rows of each site, and the sum of their offsets from it."""

    rows: NDArray[np.int64]  # (sites,)
    pieces: Floats  # (sites, axes, 2)

    def __add__(self, other: "SiteSums") -> "SiteSums":
        return SiteSums(self.rows + other.rows, self.pieces + other.pieces)

    def centroids(self, fit: Fit, sites: Sites) -> Floats:
        offsets = (self.pieces[..., 0] + self.pieces[..., 1] / _PIECE) * (fit.extent / _PIECE)
        return sites.places + offsets / self.rows.clip(1)[:, None]


def sum_offsets(fit: Fit, sites: Sites, chunks: Iterator[Chunk]) -> SiteSums:
    sums = SiteSums(np.zeros(len(sites), np.int64), np.zeros((*sites.places.shape, 2)))
    for chunk in chunks:
        places = fit.space.place(chunk.points)
        owners = sites.nearest(places)
        _add(places, owners, sites.places, _PIECE / fit.extent, sums.rows, sums.pieces)
    return sums


@compiled
def _add(
    places: Floats,
    owners: NDArray[np.intp],
    sites: Floats,
    scale: float,
    rows: NDArray[np.int64],
    pieces: Floats,
) -> None:
    for row in range(len(places)):
        site = owners[row]
        rows[site] += 1
        for axis in range(places.shape[1]):
            offset = (places[row, axis] - sites[site, axis]) * scale
            whole = np.rint(offset)
            pieces[site, axis, 0] += whole
            pieces[site, axis, 1] += np.rint((offset - whole) * _PIECE)
