"""The bands of a dataset: fitted on its sample, and counted on all its rows."""

import operator
from collections.abc import Callable, Iterator
from functools import partial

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
from cloudvista.schemas.summaries import BandSettings
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading
from cloudvista.spark.summary_passes import Passes
from cloudvista.store.datasets import Description, StoredDataset
from cloudvista.tables.names import counted
from cloudvista.tables.scan.map_columns import BoundMap

_DEFAULT_AXES = 24


def plan_bands(described: Description, options: BandSettings) -> tuple[list[int], BoundMap | None]:
    """The places of the axes, and the map's columns. Refuses what cannot work."""
    columns = described.profile.columns
    axes = [described.place(name, "axes") for name in options.axes or columns[:_DEFAULT_AXES]]
    if len(set(axes)) < len(axes):
        raise InputError("`axes` names a column twice. Name each once.")
    if not (map := options.map):
        return axes, None
    check_drawn(map)
    if len(map.clusters) * len(axes) > MAX_HISTOGRAMS:
        raise InputError(
            f"{len(map.clusters)} clusters on {len(axes)} axes are too many. Name at most "
            f"{MAX_HISTOGRAMS // len(map.clusters)} in `axes`."
        )
    return axes, described.mapped(map)


def band_dataset(
    open: Callable[[], Reading], dataset: StoredDataset, options: BandSettings, progress: Progress
) -> BandSummary:
    """`open` is called only for a map, or if the sample is not the whole table."""
    described = dataset.description
    axes, mapped = plan_bands(described, options)
    progress.part("Fitting the bands", 0, 0.3)
    if mapped:
        banding, names = None, mapped.map.clusters
    else:
        banding = fit_bands(dataset.normalized_sample(check=progress.check), axes, options)
        names = dict.fromkeys(range(1, banding.bands + 1))
    passes = Passes(open, dataset, progress.part("", 0.3, 1), axes=axes, mapped=mapped)
    task = partial(count_bands, banding, len(names), len(axes))
    found = passes("Measuring the bands", task, operator.add)
    bands = describe_bands(found, names)
    return BandSummary(
        rows=int(found.counts[:, 0].sum()),
        axes=[described.profile.columns[axis] for axis in axes],
        lower=[described.lower[axis] for axis in axes],
        upper=[described.upper[axis] for axis in axes],
        method="map" if mapped else options.method,
        window=min(options.window, len(axes)) if banding and options.method == "locality" else None,
        levels=list(LEVELS),
        quantile_error=QUANTILE_ERROR,
        bands=bands,
        notices=list(_band_notices(options, len(described.profile.columns), len(bands))),
    )


def _band_notices(options: BandSettings, columns: int, bands: int) -> Iterator[str]:
    if not options.axes and columns > _DEFAULT_AXES:
        yield f"The plot has the first {_DEFAULT_AXES} of {columns:,} columns. Choose with `axes`."
    if not options.map and bands < options.components:
        yield f"Only {counted(bands, 'band')} of the {options.components} got any rows."
