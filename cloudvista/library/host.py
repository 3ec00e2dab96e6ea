"""The verbs that Client and Local share."""

import os
from abc import ABC, abstractmethod
from typing import Any, Literal, Self, Unpack, overload

from cloudvista.library.batch import Batch
from cloudvista.library.dataset import SUMMARIES, Dataset, Grouping
from cloudvista.library.job import Job, outcome
from cloudvista.library.keywords import DatasetKeywords, PathLike, show_keywords
from cloudvista.library.labeling import Labeling
from cloudvista.library.summary import Bands
from cloudvista.schemas import DatasetOptions, parse


class Backend(ABC):
    """Who keeps the datasets. With `wait`, it may do the work before it returns."""

    @abstractmethod
    def add(self, table: Any, options: DatasetOptions, wait: bool) -> Job[Dataset]: ...

    @abstractmethod
    def register(self, source: str, options: DatasetOptions, wait: bool) -> Job[Dataset]: ...

    @abstractmethod
    def job(self, kind: str, id: str) -> Job[Any]: ...

    @abstractmethod
    def unfinished(self, kind: str) -> list[Job[Any]]: ...

    @abstractmethod
    def finished(self, kind: str, dataset: str | None) -> list[Any]:
        """Newest first."""

    @abstractmethod
    def close(self) -> None: ...


class Host:
    """Where datasets and their results are kept. Each list is of finished ones, newest first."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """A Client disconnects. A Local stops its work, and deletes results that have no `out`."""
        self._backend.close()

    @overload
    def dataset(
        self, table: Any, *, wait: Literal[True] = True, **options: Unpack[DatasetKeywords]
    ) -> Dataset: ...
    @overload
    def dataset(
        self, table: Any, *, wait: Literal[False], **options: Unpack[DatasetKeywords]
    ) -> Job[Dataset]: ...
    @show_keywords(DatasetOptions)
    def dataset(self, table: Any, *, wait: bool = True, **options: Unpack[DatasetKeywords]) -> Any:
        """Read a file, or a pandas, polars, Arrow or NumPy table. A Client uploads it.

        Local also reads a folder, glob, URL or Spark DataFrame. The options are those of
        `cloudvista inspect`. With `wait=False`, it returns a `Job`.
        """
        return outcome(self._backend.add(table, parse(DatasetOptions, options), wait), wait)

    @overload
    def register(
        self, source: PathLike, *, wait: Literal[True] = True, **options: Unpack[DatasetKeywords]
    ) -> Dataset: ...
    @overload
    def register(
        self, source: PathLike, *, wait: Literal[False], **options: Unpack[DatasetKeywords]
    ) -> Job[Dataset]: ...
    @show_keywords(DatasetOptions)
    def register(
        self, source: PathLike, *, wait: bool = True, **options: Unpack[DatasetKeywords]
    ) -> Any:
        """Use a file, folder, glob or URL where it lies. For a Client, the service reads it."""
        asked = parse(DatasetOptions, options)
        return outcome(self._backend.register(os.fspath(source), asked, wait), wait)

    def datasets(self) -> list[Dataset]:
        return self._list("datasets", None)

    def batches(self, dataset: Dataset | None = None) -> list[Batch]:
        return self._list("batches", dataset)

    def labelings(self, dataset: Dataset | None = None) -> list[Labeling]:
        return self._list("labelings", dataset)

    def groupings(self, dataset: Dataset | None = None) -> list[Grouping]:
        return self._list("groupings", dataset)

    def jobs(self) -> list[Job[Any]]:
        """The work that is queued or running."""
        kinds = ("datasets", "batches", "labelings", *SUMMARIES)
        return [job for kind in kinds for job in self._backend.unfinished(kind)]

    def batch(self, id: str) -> Batch:
        """A batch that was asked for earlier, by its id."""
        return self._backend.job("batches", id).result()

    def labeling(self, id: str) -> Labeling:
        """A labeling that was asked for earlier, by its id."""
        return self._backend.job("labelings", id).result()

    def grouping(self, id: str) -> Grouping:
        """A grouping that was asked for earlier, by its id."""
        return self._backend.job("groupings", id).result()

    @overload
    def bands(self, id: str) -> Bands: ...
    @overload
    def bands(self, id: Dataset | None = None) -> list[Bands]: ...
    def bands(self, id: str | Dataset | None = None) -> Bands | list[Bands]:
        """Bands that were asked for earlier, by their id; or else all, or all of a dataset."""
        if isinstance(id, str):
            return self._backend.job("bands", id).result()
        return self._list("bands", id)

    def _list(self, kind: str, dataset: Dataset | None) -> list[Any]:
        return self._backend.finished(kind, dataset.id if dataset else None)
