"""Views as the kernel reads them.

A view takes two multiplications per column. The default star of an even number of columns is
symmetric, and takes five per four columns: the axes at θ, π + θ, -θ and π - θ share one slope, so
their parts of u, summed in opposite pairs as p and q, give u += p + q and v += tan θ · (p - q).
Such a view is *folded*. That depends on the view alone, so a row's cell does too.

A map drawn on a stored frame must find the rows that the frame counted. So any other arithmetic,
which would round differently, needs a new format version of batches and maps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.kernel.layout import GROUP_VIEWS
from cloudvista.model.views import View, default_theta

# A group's weights are the offsets of u and v, and then its terms. Both go view by view.
OFFSETS = 2 * GROUP_VIEWS
COLUMN_TERM = 2 * GROUP_VIEWS  # for u and for v
FOLDED_TERM = 4 * GROUP_VIEWS + 1  # for four columns; last, their slope


@dataclass(frozen=True, eq=False)
class ViewWeights:
    """Consecutive views, all folded or none. The last group is padded with zeros."""

    first: int
    views: int
    folded: bool
    weights: NDArray[np.float32]  # (groups, weights of a group)


def group_view_weights(views: Sequence[View], limit: int = GROUP_VIEWS) -> Iterator[ViewWeights]:
    """All `views` in order, in sets of at most `limit`."""
    first = 0
    for folded, found in groupby(views, _is_foldable):
        alike = list(found)
        for start in range(0, len(alike), limit):
            some = alike[start : start + limit]
            yield ViewWeights(first, len(some), folded, _weights(some, folded))
            first += len(some)


def _is_foldable(view: View) -> bool:
    columns = len(view.theta)
    if columns % 2 or columns == 2:
        return False
    return bool(np.abs(view.theta - default_theta(columns)).max() < 1e-12)


def _weights(views: Sequence[View], folded: bool) -> NDArray[np.float32]:
    offsets = _by_group(np.array([[-view.zoom * view.center] for view in views]))
    axes = np.array([view.zoom * view.axes for view in views])
    terms = _folded_terms(axes) if folded else _by_group(axes)
    return np.hstack([part.reshape(len(part), -1) for part in (offsets, terms)], dtype=np.float32)


def _folded_terms(axes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Term 0 has the two horizontal axes, for u, and the two vertical ones, if any, for v."""
    columns = axes.shape[1]
    half, quarter = columns // 2, columns // 4
    terms = np.arange((columns + 2) // 4)
    across = axes[:, np.column_stack([terms, half + terms, -terms, half - terms]), 0]
    across[:, 0, 2:] = 0 if columns % 4 else axes[:, [quarter, half + quarter], 1]
    grouped = _by_group(across)
    slopes = np.tan(default_theta(columns)[terms])
    return np.dstack([grouped, np.broadcast_to(slopes, grouped.shape[:2])])


def _by_group(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """From shape (views, terms, n) to (groups, terms, GROUP_VIEWS * n)."""
    views, terms, each = weights.shape
    padded = np.pad(weights, [(0, -views % GROUP_VIEWS), (0, 0), (0, 0)])
    grouped = padded.reshape(-1, GROUP_VIEWS, terms, each).swapaxes(1, 2)
    return grouped.reshape(-1, terms, GROUP_VIEWS * each)
