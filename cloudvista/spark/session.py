"""The passes without a service: for the command line, the jobs and Python."""

import os
from typing import TYPE_CHECKING, Self

from cloudvista.requests import BatchOptions, DatasetOptions
from cloudvista.settings import Settings
from cloudvista.spark.engine import Engine
from cloudvista.spark.frames import make_batch
from cloudvista.spark.profile import make_dataset
from cloudvista.spark.progress import Progress
from cloudvista.store.batches import Manifest
from cloudvista.store.copies import trim_copies
from cloudvista.store.datasets import StoredDataset
from cloudvista.tables.files import list_files
from cloudvista.tables.source import Source, open_source

if TYPE_CHECKING:
    from pyspark import SparkContext

# A smaller source converts in a moment, so no copy of it is left behind.
_CACHED_BYTES = 16 * 2**20


def look_at(path: str, options: DatasetOptions, tour: BatchOptions | None = None) -> Source:
    """Open a source, and refuse now whatever its first rows show cannot work."""
    source = open_source(list_files(path), options.reading)
    expected = source.expect(options)
    if tour:
        tour.check_alpha(expected.columns, fewest=expected.fewest)
    return source


class Session:
    def __init__(self, settings: Settings, context: "SparkContext | None" = None) -> None:
        self.engine = Engine(settings, context=context)
        self._cache = str(settings.cache.expanduser().absolute() / "copies")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.engine.close()

    def dataset(self, source: Source, options: DatasetOptions, progress: Progress) -> StoredDataset:
        copies = self._copies(source)
        dataset = make_dataset(self.engine, source, options, copies, progress)
        trim_copies(copies, self.engine.settings.max_cache_bytes)
        return dataset

    def batch(
        self,
        dataset: StoredDataset,
        source: Source,
        options: BatchOptions,
        target: str,
        *,
        replace: bool,
        progress: Progress,
    ) -> Manifest:
        return make_batch(
            self.engine,
            dataset,
            source,
            options,
            copies=self._copies(source),
            target=target,
            replace=replace,
            progress=progress,
        )

    def _copies(self, source: Source) -> str:
        big = sum(file.size for file in source.listing.files) >= _CACHED_BYTES
        if big and self.engine.settings.max_cache_bytes and _writable(self._cache):
            return self._cache
        return str(self.engine.scratch / "copies")


def _writable(folder: str) -> bool:
    try:
        os.makedirs(folder, mode=0o700, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
