"""Fitting zoom and centre to a tour, on the normalized sample."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cloudvista.model.extremes import extreme_places
from cloudvista.model.outliers import far_rows
from cloudvista.model.rounding import round_repeatably
from cloudvista.model.sampling import Sample
from cloudvista.model.threads import single_threaded, usable_cores
from cloudvista.model.views import Star, View

OUT_OF_AREA_RATE = 0.001
# float32 rounding of a normalized value, magnified this much, stays well inside one cell.
MAX_ZOOM = 1e4

_WINDOW = 15  # frames on either side that `auto` looks at
_AUTO_MARGIN = 1.04  # keeps the outermost rows clear of the display's border
_ORIGIN_MARGIN = 1.001  # keeps them inside in spite of rounding
_FRAMES_AT_ONCE = 8
_MAX_THREADS = 4
_THREADED_VALUES = 2**25  # of the sample, times the frames


def fit_views(
    stars: Star,
    sample: Sample,
    zoom: str | float,
    first: View | None = None,
    check: Callable[[], None] = lambda: None,
    *,
    allowance: int | None = None,
) -> list[View]:
    """One view per row of `stars`, shape (frames, columns).

    `auto` follows the rows smoothly; `origin` is Chen's AutoZoom, frame by frame; a number is a
    fixed zoom about the origin. `auto` eases out of the `first` view, if that is given.
    `check` is called every few frames, and may raise to stop a long fit. `allowance` is the
    number of sample rows that may fall out of area, if not that for 0.1% of all rows.
    """
    spare = _allowance(sample) if allowance is None else allowance
    alphas, axes = stars.alpha, stars.axes
    thetas = np.broadcast_to(stars.theta, alphas.shape)
    centers = np.zeros((len(alphas), 2))
    if zoom == "auto":
        extremes = _extremes(axes, sample, spare, check)
        centers = _centers(axes, extremes, sample, spare)
        easing = (1 + np.cos(np.pi * np.minimum(np.arange(len(alphas)) / _WINDOW, 1))) / 2
        if first:
            centers = round_repeatably(centers + easing[:, None] * (first.center - centers[0]))
        needed = _radii(extremes, spare, centers)
        # Each average covers only maxima that include its own frame, so none is too small.
        radii = _AUTO_MARGIN * np.exp(_smooth(np.log(_windows(needed).max(axis=-1))))
        if first:
            radii = np.maximum(radii / (first.zoom * radii[0]) ** easing, _ORIGIN_MARGIN * needed)
        zooms = 1 / round_repeatably(radii)
    elif zoom == "origin":
        zooms = 1 / (_ORIGIN_MARGIN * _radii(_extremes(axes, sample, spare, check), spare, centers))
    else:
        zooms = np.full(len(alphas), float(zoom))
    return [
        View(alpha, theta, float(scale), center)
        for alpha, theta, scale, center in zip(alphas, thetas, zooms, centers, strict=True)
    ]


def ordinary_rows(
    sample: Sample, value_range: tuple[float, float], outliers: int
) -> tuple[Sample, int]:
    """The rows to fit views to, and how many of those may still fall out of area.

    Rows far outside the bounds are left out if they are too many for the centre to pass over, but
    within the allowance. `outliers` is their number among all rows, or 0 if that is not known.
    """
    allowance, far = _allowance(sample), far_rows(sample.values, value_range)
    count = int(far.sum())
    if count <= allowance // 2 or (count > allowance and not outliers) or far.all():
        return sample, allowance
    rest = Sample(sample.values.T[:, ~far].T, sample.population - max(outliers, count))
    if count <= allowance:
        return rest, allowance - count
    rate = OUT_OF_AREA_RATE - outliers / sample.population
    return rest, max(0, rest.may_exclude(rate)) if rate > 0 else 0


def _extremes(
    axes: NDArray[np.float64], sample: Sample, depth: int, check: Callable[[], None]
) -> list[NDArray[np.float64]]:
    """For each frame, the images of the rows that lie farthest out: shape (2, a few rows).

    Each side keeps one row more than the `depth` that may be left out, so no other affects a fit.
    """
    columns = np.ascontiguousarray(sample.values.T)

    def of_frames(first: int) -> list[NDArray[np.float64]]:
        some = axes[first : first + _FRAMES_AT_ONCE].transpose(0, 2, 1)
        images = some.reshape(2 * len(some), -1) @ columns
        places = extreme_places(images, depth + 1).reshape(len(some), -1).tolist()
        pairs = zip(images.reshape(len(some), 2, -1), places, strict=True)
        return [points[:, sorted(set(rows))] for points, rows in pairs]

    extremes = []
    firsts = range(0, len(axes), _FRAMES_AT_ONCE)
    threaded = len(axes) * columns.size >= _THREADED_VALUES
    with ExitStack() as stack:
        found: Iterator[list[NDArray[np.float64]]] = map(of_frames, firsts)
        if threaded:
            stack.enter_context(single_threaded())
            pool = ThreadPoolExecutor(min(usable_cores(), _MAX_THREADS))
            stack.callback(pool.shutdown, cancel_futures=True)
            found = pool.map(of_frames, firsts)
        for some in found:
            check()
            extremes += some
    return extremes


def _centers(
    axes: NDArray[np.float64], extremes: list[NDArray[np.float64]], sample: Sample, spare: int
) -> NDArray[np.float64]:
    """Centres that keep the rows still and in the middle: shape (frames, 2).

    On skewed data each step throws all rows sideways. So the centre follows the image of the mean
    row exactly, and only its offset from there to the middle of the rows is smoothed.
    """
    low = spare // 2
    anchors = _trimmed_means(sample.values.T, low) @ axes
    middles = [(ends[:, low] + ends[:, -1 - low]) / 2 for ends in map(np.sort, extremes)]
    return round_repeatably(anchors + _smooth(np.array(middles) - anchors))


def _trimmed_means(columns: NDArray[np.float64], trimmed: int) -> NDArray[np.float64]:
    """Each column's mean without that many values at each end."""
    ends = np.take_along_axis(columns, extreme_places(columns, trimmed + 1)[:, :, -1], axis=1)
    # Clipping makes the trimmed values known, where subtracting far outliers would lose digits.
    totals = [values.clip(*pair).sum() for values, pair in zip(columns, ends, strict=True)]
    return (totals - trimmed * ends.sum(axis=1)) / (columns.shape[1] - 2 * trimmed)


def _allowance(sample: Sample) -> int:
    return max(0, sample.may_exclude(OUT_OF_AREA_RATE))


def _radii(
    extremes: list[NDArray[np.float64]], spare: int, centers: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Half the side of the square about each centre that holds enough rows: shape (frames,)."""
    last = -1 - spare
    radii = [
        np.sort(np.abs(points - center[:, None]).max(axis=0))[last]
        for points, center in zip(extremes, centers, strict=True)
    ]
    return round_repeatably(np.maximum(radii, 1 / MAX_ZOOM))


def _windows(series: NDArray[np.float64]) -> NDArray[np.float64]:
    """The frames around each frame, along a new last axis; the ends are repeated."""
    padding = [(_WINDOW, _WINDOW)] + [(0, 0)] * (series.ndim - 1)
    return sliding_window_view(np.pad(series, padding, mode="edge"), 2 * _WINDOW + 1, axis=0)


def _smooth(series: NDArray[np.float64]) -> NDArray[np.float64]:
    """A moving average with a bell of whole-number weights, which are the same on any machine."""
    bell = ((_WINDOW + 1) ** 2 - np.arange(-_WINDOW, _WINDOW + 1) ** 2) ** 2
    return (_windows(series) * bell).sum(axis=-1) / bell.sum()
