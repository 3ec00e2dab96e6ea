"""Making a labeling: a cluster for every row, by a map that is given or searched for."""

import dataclasses
from collections.abc import Mapping
from functools import partial
from typing import Any

from pydantic import Field

from cloudvista.clusters.maps.raster import check_drawn
from cloudvista.clusters.maps.trees import as_map, blank_map
from cloudvista.errors import InputError
from cloudvista.model.threads import single_threaded
from cloudvista.operations.kind import ResultKind, Target
from cloudvista.operations.resources import Result
from cloudvista.operations.session import Session
from cloudvista.operations.steps.labelling import write_labeling
from cloudvista.operations.steps.reading import Reading
from cloudvista.runners.progress import Progress
from cloudvista.schemas import DatasetOptions, narrow
from cloudvista.schemas.labelings import (
    ClusterOptions,
    LabelingOptions,
    LabelingRequest,
    LabelingSettings,
    LabelOptions,
)
from cloudvista.schemas.maps import MAP_RESOLUTION, ClusterMap
from cloudvista.store import folders
from cloudvista.store.datasets import Description, StoredDataset, request_of
from cloudvista.store.labelings import MANIFEST, OWN_FILES, ClusterSize, StoredLabeling
from cloudvista.tables.names import counted
from cloudvista.tables.readers.source import Source
from cloudvista.tables.scan.map_columns import BoundMap, map_columns
from cloudvista.tables.scan.selection import choose
from cloudvista.tables.schema.columns import Column

_SEARCH_SECONDS = 10.0
# The options that a map makes needless, each with its value when it is not given.
_NO_SCALING: dict[str, Any] = {
    "bounds": "auto",
    "column_bounds": {},
    "reduce": None,
    "prepare": "none",
    "transform": {},
}
_OWN_BOUNDS = (
    "The map has its own bounds and transforms, so `bounds`, `column_bounds`, `reduce`, `prepare` "
    "and `transform` do nothing."
)


class Labeling(Result):
    dataset: str
    automatic: bool = Field(description="Whether its map was searched for.")
    clusters: list[ClusterSize] | None = None
    dropped_rows: int | None = Field(default=None, description="Rows whose cluster is null.")
    request: LabelingSettings


class LabelingKind(ResultKind[LabelingOptions, StoredLabeling]):
    plural, singular, noun = "labelings", "labeling", "labeling"
    options, request, resource = LabelingOptions, LabelingRequest, Labeling
    manifest, own_files = MANIFEST, OWN_FILES

    def run(
        self,
        session: Session,
        dataset: StoredDataset,
        options: LabelingOptions,
        target: Target,
        progress: Progress,
    ) -> StoredLabeling:
        described, map = dataset.description, options.map
        options.check_search()
        reading = session.open(described, progress)
        if map is None:
            map = _search(dataset, options, progress.part("", 0, 0.4))
            progress = progress.part("", 0.4, 1)
        check_drawn(map)
        mapped = described.bind_map(map)
        settings = narrow(options, LabelingSettings)
        request = request_of(described.listing, described.options, settings)
        with folders.draft_of(target.folder, replace=target.replace) as draft:
            write_labeling(reading, mapped, options, draft, progress, request=request, notices=[])
        return self.open(target.folder)

    def open(self, folder: str) -> StoredLabeling:
        return StoredLabeling(folder)

    def check(self, dataset: StoredDataset, options: LabelingOptions) -> None:
        options.check_search()
        if options.map:
            check_drawn(options.map)
            dataset.description.bind_map(options.map)

    def check_source(self, source: Source, table: DatasetOptions, options: LabelingOptions) -> None:
        options.check_search()
        if options.map:
            check_drawn(options.map)
            map_columns(options.map, source.schema.columns, whole=False)

    def seconds(
        self, options: LabelingOptions, reading: float, described: Description | None
    ) -> float:
        maps = len(list(options.map.walk())) if options.map else 1
        passes = 1 + maps if options.adaptive else 1
        return passes * reading + (0 if options.map else _SEARCH_SECONDS)

    def fields_at_start(self, options: LabelingOptions) -> dict[str, Any]:
        return {"automatic": options.map is None}

    def fields_when_done(self, result: StoredLabeling) -> dict[str, Any]:
        names = ("rows", "dropped_rows", "clusters", "label")
        return {name: getattr(result.summary, name) for name in names}


LABELINGS = LabelingKind()


def label_source(
    session: Session,
    source: Source,
    table: DatasetOptions,
    map: ClusterMap,
    options: LabelOptions,
    target: Target,
    progress: Progress,
) -> StoredLabeling:
    """Label a table without making it a dataset: the map carries its own bounds."""
    check_drawn(map)
    source.expect(_on_map(table, map_columns(map, source.schema.columns, whole=False)))
    converting = 0.4 if source.read_plan else 0.0
    opened = session.as_parquet(source, progress.part("", 0, converting))
    mapped = BoundMap(map, map_columns(map, opened.schema.columns))
    selection = choose(opened.schema, _on_map(table, mapped.columns)).selection
    selection = dataclasses.replace(selection, sentinels=_sentinels(mapped))
    notices = source.notices + opened.notices
    if any(getattr(table, name) != unset for name, unset in _NO_SCALING.items()):
        notices.append(_OWN_BOUNDS)
    with folders.draft_of(target.folder, replace=target.replace) as draft:
        write_labeling(
            Reading(session.engine, opened.table, selection),
            mapped,
            options,
            draft,
            progress.part("", converting, 1),
            request=request_of(source.listing, table, options),
            notices=notices,
        )
    return StoredLabeling(target.folder)


def _on_map(options: DatasetOptions, columns: Mapping[str, Column]) -> DatasetOptions:
    """A row is dropped for what it lacks of the map's columns, unless others are named."""
    names = options.columns or [column.name for column in columns.values()]
    return options.model_copy(update={"columns": names, **_NO_SCALING})


def _sentinels(mapped: BoundMap) -> dict[str, list[float]]:
    """The values that the first map counts as missing, by the table's names."""
    map = mapped.map
    transforms = map.transforms | (map.reduction.transforms if map.reduction else {})
    return {
        mapped.columns[name].name: transform.missing
        for name, transform in transforms.items()
        if transform.missing and name in mapped.columns
    }


def _search(dataset: StoredDataset, options: ClusterOptions, progress: Progress) -> ClusterMap:
    """The search sees the sample, and never its label."""
    from cloudvista.clusters.search.pipeline import find_clusters  # slow to import

    progress.part("Searching for clusters", 0, 1)
    described = dataset.description
    if options.clusters and options.clusters > described.profile.rows:
        raise InputError(
            f"`clusters` is {options.clusters}, and the table has only "
            f"{counted(described.profile.rows, 'row')}. Ask for fewer."
        )
    sample = dataclasses.replace(dataset.normalized_sample(check=progress.check), codes=None)
    with single_threaded():  # a search magnifies the rounding that differs with the threads
        found = find_clusters(
            sample,
            partial(blank_map, described.normalization, resolution=MAP_RESOLUTION),
            rows=described.profile.rows,
            clusters=options.clusters,
            seed=options.seed,
        )
    return as_map(found.document())
