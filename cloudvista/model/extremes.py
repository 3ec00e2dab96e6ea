"""The few lowest and highest values of long series, without sorting them."""

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.compiled import native


def extreme_places(series: NDArray[np.float64], count: int) -> NDArray[np.int64]:
    """Where each of the `series`, shape (n, length), has its `count` lowest and highest values.

    The result has shape (n, 2, count): the lowest, rising, and the highest, falling. NaN and
    infinities are passed over, and -1 fills the places of a series with too few other values.
    """
    places = np.full((len(series), 2, count), -1, np.int64)
    _select(np.ascontiguousarray(series, np.float64), places, np.full(places.shape, np.inf))
    return places


@native
def _select(
    series: NDArray[np.float64], places: NDArray[np.int64], kept: NDArray[np.float64]
) -> None:
    """An insertion sort that few values get into. The highest are kept negated."""
    last = places.shape[2] - 1
    for number in range(len(series)):
        below, above = np.inf, -np.inf
        for place in range(series.shape[1]):
            value = series[number, place]
            if below <= value <= above:
                continue
            for side in range(2):
                key, rank = -value if side else value, last
                if -np.inf < key < kept[number, side, last]:
                    while rank and key < kept[number, side, rank - 1]:
                        kept[number, side, rank] = kept[number, side, rank - 1]
                        places[number, side, rank] = places[number, side, rank - 1]
                        rank -= 1
                    kept[number, side, rank], places[number, side, rank] = key, place
            below, above = kept[number, 0, last], -kept[number, 1, last]
