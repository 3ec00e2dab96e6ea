"""Deleting resources: on request, and when a temporary one has gone unused."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from cloudvista.errors import ConflictError
from cloudvista.service.jobs.queue import JobQueue
from cloudvista.service.jobs.records import Record
from cloudvista.service.jobs.submission import Jobs
from cloudvista.service.jobs.workspace import Workspace

Entry = tuple[Jobs[Any], Record[Any]]


class Deletion:
    """Records go under the queue's lock. Files go after it, since storage may be slow."""

    def __init__(self, kinds: list[Jobs[Any]], workspace: Workspace, queue: JobQueue) -> None:
        self._kinds = kinds
        self._workspace = workspace
        self._queue = queue

    def delete(self, jobs: Jobs[Any], id: str, *, cascade: bool = False) -> None:
        """Stop the job, and delete what we keep of it. The user's own files are never touched.

        What depends on it goes too if it is temporary, and otherwise only with `cascade`.
        """

        def doomed() -> list[Entry]:
            record = jobs.records.get(id)
            dependents = list(self._dependents(id))
            lasting = [other.resource for _, other in dependents if not other.resource.temporary]
            if lasting and not cascade:
                ids = ", ".join(resource.id for resource in lasting)
                raise ConflictError(
                    f"These results depend on the dataset: {ids}. "
                    "Delete them first, or set `cascade` to delete them with it."
                    if lasting[0].dataset == id
                    else f"Batch {ids} continues this one and is not done. Wait for it, "
                    "or cancel it first."
                )
            return [*reversed(dependents), (jobs, record)]

        for _, record in doomed():
            self._queue.cancel(record)
        self._remove(doomed)  # someone may have asked for more while the jobs were stopping

    def expire(self, seconds: float) -> None:
        """Delete what is temporary, has ended, is not needed, and was unused for `seconds`."""

        def expired() -> list[Entry]:
            return [
                (jobs, record)
                for jobs, record in self._entries()
                if record.resource.temporary
                and record.resource.ended
                and time.monotonic() - jobs.records.last_used(record.resource.id) > seconds
                and not any(self._dependents(record.resource.id))
            ]

        self._remove(expired)

    def _entries(self) -> Iterator[Entry]:
        return ((jobs, record) for jobs in self._kinds for record in jobs.records)

    def _dependents(self, id: str) -> Iterator[Entry]:
        """A dataset's results, and whatever has yet to be made from the resource."""
        for jobs, record in self._entries():
            needs = [needed for _, needed in jobs.needs(record)]
            if id in (needs[:1] if record.resource.ended else needs):
                yield jobs, record

    def _remove(self, choose: Callable[[], list[Entry]]) -> None:
        with self._queue.lock:
            entries = choose()
            if not all(record.resource.ended for _, record in entries):
                raise ConflictError(
                    "The work has not stopped yet, or was just asked for again. Try again shortly."
                )
            for jobs, record in entries:
                jobs.records.remove(record.resource.id)
        for jobs, record in entries:
            jobs.forget(record.resource.id)
        if entries:
            self._workspace.sweep()
