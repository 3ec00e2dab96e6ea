"""Background noise: rows that are strewn evenly over a box, under and between the clusters.

Uniform probes are thrown into the box. If the noise is a Poisson process, a row of it lies as far
from its neighbours as a probe does (Slivnyak's theorem), in any number of dimensions. The tail of
a cluster does not: it thins out, so that the emptiest parts of the box hold next to none of it.
"""

import numpy as np
from numpy.typing import NDArray
from sklearn.neighbors import NearestNeighbors

_NEIGHBOURS = 10
_PROBES = 4000
# Parts of the box, and the rows it takes to judge each. Clusters may cover more than half.
_EMPTIEST = {0.25: 25, 0.5: 10}
_EVEN = 0.64
_COMPANY = 0.6
_LONG = 2000  # rows
_MAX_SHARE = 0.35  # beyond this, the even part is the table itself


def find_background(points: NDArray[np.float64], random: np.random.Generator) -> NDArray[np.bool_]:
    """Which rows are noise. None are, unless there is evidently an even background."""
    none = np.zeros(len(points), np.bool_)
    if len(points) < 10 * _NEIGHBOURS:
        return none
    index = NearestNeighbors(n_neighbors=_NEIGHBOURS, algorithm=neighbor_algorithm(points)).fit(
        points
    )
    around = index.kneighbors()[0]
    reaches = around.mean(axis=1)
    loneliest = points[np.argsort(-reaches)[: max(3 * _NEIGHBOURS, len(points) // 100)]]
    probes = random.uniform(
        loneliest.min(axis=0), loneliest.max(axis=0), (_PROBES, points.shape[1])
    )
    about_probes = index.kneighbors(probes)[0]
    about_probes = about_probes[np.argsort(-about_probes.mean(axis=1))]
    probed = about_probes.mean(axis=1)
    # How many rows are lonelier than each probe, from the loneliest probe on.
    lonelier = np.searchsorted(np.sort(-reaches), -probed)
    noise = _even_rows(np.searchsorted(-probed, -reaches) / _PROBES)
    # A short table may be misjudged, so it gives up less.
    if not 0 < noise / len(points) < _MAX_SHARE * min(np.sqrt(len(points) / _LONG), 1):
        return none
    # The sparse end of a curve is lonely too, but its rows have closer company than noise does.
    closest = np.median(around[reaches > probed[_PROBES // 2], 0])
    if closest < _COMPANY * np.median(about_probes[: _PROBES // 2, 0]):
        return none
    # The cut with the fewest expected mistakes: noise rows caught, less other rows caught.
    caught = noise * np.arange(1, _PROBES + 1) / _PROBES
    return reaches > probed[np.argmax(2 * caught - lonelier)]


def _even_rows(ranks: NDArray[np.float64]) -> float:
    """How many rows the noise has. A row's rank is the share of the box that is emptier.

    The ranks of noise are uniform, with a mean of a half, while those of a tail average 0.7.
    """
    for part, fewest in _EMPTIEST.items():
        held = ranks[ranks < part] / part
        if len(held) >= fewest and held.mean() < _EVEN - held.std() / np.sqrt(len(held)):
            return len(held) / part
    return 0.0


def neighbor_algorithm(points: NDArray[np.float64]) -> str:
    """The quicker way to find neighbours. Trees slow down sooner than scikit-learn assumes."""
    return "kd_tree" if points.shape[1] <= 5 else "brute"
