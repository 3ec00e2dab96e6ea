"""What all work on a dataset has in common: sharing, queueing and taking up again."""

from abc import ABC, abstractmethod
from functools import partial
from typing import Any, Generic, TypeVar

from cloudvista.service.datasets import Datasets
from cloudvista.service.queue import Work
from cloudvista.service.records import Record, Records, ResultRecord
from cloudvista.spark.progress import Progress

Kept = TypeVar("Kept", bound=ResultRecord)


class Derived(ABC, Generic[Kept]):
    def __init__(self, datasets: Datasets, records: Records[Kept]) -> None:
        self.records = records
        self._datasets = datasets
        self._queue = datasets.queue

    def resume(self) -> None:
        for record in self.records.requeued():
            self._enqueue(record)

    def folder(self, id: str) -> str:
        """Where the result lies. The work must be done."""
        return self.records.result(self.records.done(id).resource.id)

    def deletable(self, id: str) -> Kept:
        return self.records.get(id)

    def _admit(self, record: Kept) -> Kept:
        with self._queue.lock:
            if known := self.records.standing(record.resource.id):
                return known
            for records, id in self._needs(record):
                records.get(id)  # it may have been deleted meanwhile
            self._queue.check_room()
            self.records.add(record)
            self._enqueue(record)
        return record

    def _enqueue(self, record: Kept) -> None:
        needs: list[Record | None] = [records.find(id) for records, id in self._needs(record)]
        self._queue.put(
            Work(self.records, record, partial(self._make, record), list(filter(None, needs)))
        )

    def _needs(self, record: Kept) -> list[tuple[Records[Any], str]]:
        """What must have ended before the work starts."""
        return [(self._datasets.records, record.resource.dataset or "")]

    @abstractmethod
    def _make(self, record: Kept, progress: Progress) -> dict[str, Any]:
        """Do the work, and return what the finished resource gains."""
