"""What all kinds of work have in common: sharing, queueing and taking up again."""

import hashlib
import json
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

from cloudvista.service.queue import Work, WorkQueue
from cloudvista.service.records import Kept, Record, Records
from cloudvista.spark.progress import Progress


@dataclass(frozen=True)
class Submitted(Generic[Kept]):
    record: Kept
    new: bool  # or else an identical request had made it


class Works(ABC, Generic[Kept]):
    def __init__(self, records: Records[Kept], queue: WorkQueue) -> None:
        self.records = records
        self.queue = queue

    def resume(self) -> None:
        for record in self.records.requeued():
            self._enqueue(record)

    def _known(self, id: str) -> Submitted[Kept] | None:
        record = self.records.standing(id)
        return Submitted(record, new=False) if record else None

    def _admit(self, record: Kept) -> Submitted[Kept]:
        """Record it, unless it is known. It is queued unless it comes finished."""
        with self.queue.lock:
            if known := self._known(record.resource.id):
                return known
            if record.resource.ended:
                self.records.add(record)
                return Submitted(record, new=True)
            for records, id in self._needs(record):
                records.get(id)  # it may have been deleted meanwhile
            self.queue.check_room()
            self.records.add(record)
            self._enqueue(record)
        return Submitted(record, new=True)

    def _enqueue(self, record: Kept) -> None:
        needs: list[Record | None] = [records.find(id) for records, id in self._needs(record)]
        self.queue.put(
            Work(self.records, record, partial(self._make, record), list(filter(None, needs)))
        )

    def _needs(self, record: Kept) -> list[tuple[Records[Any], str]]:
        """What must have ended before the work starts."""
        return []

    @abstractmethod
    def _make(self, record: Kept, progress: Progress) -> dict[str, Any]:
        """Do the work, and return what the finished resource gains."""


def identity(*parts: object) -> str:
    """An id that follows from the request, so that identical requests share one result."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:20]
