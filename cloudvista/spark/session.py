"""The passes without a service: for the command line, the jobs and Python."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Self

from cloudvista.model.tours.planning import Tour
from cloudvista.schemas import BatchOptions, DatasetOptions
from cloudvista.schemas.labelings import LabelOptions
from cloudvista.schemas.maps import ClusterMap
from cloudvista.settings import Settings, user_cache
from cloudvista.spark.convert import as_parquet
from cloudvista.spark.engine import Engine
from cloudvista.spark.frames import make_batch, planning_step
from cloudvista.spark.labeling import make_labeling
from cloudvista.spark.profile import make_dataset
from cloudvista.spark.progress import Progress
from cloudvista.spark.reading import Reading, open_dataset
from cloudvista.store.batches import Manifest
from cloudvista.store.copies import trim_copies
from cloudvista.store.datasets import StoredDataset, check_batch, request_of
from cloudvista.store.folders import draft_name
from cloudvista.store.labelings import Summary
from cloudvista.tables.readers.source import Source, open_source
from cloudvista.tables.scan.map_columns import BoundMap, map_columns
from cloudvista.tables.scan.selection import choose
from cloudvista.tables.schema.columns import Column
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import Listing, list_files

if TYPE_CHECKING:
    from pyspark import SparkContext

# A smaller source converts in a moment, so no copy of it is left behind.
_CACHED_BYTES = 16 * 2**20
_OWN_BOUNDS = "The map has its own bounds, so `bounds`, `column_bounds` and `reduce` do nothing."


def look_at(path: str, options: DatasetOptions, tour: BatchOptions | None = None) -> Source:
    """Open a source, and refuse now whatever its first rows show cannot work."""
    source = open_source(list_files(path), options.reading)
    expected = source.expect(options)
    if tour:
        tour.check_table(expected.columns, labelled=bool(options.label), fewest=expected.fewest)
    return source


def look_with(path: str, options: DatasetOptions, map: ClusterMap) -> Source:
    """Open a source that `map` is to label."""
    source = open_source(list_files(path), options.reading)
    source.expect(_on_map(options, map_columns(map, source.schema.columns, whole=False)))
    return source


def _scales(options: DatasetOptions) -> bool:
    return bool(options.bounds != "auto" or options.column_bounds or options.reduce)


def _on_map(options: DatasetOptions, columns: Mapping[str, Column]) -> DatasetOptions:
    """A row is dropped for what it lacks of the map's columns, unless others are named."""
    names = options.columns or [column.name for column in columns.values()]
    return options.model_copy(update={"columns": names, "reduce": None, "column_bounds": {}})


class Session:
    def __init__(
        self,
        settings: Settings,
        context: "SparkContext | None" = None,
        *,
        output: str | None = None,
    ) -> None:
        """On a cluster, temporary files go near the `output` unless the settings name a cache."""
        self.engine = Engine(settings, context=context)
        self._cache = storage.absolute(settings.cache or str(user_cache()))
        near = self._cache
        if output and not settings.cache:
            # A job may be allowed to write under its own prefix only.
            near = os.path.dirname(output) if storage.can_rename(output) else output
        self._shared = draft_name(near)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.close()
        with suppress(OSError):
            storage.delete(self._shared)

    @property
    def scratch(self) -> str:
        """A folder that executors can see, and that goes when the session ends."""
        return str(self.engine.scratch) if self.engine.local else self._shared

    def dataset(self, source: Source, options: DatasetOptions, progress: Progress) -> StoredDataset:
        self.engine.start(progress)
        copies = self._copies(source.listing)
        dataset = make_dataset(self.engine, source, options, copies, progress)
        self._trim(source, copies)
        return dataset

    def batch(
        self,
        dataset: StoredDataset,
        options: BatchOptions,
        target: str,
        *,
        replace: bool,
        tour: Tour | None = None,
        progress: Progress,
    ) -> Manifest:
        check_batch(options, dataset.description.profile)
        reading = self.open(dataset, progress)
        progress.part(planning_step(options), 0, 0.05)
        return make_batch(
            reading,
            dataset.description,
            options,
            tour or dataset.plan(options),
            target=target,
            replace=replace,
            progress=progress,
        )

    def label(
        self,
        source: Source,
        options: DatasetOptions,
        map: ClusterMap,
        asked: LabelOptions,
        target: str,
        *,
        replace: bool,
        progress: Progress,
    ) -> Summary:
        """Label a source without profiling it, since the map carries its own bounds."""
        self.engine.start(progress)
        converting, copies = 0.4 * bool(source.read_plan), self._copies(source.listing)
        opened = as_parquet(
            self.engine, source, copies, progress.part("Reading the table", 0, converting)
        )
        mapped = BoundMap(map, map_columns(map, opened.schema.columns))
        selection = choose(opened.schema, _on_map(options, mapped.columns)).selection
        summary = make_labeling(
            Reading(self.engine, opened.table, selection),
            mapped,
            asked,
            request=request_of(source.listing, options, asked),
            notices=source.notices + opened.notices + [_OWN_BOUNDS] * _scales(options),
            target=target,
            replace=replace,
            progress=progress.part("", converting, 1),
        )
        self._trim(source, copies)
        return summary

    def open(self, dataset: StoredDataset, progress: Progress) -> Reading:
        files = list_files(dataset.description.listing.source)
        return open_dataset(self.engine, dataset.description, files, self._copies(files), progress)

    def _trim(self, source: Source, copies: str) -> None:
        if source.read_plan:
            trim_copies(copies, self.engine.settings.max_cache_bytes)

    def _copies(self, files: Listing) -> str:
        settings = self.engine.settings
        big = sum(file.size for file in files.files) >= _CACHED_BYTES
        reachable = settings.cache or (self.engine.local and _writable(self._cache))
        cached = big and settings.max_cache_bytes and reachable
        return f"{self._cache if cached else self.scratch}/copies"


def _writable(folder: str) -> bool:
    with suppress(OSError):
        os.makedirs(folder, mode=0o700, exist_ok=True)
    return os.access(folder, os.W_OK)
