"""The durable state of each resource: one small JSON file, replaced whole at each change."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from cloudvista.errors import ConflictError, NotFoundError
from cloudvista.schemas.maps import ClusterMap
from cloudvista.service.resources import Bands, Batch, Dataset, Grouping, Labeling, Resource, Result
from cloudvista.store.documents import read_document, write_document
from cloudvista.tables.readers.source import ExpectedColumns
from cloudvista.tables.sources.files import Listing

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
    expected: ExpectedColumns


@dataclass(kw_only=True)
class ResultRecord(Record):
    resource: Result


@dataclass(kw_only=True)
class BatchRecord(ResultRecord):
    resource: Batch


@dataclass(kw_only=True)
class LabelingRecord(ResultRecord):
    resource: Labeling
    map: ClusterMap | None  # as it was asked for; None to search for one


@dataclass(kw_only=True)
class GroupingRecord(ResultRecord):
    resource: Grouping


@dataclass(kw_only=True)
class BandsRecord(ResultRecord):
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

    def standing(self, id: str) -> Kept | None:
        """The work, if it is done or on its way. Asking again for anything else starts it anew."""
        record = self.find(id)
        return record if record and record.resource.status not in ("failed", "cancelled") else None

    def usable(self, id: str) -> Kept:
        """The work, which must be done or on its way."""
        if record := self.standing(id):
            return record
        error = self.get(id).resource.error
        why = f"failed: {error}" if error else "was cancelled. Ask for it again."
        raise ConflictError(f"The {self.noun} {id} {why}")

    def done(self, id: str) -> Kept:
        if (status := (record := self.usable(id)).resource.status) != "done":
            raise ConflictError(
                f"The {self.noun} {id} is still {status}. Wait for it with ?wait=SECONDS."
            )
        return record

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
