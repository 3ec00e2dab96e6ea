"""Simple facts about one column's values in a sample."""

import numpy as np
from numpy.typing import NDArray


def present_in_order(values: NDArray[np.floating]) -> NDArray[np.float64]:
    ordered = np.sort(values.astype(np.float64, copy=False))  # with NaN last
    return ordered[ordered.searchsorted(-np.inf, "right") : ordered.searchsorted(np.inf)]


def value_counts(ordered: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """The different values and the rows of each, without the sort that `np.unique` would repeat."""
    starts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
    return ordered[starts], np.diff(starts, append=len(ordered))


def are_whole(values: NDArray[np.float64]) -> bool:
    """The first few settle it for most columns of fractions."""
    return all((some == np.rint(some)).all() for some in (values[:100], values))
