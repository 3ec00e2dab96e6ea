"""The bands of a dataset: fitted on its sample, and counted on all its rows."""

import operator
from collections.abc import Iterator
from functools import partial
from typing import Any

from pydantic import Field

from cloudvista.clusters.bands.fitting import fit_bands
from cloudvista.clusters.bands.quantiles import (
    MAX_HISTOGRAMS,
    QUANTILE_ERROR,
    count_bands,
    describe_bands,
)
from cloudvista.clusters.bands.summary import LEVELS, BandSummary
from cloudvista.clusters.maps.raster import check_drawn
from cloudvista.errors import InputError
from cloudvista.operations.kind import SummaryKind
from cloudvista.operations.resources import Result
from cloudvista.operations.session import Session
from cloudvista.operations.steps.summary_passes import SummaryPasses
from cloudvista.render.bands import band_picture
from cloudvista.runners.progress import Progress
from cloudvista.schemas.summaries import BandOptions, BandSettings, BandsRequest
from cloudvista.store.datasets import Description, StoredDataset
from cloudvista.tables.names import counted
from cloudvista.tables.scan.map_columns import BoundMap

_DEFAULT_AXES = 24


class Bands(Result):
    dataset: str
    mapped: bool = Field(description="Whether they are the clusters of a map.")
    bands: int | None = Field(default=None, description="How many have rows.")
    request: BandOptions


class BandsKind(SummaryKind[BandSettings, BandSummary]):
    plural, singular, noun = "bands", "bands", "set of bands"
    options, request, resource, document = BandSettings, BandsRequest, Bands, BandSummary
    action = "Fit bands for parallel coordinates, or measure the clusters of a map as bands."
    contents = "Each band's weight, and its rows and quantiles on each axis."

    def compute(
        self, session: Session, dataset: StoredDataset, options: BandSettings, progress: Progress
    ) -> BandSummary:
        described = dataset.description
        axes, mapped = _plan(described, options)
        progress.part("Fitting the bands", 0, 0.3)
        if mapped:
            banding, names = None, mapped.map.clusters
        else:
            banding = fit_bands(dataset.normalized_sample(check=progress.check), axes, options)
            names = dict.fromkeys(range(1, banding.bands + 1))
        counting = progress.part("", 0.3, 1)
        run_pass = SummaryPasses(session, dataset, counting, axes=axes, mapped=mapped)
        task = partial(count_bands, banding, len(names), len(axes))
        found = run_pass("Measuring the bands", task, operator.add)
        bands = describe_bands(found, names)
        shown = described.normalization.select(axes)
        windowed = not mapped and options.method == "locality"
        return BandSummary(
            rows=int(found.counts[:, 0].sum()),
            axes=shown.columns,
            lower=shown.lower,
            upper=shown.upper,
            method="map" if mapped else options.method,
            window=min(options.window, len(axes)) if windowed else None,
            levels=list(LEVELS),
            quantile_error=QUANTILE_ERROR,
            bands=bands,
            notices=list(_notices(options, len(described.profile.columns), len(bands))),
            transforms=shown.transforms,
        )

    def check(self, dataset: StoredDataset, options: BandSettings) -> None:
        _plan(dataset.description, options)

    def fields_at_start(self, options: BandSettings) -> dict[str, Any]:
        return {"mapped": options.map is not None}

    def fields_when_done(self, result: BandSummary) -> dict[str, Any]:
        return {"rows": result.rows, "columns": result.axes, "bands": len(result.bands)}

    def picture(self, result: BandSummary, dataset: StoredDataset, suffix: str) -> bytes:
        return band_picture(result, suffix)


BANDS = BandsKind()


def _plan(described: Description, options: BandSettings) -> tuple[list[int], BoundMap | None]:
    """The places of the axes, and the map's columns. Refuses what cannot work."""
    columns = described.profile.columns
    axes = [described.place(name, "axes") for name in options.axes or columns[:_DEFAULT_AXES]]
    if len(set(axes)) < len(axes):
        raise InputError("`axes` names a column twice. Name each once.")
    map = options.map
    if not map:
        return axes, None
    check_drawn(map)
    if len(map.clusters) * len(axes) > MAX_HISTOGRAMS:
        raise InputError(
            f"{len(map.clusters)} clusters on {len(axes)} axes are too many. Name at most "
            f"{MAX_HISTOGRAMS // len(map.clusters)} in `axes`."
        )
    return axes, described.bind_map(map)


def _notices(options: BandSettings, columns: int, bands: int) -> Iterator[str]:
    if not options.axes and columns > _DEFAULT_AXES:
        yield f"The plot has the first {_DEFAULT_AXES} of {columns:,} columns. Choose with `axes`."
    if not options.map and bands < options.components:
        yield f"Only {counted(bands, 'band')} of the {options.components} got any rows."
