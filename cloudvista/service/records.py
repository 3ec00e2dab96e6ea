"""The durable state of each resource: one small JSON file, replaced whole at each change."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from cloudvista.errors import NotFoundError
from cloudvista.requests.maps import ClusterMap
from cloudvista.service.resources import Bands, Batch, Dataset, Grouping, Labeling, Resource
from cloudvista.store.documents import read_document, write_document
from cloudvista.tables.files import Listing
from cloudvista.tables.source import Expectation

FORMAT_VERSION = 1

log = logging.getLogger("cloudvista")


@dataclass(kw_only=True)
class Record:
    """A resource, and what the service must remember of it besides."""

    resource: Resource
    attempts: int = 0  # starts that reached no end, as after a crash
    seconds: float = 0.0  # a rough cost, to tell small work from huge


@dataclass(kw_only=True)
class DatasetRecord(Record):
    resource: Dataset
    listing: Listing  # the files as they were when it was asked for
    copy: str  # the key of its Parquet copy, should it need one
    expected: Expectation


@dataclass(kw_only=True)
class BatchRecord(Record):
    resource: Batch


@dataclass(kw_only=True)
class LabelingRecord(Record):
    resource: Labeling
    map: ClusterMap | None  # as it was asked for; None to search for one


@dataclass(kw_only=True)
class GroupingRecord(Record):
    resource: Grouping


@dataclass(kw_only=True)
class BandsRecord(Record):
    resource: Bands
    map: ClusterMap | None


Kept = TypeVar("Kept", bound=Record)


class Records(Generic[Kept]):
    """The records of one kind. Each result is a folder under `results`."""

    def __init__(self, folder: Path, results: str, kind: type[Kept], noun: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.results = results
        self.noun = noun
        self._folder = folder
        found = [
            read_document(str(path), kind, FORMAT_VERSION) for path in folder.glob("[!.]*.json")
        ]
        found.sort(key=lambda record: record.resource.created)
        self._records = {record.resource.id: record for record in found}

    def __iter__(self) -> Iterator[Kept]:
        """Oldest first."""
        return iter(list(self._records.values()))

    def find(self, id: str) -> Kept | None:
        return self._records.get(id)

    def get(self, id: str) -> Kept:
        if record := self.find(id):
            return record
        raise NotFoundError(f"There is no {self.noun} {id[:64]!r}. It may have been deleted.")

    def requeued(self) -> Iterator[Kept]:
        """The work that an earlier server left unfinished, marked as queued again."""
        for record in self:
            if not record.resource.ended:
                self.update(record, status="queued", progress=0.0, step=None)
                yield record

    def result(self, id: str) -> str:
        return f"{self.results}/{id}"

    def add(self, record: Kept) -> None:
        self._write(record)
        self._records.pop(record.resource.id, None)
        self._records[record.resource.id] = record

    def update(self, record: Kept, **changes: Any) -> None:
        """Change the resource. On a full disk the change holds until the service stops."""
        record.resource = record.resource.model_copy(update=changes)
        try:
            self._write(record)
        except OSError as error:
            log.warning(
                "%s %s: its state could not be saved: %s", self.noun, record.resource.id, error
            )

    def remove(self, id: str) -> None:
        (self._folder / f"{id}.json").unlink(missing_ok=True)
        self._records.pop(id, None)

    def _write(self, record: Kept) -> None:
        write_document(f"{self._folder}/{record.resource.id}.json", record, FORMAT_VERSION)
