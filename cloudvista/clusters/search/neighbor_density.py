"""Clusters of any shape, told apart by the gaps between them in the nearest-neighbour density."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma
from sklearn.neighbors import NearestNeighbors

from cloudvista.clusters.search.background import neighbor_algorithm
from cloudvista.clusters.search.consensus import most_typical
from cloudvista.clusters.search.saddles import Saddles, find_saddles

_SCALES = (3, 6, 12, 24, 48, 96)  # neighbours: few resolve thin shapes, many see shallow valleys
_LINKS = 16
_CLOSE = 8  # neighbours that a good partition keeps together
_SURE = 3.0  # standard errors of a log density
_LEAST_RISE = np.log(1.5)  # a shallower valley may be certain, and yet parts no clusters
_ROWS_AT_ONCE = 2000


class Neighbourhood:
    """The neighbours of `points`, shape (rows, columns), of which no two are equal."""

    def __init__(
        self, points: NDArray[np.float64], random: np.random.Generator, check: Callable[[], None]
    ) -> None:
        rows = self._rows = len(points)
        index = NearestNeighbors(n_neighbors=min(_SCALES[-1] + 1, rows))
        index.set_params(algorithm=neighbor_algorithm(points)).fit(points)
        found = []
        for first in range(0, rows, _ROWS_AT_ONCE):
            check()
            found.append(index.kneighbors(points[first : first + _ROWS_AT_ONCE]))
        reaches, others = (np.vstack(part)[:, 1:] for part in zip(*found, strict=True))
        self._reaches, self._others = np.log(np.maximum(reaches, 1e-9)), others
        # A chain through all rows in a random order joins what no neighbours do.
        chain = random.permutation(rows)
        links = others[:, :_LINKS]
        starts = np.append(np.repeat(np.arange(rows), links.shape[1]), chain[1:])
        codes = np.unique(starts * rows + np.append(links, chain[:-1]))
        self._ends = np.array(np.divmod(codes, rows))
        spans = np.linalg.norm(points[self._ends[0]] - points[self._ends[1]], axis=1)
        self._spans = np.log(np.maximum(spans, 1e-9))
        self._trees = {}
        for scale in _SCALES:
            check()
            if 4 * scale <= rows:
                self._trees[scale] = self._tree(scale, points.shape[1])

    def evident(self) -> NDArray[np.intp]:
        """The partition at every gap that chance cannot explain.

        Sparse curves break at fine scales, and thin shapes melt at coarse ones. So gaps are
        counted at the coarsest scale that lost none, unless another has more beyond all doubt.
        """
        sure = {scale: self._gaps(scale, _SURE) for scale in self._trees if scale > _SCALES[0]}
        scales = [scale for scale, gaps in sure.items() if gaps]
        if not scales:
            return np.zeros(self._rows, np.intp)
        held = [b for a, b in pairwise(scales) if sure[b] >= sure[a]] or scales
        count = max(sure[held[-1]], *(self._gaps(scale, 2 * _SURE) for scale in scales))
        return most_typical(sorted(self.partitions(count + 1), key=self.leak)[:3])

    def settles(self, clusters: int) -> bool:
        """Whether gaps can decide on so many clusters: at two scales, no other gap is a rival."""
        settled = 0
        for scale in self._trees:
            scores = np.sort(self._scores(scale))[::-1]
            settled += scores[clusters - 1] < max(_SURE, scores[clusters - 2] / 2)
        return settled >= min(2, len(self._trees))

    def partitions(self, clusters: int) -> list[NDArray[np.intp]]:
        """The partition at the greatest gaps, for each scale that has enough of them."""
        found = [
            saddles.cut(saddles.greatest(clusters - 1, self._sizeable(scale)))
            for scale, saddles in self._trees.items()
        ]
        return [labels for labels in found if labels.max() + 1 == clusters]

    def leak(self, labels: NDArray[np.intp]) -> float:
        """The normalized cut: the mean share of a cluster's close neighbours that lie outside."""
        strays = (labels[self._others[:, :_CLOSE]] != labels[:, None]).mean(axis=1)
        return float(np.mean(np.bincount(labels, strays) / np.maximum(np.bincount(labels), 1)))

    def _gaps(self, scale: int, score: float) -> int:
        """How many saddles are more than `score` standard errors deep."""
        deep = self._trees[scale].rise > _LEAST_RISE
        return int(np.count_nonzero(deep & (self._scores(scale) > score)))

    def _scores(self, scale: int) -> NDArray[np.float64]:
        """Each saddle's depth in standard errors, or 0 if its lesser mode is too small."""
        return self._trees[scale].rise * np.sqrt(scale) * self._sizeable(scale)

    def _sizeable(self, scale: int) -> NDArray[np.bool_]:
        return self._trees[scale].rows >= max(scale, np.sqrt(self._rows) / 5, 5)

    def _tree(self, scale: int, columns: int) -> Saddles:
        reaches = self._reaches[:, scale - 1]
        # The dimension at this scale, which turns a distance into a density, is told by how far a
        # ball must grow to hold twice the rows.
        growth = (reaches - self._reaches[:, scale // 2 - 1]).mean()
        dimension = np.clip((digamma(scale) - digamma(scale // 2)) / max(growth, 1e-9), 1, columns)
        # HDBSCAN's mutual reachability. Its many ties go to the shorter edge.
        apart = np.maximum(reaches[self._ends].max(axis=0), self._spans)
        apart += 1e-6 * (self._spans - self._spans.min())
        return find_saddles(
            -dimension * reaches, np.ones(self._rows), self._ends, -dimension * apart
        )
