"""Ways from one view to the next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cloudvista.model.views import Star, View, default_theta, polar
from cloudvista.schemas.views import Bookmark

_ROWS = 2000  # whose motion measures a step


def bookmarked(bookmarks: Sequence[Bookmark]) -> Star:
    """The stars of the bookmarks, one row each."""
    spread = default_theta(len(bookmarks[0].alpha)).tolist()
    return Star(
        np.array([mark.alpha for mark in bookmarks]),
        np.array([mark.theta or spread for mark in bookmarks]),
    )


def after(first: Star, later: Star) -> Star:
    return Star(np.vstack([first.alpha, later.alpha]), np.vstack([first.theta, later.theta]))


def through(stops: Star, frames: int) -> Star:
    """Stars that pass exactly through each of `stops`. An axis whose angle is kept stays on it."""
    leg, share = _legs(stops, frames)
    following = np.minimum(leg + 1, len(stops.alpha) - 1)
    alpha, theta = _mix(stops.alpha, leg, share), stops.theta[leg]
    straight = polar(_mix(stops.axes, leg, share))
    turning = (theta != stops.theta[following]) & (share > 0)[:, None]
    return Star(np.where(turning, straight.alpha, alpha), np.where(turning, straight.theta, theta))


def framed(views: list[View], bookmarks: Sequence[Bookmark]) -> list[View]:
    """Fitted `views` along `bookmarks`, eased so as to meet the zoom and centre of each."""
    leg, share = _legs(bookmarked(bookmarks), len(views))
    stops = np.searchsorted(leg, np.arange(len(bookmarks))).tolist()
    met = {stop: mark for stop, mark in zip(stops, bookmarks, strict=True) if mark.zoom}
    shifts = np.zeros((len(bookmarks), 3))
    for stop, mark in met.items():
        view = views[stop]
        shifts[leg[stop]] = np.log((mark.zoom or 1) / view.zoom), *(mark.center - view.center)
    eased = [
        replace(view, zoom=view.zoom * float(np.exp(shift[0])), center=view.center + shift[1:])
        for view, shift in zip(views, _mix(shifts, leg, share), strict=True)
    ]
    for stop, mark in met.items():
        eased[stop] = replace(eased[stop], zoom=mark.zoom or 1, center=np.array(mark.center))
    return eased


def evenly(
    stops: Sequence[NDArray[np.float64]], points: NDArray[np.float64], frames: int
) -> NDArray[np.float64]:
    """Axes along `stops`, each of shape (columns, 2), that move the `points` at an even pace.

    Each stop is first turned or mirrored to lie closest to the one before it.
    """
    points, aligned, lengths = points[:_ROWS], [stops[0]], [0.0]
    for axes in stops[1:]:
        before, image = points @ aligned[-1], points @ axes
        turn = orthonormal(image.T @ before)
        aligned.append(axes @ turn)
        size = np.linalg.norm(before) + np.linalg.norm(image) + 1e-30
        lengths.append(float(np.linalg.norm(image @ turn - before) / size) + 1e-9)
    reached = np.cumsum(lengths)
    places = np.interp(np.linspace(0, reached[-1], frames), reached, np.arange(len(stops)))
    return _mix(np.array(aligned), places.astype(np.intp), places % 1)


def orthonormal(matrix: NDArray[np.float64]) -> NDArray[np.float64]:
    """The nearest matrix with orthonormal columns."""
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right


def _legs(stops: Star, frames: int) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """For each frame, the last stop passed and the eased share of the way to the next."""
    count = len(stops.alpha)
    lengths = np.linalg.norm(np.diff(stops.axes, axis=0), axis=(1, 2))
    lengths += 0.1 * lengths.sum() / count + 1e-9  # a leg that only zooms needs time too
    reached = np.cumsum([0, *lengths]) / (lengths.sum() or 1)
    stops_at = np.arange(count) + np.round(reached * (frames - count))
    places = np.interp(np.arange(frames), stops_at, np.arange(count))
    share = places % 1
    return places.astype(np.intp), share**2 * (3 - 2 * share)


def _mix(
    stops: NDArray[np.float64], leg: NDArray[np.intp], share: NDArray[np.float64]
) -> NDArray[np.float64]:
    way = stops[np.minimum(leg + 1, len(stops) - 1)] - stops[leg]
    return stops[leg] + share.reshape(-1, *[1] * (stops.ndim - 1)) * way
