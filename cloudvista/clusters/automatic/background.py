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
_FEWEST_ROWS = 5  # in the emptiest quarter of the box
_UNEVEN = 2.0  # the next quarter may hold this many times more
_COMPANY = 0.6
_MOST_SHARE = 0.35  # beyond this, the even part is the table itself


def find_background(points: NDArray[np.float64], random: np.random.Generator) -> NDArray[np.bool_]:
    """Which rows are noise. None are, unless there is evidently an even background."""
    none = np.zeros(len(points), np.bool_)
    if len(points) < 10 * _NEIGHBOURS:
        return none
    index = NearestNeighbors(n_neighbors=_NEIGHBOURS, algorithm=search_for(points)).fit(points)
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
    quarter, half = lonelier[_PROBES // 4], lonelier[_PROBES // 2]
    noise = 4 * quarter
    if quarter < _FEWEST_ROWS or half > (1 + _UNEVEN) * quarter + _FEWEST_ROWS:
        return none
    if noise > _MOST_SHARE * len(points):
        return none
    # The sparse end of a curve is lonely too, but its rows have closer company than noise does.
    closest = np.median(around[reaches > probed[_PROBES // 2], 0])
    if closest < _COMPANY * np.median(about_probes[: _PROBES // 2, 0]):
        return none
    # The cut with the fewest expected mistakes: noise rows caught, less other rows caught.
    caught = noise * np.arange(1, _PROBES + 1) / _PROBES
    return reaches > probed[np.argmax(2 * caught - lonelier)]


def search_for(points: NDArray[np.float64]) -> str:
    """The quicker way to find neighbours. Trees slow down sooner than scikit-learn assumes."""
    return "kd_tree" if points.shape[1] <= 5 else "brute"
