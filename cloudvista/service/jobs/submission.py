"""What the jobs of all kinds have in common: sharing, queueing and taking up again."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

from cloudvista.runners.progress import Progress
from cloudvista.service.jobs.queue import Job, JobQueue
from cloudvista.service.jobs.records import Kept, Record, Records
from cloudvista.service.jobs.workspace import Workspace


@dataclass(frozen=True)
class Submitted(Generic[Kept]):
    record: Kept
    new: bool  # or else an identical request had made it


class Jobs(ABC, Generic[Kept]):
    """Those of one kind."""

    def __init__(self, records: Records[Kept], workspace: Workspace, queue: JobQueue) -> None:
        self.records = records
        self.workspace = workspace
        self.queue = queue

    def resume(self) -> None:
        for record in self.records.requeued():
            self._enqueue(record)

    def needs(self, record: Kept) -> list[tuple["Jobs[Any]", str]]:
        """What must have ended before the job starts. A record's dataset comes first."""
        return []

    def make_lasting(self, record: Kept) -> None:
        if record.resource.temporary:
            self.records.update(record, temporary=False)

    def forget(self, id: str) -> None:
        """Drop what is cached of a result that has been deleted."""

    def _known(self, id: str, *, temporary: bool) -> Submitted[Kept] | None:
        with self.queue.lock:
            record = self.records.standing(id)
            if record and not temporary:
                self.make_lasting(record)
        return Submitted(record, new=False) if record else None

    def _admit(self, record: Kept) -> Submitted[Kept]:
        """Record it, unless it is known. It is queued unless it comes finished."""
        resource = record.resource
        with self.queue.lock:
            known = self._known(resource.id, temporary=resource.temporary)
            if known:
                return known
            if resource.ended:
                self.records.add(record)
                return Submitted(record, new=True)
            for jobs, id in self.needs(record):
                jobs.records.get(id)  # it may have been deleted meanwhile
            self.queue.check_room()
            self.records.add(record)
            if not resource.temporary:
                self.make_lasting(record)
            self._enqueue(record)
        return Submitted(record, new=True)

    def _enqueue(self, record: Kept) -> None:
        needs: list[Record[Any] | None] = [jobs.records.find(id) for jobs, id in self.needs(record)]
        run = partial(self._run, record)
        self.queue.put(Job(self.records, record, run, list(filter(None, needs))))

    @abstractmethod
    def _run(self, record: Kept, progress: Progress) -> dict[str, Any]:
        """Do the work, and return what the finished resource gains."""
