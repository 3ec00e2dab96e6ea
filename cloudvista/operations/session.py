"""Where operations run: an engine, the files that may be read, and a place for converted copies."""

import os
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from cloudvista.operations.steps.conversion import Opened, as_parquet
from cloudvista.operations.steps.reading import Reading
from cloudvista.runners.engine import Engine
from cloudvista.runners.progress import Progress
from cloudvista.schemas import ReadOptions
from cloudvista.settings import Settings, user_cache
from cloudvista.store.copies import trim_copies
from cloudvista.store.datasets import Description
from cloudvista.store.folders import draft_name
from cloudvista.tables.readers.source import Source, open_source
from cloudvista.tables.sources import storage
from cloudvista.tables.sources.files import Listing, list_files

if TYPE_CHECKING:
    from pyspark import SparkContext

# A smaller source converts in a moment, so no copy of it is left behind.
_CACHED_BYTES = 16 * 2**20


class Session(ABC):
    def __init__(self, engine: Engine) -> None:
        self.engine = engine

    @abstractmethod
    def list_files(self, source: str) -> Listing: ...

    @abstractmethod
    def copies(self, files: Listing) -> str:
        """The folder under which the Parquet copy of `files` is kept."""

    def current_files(self, earlier: Listing) -> Listing:
        """A dataset's files, if they are still as they were and may still be read."""
        files = self.list_files(earlier.upload or earlier.source)
        files.check_same(earlier)
        return files

    def open_source(self, files: Listing, options: ReadOptions) -> Source:
        return open_source(files, options)

    def as_parquet(self, source: Source, progress: Progress) -> Opened:
        self.engine.start(progress)
        reading = progress.part("Reading the table", 0, 1)
        return as_parquet(self.engine, source, self.copies(source.listing), reading)

    def open(self, described: Description, progress: Progress) -> Reading:
        """A dataset, ready for passes. Its copy is made again if it has gone."""
        files = self.current_files(described.listing)
        self.engine.start(progress)
        table = described.table
        if table is None or files.files != described.listing.files:
            source = self.open_source(files, described.options.reading)
            source = replace(source, copy_version=described.copy_version)
            table = self.as_parquet(source, progress.part("", 0, 0)).table
        return Reading(self.engine, table, described.selection)


class LocalSession(Session):
    """That of the command line, the jobs and `Local`, which may read whatever their user may."""

    def __init__(
        self,
        settings: Settings,
        context: "SparkContext | None" = None,
        *,
        output: str | None = None,
    ) -> None:
        """On a cluster, temporary files go near the `output` unless the settings name a cache."""
        super().__init__(Engine(settings, context))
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
        """A folder that tasks can see, and that goes when the session ends."""
        return str(self.engine.scratch) if self.engine.local else self._shared

    def list_files(self, source: str) -> Listing:
        return list_files(source)

    def copies(self, files: Listing) -> str:
        settings = self.engine.settings
        big = sum(file.size for file in files.files) >= _CACHED_BYTES
        cached = big and settings.max_cache_bytes and (settings.cache or self._cache_is_usable())
        return f"{self._cache if cached else self.scratch}/copies"

    def as_parquet(self, source: Source, progress: Progress) -> Opened:
        opened = super().as_parquet(source, progress)
        if source.read_plan:
            trim_copies(self.copies(source.listing), self.engine.settings.max_cache_bytes)
        return opened

    def _cache_is_usable(self) -> bool:
        if not self.engine.local:
            return False
        with suppress(OSError):
            os.makedirs(self._cache, mode=0o700, exist_ok=True)
        return os.access(self._cache, os.W_OK)
