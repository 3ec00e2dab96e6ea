"""Links between groups (§3.5): from the row of each that is nearest to the other's centroid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cloudvista.clusters.chunks import Chunk
from cloudvista.clusters.groups.space import Floats
from cloudvista.model.compiled import compiled

MAX_LINKS = 10
_MAX_VALUES = 2**21


def choose_pairs(centroids: Floats, columns: int) -> NDArray[np.intp]:
    """Shape (pairs, 2), sorted, both ways round: all, or if too many those with near centroids."""
    groups = len(centroids)
    wanted = ~np.eye(groups, dtype=np.bool_)
    if groups**2 * columns > _MAX_VALUES:
        distances = np.array([((centroids - one) ** 2).sum(axis=1) for one in centroids])
        ranks = distances.argsort(axis=1, kind="stable").argsort(axis=1)
        near = ranks <= max(MAX_LINKS, _MAX_VALUES // (2 * groups * columns))
        wanted &= near | near.T
    return np.argwhere(wanted)


@dataclass(frozen=True, eq=False)
class LinkEnds:
    """For each pair, the row of its first group that is nearest to the centroid of its second."""

    squared: Floats  # (pairs,), that distance
    positions: NDArray[np.int64]  # (pairs,), to settle ties
    points: Floats  # (pairs, columns)

    @staticmethod
    def empty(pairs: int, columns: int) -> "LinkEnds":
        return LinkEnds(
            np.full(pairs, np.inf), np.zeros(pairs, np.int64), np.zeros((pairs, columns))
        )

    def take(
        self,
        chunk: Chunk,
        places: Floats,
        owners: NDArray[np.intp],
        centroids: Floats,
        pairs: NDArray[np.intp],
    ) -> None:
        starts = pairs[:, 0].searchsorted(np.arange(len(centroids) + 1))
        targets = centroids[pairs[:, 1]]
        rows = _update_ends(
            places, chunk.positions, owners, starts, targets, self.squared, self.positions
        )
        self.points[rows >= 0] = chunk.points[rows[rows >= 0]]

    def __add__(self, other: "LinkEnds") -> "LinkEnds":
        tied = (self.squared == other.squared) & (self.positions < other.positions)
        mine = (self.squared < other.squared) | tied
        return LinkEnds(
            np.where(mine, self.squared, other.squared),
            np.where(mine, self.positions, other.positions),
            np.where(mine[:, None], self.points, other.points),
        )

    def distances(self, pairs: NDArray[np.intp], weights: Floats, groups: int) -> Floats:
        """Shape (groups, groups), over all columns. It is infinite where there is no pair."""
        reverse = np.lexsort(pairs.T)
        table = np.full((groups, groups), np.inf)
        gaps = (self.points - self.points[reverse]) * weights
        table[pairs[:, 0], pairs[:, 1]] = np.linalg.norm(gaps, axis=1)
        return table


@compiled
def _update_ends(
    places: Floats,
    positions: NDArray[np.int64],
    owners: NDArray[np.intp],
    starts: NDArray[np.intp],
    targets: Floats,
    least: Floats,
    held: NDArray[np.int64],
) -> NDArray[np.intp]:
    """Improve `least` and `held`. Return for each pair the row that did so, or -1."""
    rows = np.full(len(targets), -1, np.intp)
    for row in range(len(places)):
        for pair in range(starts[owners[row]], starts[owners[row] + 1]):
            squared = 0.0
            for axis in range(targets.shape[1]):
                squared += (places[row, axis] - targets[pair, axis]) ** 2
            if squared < least[pair] or (squared == least[pair] and positions[row] < held[pair]):
                least[pair], held[pair], rows[pair] = squared, positions[row], row
    return rows
