"""From a request and a dataset's sample to the views of a batch."""

from contextlib import nullcontext
from dataclasses import dataclass, replace

import numpy as np

from cloudvista.errors import InputError
from cloudvista.model.pursuit import linear_views
from cloudvista.model.pursuit.normalized_sample import NormalizedSample
from cloudvista.model.sampling import Sample
from cloudvista.model.threads import single_threaded
from cloudvista.model.tours import functions, interpolation
from cloudvista.model.tours.functions import TourStart, seed_sequence
from cloudvista.model.views import Star, View, default_theta, polar
from cloudvista.model.zoom import fit_views, ordinary_rows
from cloudvista.schemas import BatchOptions

# A worker holds one whole frame, and the weights of every view. These keep it under 1 GiB.
MAX_FRAME_ENTRIES = 2**24
MAX_TOUR_WEIGHTS = 2**22


@dataclass(frozen=True, eq=False)
class Tour:
    views: list[View]
    first_step: int = 0  # steps of the walk before the first view


def frame_entries(rows: int, classes: int, resolution: int) -> int:
    """The most (cell, class) pairs that one frame can have."""
    return min(rows, resolution**2 * max(classes, 1))


def check_size(options: BatchOptions, *, rows: int, columns: int, classes: int) -> None:
    if frame_entries(rows, classes, options.resolution) > MAX_FRAME_ENTRIES:
        limit = int((MAX_FRAME_ENTRIES / classes) ** 0.5)
        raise InputError(
            f"With {classes} classes and {rows:,} rows, `resolution` is limited to {limit}. Lower "
            "it, or use a `label` with fewer classes."
        )
    if options.frames * columns > MAX_TOUR_WEIGHTS:
        raise InputError(
            f"With {columns:,} columns, `frames` is limited to {MAX_TOUR_WEIGHTS // columns:,}. "
            "Lower it, or use `reduce`."
        )


def plan_tour(
    options: BatchOptions,
    sample: NormalizedSample,
    *,
    columns: list[str],
    rows: int,
    outliers: int = 0,
    after: Tour | None = None,
) -> Tour:
    """The views, with zoom and centre fitted on the `sample` of a table of `rows`.

    `outliers` of those rows are known to lie far outside the bounds.
    A tour `after` another takes the next steps of the same walk; only its last view is needed.
    """
    last = after.views[-1] if after else None
    taken = after.first_step + len(after.views) - 1 if after else 0
    searching = options.traits.searches or options.start_view
    # A search magnifies the rounding that differs with the number of threads.
    with single_threaded() if searching else nullcontext():
        origin = _origin(options, sample)
        frames = options.frames + bool(last)
        start = TourStart(options, sample, columns, origin, last or origin, taken, frames)
        stars = getattr(functions, options.tour)(start)
    shown, spare = ordinary_rows(Sample(sample.values, rows), sample.value_range, outliers)
    views = fit_views(stars, shown, options.zoom, last, sample.check, allowance=spare)
    if options.center:
        views = [replace(view, center=np.array(options.center)) for view in views]
    if options.views and options.zoom == "auto":
        views = interpolation.framed(views, options.views)
    return Tour(views[1:], taken + 1) if last else Tour(views)


def _origin(options: BatchOptions, sample: NormalizedSample) -> Star:
    if options.start_view:
        return polar(
            linear_views.pca(sample) if options.start_view == "pca" else linear_views.lda(sample)
        )
    columns = sample.values.shape[1]
    low, high = sample.value_range
    drawn = np.asarray(
        np.random.default_rng(seed_sequence(options.seed, 0)).uniform(low, high, columns)
    )
    return Star(
        drawn if options.alpha is None else np.array(options.alpha),
        default_theta(columns) if options.theta is None else np.array(options.theta),
    )
