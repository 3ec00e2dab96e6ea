"""The durable state of each resource: one small JSON file, replaced whole at each change."""

import logging
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from cloudvista.errors import ConflictError, NotFoundError
from cloudvista.operations.datasets import Dataset
from cloudvista.operations.resources import Resource
from cloudvista.schemas.maps import ClusterMap
from cloudvista.store.documents import read_document, write_document
from cloudvista.tables.readers.source import ExpectedColumns
from cloudvista.tables.sources.files import Listing

FORMAT_VERSION = 2

log = logging.getLogger("cloudvista")


Shown = TypeVar("Shown", bound=Resource)


@dataclass(kw_only=True)
class Record(Generic[Shown]):
    """A resource, and what the service must remember of it besides."""

    resource: Shown
    attempts: int = 0  # starts that reached no end, as after a crash
    seconds: float = 0.0  # a rough cost, to tell small work from huge
    map: ClusterMap | None = None  # the request's, which is too big to show in every reply


@dataclass(kw_only=True)
class DatasetRecord(Record[Dataset]):
    resource: Dataset
    listing: Listing  # the files as they were when it was asked for
    copy: str  # the key of its Parquet copy, should it need one
    expected: ExpectedColumns


Kept = TypeVar("Kept", bound=Record[Any])


class Records(Generic[Kept]):
    """The records of one kind. Each result is a folder under `results`."""

    def __init__(self, folder: Path, results: str, model: type[Kept], noun: str) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.results = results
        self.noun = noun
        self._folder = folder
        found = [
            read_document(str(path), model, FORMAT_VERSION) for path in folder.glob("[!.]*.json")
        ]
        found.sort(key=lambda record: record.resource.created)
        self._records = {record.resource.id: record for record in found}
        self._used = dict.fromkeys(self._records, time.monotonic())

    def __iter__(self) -> Iterator[Kept]:
        """Oldest first."""
        return iter(list(self._records.values()))

    def find(self, id: str) -> Kept | None:
        """Looking a record up counts as a use of it. Listing it does not."""
        if id in self._used:
            self._used[id] = time.monotonic()
        return self._records.get(id)

    def last_used(self, id: str) -> float:
        return self._used[id]

    def get(self, id: str) -> Kept:
        record = self.find(id)
        if record:
            return record
        raise NotFoundError(f"There is no {self.noun} {id[:64]!r}. It may have been deleted.")

    def standing(self, id: str) -> Kept | None:
        """The work, if it is done or on its way. Asking again for anything else starts it anew."""
        record = self.find(id)
        return record if record and record.resource.status not in ("failed", "cancelled") else None

    def usable(self, id: str) -> Kept:
        """The work, which must be done or on its way."""
        record = self.standing(id)
        if record:
            return record
        error = self.get(id).resource.error
        why = f"failed: {error}" if error else "was cancelled. Ask for it again."
        raise ConflictError(f"The {self.noun} {id} {why}")

    def done(self, id: str) -> Kept:
        record = self.usable(id)
        status = record.resource.status
        if status != "done":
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

    def folder(self, id: str) -> str:
        return f"{self.results}/{id}"

    def add(self, record: Kept) -> None:
        self._write(record)
        others = {id: other for id, other in self._records.items() if id != record.resource.id}
        self._records = others | {record.resource.id: record}  # at once, or a sweep may miss it
        self._used[record.resource.id] = time.monotonic()

    def update(self, record: Kept, **changes: Any) -> None:
        """Change the resource. On a full disk the change holds until the service stops."""
        record.resource = record.resource.model_copy(update=changes)
        self._used[record.resource.id] = time.monotonic()
        try:
            self._write(record)
        except OSError as error:
            log.warning(
                "%s %s: its state could not be saved: %s", self.noun, record.resource.id, error
            )

    def remove(self, id: str) -> None:
        (self._folder / f"{id}.json").unlink(missing_ok=True)
        self._records.pop(id, None)
        self._used.pop(id, None)

    def _write(self, record: Kept) -> None:
        write_document(f"{self._folder}/{record.resource.id}.json", record, FORMAT_VERSION)
