"""From a request and a dataset's sample to the views of a batch."""

from collections.abc import Callable
from dataclasses import dataclass

from cloudvista.errors import InputError
from cloudvista.model.normalization import Normalization
from cloudvista.model.sampling import Sample
from cloudvista.model.tours import TOURS, start_tour
from cloudvista.model.views import View, default_theta
from cloudvista.model.zoom import fit_views
from cloudvista.requests import BatchOptions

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
        most = int((MAX_FRAME_ENTRIES / classes) ** 0.5)
        raise InputError(
            f"With {classes} classes and {rows:,} rows, `resolution` is limited to {most}. Lower "
            "it, or use a `label` with fewer classes."
        )
    if options.frames * columns > MAX_TOUR_WEIGHTS:
        raise InputError(
            f"With {columns:,} columns, `frames` is limited to {MAX_TOUR_WEIGHTS // columns:,}. "
            "Lower it, or use `reduce`."
        )


def plan_tour(
    options: BatchOptions,
    sample: Sample,
    normalization: Normalization,
    after: Tour | None = None,
    check: Callable[[], None] = lambda: None,
) -> Tour:
    """The views, with zoom and centre fitted on the raw `sample`.

    A tour `after` another takes the next steps of the same walk; only its last view is needed.
    """
    columns = sample.values.shape[1]
    last = after.views[-1] if after else None
    taken = after.first_step + len(after.views) - 1 if after else 0
    start = start_tour(
        last.alpha.tolist() if last else options.alpha,
        columns=columns,
        alpha_range=normalization.value_range,
        frames=options.frames + bool(last),
        step=options.step,
        seed=options.seed,
        steps_taken=taken,
    )
    points = Sample(normalization.apply(sample.values), sample.population)
    views = fit_views(
        TOURS[options.tour](start), default_theta(columns), points, options.zoom, last, check
    )
    return Tour(views[1:], taken + 1) if last else Tour(views)
